"""Re-planning: where a problem starts part of the way along an earlier transfer, its guess is the rest of that one.

The costates at the earlier departure would be those of another orbit, and can lead to a dearer extremal.
"""

from __future__ import annotations

import math
from dataclasses import Field, fields, replace
from typing import Any

import numpy as np

from trajopt.bvp.extremal import Extremal, rebuild
from trajopt.errors import InputError
from trajopt.problem.missions import is_mission
from trajopt.problem.model import CartesianState, Problem
from trajopt.propagation.coasting import at_epoch
from trajopt.propagation.model import Model
from trajopt.propagation.prepare import prepare
from trajopt.results.calendar import seconds_to
from trajopt.results.solution import Solution
from trajopt.symbolic.layout import CLOCK, GIVEN, LAM_MASS, LAM_P, MASS, L

_ON_COURSE = 1e-2
_OF_THE_WHOLE_FLIGHT = ("nodes", "proximal", "burn_windows", "end_multipliers")


def guess_for(problem: Problem, earlier: Solution) -> Extremal:
    """The whole of the earlier transfer, unless the problem's initial file has the craft along it."""
    whole, start, epoch = earlier._extremal, problem.initial, earlier.problem.epoch
    if not (isinstance(start, CartesianState) and start.source and problem.epoch and epoch):
        return whole
    t_s = seconds_to(epoch, problem.epoch)
    is_plain = not (earlier.averaged or earlier.status == "failed" or is_mission(earlier.problem))
    if not (is_plain and 0 < t_s < earlier.time_of_flight_s):
        return whole
    point = whole.path.at_times(np.array([t_s / earlier.units.time_s]))[0]
    first, then = whole.model.cartesian(np.array([whole.first_point, point])[:, : L + 1])
    start = at_epoch(problem, "initial")
    assert isinstance(start, CartesianState)
    now, mu = np.array([*start.position_km, *start.velocity_km_s]), problem.body.mu_km3_s2
    if _apart(now, first, mu) <= _apart(now, then, mu):  # it has only waited, as in a sweep of dates
        return whole
    try:
        rest = _rest_of(earlier, problem, t_s, then, float(point[MASS]))
    except InputError:  # so little is left that it is no problem of its own
        return whole
    if _is_on_course(problem, rest, now, then):
        rest = problem  # the search then corrects this very extremal, whose touches a smoothed one might lose
    left_s = earlier.time_of_flight_s - t_s
    if (model := prepare(rest, left_s)).turned != whole.model.turned:
        return whole
    record = _record_from(whole, point, model)
    return rebuild(rest, record, time_of_flight_s=left_s, status=whole.status, residuals={}, unmet=())


def _is_on_course(problem: Problem, rest: Problem, now: np.ndarray, planned: np.ndarray) -> bool:
    """Whether the problem is the rest of the earlier one, but for small errors in the state, the mass and the time."""
    errors = np.linalg.norm((now - planned).reshape(2, 3), axis=1) / np.linalg.norm(planned.reshape(2, 3), axis=1)
    mass_kg, duration_s = rest.spacecraft.mass_kg, rest.objective.duration_s
    return (
        errors.max() < _ON_COURSE
        and math.isclose(problem.spacecraft.mass_kg, mass_kg, rel_tol=_ON_COURSE)
        and math.isclose(problem.objective.duration_s or 0.0, duration_s or 0.0, rel_tol=_ON_COURSE)
        and vars(problem.spacecraft) | {"mass_kg": mass_kg} == vars(rest.spacecraft)
        and vars(problem.objective) | {"duration_s": duration_s} == vars(rest.objective)
        and all(getattr(problem, item.name) == getattr(rest, item.name) for item in fields(rest) if _must_agree(item))
    )


def _must_agree(item: Field[Any]) -> bool:
    return item.compare and item.name not in ("initial", "spacecraft", "objective", "name", "solver")


def _apart(state: np.ndarray, other: np.ndarray, mu: float) -> float:
    """How unlike two orbits are, by their angular momenta and eccentricity vectors."""
    position, velocity = np.array([state, other]).reshape(2, 2, 3).swapaxes(0, 1)
    momentum = np.cross(position, velocity)
    eccentricity = np.cross(velocity, momentum) / mu - position / np.linalg.norm(position, axis=1, keepdims=True)
    return float(np.linalg.norm(np.diff(np.hstack([momentum / np.linalg.norm(momentum[0]), eccentricity]), axis=0)))


def _rest_of(earlier: Solution, later: Problem, t_s: float, state: np.ndarray, mass_share: float) -> Problem:
    problem, (x, y, z, vx, vy, vz) = earlier.problem, state.tolist()
    objective = problem.objective
    left_s = earlier.time_of_flight_s - t_s if objective.minimize == "fuel" else None
    return replace(
        problem,
        epoch=later.epoch,
        initial=CartesianState(position_km=(x, y, z), velocity_km_s=(vx, vy, vz)),
        spacecraft=replace(problem.spacecraft, mass_kg=mass_share * problem.spacecraft.mass_kg),
        objective=replace(objective, duration_s=left_s, revolutions=None),
    )


def _record_from(whole: Extremal, point: np.ndarray, model: Model) -> dict[str, Any]:
    """The flight from `point` on, in the canonical units of `model`, which starts there."""
    old, new = whole.model.units, model.units
    mass = new.mass_kg / old.mass_kg
    cost = old.speed_km_s / (new.speed_km_s * mass) if model.minimises_fuel else old.time_s / new.time_s
    costates = cost * point[LAM_P : LAM_MASS + 1] * [new.length_km / old.length_km, 1, 1, 1, 1, 1, mass]
    elements = model.departure.elements
    shift = float(elements[L] - point[CLOCK])

    record = {key: value for key, value in whole.flight_record().items() if key not in _OF_THE_WHOLE_FLIGHT}
    for key in record.keys() & {"touches", "limit_touches"}:
        ahead = [touch for touch in record[key] if touch["longitude"] > point[CLOCK]]
        record[key] = [touch | {"longitude": touch["longitude"] + shift, "xi": cost * touch["xi"]} for touch in ahead]
    (end,) = record.keys() & {"final_longitude", "final_swept_angle"}
    start = {"elements": elements.tolist(), "costates": costates.tolist(), "departure_zone": -1}
    return record | start | {end: float(whole.first_point[GIVEN]) + shift}
