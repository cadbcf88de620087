"""Checks on the orbit at one end of a transfer. `end` is the name of its table, "initial" or "target"."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import fields

from trajopt.errors import InputError
from trajopt.orbits.bodies import BODIES
from trajopt.problem import limits
from trajopt.problem.known_elements import apses_km, known_elements
from trajopt.problem.layout import ELEMENTS
from trajopt.problem.parts import Body, CartesianState, ClassicalOrbit, EquinoctialOrbit, Orbit, Planet, Vector
from trajopt.problem.spelling import parse_choice

_PLANETS = tuple(name for name in BODIES if name not in ("sun", "moon"))
_KEY_OF_FIELD = {element.field: key for key, element in ELEMENTS.items()}


def checked_orbit(orbit: Orbit, body: Body, end: str) -> Orbit:
    """The same orbit with plain floats in it, if it is one that a craft can be on about this body."""
    if isinstance(orbit, Planet):
        return Planet(parse_choice(orbit.name, _PLANETS, f"{end}.planet"))
    if isinstance(orbit, CartesianState):
        orbit = _checked_state(orbit, body, end)
    elif isinstance(orbit, ClassicalOrbit):
        orbit = ClassicalOrbit(**_finite_fields(orbit, end))
        _check_classical(orbit, end)
    else:
        orbit = EquinoctialOrbit(**_finite_fields(orbit, end))
        _check_equinoctial(orbit, end)
    known = known_elements(orbit, body.mu_km3_s2)
    _check_above_surface(known, body, f"{end}.{size_key(orbit)}")
    if not isinstance(orbit, CartesianState) and 1 + known.get("e", 0) * math.cos(known.get("true_anomaly", 0)) <= 0:
        reach = math.degrees(math.acos(-1 / known["e"]))
        phase = "true_anomaly" if isinstance(orbit, ClassicalOrbit) else "true_longitude"
        reason = f"lies beyond the asymptotes; this open orbit stays within {reach:.6g} deg of its periapsis"
        raise InputError(reason, f"{end}.{phase}")
    return orbit


def free_elements(orbit: Orbit) -> list[str]:
    """The keys of the elements that an orbit leaves free."""
    if isinstance(orbit, CartesianState | Planet):
        return []
    free = [_KEY_OF_FIELD[field.name] for field in fields(orbit) if getattr(orbit, field.name) is None]
    return [key for key in free if key != "mean_motion" and (key != "p" or "mean_motion" in free)]


def size_key(orbit: Orbit) -> str:
    """The key that sets how large an orbit is."""
    if isinstance(orbit, EquinoctialOrbit):
        return "p" if orbit.mean_motion_rad_s is None else "mean_motion"
    return {ClassicalOrbit: "a", CartesianState: "velocity", Planet: "planet"}[type(orbit)]


def _finite_fields(orbit: ClassicalOrbit | EquinoctialOrbit, end: str) -> dict[str, float]:
    given = {field.name: value for field in fields(orbit) if (value := getattr(orbit, field.name)) is not None}
    return {name: limits.finite(value, f"{end}.{_KEY_OF_FIELD[name]}") for name, value in given.items()}


def _check_classical(orbit: ClassicalOrbit, end: str) -> None:
    a, e = orbit.a_km, orbit.e
    if e is not None and e < 0:
        raise InputError(f"must be 0 or more, not {e:g}; a circle has e = 0", f"{end}.e")
    if orbit.i_rad is not None and not 0 <= orbit.i_rad <= math.pi:
        raise InputError(f"must be from 0 to 180 deg, not {math.degrees(orbit.i_rad):.15g} deg", f"{end}.i")
    if a is None:
        return
    limits.positive(abs(a), f"{end}.a", "km")
    if e == 1:
        raise InputError("is 1, and a parabola has no semi-major axis; use p, f and g instead of a and e", f"{end}.e")
    if e is not None and a > 0 and e > 1:
        raise InputError(
            f"is {e:g}; make it less than 1 for an ellipse, or make a negative for a hyperbola", f"{end}.e"
        )
    if e is not None and a < 0 and e < 1:
        raise InputError(f"must be positive, since e = {e:g} makes an ellipse", f"{end}.a")


def _check_equinoctial(orbit: EquinoctialOrbit, end: str) -> None:
    if orbit.p_km is not None:
        limits.positive(orbit.p_km, f"{end}.p", "km")
    if orbit.mean_motion_rad_s is not None:
        key = f"{end}.mean_motion"
        limits.positive(orbit.mean_motion_rad_s, key, "rad/s")
        if orbit.p_km is not None:
            raise InputError(f"conflicts with {end}.p; keep one of the two", key)
        if math.hypot(orbit.f or 0, orbit.g or 0) == 1:
            raise InputError("is undefined for a parabola; give p instead", key)


def _checked_state(state: CartesianState, body: Body, end: str) -> CartesianState:
    position, velocity = _vector(state.position_km, f"{end}.position"), _vector(state.velocity_km_s, f"{end}.velocity")
    distance = math.hypot(*position)
    if distance < body.radius_km:
        reason = f"is {distance:.7g} km from the centre, inside the radius of {body.radius_km:.7g} km; check its unit"
        raise InputError(reason, f"{end}.position")
    (x, y, z), (vx, vy, vz) = position, velocity
    if math.hypot(y * vz - z * vy, z * vx - x * vz, x * vy - y * vx) <= 1e-12 * distance * (
        math.hypot(*velocity) + 1e-9
    ):
        raise InputError(
            "is zero or along the position, so there is no orbit; give it a sideways part", f"{end}.velocity"
        )
    return CartesianState(position_km=position, velocity_km_s=velocity)


def _vector(values: object, key: str) -> Vector:
    components = [limits.finite(value, key) for value in values] if isinstance(values, Iterable) else []
    if len(components) != 3:
        raise InputError("takes three components", key)
    return components[0], components[1], components[2]


def _check_above_surface(known: dict[str, float], body: Body, key: str) -> None:
    """Refuse an orbit whose periapsis is under the surface whatever its free elements become."""
    periapsis = apses_km(known).periapsis
    if periapsis < body.radius_km * (1 - 1e-12):
        raise InputError(
            f"puts the periapsis {periapsis:.7g} km from the centre, under the surface at {body.radius_km:.7g} km; "
            "make the orbit larger or rounder (its size counts from the centre, not from the surface)",
            key,
        )
