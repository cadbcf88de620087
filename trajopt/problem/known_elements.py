"""All that an orbit, whole or in part, says about its elements, so that two orbits of any form can be compared."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

from trajopt.orbits.bodies import GEO_RADIUS_KM
from trajopt.problem.orbit_forms import CartesianState, ClassicalOrbit, EquinoctialOrbit, GeoSlot, Orbit, Planet
from trajopt.problem.parts import Body
from trajopt.problem.plain_orbit import plain_conic

ANGLES = ("raan", "argp", "true_anomaly", "true_longitude")
PHASES = ("true_anomaly", "true_longitude")

_SAME = 1e-10


def known_elements(orbit: Orbit, body: Body) -> dict[str, float]:
    """The elements that follow from what is given, by their keys in a file; none for a planet.

    An angle that the orbit leaves undefined, such as the node of an equatorial orbit, is left out. An apse that
    is given alone is there as a radius, "periapsis" or "apoapsis"; so is the "c3" of a parabola.
    """
    if isinstance(orbit, Planet):
        return {}
    if isinstance(orbit, CartesianState):
        return dict(_of_state(orbit, body.mu_km3_s2))
    if isinstance(orbit, GeoSlot):
        return _of_classical(ClassicalOrbit(a_km=GEO_RADIUS_KM, e=0.0))
    if isinstance(orbit, EquinoctialOrbit):
        return _of_equinoctial(orbit, body.mu_km3_s2)
    orbit = plain_conic(orbit, body, "target")
    return _of_classical(orbit) | _of_lone_size(orbit, body)


class Apses(NamedTuple):
    """The highest that the periapsis can be and the lowest that the apoapsis can, whatever the free elements become."""

    periapsis: float
    apoapsis: float


def period_s(body: Body, a_km: float) -> float:
    return math.tau * math.sqrt(a_km**3 / body.mu_km3_s2)


def least_eccentricity(known: dict[str, float]) -> float:
    return known.get("e", math.hypot(known.get("f", 0), known.get("g", 0)))


def apses_km(known: dict[str, float]) -> Apses:
    """What the known elements decide of the apses' radii. An open orbit has its apoapsis at infinity."""
    e = least_eccentricity(known)
    is_open = e >= 1 or known.get("a", 0) < 0 or "c3" in known
    if (apse := known.get("periapsis", known.get("apoapsis"))) is not None:
        return Apses(apse, apse)
    if "p" in known:
        return Apses(known["p"] / (1 + e), math.inf if is_open else known["p"] / (1 - e))
    if "a" in known and not is_open:
        return Apses(known["a"] * (1 - e), known["a"] * (1 + e))
    return Apses(math.inf, math.inf if is_open else 0.0)


def agree(name: str, first: float, second: float) -> bool:
    """Whether two values of an element are the same, to far within any tolerance of the solver."""
    if name in ANGLES:
        return abs(math.remainder(first - second, math.tau)) <= _SAME
    return math.isclose(
        first, second, rel_tol=_SAME, abs_tol=0 if name in ("a", "p", "periapsis", "apoapsis") else _SAME
    )


def is_equatorial(inclination_rad: float | None) -> bool:
    """Whether the node is undefined, in either direction of travel."""
    return inclination_rad is not None and min(abs(inclination_rad), abs(inclination_rad - math.pi)) < 1e-14


def _of_classical(orbit: ClassicalOrbit) -> dict[str, float]:
    a, e, i = orbit.a_km, orbit.e, orbit.i_rad
    raan, argp, anomaly = orbit.raan_rad, orbit.argp_rad, orbit.true_anomaly_rad
    known = _given(a=a, e=e, i=i, raan=raan, argp=argp, true_anomaly=anomaly)
    if a is not None and e is not None:
        known["p"] = a * (1 - e) * (1 + e)
    if i == 0:
        known.update(h=0.0, k=0.0)
    elif i is not None and raan is not None and not is_equatorial(i):
        known.update(h=math.tan(i / 2) * math.cos(raan), k=math.tan(i / 2) * math.sin(raan))
    if raan is not None and argp is not None:
        # At i = 180 deg the node and the angles after it are measured in opposite senses.
        apse = argp - raan if i and is_equatorial(i) and i > 1 else argp + raan
        if e is not None:
            known.update(f=e * math.cos(apse), g=e * math.sin(apse))
        if anomaly is not None:
            known["true_longitude"] = apse + anomaly
    if e == 0:
        known.update(f=0.0, g=0.0)
    return _without_undefined_angles(known)


def _of_lone_size(orbit: ClassicalOrbit, body: Body) -> dict[str, float]:
    if orbit.c3_km2_s2 is not None:
        return {"a": -body.mu_km3_s2 / orbit.c3_km2_s2} if orbit.c3_km2_s2 else {"c3": 0.0}
    altitudes = _given(periapsis=orbit.periapsis_altitude_km, apoapsis=orbit.apoapsis_altitude_km)
    return {apse: body.radius_km + altitude for apse, altitude in altitudes.items()}


def _of_equinoctial(orbit: EquinoctialOrbit, mu: float) -> dict[str, float]:
    f, g, h, k, longitude = orbit.f, orbit.g, orbit.h, orbit.k, orbit.true_longitude_rad
    known = _given(p=orbit.p_km, f=f, g=g, h=h, k=k, true_longitude=longitude)
    if h is not None and k is not None:
        known.update(i=2 * math.atan(math.hypot(h, k)), raan=math.atan2(k, h))
    if f is not None and g is not None:
        e, apse = math.hypot(f, g), math.atan2(g, f)
        known["e"] = e
        if "raan" in known:
            known["argp"] = apse - known["raan"]
        if longitude is not None:
            known["true_anomaly"] = longitude - apse
        if orbit.mean_motion_rad_s is not None:
            known["p"] = math.cbrt(mu / orbit.mean_motion_rad_s**2) * abs(1 - e * e)
        if "p" in known and e != 1:
            known["a"] = known["p"] / (1 - e * e)
    elif orbit.mean_motion_rad_s is not None:
        known["a"] = math.cbrt(mu / orbit.mean_motion_rad_s**2)
    return _without_undefined_angles(known)


@lru_cache(maxsize=8)  # each check of a problem asks again
def _of_state(state: CartesianState, mu: float) -> dict[str, float]:
    from trajopt.orbits.elements import cartesian_to_equinoctial  # late: only this form needs NumPy

    (x, y, _), (vx, vy, _) = state.position_km, state.velocity_km_s
    retrograde = x * vy < y * vx
    elements = cartesian_to_equinoctial([*state.position_km, *state.velocity_km_s], mu, retrograde=retrograde)
    p, f, g, h, k, longitude = map(float, elements)
    e, tilt, apse, raan = math.hypot(f, g), 2 * math.atan(math.hypot(h, k)), math.atan2(g, f), math.atan2(k, h)
    classical = ClassicalOrbit(
        a_km=p / (1 - e * e) if e != 1 else None,
        e=e,
        i_rad=math.pi - tilt if retrograde else tilt,
        raan_rad=raan,
        argp_rad=apse + raan if retrograde else apse - raan,
        true_anomaly_rad=longitude - apse,
    )
    return _of_classical(classical) | {"p": p}


def _given(**elements: float | None) -> dict[str, float]:
    return {name: value for name, value in elements.items() if value is not None}


def _without_undefined_angles(known: dict[str, float]) -> dict[str, float]:
    undefined = set()
    if is_equatorial(known.get("i")):
        undefined |= {"raan", "argp"} if "f" in known else {"raan"}
    if known.get("e", 1.0) < _SAME:
        undefined |= {"argp", "true_anomaly"} if "true_longitude" in known else {"argp"}
    return {name: value for name, value in known.items() if name not in undefined}
