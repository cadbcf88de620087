"""One flight of a model, the verdict on it, and a plain record that rebuilds it."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from trajopt.bvp.conditions import FEASIBILITY
from trajopt.bvp.regularization import Regularization
from trajopt.problem.model import Problem
from trajopt.propagation.model import Model
from trajopt.propagation.prepare import prepare
from trajopt.propagation.propagator import Contacts, ProximalTerm, Touch, point_at
from trajopt.propagation.trajectory import Trajectory
from trajopt.symbolic.layout import GIVEN, LAM_MASS, LAM_P, L

Status = Literal["optimal", "feasible", "failed"]

_DEEPEST = 0.1  # radii
_GUARD = ("guard_radius", "energy_scale")  # in a record, the exterior penalty is the "guard"
_LEVEL = {  # a record's keys for the regularization's fields
    **{name: name for name in ("tolerance", "throttle_width", "zone_width", "damping", "nodes")},
    "guard_width": "penalty_width",
    "cutoff": "cutoff",
}
_SWEPT = "final_swept_angle"  # in a record, the end of a flight whose clock is not L


def whole_flight(
    model: Model, regularization: Regularization, first_point: np.ndarray, contacts: Contacts
) -> Trajectory:
    """It goes on under the surface, so that the depth can be reported."""
    return Trajectory(regularization.propagator(model, floor=_DEEPEST), first_point, contacts)


@dataclass(frozen=True, kw_only=True)
class Extremal:
    """Canonical units throughout. `unmet` names the residuals that are over the tolerance.

    `cost` is the true objective, the time or the delta-v, with no penalty in it.
    The costates over `cost_multiplier` are the gradient of the time, or of the
    impulse over the initial mass. In the averaged model the row of lam_L holds lam_t.
    """

    model: Model
    regularization: Regularization
    first_point: np.ndarray
    contacts: Contacts
    cost_multiplier: float
    status: Status
    cost: float
    residuals: dict[str, float]
    unmet: tuple[str, ...]

    @property
    def revolutions(self) -> float:
        """By the clock."""
        return float(self.first_point[GIVEN] - self.first_point[L]) / math.tau

    @property
    def boundary_error(self) -> float:
        return max(self.residuals.get(name, 0.0) for name in FEASIBILITY)

    def missing(self, name: str, residual: float) -> Extremal:
        """The same flight, with one more condition unmet."""
        status: Status = "failed" if name in FEASIBILITY or self.status == "failed" else "feasible"
        return replace(self, status=status, residuals=self.residuals | {name: residual}, unmet=(*self.unmet, name))

    @cached_property
    def path(self) -> Trajectory:
        return whole_flight(self.model, self.regularization, self.first_point, self.contacts)

    def flight_record(self) -> dict[str, Any]:
        """Plain numbers from which `rebuild` gives the same flight."""
        proximal = self.regularization.proximal
        return {
            "elements": self.first_point[: L + 1].tolist(),
            "costates": self.first_point[LAM_P : LAM_MASS + 1].tolist(),
            _SWEPT if self.model["swept_clock"] else "final_longitude": float(self.first_point[GIVEN]),
            "cost": self.cost,
            "cost_multiplier": self.cost_multiplier,
            "level": {key: getattr(self.regularization, name) for key, name in _LEVEL.items()},
            "touches": [asdict(touch) for touch in self.contacts.touches],
            "departure_zone": self.contacts.departure_zone,
            "arrival_zone": self.contacts.arrival_zone,
            "guard": {name: self.model[name] for name in _GUARD} if self.model.structure.guarded else None,
        } | ({"proximal": asdict(proximal) | {"switches": list(proximal.switches)}} if proximal else {})


def _within(value: Any, least: float, most: float, name: str) -> float:
    if not least <= float(value) <= most:
        raise ValueError(f"{name} is out of range")
    return float(value)


def _proximal_term(stated: dict[str, Any]) -> ProximalTerm:
    switches = np.array(stated["switches"], float).reshape(-1, 2).ravel()
    if not (len(switches) and np.isfinite(switches).all() and np.all(np.diff(switches) > 0)):
        raise ValueError("the reference switches do not rise")
    weight, short_burn = (_within(stated[name], 0, 1e12, name) for name in ("weight", "short_burn"))
    if not weight:
        raise ValueError("the proximal term has no weight")
    return ProximalTerm(tuple(switches.tolist()), weight, short_burn)


def rebuild(
    problem: Problem,
    record: dict[str, Any],
    *,
    time_of_flight_s: float,
    status: Status,
    residuals: dict[str, float],
    unmet: tuple[str, ...],
) -> Extremal:
    """The extremal of a `flight_record`. A damaged record raises KeyError, TypeError or ValueError."""
    model, stated = prepare(problem, 1.01 * time_of_flight_s), record["level"]
    regularization = Regularization(
        tolerance=_within(stated["tolerance"], 1e-15, 1e-2, "tolerance"),
        nodes=int(_within(stated["nodes"], 0, 4096, "nodes")),
        **{name: _within(stated[name], 0, 10, name) for name in ("throttle_width", "zone_width", "damping")},
        penalty_width=_within(stated.get("guard_width", 0.0), 0, 1e6, "guard_width"),
        cutoff=None if stated.get("cutoff") is None else float(stated["cutoff"]),
        proximal=_proximal_term(record["proximal"]) if "proximal" in record else None,
    )
    guard = record["guard"] or {"guard_radius": 0.0, "energy_scale": model["energy_scale"]}
    model = regularization.applied_to(model).with_parameters(
        **{name: float(guard[name]) for name in _GUARD}, swept_clock=_SWEPT in record
    )
    last_zone = -1 if regularization.zone_width else model.structure.zone_count - 1
    touches = tuple(
        Touch(
            int(_within(touch["zone"], 0, last_zone, "a touch's zone")), float(touch["longitude"]), float(touch["xi"])
        )
        for touch in record["touches"]
    )
    edges = [int(_within(record[name], -1, last_zone, name)) for name in ("departure_zone", "arrival_zone")]
    elements, costates = np.array(record["elements"], float).reshape(6), np.array(record["costates"], float).reshape(7)
    final = record[_SWEPT if _SWEPT in record else "final_longitude"]
    first_point = point_at(elements, costates, _within(final, elements[L], elements[L] + 1e6, "the span"))
    if not np.isfinite(first_point).all():
        raise ValueError("the first point is not finite")
    return Extremal(
        model=model,
        regularization=regularization,
        first_point=first_point,
        contacts=Contacts(touches, *edges),
        cost_multiplier=_within(record["cost_multiplier"], 1e-300, 1e300, "cost_multiplier"),
        status=status,
        cost=float(record["cost"]),
        residuals=residuals,
        unmet=unmet,
    )
