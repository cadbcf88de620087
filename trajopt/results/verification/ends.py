"""An end's orbit as functions of a point that are zero on it, from the geometry of the orbit's vectors."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import astuple, dataclass

import numpy as np
from scipy.integrate import solve_ivp

from trajopt.orbits.ephemeris import planet_state
from trajopt.problem.model import CartesianState, ClassicalOrbit, EquinoctialOrbit, Orbit, Planet
from trajopt.results.verification import geometry
from trajopt.results.verification.geometry import (
    POSITION,
    STATE,
    TIME,
    VELOCITY,
    Array,
    Field,
    cross,
    dot,
    length,
    unit,
)
from trajopt.results.verification.track import Track
from trajopt.results.verification.world import World

_ELEMENT_STEP = 2e-4
_POLE = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True)
class Constraint:
    """`miss` is smooth. For an angle it is a sine, which half a turn away is zero too; `facing` is negative there."""

    miss: Field
    facing: Field = lambda _: 1.0


class End:
    """The constraints on the first or the last row."""

    def __init__(self, track: Track, *, departure: bool) -> None:
        self.row = 0 if departure else -1
        self._track, self.point, world = track, track.points[:, self.row], track.world
        orbit = world.problem.initial if departure else world.problem.target
        if isinstance(orbit, Planet | CartesianState) or (world.problem.moving_target and not departure):
            self.constraints = list(_rendezvous(world, orbit, self.point, departure=departure))
        elif isinstance(orbit, ClassicalOrbit):
            self.constraints = list(_classical(orbit, world.length_km, self.point, departure=departure))
        else:
            self.constraints = list(_equinoctial(orbit, world))
        if not departure:
            self.constraints += map(self._in_element_units, world.target_equations)

    def _in_element_units(self, equation: Field) -> Constraint:
        size = length(self.gradient(equation))
        return Constraint(lambda point: equation(point) / size)

    @property
    def miss(self) -> float:
        return geometry.largest([[abs(item.miss(self.point)), -item.facing(self.point)] for item in self.constraints])

    def gradient(self, field: Field) -> Array:
        """By the elements, the mass and the time."""
        elements, turned = self._track.elements[:, self.row].copy(), self._track.solution.turned_axes
        elements[geometry.LONGITUDE] %= math.tau
        steps = np.full(len(elements), _ELEMENT_STEP)
        steps[1:3] *= min(1.0, math.exp(elements[geometry.LOG_P]) / length(self.point[POSITION]))  # r = p/w, small w
        steps[TIME] *= geometry.sizes(self.point)[TIME]

        def one_by_one(nudged: Array) -> Array:
            return np.apply_along_axis(field, 0, geometry.point_of(nudged, turned=turned))

        return geometry.gradient(one_by_one, elements, steps)


def _normal(point: Array) -> Array:
    return unit(geometry.momentum(point))


def _turned(vector: Array, angle: float, point: Array) -> Array:
    """A vector in the orbit's plane, turned in the direction of motion."""
    return vector * math.cos(angle) + cross(_normal(point), vector) * math.sin(angle)


def _aligned(wanted: Field, found: Field, end: Array) -> Constraint:
    """Two vectors in the orbit's plane point one way. The miss has the size of `found`."""
    size = length(wanted(end))
    return Constraint(
        lambda point: dot(cross(wanted(point), found(point)), _normal(point)) / size,
        lambda point: dot(wanted(point), found(point)) / size,
    )


def _classical(orbit: ClassicalOrbit, length_km: float, end: Array, *, departure: bool) -> Iterator[Constraint]:
    a_km, e, i, raan, argp, anomaly = astuple(orbit)
    flat = i is not None and abs(math.sin(i)) < 1e-14
    stated_node = np.array([math.cos(raan or 0.0), math.sin(raan or 0.0), 0.0])
    # An angle without a meaning of its own is only the origin of the next: 0 if left out, but free if "free".
    if departure and flat and raan is None:
        argp = None
    if departure and e == 0 and argp is None:
        anomaly = None

    def periapsis(point: Array) -> Array:
        if argp is None and e != 0:
            return geometry.eccentricity(point)
        return _turned(stated_node if flat else cross(_POLE, _normal(point)), argp or 0.0, point)

    if a_km is not None and e is None:
        yield Constraint(lambda point: geometry.inverse_axis(point) * a_km / length_km - 1)
    elif a_km is not None:
        yield Constraint(lambda point: np.sum(geometry.momentum(point) ** 2) * length_km / (a_km * (1 - e * e)) - 1)
    if e == 0:
        outward = unit(end[POSITION])
        for axis in (outward, cross(_normal(end), outward)):
            yield _along(geometry.eccentricity, axis)
    elif e is not None:
        total = e + length(geometry.eccentricity(end))
        yield Constraint(lambda point: (np.sum(geometry.eccentricity(point) ** 2) - e * e) / total)
    if flat:
        yield Constraint(lambda point: _normal(point)[0], lambda point: _normal(point)[2] * math.cos(i))
        yield _along(_normal, np.array([0.0, 1.0, 0.0]))
    else:
        if i is not None:
            yield Constraint(lambda point: (math.cos(i) - _normal(point)[2]) / math.sin(i))
        if raan is not None:
            yield Constraint(_along(_normal, stated_node).miss, _along(_normal, cross(stated_node, _POLE)).miss)
    if argp is not None and e != 0:
        yield _aligned(periapsis, geometry.eccentricity, end)
    if anomaly is not None:
        yield _aligned(
            lambda point: _turned(periapsis(point), anomaly, point), lambda point: unit(point[POSITION]), end
        )


def _along(vector: Field, axis: Array) -> Constraint:
    return Constraint(lambda point: dot(vector(point), axis))


def _equinoctial(orbit: EquinoctialOrbit, world: World) -> Iterator[Constraint]:
    p_km, f, g, h, k, longitude, mean_motion = astuple(orbit)

    def element(row: int, wanted: float, size: float) -> Constraint:
        return Constraint(lambda point: (geometry.equinoctial(point)[row] - wanted) / size)

    def phase(point: Array) -> Array:
        return geometry.equinoctial(point)[geometry.LONGITUDE] - longitude

    if p_km is not None:
        yield element(0, p_km / world.length_km, p_km / world.length_km)
    if mean_motion is not None:
        inverse_axis = (mean_motion * world.time_s) ** (2 / 3)
        yield Constraint(lambda point: abs(geometry.inverse_axis(point)) / inverse_axis - 1)
    per_radian = 1 + (h or 0.0) ** 2 + (k or 0.0) ** 2  # h and k grow without bound towards i = 180 deg
    for row, (wanted, size) in enumerate(((f, 1.0), (g, 1.0), (h, per_radian), (k, per_radian)), 1):
        if wanted is not None:
            yield element(row, wanted, size)
    if longitude is not None:
        yield Constraint(lambda point: np.sin(phase(point)), lambda point: np.cos(phase(point)))


def _rendezvous(world: World, orbit: Orbit, end: Array, *, departure: bool) -> Iterator[Constraint]:
    def state_at(time: float) -> Array:
        return _stated_state(world, orbit, time) / np.repeat([world.length_km, world.speed_km_s], 3)

    state, drift = state_at(end[TIME]), np.zeros(6)
    if isinstance(orbit, Planet):  # the series' velocity is not quite the rate of its position
        hour = 3600 / world.time_s
        fine, coarse = ((state_at(end[TIME] + h) - state_at(end[TIME] - h)) / (2 * h) for h in (hour, 2 * hour))
        drift = (4 * fine - coarse) / 3
    elif world.problem.moving_target and not departure:
        state, drift = _coasted(world, state, end[TIME])

    def component(row: int, size: float) -> Constraint:
        return Constraint(lambda point: (point[row] - state[row] - drift[row] * (point[TIME] - end[TIME])) / size)

    return map(component, range(6), geometry.sizes(end)[STATE])


def _stated_state(world: World, orbit: Orbit, time: float) -> Array:
    """In km and km/s. Only a planet's depends on the time."""
    if isinstance(orbit, Planet):
        assert world.problem.epoch is not None
        return planet_state(orbit.name, world.problem.epoch, time * world.time_s, extrapolate=True)
    if isinstance(orbit, CartesianState):
        return np.array([*orbit.position_km, *orbit.velocity_km_s])
    mu = world.problem.body.mu_km3_s2
    if isinstance(orbit, EquinoctialOrbit):
        p_km, f, g, h, k, longitude, mean_motion = astuple(orbit)
        p_km = p_km or math.cbrt(mu / mean_motion**2) * abs(1 - f * f - g * g)
        state = geometry.point_of(np.array([math.log(p_km), f, g, h, k, longitude]))
    else:
        a_km, e, i, raan, argp, anomaly = (value or 0.0 for value in astuple(orbit))
        node = np.array([math.cos(raan), math.sin(raan), 0.0])
        summit = cross(_POLE, node) * math.cos(i) + _POLE * math.sin(i)
        apse = [e * math.cos(argp), e * math.sin(argp)]
        in_plane = geometry.point_of(np.array([math.log(a_km * (1 - e * e)), *apse, 0.0, 0.0, argp + anomaly]))
        state = np.concatenate([part[0] * node + part[1] * summit for part in (in_plane[:3], in_plane[3:])])
    return state * np.repeat([1.0, math.sqrt(mu)], 3)


def _coasted(world: World, state: Array, duration: float) -> tuple[Array, Array]:
    """A target's state after a coast, and its rate."""

    def rates(time: float, now: Array) -> Array:
        return np.concatenate([now[VELOCITY], world.acceleration(np.append(now, [1.0, time]))])

    if world.is_keplerian and (inverse_axis := geometry.inverse_axis(state)) > 0:
        duration %= math.tau / inverse_axis**1.5
    last = solve_ivp(rates, (0, duration), state, "DOP853", rtol=3e-14, atol=1e-15).y[:, -1]
    return last, rates(duration, last)
