"""From a problem to a model that can be flown: the tables of time, and the scales of a user's own functions."""

from __future__ import annotations

import math
from collections.abc import Callable
from datetime import datetime
from functools import lru_cache

import numpy as np

from trajopt.errors import InputError
from trajopt.orbits.elements import cartesian_to_equinoctial
from trajopt.orbits.ephemeris import geo_slot_state, planet_state
from trajopt.orbits.kepler import propagate_equinoctial
from trajopt.problem.model import GeoSlot, Orbit, Planet, Problem
from trajopt.propagation import kernels, tables
from trajopt.propagation.coasting import at_epoch, coast_from, sky_tables
from trajopt.propagation.coverage import covered_s, require_covered
from trajopt.propagation.ends import HALF_TURN_ABOUT_X
from trajopt.propagation.model import Model, bare_model
from trajopt.propagation.propagator import Propagator
from trajopt.symbolic import layout

_DAY_S = 86400.0
_MOST_EXTRAPOLATION_S = 100 * 365.25 * _DAY_S  # room to find a flight that runs past an ephemeris, and say so
_EARTH_PIECE_S = 1.5 * _DAY_S
_MOST_PIECES = 500_000
_NUDGE, _ROUNDING = 0.01, 1e-9
_SAMPLES = 256  # round the initial orbit


@lru_cache(maxsize=8)
def _planet_states(name: str, epoch: datetime, times_s: bytes) -> np.ndarray:
    """Kept, since summing the Earth's series takes as long as a short search, and a study asks again in each case."""
    return planet_state(name, epoch, np.frombuffer(times_s), extrapolate=True)


def _motion(model: Model, orbit: Orbit, elements: np.ndarray, horizon: float) -> Callable[[np.ndarray], np.ndarray]:
    """A body's canonical elements at canonical times, from those at t = 0."""
    problem, units = model.problem, model.units
    scale = np.repeat([units.length_km, units.speed_km_s], 3) * (HALF_TURN_ABOUT_X if model.turned else 1.0)
    if isinstance(slot := orbit, GeoSlot) and (epoch := problem.epoch):

        def in_slot(times: np.ndarray) -> np.ndarray:
            assert epoch is not None
            states = geo_slot_state(slot.longitude_rad, epoch, times * units.time_s, mu=problem.body.mu_km3_s2)
            found, steady = cartesian_to_equinoctial(states / scale, 1.0), propagate_equinoctial(elements, times, 1.0)
            found[:, layout.L] += math.tau * np.round((steady[:, layout.L] - found[:, layout.L]) / math.tau)
            return found

        return in_slot
    if isinstance(planet := orbit, Planet) and (epoch := problem.epoch):

        def along_ephemeris(times: np.ndarray) -> np.ndarray:
            states = _planet_states(planet.name, epoch, (times * units.time_s).tobytes())
            found = cartesian_to_equinoctial(states / scale, 1.0)
            found[:, layout.L] = np.unwrap(found[:, layout.L])
            return found

        return along_ephemeris
    if model.is_keplerian:
        return lambda times: propagate_equinoctial(elements, times, 1.0)
    flown = coast_from(model, elements, horizon, has_drag=False)
    return lambda times: flown.at_times(np.minimum(times, flown.duration))[:, : layout.L + 1]


def motion_table(model: Model, orbit: Orbit, elements: np.ndarray, horizon: float, start: float = 0.0) -> tables.Table:
    """Of a body on an orbit that has these canonical elements at t = 0. Its turns count only from a `start` of 0."""
    p, f, g = elements[:3]
    e = math.hypot(f, g)
    piece = math.tau * (p / (1 + e)) ** 1.5 / math.sqrt(1 + e) / 96  # from the turn rate at periapsis
    if isinstance(orbit, GeoSlot):  # only nutation stirs it
        piece = _DAY_S / model.units.time_s
    if orbit == Planet("earth"):  # its rates must follow the monthly swing about the barycentre
        piece = _EARTH_PIECE_S / model.units.time_s
    if horizon / piece > _MOST_PIECES:
        raise InputError("the flight is too long to follow a moving target; leave its phase free", "target.moving")
    return tables.fit(_motion(model, orbit, elements, horizon + piece), piece, horizon, start)


def with_horizon(model: Model, horizon: float) -> Model:
    """The model with tables that reach to a canonical time, even past the end of an ephemeris, unless far past it."""
    horizon = min(horizon, (covered_s(model) + _MOST_EXTRAPOLATION_S) / model.units.time_s)
    found = sky_tables(model, 1.1 * horizon)
    if model.arrival.shape.moving:
        under_sky = model.with_tables(found, horizon)
        found["target"] = motion_table(under_sky, model.problem.target, model.arrival.elements, horizon)
    return model.with_tables(found, horizon)


def _zone_size(psi: np.ndarray) -> float:
    """Its slope per radian where the orbit crosses its edge, so that psi over this is an angle; else its size."""
    slopes = np.abs(np.diff(psi))[np.diff(psi < 0)] * _SAMPLES / math.tau
    size = float(np.abs(psi).max())
    return max(float(slopes.mean()), 0.1 * size) if len(slopes) else size


def _limit_scales(propagator: Propagator, around: np.ndarray) -> dict[str, float]:
    """What brings each of a user's constraints to about a distance over the radius. The start must meet it."""
    nudged = np.tile(around, (1 + layout.SLOW_SLOTS, 1, 1))
    nudged[1:, :, : layout.SLOW_SLOTS] += _NUDGE * np.eye(layout.SLOW_SLOTS)[:, None]
    values = propagator.clearances(nudged.reshape(-1, layout.POINT_ROWS)).reshape(len(nudged), len(around), -1)
    sizes = np.fmax(np.abs(values[1:] - values[0]).max(axis=0) / _NUDGE, np.abs(values[0]))
    shape, scales = propagator.model.departure.shape, {}
    for limit in range(layout.FIRST_USER_LIMIT, values.shape[2]):
        key, size = f"custom.path_constraints[{limit - layout.FIRST_USER_LIMIT}]", float(np.nanmedian(sizes[:, limit]))
        starts = values[0, : None if shape.phase is None else 1, limit]
        if not np.isfinite(starts[0]):
            raise InputError("is not a real number at the start; check its roots and logs", key)
        if not shape.free and np.nanmax(starts) < -_ROUNDING * size:
            raise InputError("is already broken at the start; loosen it, or change [initial]", key)
        scales[f"limit_scale_{limit}"] = 1 / size if 0 < size < math.inf else 1.0
    return scales


def _with_user_scales(model: Model) -> Model:
    """A user's zones and equations come in any unit; bring each to about 1 on the initial orbit."""
    user, propagator = model.structure.user, Propagator(model, model.exact)
    assert user is not None
    slots = np.zeros((1, layout.DEPARTURE_SLOTS))
    slots[0, len(model.departure.shape.constraints) : layout.SLOW_SLOTS] = 0.1
    departure = kernels.boundary(model.structure, model.exact, model.departure.shape, "initial")
    first = propagator.evaluate(departure.address("lanes"), slots, layout.POINT_ROWS)[0]
    around = np.tile(first, (_SAMPLES, 1))
    around[:, layout.L] += np.linspace(0, math.tau, _SAMPLES, endpoint=False)
    seen = propagator.observe(around)
    seen = seen[np.isfinite(seen).all(axis=1)]
    if not len(seen):
        raise InputError("an expression is not a real number on the initial orbit; check its roots and logs", "custom")
    if seen[:, layout.THRUST].min() < 0:
        raise InputError("is negative on the initial orbit; keep it at or above 0", "custom.thrust_factor")
    sizes = np.array([_zone_size(psi) for psi in seen[:, layout.FIRST_ZONE :].T])
    scales = {f"zone_scale_{index}": 1 / size for index, size in enumerate(sizes) if 0 < size < math.inf}

    nudged = np.tile(first, (1 + layout.SLOW_SLOTS, 1))
    nudged[1:, : layout.SLOW_SLOTS] += _NUDGE * np.eye(layout.SLOW_SLOTS)
    arrival = kernels.boundary(model.structure, model.exact, model.arrival.shape, "target")
    misses = propagator.evaluate(arrival.address("lanes"), nudged, layout.SLOW_SLOTS)
    sizes = np.maximum(np.linalg.norm(misses[1:] - misses[0], axis=0) / _NUDGE, np.abs(misses[0]) / 3)
    scales |= {f"equation_scale_{index}": 1 / size for index, size in enumerate(sizes) if 0 < size < math.inf}
    return model.with_parameters(**scales, **_limit_scales(propagator, around))


def prepare(problem: Problem, horizon_s: float = 0.0) -> Model:
    model = bare_model(problem, (at_epoch(problem, "initial"), at_epoch(problem, "target")))
    require_covered(model, problem.objective.duration_s or 0.0)
    model = with_horizon(model, horizon_s / model.units.time_s)
    return _with_user_scales(model) if model.structure.user else model
