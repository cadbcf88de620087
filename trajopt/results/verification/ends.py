"""An end's orbit as functions of a point that are zero on it, from the geometry of the orbit's vectors."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from trajopt.problem.model import CartesianState, ClassicalOrbit, EquinoctialOrbit, GeoSlot, Planet
from trajopt.problem.plain_orbit import plain
from trajopt.results.verification import geometry
from trajopt.results.verification.geometry import (
    POSITION,
    STATE,
    TIME,
    VELOCITY,
    Z_AXIS,
    Array,
    Field,
    cross,
    dot,
    length,
    turned_about,
    unit,
)
from trajopt.results.verification.mean_state import mean_state
from trajopt.results.verification.track import Track
from trajopt.results.verification.whole_states import state_and_rate
from trajopt.results.verification.world import World

_ELEMENT_STEP = 2e-4
_SLOPE_ROUNDING = 2e-11  # of a gradient: twenty roundings over that step
_ROUND = 1e-7  # in e
_SLOT_BLUR = 1e-7  # the solver reads a slot from a fitted table, whatever the tolerance


@dataclass(frozen=True)
class Constraint:
    """`miss` is smooth. For an angle it is a sine, which half a turn away is zero too; `facing` is negative there.

    A lone apse `is_corner` on a round orbit. The two constraints after it are then those of the eccentricity vector.
    """

    miss: Field
    facing: Field = lambda _: 1.0
    is_corner: bool = False

    def of(self, seen: Field) -> Constraint:
        """The same, asked of a point as `seen` changes it."""
        return Constraint(lambda point: self.miss(seen(point)), lambda point: self.facing(seen(point)), self.is_corner)


class End:
    """The constraints on the first or the last row. `blur` is a miss that no tolerance can forbid.

    They hold for that row less the `excess` velocity that the summary states. `drift` is the rate of a whole state.
    """

    def __init__(self, track: Track, *, departure: bool) -> None:
        self.row = 0 if departure else -1
        self._track, self.point, world = track, track.points[:, self.row], track.world
        orbit = plain(world.problem, world.problem.initial if departure else world.problem.target)
        self.blur = _SLOT_BLUR if isinstance(orbit, GeoSlot) else 0.0
        stated = track.solution.launch_excess_km_s if departure else track.solution.arrival_excess_km_s
        self.excess, self.drift = np.array(stated or (0.0, 0.0, 0.0)) / world.speed_km_s, np.zeros(6)
        shift = np.concatenate([np.zeros(3), self.excess, np.zeros(2)])
        moves = world.problem.moving_target and not departure
        if isinstance(orbit, Planet | GeoSlot | CartesianState) or orbit.epoch is not None or moves:
            state, self.drift = state_and_rate(world, orbit, world.departure + self.point[TIME], departure=departure)
            constraints = list(_rendezvous(state, self.drift, self.point))
        else:
            constraints = _on_elements(world, orbit, self.point - shift, departure=departure)
        self.constraints = [item.of(lambda point: point - shift) for item in constraints]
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

        found = geometry.gradient(one_by_one, elements, steps)
        # lam_L is judged against the thrust, and a very weak one would magnify rounding here into a fault.
        found[geometry.LONGITUDE] *= abs(found[geometry.LONGITUDE]) > _SLOPE_ROUNDING * length(found[STATE])
        return found


def _on_elements(
    world: World, orbit: ClassicalOrbit | EquinoctialOrbit, end: Array, *, departure: bool
) -> list[Constraint]:
    """They hold for the mean state if the elements are mean ones, and in axes that turn with a drifting node."""
    node_rate = (orbit.raan_rate_rad_s or 0.0) * world.time_s if isinstance(orbit, ClassicalOrbit) else 0.0

    def seen(point: Array) -> Array:
        if orbit.elements == "mean":
            point = mean_state(point, world.oblateness, world.pole)
        if node_rate:
            turned = (turned_about(Z_AXIS, -node_rate * point[TIME], point[part]) for part in (POSITION, VELOCITY))
            point = np.concatenate([*turned, point[STATE.stop :]])
        return point

    if isinstance(orbit, EquinoctialOrbit):
        return [item.of(seen) for item in _equinoctial(orbit, world)]
    classical = _classical(orbit, world.length_km, seen(end), departure=departure)
    return [item.of(seen) for item in (*_energy_and_apses(orbit, world, seen(end)), *classical)]


def _energy_and_apses(orbit: ClassicalOrbit, world: World, end: Array) -> Iterator[Constraint]:
    if orbit.c3_km2_s2 is not None:
        c3, size = orbit.c3_km2_s2 / world.speed_km_s**2, dot(end[VELOCITY], end[VELOCITY])
        yield Constraint(lambda point: (geometry.inverse_axis(point) + c3) / size)
    for altitude_km, side in ((orbit.periapsis_altitude_km, 1), (orbit.apoapsis_altitude_km, -1)):
        if altitude_km is not None:
            yield from _apse(world.radius + altitude_km / world.length_km, side, end)


def _apse(radius: float, side: int, end: Array) -> Iterator[Constraint]:
    """p/r - 1 is e at the periapsis and -e at the apoapsis. Squared, that stays smooth on a nearly round orbit."""

    def wanted(point: Array) -> Array:
        return side * (np.sum(geometry.momentum(point) ** 2) / radius - 1)

    if (e := length(geometry.eccentricity(end))) < _ROUND:
        yield from (Constraint(wanted, is_corner=True), *_round(end))
    else:
        total = abs(wanted(end)) + e
        yield Constraint(lambda point: (np.sum(geometry.eccentricity(point) ** 2) - wanted(point) ** 2) / total, wanted)


def _round(end: Array) -> Iterator[Constraint]:
    outward = unit(end[POSITION])
    return (_along(geometry.eccentricity, axis) for axis in (outward, cross(_normal(end), outward)))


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


def _inclination(i: float) -> Constraint:
    """By the normal's chord to the nearer pole, since near the equator a difference of cosines loses its digits."""
    pole, wanted = (Z_AXIS, 2 * math.sin(i / 2)) if math.cos(i) > 0 else (-Z_AXIS, 2 * math.cos(i / 2))
    return Constraint(lambda point: (np.sum((_normal(point) - pole) ** 2) - wanted**2) / (2 * math.sin(i)))


def _classical(orbit: ClassicalOrbit, length_km: float, end: Array, *, departure: bool) -> Iterator[Constraint]:
    a_km, e, i = orbit.a_km, orbit.e, orbit.i_rad
    raan, argp, anomaly = orbit.raan_rad, orbit.argp_rad, orbit.true_anomaly_rad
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
        return _turned(stated_node if flat else cross(Z_AXIS, _normal(point)), argp or 0.0, point)

    if a_km is not None and e is None:
        yield Constraint(lambda point: geometry.inverse_axis(point) * a_km / length_km - 1)
    elif a_km is not None and e is not None:
        yield Constraint(lambda point: np.sum(geometry.momentum(point) ** 2) * length_km / (a_km * (1 - e * e)) - 1)
    if e == 0:
        yield from _round(end)
    elif e is not None:
        total = e + length(geometry.eccentricity(end))
        yield Constraint(lambda point: (np.sum(geometry.eccentricity(point) ** 2) - e * e) / total)
    if flat and i is not None:
        yield Constraint(lambda point: _normal(point)[0], lambda point: _normal(point)[2] * math.cos(i))
        yield _along(_normal, np.array([0.0, 1.0, 0.0]))
    else:
        if i is not None:
            yield _inclination(i)
        if raan is not None:
            yield Constraint(_along(_normal, stated_node).miss, _along(_normal, cross(stated_node, Z_AXIS)).miss)
    if argp is not None and e != 0:
        yield _aligned(periapsis, geometry.eccentricity, end)
    if anomaly is not None:
        yield _aligned(
            lambda point: _turned(periapsis(point), anomaly, point), lambda point: unit(point[POSITION]), end
        )


def _along(vector: Field, axis: Array) -> Constraint:
    return Constraint(lambda point: dot(vector(point), axis))


def _equinoctial(orbit: EquinoctialOrbit, world: World) -> Iterator[Constraint]:
    p_km, f, g, h, k = orbit.p_km, orbit.f, orbit.g, orbit.h, orbit.k
    longitude, mean_motion = orbit.true_longitude_rad, orbit.mean_motion_rad_s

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


def _rendezvous(state: Array, drift: Array, end: Array) -> Iterator[Constraint]:
    def component(row: int, size: float) -> Constraint:
        return Constraint(lambda point: (point[row] - state[row] - drift[row] * (point[TIME] - end[TIME])) / size)

    return map(component, range(6), geometry.sizes(end)[STATE])
