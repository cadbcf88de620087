"""Where an end is, and how it moves, if the problem states the whole of it."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy.integrate import solve_ivp

from trajopt.orbits.bodies import GEO_RADIUS_KM
from trajopt.orbits.ephemeris import planet_state
from trajopt.problem.model import CartesianState, ClassicalOrbit, EquinoctialOrbit, GeoSlot, Orbit, Planet
from trajopt.problem.orbit_forms import is_mean
from trajopt.results.calendar import earth_orientation
from trajopt.results.verification import geometry
from trajopt.results.verification.geometry import VELOCITY, Z_AXIS, Array, cross
from trajopt.results.verification.mean_state import osculating_state
from trajopt.results.verification.world import World

_PLANET_STEP_S, _SLOT_STEP_S = 3600.0, 30.0


def state_and_rate(world: World, orbit: Orbit, time: float, *, departure: bool) -> tuple[Array, Array]:
    """The position and velocity that an end must have at a time after the epoch, and their rates."""
    if isinstance(orbit, Planet | GeoSlot) or (world.problem.moving_target and not departure):
        return moving_state(world, orbit, time)
    if departure and orbit.epoch is not None:
        return _coasted(world, _osculating(world, orbit), world.time_of(orbit.epoch), time, with_drag=True)
    return _osculating(world, orbit), np.zeros(6)


def moving_state(world: World, orbit: Orbit, time: float) -> tuple[Array, Array]:
    """Of a body that coasts on from its own epoch, or else from the problem's; and its rates."""
    if isinstance(orbit, Planet):  # the series' velocity is not quite the rate of its position
        return _with_rate(lambda when: _planet(world, orbit, when), time, _PLANET_STEP_S / world.time_s)
    if isinstance(orbit, GeoSlot):
        return _with_rate(lambda when: slot_state(world, orbit, when), time, _SLOT_STEP_S / world.time_s)
    return _coasted(world, _osculating(world, orbit), world.time_of(orbit.epoch), time, with_drag=False)


def _osculating(world: World, orbit: CartesianState | ClassicalOrbit | EquinoctialOrbit) -> Array:
    state = stated_state(world, orbit)
    return osculating_state(state, world.oblateness, world.pole) if is_mean(orbit) else state


def _with_rate(state_at: Callable[[float], Array], time: float, step: float) -> tuple[Array, Array]:
    fine, coarse = ((state_at(time + h) - state_at(time - h)) / (2 * h) for h in (step, 2 * step))
    return state_at(time), (4 * fine - coarse) / 3


def _canonical(world: World, state_km: Array) -> Array:
    return np.asarray(state_km) / np.repeat([world.length_km, world.speed_km_s], 3)


def _planet(world: World, planet: Planet, time: float) -> Array:
    assert world.problem.epoch is not None
    return _canonical(world, planet_state(planet.name, world.problem.epoch, time * world.time_s, extrapolate=True))


def slot_state(world: World, slot: GeoSlot, time: float) -> Array:
    """On the circle in the true equator of date, over its longitude."""
    assert world.problem.epoch is not None
    to_equator, rotation = earth_orientation(world.problem.epoch, time * world.time_s)
    elements = [math.log(GEO_RADIUS_KM / world.length_km), 0.0, 0.0, 0.0, 0.0, rotation + slot.longitude_rad]
    return (geometry.point_of(np.array(elements)).reshape(2, 3) @ to_equator).ravel()


def stated_state(world: World, orbit: CartesianState | ClassicalOrbit | EquinoctialOrbit) -> Array:
    if isinstance(orbit, CartesianState):
        return _canonical(world, [*orbit.position_km, *orbit.velocity_km_s])
    if isinstance(orbit, EquinoctialOrbit):
        f, g, h, k, longitude = (
            value or 0.0 for value in (orbit.f, orbit.g, orbit.h, orbit.k, orbit.true_longitude_rad)
        )
        if orbit.mean_motion_rad_s:
            p = abs(1 - f * f - g * g) / (orbit.mean_motion_rad_s * world.time_s) ** (2 / 3)
        else:
            p = (orbit.p_km or 0.0) / world.length_km
        return geometry.point_of(np.array([math.log(p), f, g, h, k, longitude]))
    stated = (orbit.a_km, orbit.e, orbit.i_rad, orbit.raan_rad, orbit.argp_rad, orbit.true_anomaly_rad)
    a_km, e, i, raan, argp, anomaly = (value or 0.0 for value in stated)
    node = np.array([math.cos(raan), math.sin(raan), 0.0])
    summit = cross(Z_AXIS, node) * math.cos(i) + Z_AXIS * math.sin(i)
    log_p, apse = math.log(a_km / world.length_km * (1 - e * e)), [e * math.cos(argp), e * math.sin(argp)]
    in_plane = geometry.point_of(np.array([log_p, *apse, 0.0, 0.0, argp + anomaly]))
    return np.concatenate([part[0] * node + part[1] * summit for part in (in_plane[:3], in_plane[3:])])


def _coasted(world: World, state: Array, start: float, end: float, *, with_drag: bool) -> tuple[Array, Array]:
    """The state after a coast at the initial mass, forwards or back, and its rate."""

    def rates(time: float, now: Array) -> Array:
        return np.concatenate([now[VELOCITY], world.acceleration(np.append(now, [1.0, time]), with_drag=with_drag)])

    if world.is_keplerian and (inverse_axis := geometry.inverse_axis(state)) > 0:
        end = start + math.fmod(end - start, math.tau / inverse_axis**1.5)
    last = solve_ivp(rates, (start, end), state, "DOP853", rtol=3e-14, atol=1e-15).y[:, -1]
    return last, rates(end, last)
