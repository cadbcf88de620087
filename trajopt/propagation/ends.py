"""An orbit of the problem as constraints in canonical units, for any mix of fixed and free elements."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from trajopt.errors import InputError
from trajopt.orbits.elements import cartesian_to_equinoctial
from trajopt.orbits.ephemeris import geo_slot_state, planet_state
from trajopt.problem.model import (
    Body,
    CartesianState,
    ClassicalOrbit,
    EquinoctialOrbit,
    GeoSlot,
    Orbit,
    Planet,
    Problem,
)
from trajopt.symbolic.structure import EndShape

HALF_TURN_ABOUT_X = np.array([1.0, -1.0, -1.0, 1.0, -1.0, -1.0])
_Maybe = float | None


@dataclass(frozen=True)
class End:
    """`wanted` holds each constraint's value, and the phase's last. `chart` holds the elements, None where free."""

    shape: EndShape
    wanted: tuple[float, ...]
    chart: tuple[_Maybe, ...]
    node_rate_rad_s: float = 0.0

    @property
    def elements(self) -> np.ndarray:
        """The equinoctial elements of an end that fixes all six."""
        size, f, g = self.wanted[:3]
        return np.array([size * (1 - f * f - g * g) if "a" in self.shape.constraints else size, *self.wanted[1:]])


def _state(problem: Problem, orbit: CartesianState | Planet | GeoSlot) -> np.ndarray:
    if isinstance(orbit, CartesianState):
        return np.array([*orbit.position_km, *orbit.velocity_km_s])
    assert problem.epoch is not None
    if isinstance(orbit, GeoSlot):
        return geo_slot_state(orbit.longitude_rad, problem.epoch, 0.0, mu=problem.body.mu_km3_s2)
    return planet_state(orbit.name, problem.epoch, 0.0, extrapolate=True)  # a target need hold only on arrival


def _inclination(problem: Problem, orbit: Orbit) -> _Maybe:
    if isinstance(orbit, ClassicalOrbit):
        return orbit.i_rad
    if isinstance(orbit, EquinoctialOrbit):
        return None if orbit.h is None or orbit.k is None else 2 * math.atan(math.hypot(orbit.h, orbit.k))
    state = _state(problem, orbit)
    momentum = np.cross(state[:3], state[3:])
    return math.atan2(math.hypot(*momentum[:2]), momentum[2])


def _can_turn(orbit: Orbit) -> bool:
    """Single equinoctial elements mean nothing in turned axes."""
    if not isinstance(orbit, EquinoctialOrbit):
        return True
    given = [value is not None for value in (orbit.f, orbit.g, orbit.h, orbit.k)]
    return (all(given) and bool(orbit.h or orbit.k)) or not (any(given) or orbit.true_longitude_rad is not None)


def is_retrograde(problem: Problem, orbits: tuple[Orbit, Orbit]) -> bool:
    """Whether to fly in axes turned half a turn about x, because the prograde elements are singular at i = 180 deg."""
    known = [angle for orbit in orbits if (angle := _inclination(problem, orbit)) is not None]
    turn = bool(known) and sum(known) / len(known) > math.pi / 2 + 1e-9 and all(map(_can_turn, orbits))
    if any(angle < 1e-3 if turn else angle > math.pi - 1e-3 for angle in known):
        reason = (
            "no one element set holds both orbits; give classical elements, and keep the plane change under 180 deg"
        )
        raise InputError(reason, "target")
    return turn


def size_km(problem: Problem, orbit: Orbit) -> _Maybe:
    """The semilatus rectum, or the nearest thing to it that the orbit states."""
    mu = problem.body.mu_km3_s2
    if isinstance(orbit, ClassicalOrbit):
        return None if orbit.a_km is None else abs(orbit.a_km * (1 - (orbit.e or 0.0) ** 2))
    if isinstance(orbit, EquinoctialOrbit):
        if orbit.mean_motion_rad_s is None:
            return orbit.p_km
        return abs(math.cbrt(mu / orbit.mean_motion_rad_s**2) * (1 - (orbit.f or 0.0) ** 2 - (orbit.g or 0.0) ** 2))
    state = _state(problem, orbit)
    return float(np.sum(np.cross(state[:3], state[3:]) ** 2) / mu)


def _end(constraints: dict[str, float], phase: _Maybe, chart: tuple[_Maybe, ...], shape: EndShape) -> End:
    wanted = (*constraints.values(), *[0.0] * (5 - len(constraints)), phase or 0.0)
    return End(
        replace(shape, constraints=tuple(constraints), phase=None if phase is None else shape.phase), wanted, chart
    )


def _equinoctial(size_kind: str, chart: tuple[_Maybe, ...]) -> End:
    constraints = {kind: value for kind, value in zip((size_kind, *"fghk"), chart, strict=False) if value is not None}
    free = tuple(index for index, value in enumerate(chart[:5]) if value is None)
    return _end(constraints, chart[5], chart, EndShape(constraints=(), phase="longitude", free=free))


def _merge(undefined: _Maybe, following: _Maybe, *, departure: bool) -> _Maybe:
    """An angle with no meaning of its own counts only in its sum with the next; free at departure, it frees that."""
    return None if following is None or (departure and undefined is None) else following + (undefined or 0.0)


def _lone_size(orbit: ClassicalOrbit, body: Body, length_km: float) -> dict[str, float]:
    """An apse or the energy that stands without the size and the shape."""
    apses = {"periapsis": orbit.periapsis_altitude_km, "apoapsis": orbit.apoapsis_altitude_km}
    radii = {kind: (body.radius_km + km) / length_km for kind, km in apses.items() if km is not None}
    return radii if orbit.c3_km2_s2 is None else {"c3": orbit.c3_km2_s2 * length_km / body.mu_km3_s2}


def _classical(orbit: ClassicalOrbit, body: Body, length_km: float, *, turned: bool, departure: bool) -> End:
    e, i, raan, argp, anomaly = orbit.e, orbit.i_rad, orbit.raan_rad, orbit.argp_rad, orbit.true_anomaly_rad
    if turned:
        i = None if i is None else math.pi - i
        flat = i is not None and abs(i) < 1e-14
        raan = math.pi - raan if raan is not None else math.pi if flat and not departure else None
        argp = argp + math.pi if argp is not None else math.pi if e == 0 and not departure else None
        i = 0.0 if flat else i
    if i == 0:
        raan, argp = 0.0, _merge(raan, 0.0 if argp is None and e == 0 and not departure else argp, departure=departure)
    if e == 0:
        argp, anomaly = 0.0, _merge(argp, anomaly, departure=departure)

    constraints = _lone_size(orbit, body, length_km)
    size = None if orbit.a_km is None else orbit.a_km / length_km
    if size is not None:
        size = size if e is None else size * (1 - e * e)
        constraints["a" if e is None else "p"] = size
    apse = None if raan is None or argp is None else raan + argp
    if e is not None and (e == 0 or apse is not None):
        constraints |= {"f": e * math.cos(apse or 0.0), "g": e * math.sin(apse or 0.0)}
    else:
        stated = {"e": e, "periapsis_longitude": apse, "argp": argp if apse is None else None}
        constraints |= {kind: value for kind, value in stated.items() if value is not None}
    if i is not None and raan is not None:
        constraints |= {"h": math.tan(i / 2) * math.cos(raan), "k": math.tan(i / 2) * math.sin(raan)}
    else:
        constraints |= {kind: value for kind, value in {"i": i, "raan": raan}.items() if value is not None}

    chart = (size, e, i, raan, argp, anomaly)
    free = tuple(index for index, value in enumerate(chart[:5]) if value is None)
    shape = EndShape(constraints=(), phase="anomaly" if argp is None else "latitude", classical=True, free=free)
    if apse is not None:
        shape = replace(shape, phase="longitude")
    phase = None if anomaly is None else anomaly + (apse if apse is not None else argp or 0.0)
    return _end(constraints, phase, chart, shape)


def _turned(chart: tuple[_Maybe, ...]) -> tuple[_Maybe, ...]:
    size, f, g, h, k, longitude = chart
    if f is None or g is None or h is None or k is None:
        return chart
    twice_node, tilt_squared = 2 * math.atan2(k, h), h * h + k * k
    apse = complex(f, g) * complex(math.cos(twice_node), -math.sin(twice_node))
    return (
        size,
        apse.real,
        apse.imag,
        -h / tilt_squared,
        k / tilt_squared,
        None if longitude is None else longitude - twice_node,
    )


def node_rate_rad_s(orbit: Orbit) -> float:
    return (orbit.raan_rate_rad_s or 0.0) if isinstance(orbit, ClassicalOrbit) else 0.0


def end_of(problem: Problem, orbit: Orbit, *, departure: bool, length_km: float, turned: bool) -> End:
    """Of an orbit in its plain form, that holds at t = 0."""
    mu, mean = problem.body.mu_km3_s2, getattr(orbit, "elements", None) == "mean"
    if isinstance(orbit, ClassicalOrbit):
        end = _classical(orbit, problem.body, length_km, turned=turned, departure=departure)
    elif isinstance(orbit, EquinoctialOrbit):
        kind, size = "p", orbit.p_km
        if orbit.mean_motion_rad_s is not None and orbit.f is not None and orbit.g is not None:
            size = size_km(problem, orbit)
        elif orbit.mean_motion_rad_s is not None:
            kind, size = "a", math.cbrt(mu / orbit.mean_motion_rad_s**2)
        chart = (
            None if size is None else size / length_km,
            orbit.f,
            orbit.g,
            orbit.h,
            orbit.k,
            orbit.true_longitude_rad,
        )
        end = _equinoctial(kind, _turned(chart) if turned else chart)
    else:
        elements = cartesian_to_equinoctial(_state(problem, orbit) * (HALF_TURN_ABOUT_X if turned else 1.0), mu)
        end = _equinoctial("p", (float(elements[0]) / length_km, *map(float, elements[1:])))
    # Ends with the same constraints share their kernels.
    if not departure:
        moving = problem.moving_target or isinstance(orbit, Planet | GeoSlot)
        shape = EndShape(constraints=end.shape.constraints, phase=end.shape.phase, moving=moving, mean=mean)
        rate = node_rate_rad_s(orbit)
        return End(replace(shape, drifting=True) if rate else shape, end.wanted, end.chart, rate)
    if end.shape.classical and not end.shape.free:
        end = _equinoctial("p", (*end.wanted[:5], None if end.shape.phase is None else end.wanted[5]))
    return replace(end, shape=replace(end.shape, mean=True)) if mean else end
