"""The equations of a mission. Each leg is shot from its junction, and must meet the state before the next.

The unknowns are the junctions' variables, then each leg's first costates, then the mass at each assist.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from trajopt.bvp.extremal import Extremal
from trajopt.bvp.mission.kernel.library import equations_address
from trajopt.bvp.mission.kernel.plan import PLAN
from trajopt.bvp.mission.problem import Mission
from trajopt.numerics.constrained_newton.interface import expand
from trajopt.propagation.propagator import FINEST_TOLERANCE, NO_CONTACTS, Propagator, ProximalTerm, address_of
from trajopt.propagation.trajectory import Trajectory
from trajopt.symbolic import layout
from trajopt.symbolic.layout import MASS, TIME, L
from trajopt.symbolic.structure import Variant

BEFORE, AFTER = slice(layout.STATE_BEFORE, layout.STATE_AFTER), slice(layout.STATE_AFTER, layout.EXCESS_BEFORE)
_ZONE_WIDTH, _WIDEST_ZONE = 0.3, 0.2  # for a unit of smoothing, and at most
_STEPS_A_RADIAN = 400.0


@dataclass(frozen=True)
class Legs:
    """A flight of a mission: what each junction's kernel reads and writes, and each leg's first point.

    `slopes` are the cost's, by each scaled variable. `defects` are each leg's misses and that of lam_m, and then the
    mass at each assist.
    """

    inputs: np.ndarray
    junctions: np.ndarray
    starts: np.ndarray
    slopes: np.ndarray
    defects: np.ndarray


def junctions_at(mission: Mission, variables: np.ndarray) -> np.ndarray:
    """The outputs of each junction's kernel, with no costates, for each row of variables."""
    inputs = np.zeros((len(mission.junctions), len(variables), layout.JUNCTION_INPUTS))
    inputs[-1, :, layout.SHARE_SLOT] = 1.0
    for column, variable in enumerate(mission.variables):
        inputs[slice(None) if variable.junction is None else variable.junction, :, variable.slot] = variables[:, column]
    return np.array([junction.evaluate(rows) for junction, rows in zip(mission.junctions, inputs, strict=True)])


def dates_of(junctions: np.ndarray) -> np.ndarray:
    """From the epoch, for the outputs of their kernels."""
    return np.asarray(junctions[..., layout.JUNCTION_DATE] + junctions[..., layout.STATE_AFTER - 1])


def first_points(junctions: np.ndarray, turns: np.ndarray) -> np.ndarray:
    """Of each leg, at full mass and with no costates. It ends so many turns past the next junction's longitude."""
    after = junctions[:-1, :, AFTER]
    points = np.zeros((*after.shape[:2], layout.POINT_ROWS))
    points[..., : L + 1], points[..., TIME] = after[..., : L + 1], after[..., -1]
    points[..., MASS] = points[..., layout.THROTTLE] = 1.0
    points[..., layout.GIVEN] = junctions[1:, :, layout.STATE_BEFORE + L] + math.tau * turns
    return points


def unknowns_of(mission: Mission, extremal: Extremal) -> tuple[np.ndarray, np.ndarray]:
    """Those of a solution with the same junctions, and the turns with which each leg sweeps about as far as it did."""
    assert extremal.mission is not None
    unknowns, first = np.array(extremal.mission.unknowns), extremal.first_point
    legs = [
        (first[L], first[layout.GIVEN]),
        *((assist.next_leg[L], assist.next_leg[-1]) for assist in extremal.mission.assists),
    ]
    starts = first_points(junctions_at(mission, unknowns[None, : len(mission.variables)]), np.zeros(1))[:, 0]
    return unknowns, np.round((np.diff(legs).ravel() - starts[:, layout.GIVEN] + starts[:, L]) / math.tau)


def smoothed_propagator(mission: Mission, smoothing: float, tolerance: float) -> Propagator:
    """One parameter leads from a strong engine with a quadratic cost and no mass flow to the exact one, at 0."""
    model = mission.model
    if not smoothing:
        return Propagator(model, model.exact, tolerance, steps_per_radian=_STEPS_A_RADIAN)
    model = model.with_parameters(
        thrust=model["thrust"] * (1 + smoothing),
        inverse_exhaust=model["inverse_exhaust"] / (1 + smoothing) ** 3,
        primer_width=smoothing,
        throttle_width=smoothing,
        zone_width=min(_ZONE_WIDTH * smoothing, _WIDEST_ZONE),
    )
    throttle: str = "soft" if mission.fuel else "full"
    variant = Variant(throttle=throttle, soft_zones=model.structure.zone_count > 0, soft_primer=True)  # type: ignore[arg-type]
    return Propagator(model, variant, tolerance, steps_per_radian=_STEPS_A_RADIAN)


class MissionShooting:
    """For one count of whole turns on each leg: the `Equations` of the constrained Newton method. One thread uses it.

    With a `nudge`, a smoothed leg's tangents are differences over that distance, which are twice as quick. The
    variable numbered `fixed` is left where it is.
    """

    def __init__(
        self,
        mission: Mission,
        turns: np.ndarray,
        smoothing: float,
        tolerance: float = FINEST_TOLERANCE,
        nudge: float = 0.0,
        fixed: int | None = None,
    ) -> None:
        self.mission, self.turns, self.smoothing, self.tolerance = mission, turns, smoothing, tolerance
        self.propagator, self._nudge = smoothed_propagator(mission, smoothing, tolerance), nudge
        self.propagators = [self.propagator] * mission.legs
        self.proximal: Sequence[ProximalTerm | None] = [None] * mission.legs
        self.variables, self.scales, self.cost_scale = len(mission.variables), mission.scales, mission.cost_scale
        self._memory = mission.plan.view(np.uint8).copy()
        self._plan: Any = self._memory.view(PLAN)[0]
        self._plan["turns"][: mission.legs], self._plan["is_exact"] = turns, not smoothing
        self.fixed, self._plan["fixed"] = fixed, -1 if fixed is None else fixed
        self._plan["flow"] = self.propagator.model["inverse_exhaust"]

    def holding(self, terms: Sequence[ProximalTerm | None]) -> MissionShooting:
        """The exact equations with each leg's switches held. Their value leaves out the cost of that."""
        model, held = self.mission.model, MissionShooting(self.mission, self.turns, 0.0, self.tolerance)
        held.proximal = terms
        held.propagators = [
            Propagator(model, model.exact, self.tolerance, steps_per_radian=_STEPS_A_RADIAN, proximal=term)
            for term in terms
        ]
        for leg, propagator in enumerate(held.propagators):
            held._plan["references"][leg], held._plan["reference_counts"][leg] = propagator.held_switches
        return held

    def addresses(self) -> tuple[int, int]:
        self.mission.meter.check_clock()
        function = equations_address()
        self._plan["job"] = self.propagator.job_with_tangents(NO_CONTACTS, None, self._nudge)
        return function, address_of(self._memory)

    def count(self, expansions: int) -> None:
        flights = 2 + bool(self.mission.model.structure.user) if self._plan["columns"] else 1
        self.mission.meter.count(expansions * self.mission.legs * flights)

    def fly(self, unknowns: np.ndarray) -> Legs:
        """Of unknowns whose legs are known to arrive."""
        plan, legs = self._plan, self.mission.legs
        plan["columns"] = 0
        try:
            point = expand(self, unknowns)
        finally:
            plan["columns"] = len(unknowns)
        residual = point.residual if point else np.full(len(unknowns), np.nan)
        inputs, junctions = (plan[name][: legs + 1, :, 0].copy() for name in ("inputs", "junctions"))
        slopes, defects = np.split(residual, [self.variables])
        return Legs(inputs, junctions, plan["starts"][:legs, :, 0].copy(), slopes * self.cost_scale, defects)

    def trajectories(self, unknowns: np.ndarray) -> list[Trajectory]:
        return [*map(Trajectory, self.propagators, self.fly(unknowns).starts)]
