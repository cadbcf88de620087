"""What moves with no thrust: the Sun and the third bodies, and an orbit that is stated at another date."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

import numpy as np

from trajopt.errors import InputError
from trajopt.orbits.ephemeris import _julian_date as julian_date
from trajopt.orbits.ephemeris import axes_to_icrf, moon_position_km, sun_position_km
from trajopt.orbits.kepler import propagate_equinoctial
from trajopt.problem.model import CartesianState, ClassicalOrbit, EquinoctialOrbit, Orbit, Problem
from trajopt.problem.plain_orbit import plain
from trajopt.propagation import kernels, tables
from trajopt.propagation.job import Outcome
from trajopt.propagation.model import Model, bare_model
from trajopt.propagation.propagator import Propagator, point_at
from trajopt.propagation.trajectory import Trajectory
from trajopt.symbolic import layout
from trajopt.symbolic.structure import Variant

_DAY_S = 86400.0
_SPARE_SPAN, _SPARE_RADIANS = 1.1, 0.1  # perturbations may make a coast quicker than Kepler's
_BACKWARD = np.repeat([1.0, -1.0], 3)


def sky_tables(model: Model, horizon: float, start_s: float = 0.0, way: float = 1.0) -> dict[str, tables.Table]:
    """From `start_s` after the epoch; backward in time where `way` is -1."""
    problem, units, found = model.problem, model.units, {}
    epoch, name = problem.epoch, problem.body.name

    def table(position_km: Callable[[np.ndarray], np.ndarray], days: float) -> tables.Table:
        return tables.fit(
            lambda t: position_km(start_s + way * t * units.time_s) / units.length_km,
            days * _DAY_S / units.time_s,
            horizon,
        )

    if model.structure.sun == "table":
        assert epoch is not None
        assert name is not None
        days = 1.0 if name in ("moon", "mercury") else 4.0
        found["sun"] = table(lambda t_s: sun_position_km(name, epoch, t_s, extrapolate=True), days)
    if "moon" in model.structure.third_bodies:
        assert epoch is not None
        found["moon"] = table(lambda t_s: moon_position_km(epoch, t_s, extrapolate=True), 1.0)
    if "earth" in model.structure.third_bodies:
        assert epoch is not None
        found["earth"] = table(lambda t_s: -moon_position_km(epoch, t_s, extrapolate=True) @ axes_to_icrf("moon"), 1.0)
    return found


def coast_from(model: Model, elements: np.ndarray, duration: float, *, has_drag: bool) -> Trajectory:
    """A flight with no thrust that lasts at least so long, unless it is lost."""
    span = propagate_equinoctial(elements, duration, 1.0)[layout.L] - elements[layout.L]
    is_closed = math.hypot(elements[layout.F], elements[layout.G]) < 1
    point = point_at(elements, np.zeros(7), elements[layout.L] + _SPARE_SPAN * span + _SPARE_RADIANS * is_closed)
    coasting = model.with_parameters(thrust=0.0, zone_width=1.0, drag=model["drag"] * has_drag)
    return Trajectory(Propagator(replace(coasting, horizon=duration), Variant(throttle="full", soft_zones=True)), point)


def first_elements(model: Model) -> np.ndarray:
    """The osculating ones."""
    kernel = kernels.boundary(model.structure, model.exact, model.departure.shape, "initial").address("lanes")
    slots = np.zeros((1, layout.DEPARTURE_SLOTS))
    return np.asarray(Propagator(model, model.exact).evaluate(kernel, slots, layout.L + 1)[0])


def _state(numbers: np.ndarray) -> CartesianState:
    x, y, z, vx, vy, vz = numbers.tolist()
    return CartesianState(position_km=(x, y, z), velocity_km_s=(vx, vy, vz))


def _coasted(problem: Problem, state: np.ndarray, start_s: float, end: str) -> np.ndarray:
    """From `start_s` to t = 0. Backward is forward with the velocity, the sky and the air's effect all reversed."""
    way, reversal = (1.0, 1.0) if start_s < 0 else (-1.0, _BACKWARD)
    model = bare_model(problem, (_state(state * reversal),) * 2)
    elements, duration = model.departure.elements, abs(start_s) / model.units.time_s
    if model.is_keplerian:
        return np.asarray(model.cartesian(propagate_equinoctial(elements, duration, 1.0)) * reversal)
    if model.structure.user and model.structure.user.accelerations:
        raise InputError("cannot be coasted from under a custom force; give the orbit at the epoch", f"{end}.epoch")
    turned = {name: way * model[name] for name in ("drag", "air_spin", "sun_rate")}
    model = model.with_parameters(**turned, sun_longitude=model["sun_longitude"] - turned["sun_rate"] * duration)
    model = model.with_tables(sky_tables(model, _SPARE_SPAN * duration, start_s, way), duration)
    flown = coast_from(model, elements, duration, has_drag=end == "initial")
    if flown.outcome not in (Outcome.ARRIVED, Outcome.OUT_OF_TIME) or flown.duration < duration:
        raise InputError(
            "is so far from the problem's epoch that the orbit is lost on the way; check both", f"{end}.epoch"
        )
    return np.asarray(model.cartesian(flown.at_times(np.array([duration]))[0, : layout.L + 1]) * reversal)


def _seconds_between(earlier: datetime, later: datetime) -> float:
    """Leap seconds count."""
    first, last = (julian_date(epoch, 0.0) for epoch in (earlier, later))
    return float(((last[0] - first[0]) + (last[1] - first[1])) * _DAY_S)


def at_epoch(problem: Problem, end: str, stated: Orbit | None = None) -> Orbit:
    """The "initial" or the "target" orbit, or the one `stated` under that key, in its plain form at t = 0.

    One that coasts becomes an osculating state.
    """
    orbit = plain(problem, stated or (problem.initial if end == "initial" else problem.target))
    if not isinstance(orbit, ClassicalOrbit | EquinoctialOrbit | CartesianState):
        return orbit
    start_s = _seconds_between(problem.epoch, orbit.epoch) if problem.epoch and orbit.epoch else 0.0
    moves_on = end == "target" and problem.moving_target and getattr(orbit, "elements", None) == "mean"
    if not (start_s or moves_on):
        return orbit
    model = bare_model(problem, (orbit, orbit))
    state = model.cartesian(first_elements(model.with_tables(sky_tables(model, 0.0), 0.0)))
    return _state(_coasted(problem, state, start_s, end) if start_s else state)
