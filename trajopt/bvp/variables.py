"""The one list of the unknowns of shooting: which of them a formulation solves for, and their scales."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.bvp.problem import BoundaryValueProblem
from trajopt.symbolic.layout import PHASE_SLOT

_LONGITUDE_SCALE = 3.0  # rad
_LEAST_LONGITUDE_SCALE = 0.5
_MULTIPLIER_SCALE = 30.0  # times the Hamiltonian's integral over a radian


@dataclass(frozen=True)
class Variable:
    """A group of unknowns. A change by `scale` should move the weighted residuals by about one."""

    name: str
    slots: Callable[[Formulation], Sequence[int]]  # empty where the formulation holds them fixed
    scale: Callable[[BoundaryValueProblem, Formulation], float]
    needs_tangent: bool = True  # whether a tangent must travel with the flight to give their slopes


def _multiplier_scale(bvp: BoundaryValueProblem, _: Formulation) -> float:
    return bvp.model["energy_scale"] * bvp.estimate.duration / max(bvp.estimate.span, 1.0) * _MULTIPLIER_SCALE


def _final_longitude_scale(bvp: BoundaryValueProblem, formulation: Formulation) -> float:
    if formulation.regularization.is_averaged:
        return bvp.estimate.span
    return min(_LONGITUDE_SCALE, _LEAST_LONGITUDE_SCALE + bvp.estimate.span)


# In the order of the Jacobian's columns, which the compiled code needs to end with the multipliers and then the
# final longitude.
VARIABLES = (
    Variable("initial costates and free elements", lambda _: range(PHASE_SLOT), lambda *_: 1.0),
    Variable(
        "initial longitude",
        lambda formulation: [PHASE_SLOT] * (formulation.departure != Longitude.FIXED),
        lambda *_: _LONGITUDE_SCALE,
    ),
    Variable(
        "multipliers of the touches",
        lambda formulation: range(FIRST_TOUCH, FIRST_TOUCH + len(formulation.touches)),
        _multiplier_scale,
    ),
    Variable(
        "final longitude",
        lambda formulation: [FINAL_LONGITUDE] * (formulation.arrival != Longitude.FIXED),
        _final_longitude_scale,
        needs_tangent=False,
    ),
)
