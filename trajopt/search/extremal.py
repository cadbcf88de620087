"""What the search hands on: one flight of a model, the verdict on it, and a plain record that rebuilds it."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from trajopt.flight.flyer import Contacts, Flyer, Touch, point_at
from trajopt.flight.model import Model
from trajopt.flight.prepare import prepare
from trajopt.flight.trajectory import Trajectory
from trajopt.problem.model import Problem
from trajopt.search.formulation import Level
from trajopt.symbolic.layout import GIVEN, LAM_MASS, LAM_P, L

Status = Literal["optimal", "feasible", "failed"]

# A flight that misses one of these is no transfer; the other residuals are conditions of optimality.
BOUNDARY_CONDITIONS = (
    *("initial_orbit", "target_orbit", "target_phase", "duration", "revolutions"),
    *("thrust_in_zone", "surface", "propellant"),
)
_GUARD = ("guard_radius", "energy_scale")
_SWEPT = "final_swept_angle"  # in a record, the end of a flight whose clock is not L


def whole_flight(model: Model, level: Level, first_point: np.ndarray, contacts: Contacts) -> Trajectory:
    """It goes on under the surface, so that the depth can be reported."""
    flyer = Flyer(model, level.variant(fuel=model.minimises_fuel), level.tolerance, floor=0.1, nodes=level.nodes)
    return Trajectory(flyer, first_point, contacts)


@dataclass(frozen=True, kw_only=True)
class Extremal:
    """Canonical units throughout. `unmet` names the residuals that are over the tolerance.

    `cost` is the time or the delta-v. The costates over `cost_multiplier` are the gradient of the time, or of the
    impulse over the initial mass. In the averaged model the row of lam_L holds lam_t.
    """

    model: Model
    level: Level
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
        return max(self.residuals.get(name, 0.0) for name in BOUNDARY_CONDITIONS)

    def failing(self, name: str, residual: float) -> Extremal:
        return replace(self, status="failed", residuals=self.residuals | {name: residual}, unmet=(*self.unmet, name))

    @cached_property
    def path(self) -> Trajectory:
        return whole_flight(self.model, self.level, self.first_point, self.contacts)

    def flight_record(self) -> dict[str, Any]:
        """Plain numbers from which `rebuild` gives the same flight."""
        return {
            "elements": self.first_point[: L + 1].tolist(),
            "costates": self.first_point[LAM_P : LAM_MASS + 1].tolist(),
            _SWEPT if self.model["swept_clock"] else "final_longitude": float(self.first_point[GIVEN]),
            "cost": self.cost,
            "cost_multiplier": self.cost_multiplier,
            "level": {name: value for name, value in asdict(self.level).items() if name != "guard_height"},
            "touches": [asdict(touch) for touch in self.contacts.touches],
            "departure_zone": self.contacts.departure_zone,
            "arrival_zone": self.contacts.arrival_zone,
            "guard": {name: self.model[name] for name in _GUARD} if self.model.structure.guarded else None,
        }


def _within(value: Any, least: float, most: float, name: str) -> float:
    if not least <= float(value) <= most:
        raise ValueError(f"{name} is out of range")
    return float(value)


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
    level = Level(
        tolerance=_within(stated["tolerance"], 1e-15, 1e-2, "tolerance"),
        nodes=int(_within(stated["nodes"], 0, 4096, "nodes")),
        **{name: _within(stated[name], 0, 10, name) for name in ("throttle_width", "zone_width", "damping")},
        guard_width=_within(stated.get("guard_width", 0.0), 0, 1e6, "guard_width"),
        cutoff=None if stated.get("cutoff") is None else float(stated["cutoff"]),
    )
    guard = record["guard"] or {"guard_radius": 0.0, "energy_scale": model["energy_scale"]}
    model = level.applied_to(model).with_parameters(
        **{name: float(guard[name]) for name in _GUARD}, swept_clock=_SWEPT in record
    )
    last_zone = -1 if level.zone_width else model.structure.zone_count - 1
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
        level=level,
        first_point=first_point,
        contacts=Contacts(touches, *edges),
        cost_multiplier=_within(record["cost_multiplier"], 1e-300, 1e300, "cost_multiplier"),
        status=status,
        cost=float(record["cost"]),
        residuals=residuals,
        unmet=unmet,
    )


@dataclass(frozen=True, kw_only=True)
class Findings:
    """`failure` says why there is no transfer, and `best` is then the nearest attempt, if any flew at all."""

    best: Extremal | None
    others: tuple[Extremal, ...] = ()
    failure: str | None = None
    notes: tuple[str, ...] = ()
    minimum_time_s: float | None = None
    propellant_needed_kg: float | None = None
