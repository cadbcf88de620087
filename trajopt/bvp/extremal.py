"""One flight of a model, the verdict on it, and a plain record that rebuilds it."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np

from trajopt.bvp.conditions import FEASIBILITY
from trajopt.bvp.itinerary import Itinerary
from trajopt.bvp.problem import Side
from trajopt.bvp.regularization import Regularization
from trajopt.problem.missions import is_mission
from trajopt.problem.model import Problem
from trajopt.propagation.model import Model
from trajopt.propagation.prepare import prepare
from trajopt.propagation.propagator import BurnWindows, Contacts, ProximalTerm, Touch, point_at
from trajopt.propagation.trajectory import Trajectory
from trajopt.symbolic.layout import CLOCK, GIVEN, LAM_MASS, LAM_P, POINT_ROWS, L

Status = Literal["optimal", "feasible", "failed"]

_DEEPEST = 0.1  # radii
_LEVEL = ("tolerance", "throttle_width", "zone_width", "damping", "nodes", "cutoff")  # of the regularization
_SWEPT = "final_swept_angle"  # in a record, the end of a flight whose clock is not L


def whole_flight(
    model: Model,
    regularization: Regularization,
    first_point: np.ndarray,
    contacts: Contacts,
    restarts: np.ndarray | None,
    mission: Itinerary | None = None,
) -> Trajectory:
    """It goes on under the surface, so that the depth can be reported."""
    legs = [np.array(assist.next_leg) for assist in mission.assists] if mission else []
    after_assists = [point_at(leg[: L + 1], leg[L + 1 : -1], leg[-1]) for leg in legs]
    return Trajectory(regularization.propagator(model, floor=_DEEPEST), first_point, contacts, restarts, after_assists)


@dataclass(frozen=True, kw_only=True)
class Extremal:
    """Canonical units throughout. `unmet` names the residuals that are over the tolerance.

    `cost` is the true objective, the time or the delta-v, with no penalty in it.
    The costates over `cost_multiplier` are the gradient of the time, or of the
    impulse over the initial mass. In the averaged model the row of lam_L holds lam_t.
    `restarts` are the points at the nodes of multiple shooting. `end_multipliers` has xi for each end on a limit.
    """

    model: Model
    regularization: Regularization
    first_point: np.ndarray
    contacts: Contacts
    restarts: np.ndarray | None = None
    end_multipliers: dict[Side, float] = field(default_factory=dict)
    mission: Itinerary | None = None
    cost_multiplier: float
    status: Status
    cost: float
    residuals: dict[str, float]
    unmet: tuple[str, ...]

    @property
    def revolutions(self) -> float:
        """By the clock."""
        final = (
            self.mission.assists[-1].next_leg[-1] if self.mission and self.mission.assists else self.first_point[GIVEN]
        )
        return float(final - self.first_point[L]) / math.tau

    @property
    def boundary_error(self) -> float:
        return max(self.residuals.get(name, 0.0) for name in FEASIBILITY)

    def missing(self, name: str, residual: float) -> Extremal:
        """The same flight, with one more condition unmet."""
        status: Status = "failed" if name in FEASIBILITY or self.status == "failed" else "feasible"
        return replace(self, status=status, residuals=self.residuals | {name: residual}, unmet=(*self.unmet, name))

    @cached_property
    def path(self) -> Trajectory:
        return whole_flight(
            self.model, self.regularization, self.first_point, self.contacts, self.restarts, self.mission
        )

    def flight_record(self) -> dict[str, Any]:
        """Plain numbers from which `rebuild` gives the same flight."""
        regularization, zones = self.regularization, self.model.structure.zone_count
        record = {
            "elements": self.first_point[: L + 1].tolist(),
            "costates": self.first_point[LAM_P : LAM_MASS + 1].tolist(),
            _SWEPT if self.model["swept_clock"] else "final_longitude": float(self.first_point[GIVEN]),
            "cost": self.cost,
            "cost_multiplier": self.cost_multiplier,
            "level": {name: getattr(regularization, name) for name in _LEVEL},
            "touches": [asdict(touch) for touch in self.contacts.touches if touch.zone < zones],
            "departure_zone": self.contacts.departure_zone,
            "arrival_zone": self.contacts.arrival_zone,
            "guard": None,
        }
        if proximal := regularization.proximal:
            record["proximal"] = asdict(proximal) | {"switches": list(proximal.switches)}
        if windows := regularization.windows:
            pairs = {"coasts": [*map(list, windows.coasts)], "burns": [*map(list, windows.burns)]}
            record["burn_windows"] = pairs | {"starts_waiting": windows.starts_waiting}
        if regularization.penalty_width:
            size = {"width": regularization.penalty_width, "energy_scale": self.model["energy_scale"]}
            record["penalty"] = size | {"heights": list(regularization.penalty_heights)}
        if max(self.contacts.zones) >= zones:
            record["limit_touches"] = [asdict(touch) for touch in self.contacts.touches if touch.zone >= zones]
            record["end_multipliers"] = self.end_multipliers
        if self.model.is_to_round_orbit:
            record["to_round_orbit"] = True
        if self.mission:
            record["mission"] = self.mission.record()
        return record | ({} if self.restarts is None else {"nodes": self.restarts[:, : CLOCK + 1].tolist()})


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


def _burn_windows(stated: dict[str, Any]) -> BurnWindows:
    coasts, burns = (tuple((float(start), float(stop)) for start, stop in stated[name]) for name in ("coasts", "burns"))
    edges = np.ravel(sorted(coasts + burns))
    if not (np.isfinite(edges).all() and np.all(np.diff(edges) > 0)):
        raise ValueError("the burns' windows overlap")
    return BurnWindows(coasts, burns, bool(stated["starts_waiting"]))


def _with_penalty(model: Model, record: dict[str, Any]) -> tuple[Model, float, tuple[float, ...]]:
    """The model with the penalty's scale, and its width and heights. Format 1 has a "guard" over the surface."""
    stated = record.get("penalty")
    if guard := record["guard"]:
        radius, width = model["radius"], record["level"]["guard_width"]
        model = model.with_parameters(floor=radius)
        heights = [guard["guard_radius"] / radius - 1]
        stated = {"width": width / radius, "energy_scale": guard["energy_scale"], "heights": heights}
    if stated is None:
        return model, 0.0, ()
    if len(stated["heights"]) > model.structure.limit_count:
        raise ValueError("the penalty has more heights than there are limits")
    return (
        model.with_parameters(energy_scale=float(stated["energy_scale"])),
        _within(stated["width"], 0, 1e6, "the penalty's width"),
        tuple(_within(height, -1, 1e6, "the penalty's height") for height in stated["heights"]),
    )


def _contacts(record: dict[str, Any], zones: Collection[int], limits: Collection[int]) -> Contacts:
    def among(zone: int, allowed: Collection[int], name: str) -> int:
        if zone not in allowed:
            raise ValueError(f"{name} is out of range")
        return int(zone)

    touches = [
        Touch(among(touch["zone"], allowed, "a touch's zone"), float(touch["longitude"]), float(touch["xi"]))
        for stated, allowed in ((record["touches"], zones), (record.get("limit_touches", ()), limits))
        for touch in stated
    ]
    edges = [among(record[name], [-1, *zones, *limits], name) for name in ("departure_zone", "arrival_zone")]
    return Contacts(tuple(sorted(touches, key=lambda touch: touch.longitude)), *edges)


def _restarts(nodes: list[list[float]], first_point: np.ndarray) -> np.ndarray:
    restarts = np.zeros((len(nodes), POINT_ROWS))
    restarts[:, : CLOCK + 1] = np.array(nodes, float).reshape(len(nodes), CLOCK + 1)
    clocks = [first_point[L], *restarts[:, CLOCK], first_point[GIVEN]]
    if not (np.isfinite(restarts).all() and np.all(np.diff(clocks) > 0)):
        raise ValueError("the nodes do not lie in order along the flight")
    return restarts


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
    stated = record["level"]
    model, penalty_width, penalty_heights = _with_penalty(prepare(problem, 1.01 * time_of_flight_s), record)
    model = model.to_round_orbit() if record.get("to_round_orbit") else model
    regularization = Regularization(
        tolerance=_within(stated["tolerance"], 1e-15, 1e-2, "tolerance"),
        nodes=int(_within(stated["nodes"], 0, 4096, "nodes")),
        **{name: _within(stated[name], 0, 10, name) for name in ("throttle_width", "zone_width", "damping")},
        penalty_width=penalty_width,
        penalty_heights=penalty_heights,
        cutoff=None if stated.get("cutoff") is None else float(stated["cutoff"]),
        proximal=_proximal_term(record["proximal"]) if "proximal" in record else None,
        windows=_burn_windows(record["burn_windows"]) if "burn_windows" in record else None,
    )
    zones, ends = model.structure.zone_count, record.get("end_multipliers", {})
    limits = range(zones, zones + model.structure.limit_count * (not penalty_width and not regularization.nodes))
    contacts = _contacts(record, range(0 if regularization.zone_width else zones), limits)
    model = regularization.applied_to(model).meeting(contacts.zones).with_parameters(swept_clock=_SWEPT in record)
    elements, costates = np.array(record["elements"], float).reshape(6), np.array(record["costates"], float).reshape(7)
    final = record[_SWEPT if _SWEPT in record else "final_longitude"]
    first_point = point_at(elements, costates, _within(final, elements[L], elements[L] + 1e6, "the span"))
    if not np.isfinite(first_point).all():
        raise ValueError("the first point is not finite")
    return Extremal(
        model=model,
        regularization=regularization,
        first_point=first_point,
        contacts=contacts,
        restarts=_restarts(record["nodes"], first_point) if "nodes" in record else None,
        end_multipliers={side: float(ends[side]) for side in get_args(Side) if side in ends},
        mission=Itinerary.of(record["mission"]) if is_mission(problem) else None,
        cost_multiplier=_within(record["cost_multiplier"], 1e-300, 1e300, "cost_multiplier"),
        status=status,
        cost=float(record["cost"]),
        residuals=residuals,
        unmet=unmet,
    )
