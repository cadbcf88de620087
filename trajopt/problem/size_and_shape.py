"""From any two of a, e, c3 and the apses' altitudes to a and e."""

from __future__ import annotations

from dataclasses import replace

from trajopt.errors import InputError
from trajopt.problem import limits
from trajopt.problem.layout import ALTITUDES, ELEMENTS, SIZE_AND_SHAPE
from trajopt.problem.orbit_forms import ClassicalOrbit
from trajopt.problem.parts import Body

_ROUND = 1e-13  # an eccentricity this small is the rounding of a radius plus an altitude


def stated_size_and_shape(orbit: ClassicalOrbit) -> dict[str, float]:
    """Those of the five that the orbit gives, by their keys in a file."""
    return {key: value for key in SIZE_AND_SHAPE if (value := getattr(orbit, ELEMENTS[key].field)) is not None}


def with_a_and_e(orbit: ClassicalOrbit, body: Body, end: str) -> ClassicalOrbit:
    """The same orbit by a and e, if it gives two of the five. Raises InputError if they make no conic."""
    stated = stated_size_and_shape(orbit)
    _check_each(stated, body, end)
    if len(stated) < 2 or stated.keys() == {"a", "e"}:
        return orbit
    a, e = _a_and_e(stated, body, end)
    return replace(orbit, a_km=a, e=e, c3_km2_s2=None, periapsis_altitude_km=None, apoapsis_altitude_km=None)


def _check_each(stated: dict[str, float], body: Body, end: str) -> None:
    first, *others = stated or ("",)
    if len(others) > 1:
        reason = f"conflicts with {end}.{others[-1]}; give two of {', '.join(stated)}, since any two decide the rest"
        raise InputError(reason, f"{end}.{first}")
    if "c3" in stated and "a" in stated:
        raise InputError(f"conflicts with {end}.a, since c3 is -mu/a; keep one of the two", f"{end}.c3")
    if stated.get("c3") == 0 and len(stated) > 1:
        fix = "give c3 alone, or a little over 0, or use p, f and g"
        raise InputError(f"is 0, and a parabola has no semi-major axis; {fix}", f"{end}.c3")
    if "a" in stated:
        limits.positive(abs(stated["a"]), f"{end}.a", "km")
    if stated.get("c3"):
        limits.positive(abs(stated["c3"]), f"{end}.c3", "km^2/s^2")
    if stated.get("e", 0) < 0:
        raise InputError(f"must be 0 or more, not {stated['e']:g}; a circle has e = 0", f"{end}.e")
    for key in ALTITUDES:
        if stated.get(key, 0) < 0:
            raise InputError(f"is {-stated[key]:g} km under the surface; make it 0 or more", f"{end}.{key}")


def _a_and_e(stated: dict[str, float], body: Body, end: str) -> tuple[float, float]:
    low, high, e = stated.get("periapsis_altitude"), stated.get("apoapsis_altitude"), stated.get("e")
    if low is not None and high is not None:
        if high < low:
            raise InputError(f"is below the periapsis altitude of {low:g} km; swap the two", f"{end}.apoapsis_altitude")
        a = body.radius_km + (low + high) / 2
        return a, (high - low) / (2 * a)
    apse, side = ("periapsis_altitude", -1) if high is None else ("apoapsis_altitude", 1)
    if "a" not in stated and "c3" not in stated:
        assert e is not None
        if e == 1:
            raise InputError("is 1, and a parabola has no semi-major axis; use p, f and g instead", f"{end}.e")
        if e > 1 and high is not None:
            raise InputError(f"does not exist, since e = {e:g} makes a hyperbola; remove it", f"{end}.{apse}")
        return (body.radius_km + stated[apse]) / (1 + side * e), e
    size, a = ("a", stated["a"]) if "a" in stated else ("c3", -body.mu_km3_s2 / stated["c3"])
    if e is not None:
        if e == 1 or (a > 0) != (e < 1):
            raise InputError(f"is {e:g}; an ellipse has c3 < 0 and e < 1, and a hyperbola c3 > 0 and e > 1", f"{end}.e")
        return a, e
    if a < 0 and high is not None:
        raise InputError(f"does not exist, since {end}.{size} makes a hyperbola; remove it", f"{end}.{apse}")
    e = side * ((body.radius_km + stated[apse]) / a - 1)
    if e < -_ROUND:
        mean = f"the mean of the two altitudes, which {end}.{size} puts at {a - body.radius_km:.7g} km"
        raise InputError(f"must be {'at most' if high is None else 'at least'} {mean}", f"{end}.{apse}")
    if e >= 1 and high is not None:
        raise InputError(f"is farther than an orbit of this {size} reaches; lower it", f"{end}.{apse}")
    return a, e if e > _ROUND else 0.0
