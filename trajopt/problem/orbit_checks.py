"""Checks on the orbit at one end of a transfer. `end` is the name of its table, "initial" or "target"."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import fields, replace
from typing import Any

from trajopt.errors import InputError
from trajopt.orbits.bodies import BODIES
from trajopt.problem import limits
from trajopt.problem.dates import parse_epoch
from trajopt.problem.known_elements import apses_km, is_equatorial, known_elements
from trajopt.problem.layout import ALTITUDES, CLASSICAL, ELEMENTS, EQUINOCTIAL, STATE
from trajopt.problem.orbit_forms import (
    KINDS_OF_ELEMENTS,
    CartesianState,
    ClassicalOrbit,
    EquinoctialOrbit,
    GeoSlot,
    Orbit,
    OrbitSource,
    Planet,
    Vector,
)
from trajopt.problem.parts import Body
from trajopt.problem.size_and_shape import stated_size_and_shape, with_a_and_e
from trajopt.problem.spelling import parse_choice

_PLANETS = tuple(name for name in BODIES if name not in ("sun", "moon"))
_NAMELESS_MU = 0.1  # how near its mu must be for a body with no name to be a file's centre
_KEY_OF_FIELD = {element.field: key for key, element in ELEMENTS.items()}


def checked_orbit(orbit: Orbit, body: Body, end: str) -> Orbit:
    """The same orbit with plain floats in it, if it is one that a craft can be on about this body."""
    if isinstance(orbit, Planet):
        return Planet(parse_choice(orbit.name, _PLANETS, f"{end}.planet"))
    if isinstance(orbit, GeoSlot):
        return _checked_slot(orbit, body, end)
    if isinstance(orbit, CartesianState):
        orbit = _checked_state(orbit, body, end)
    elif isinstance(orbit, ClassicalOrbit):
        orbit = _checked_classical(ClassicalOrbit(**_checked_fields(orbit, end)), body, end)
    else:
        orbit = EquinoctialOrbit(**_checked_fields(orbit, end))
        _check_equinoctial(orbit, end)
    if orbit.epoch is not None:
        orbit = replace(orbit, epoch=parse_epoch(orbit.epoch, f"{end}.epoch"))
        if free := free_elements(orbit):
            reason = f"dates a whole state, so no element can be free; give {', '.join(free)}, or remove this key"
            raise InputError(reason, f"{end}.epoch")
    known = known_elements(orbit, body)
    _check_above_surface(known, body, f"{end}.{size_key(orbit)}")
    if not isinstance(orbit, CartesianState) and 1 + known.get("e", 0) * math.cos(known.get("true_anomaly", 0)) <= 0:
        reach = math.degrees(math.acos(-1 / known["e"]))
        phase = "true_anomaly" if isinstance(orbit, ClassicalOrbit) else "true_longitude"
        reason = f"lies beyond the asymptotes; this open orbit stays within {reach:.6g} deg of its periapsis"
        raise InputError(reason, f"{end}.{phase}")
    return orbit


def free_elements(orbit: Orbit) -> list[str]:
    """The keys of the elements that an orbit leaves free."""
    if isinstance(orbit, CartesianState | Planet | GeoSlot):
        return []
    if isinstance(orbit, EquinoctialOrbit):
        keys, stood_for = EQUINOCTIAL, {"mean_motion": True, "p": orbit.mean_motion_rad_s is not None}
    else:
        keys, stood_for = CLASSICAL, dict.fromkeys("ae", len(stated_size_and_shape(orbit)) > 1)
        stood_for |= {"raan": orbit.local_time_h is not None, "true_anomaly": orbit.mean_anomaly_rad is not None}
    return [key for key, element in keys.items() if getattr(orbit, element.field) is None and not stood_for.get(key)]


def size_key(orbit: Orbit) -> str:
    """The key that sets how large an orbit is."""
    if isinstance(orbit, EquinoctialOrbit):
        return "p" if orbit.mean_motion_rad_s is None else "mean_motion"
    if isinstance(orbit, ClassicalOrbit):
        return next((key for key in stated_size_and_shape(orbit) if key != "e"), "a")
    if isinstance(orbit, CartesianState) and orbit.source:
        return "file"
    return {CartesianState: "velocity", Planet: "planet", GeoSlot: "geo_longitude"}[type(orbit)]


def _checked_fields(orbit: ClassicalOrbit | EquinoctialOrbit, end: str) -> dict[str, Any]:
    given = {field.name: value for field in fields(orbit) if (value := getattr(orbit, field.name)) is not None}
    numbers = {name: limits.finite(given[name], f"{end}.{key}") for name, key in _KEY_OF_FIELD.items() if name in given}
    return given | numbers | {"elements": parse_choice(orbit.elements, KINDS_OF_ELEMENTS, f"{end}.elements")}


def _checked_slot(slot: GeoSlot, body: Body, end: str) -> GeoSlot:
    key = f"{end}.geo_longitude"
    if end != "target":
        raise InputError("can only be a target; to start from a slot, give its elements or its state", key)
    if body.name != "earth":
        fix = 'set name = "earth" under [body], or give the stationary orbit by a, e and i'
        raise InputError(f"is a slot over Earth; {fix}", key)
    return GeoSlot(longitude_rad=limits.finite(slot.longitude_rad, key))


def _checked_classical(orbit: ClassicalOrbit, body: Body, end: str) -> ClassicalOrbit:
    conic, stated = with_a_and_e(orbit, body, end), stated_size_and_shape(orbit)
    _check_classical(orbit, end)
    if end != "target" and len(stated) == 1 and (lone := size_key(orbit)) != "a":
        others = ", ".join(key for key in ("e", *ALTITUDES) if key != lone)
        raise InputError(f"stands alone only in [target]; add one of {others}", f"{end}.{lone}")
    if orbit.mean_anomaly_rad is not None:
        if orbit.true_anomaly_rad is not None:
            raise InputError(f"conflicts with {end}.true_anomaly; keep one of the two", f"{end}.mean_anomaly")
        if conic.e is None:
            raise InputError("needs the eccentricity; give e, or give true_anomaly instead", f"{end}.mean_anomaly")
    _check_node(orbit, end)
    return conic if stated.keys() == set(ALTITUDES) else orbit


def _check_node(orbit: ClassicalOrbit, end: str) -> None:
    if orbit.local_time_h is None and orbit.raan_rate_rad_s is None:
        return
    key = f"{end}.{'raan_rate' if orbit.local_time_h is None else 'local_time'}"
    if end != "target":
        raise InputError("belongs under [target]; the start has one node, so give its raan", key)
    if is_equatorial(orbit.i_rad):
        raise InputError("needs a node, and an equatorial orbit has none; remove it, or change i", key)
    if orbit.local_time_h is None:
        if orbit.raan_rad is None:
            raise InputError("needs the node that it starts from at t = 0; add raan under [target]", key)
    elif orbit.raan_rad is not None or orbit.raan_rate_rad_s is not None:
        rival = "raan" if orbit.raan_rad is not None else "raan_rate"
        raise InputError(
            f"conflicts with {end}.{rival}, since it sets the node on every date; keep one of the two", key
        )
    elif not 0 <= orbit.local_time_h <= 24:
        raise InputError(f'must be from 0 to 24 h, as in "10:30", not {orbit.local_time_h:g} h', key)


def _check_classical(orbit: ClassicalOrbit, end: str) -> None:
    a, e = orbit.a_km, orbit.e
    if orbit.i_rad is not None and not 0 <= orbit.i_rad <= math.pi:
        raise InputError(f"must be from 0 to 180 deg, not {math.degrees(orbit.i_rad):.15g} deg", f"{end}.i")
    if a is None:
        return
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
    state = replace(state, position_km=position, velocity_km_s=velocity)
    source = _checked_source(state, body, end)
    position_key, velocity_key = (f"{end}.{'file' if source else name}" for name in STATE)
    distance = math.hypot(*position)
    if distance < body.radius_km:
        reason = f"is {distance:.7g} km from the centre, inside the radius of {body.radius_km:.7g} km; check its unit"
        raise InputError(f"its position {reason}" if source else reason, position_key)
    (x, y, z), (vx, vy, vz) = position, velocity
    if math.hypot(y * vz - z * vy, z * vx - x * vz, x * vy - y * vx) <= 1e-12 * distance * (
        math.hypot(*velocity) + 1e-9
    ):
        reason = "is zero or along the position, so there is no orbit; give it a sideways part"
        raise InputError(f"its velocity {reason}" if source else reason, velocity_key)
    return replace(state, source=source)


def _checked_source(state: CartesianState, body: Body, end: str) -> OrbitSource | None:
    """None if the state has been changed since it was read."""
    source = state.source
    if not isinstance(source, OrbitSource) or source.state() != state:
        return None
    is_alike = math.isclose(body.mu_km3_s2, BODIES[source.center].mu_km3_s2, rel_tol=_NAMELESS_MU)
    if not (body.name == source.center if body.name else is_alike):
        place = source.file + (f", line {source.center_line}" if source.center_line else f" ({source.format})")
        other = f'"{body.name}"' if body.name else "another"
        fix = f'set name = "{source.center}" under [body], or give a file about the right centre'
        raise InputError(f'{place}: the centre is "{source.center}", but the body is {other}; {fix}', f"{end}.file")
    return replace(source, table=end)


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
            + (
                "give a state from after the orbit is reached"
                if key.endswith(".file")
                else "make the orbit larger or rounder (its size counts from the centre, not from the surface)"
            ),
            key,
        )
