"""How much of a revolution the engine may run for at either end, roughly: enough to judge a problem by."""

from __future__ import annotations

import math

from trajopt.problem.end_radii import end_elements
from trajopt.problem.orbit_forms import Vector, epoch_of
from trajopt.problem.parts import CircularSun, Statement

# The farthest that the Sun gets from the equator. Of the other bodies nothing is assumed.
_DECLINATION_RAD = {"earth": math.radians(23.5), "mars": math.radians(25.2), "venus": math.radians(2.7)}


def sunlit_share(problem: Statement, radius_km: float, beta_rad: float) -> float:
    """Of a circular orbit, outside a cylindrical shadow, with the Sun at `beta_rad` from its plane."""
    horizon = math.sqrt(max(1 - (problem.body.radius_km / radius_km) ** 2, 0.0))
    if problem.shadow is None or horizon >= math.cos(beta_rad):
        return 1.0
    return 1 - math.acos(horizon / math.cos(beta_rad)) / math.pi


def beta_rad(problem: Statement, end: str, *, eastward_rad: float = 0.0) -> float:
    """The Sun's angle from an end's plane, after turning it about the pole. If that is not decided, its greatest."""
    known = end_elements(problem, end)
    i = known.get("i", math.pi / 2)
    is_placed = end == "initial" and epoch_of(problem.initial) in (None, problem.epoch)
    if problem.sun is None or not is_placed or "i" not in known or ("raan" not in known and math.sin(i) > 1e-9):
        return min(min(i, math.pi - i) + _greatest_declination_rad(problem), math.pi / 2)
    raan, (x, y, z) = known.get("raan", 0.0) - eastward_rad, _sun_at_departure(problem)
    height = (x * math.sin(raan) - y * math.cos(raan)) * math.sin(i) + z * math.cos(i)
    return math.asin(min(abs(height) / math.hypot(x, y, z), 1.0))


def _greatest_declination_rad(problem: Statement) -> float:
    if isinstance(problem.sun, CircularSun):
        return math.asin(abs(math.sin(problem.sun.obliquity_rad)))
    return _DECLINATION_RAD.get(problem.body.name or "", math.pi / 2)


def _sun_at_departure(problem: Statement) -> Vector:
    if isinstance(sun := problem.sun, CircularSun):
        along = math.sin(sun.longitude_rad)
        return math.cos(sun.longitude_rad), along * math.cos(sun.obliquity_rad), along * math.sin(sun.obliquity_rad)
    from trajopt.orbits.ephemeris import sun_position_km  # late: few problems need ERFA here

    assert problem.body.name is not None
    assert problem.epoch is not None
    x, y, z = sun_position_km(problem.body.name, problem.epoch, 0.0).tolist()
    return x, y, z
