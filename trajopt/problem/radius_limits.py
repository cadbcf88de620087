"""The floor and the ceiling that a flight is held to, whether stated or by default."""

from __future__ import annotations

import math
from typing import NamedTuple

from trajopt.problem.known_elements import apses_km, known_elements
from trajopt.problem.parts import Statement

DEFAULT_FLOOR_RADII = 1.01


class RadiusLimits(NamedTuple):
    """Distances from the body's centre. With no ceiling, `ceiling_km` is `math.inf`."""

    floor_km: float
    ceiling_km: float
    is_default_floor: bool


def radius_limits(problem: Statement) -> RadiusLimits:
    """The stated limits as radii. The default floor is 1% above the surface, or on it where an end needs less."""
    stated, surface_km = problem.limits, problem.body.radius_km
    floor_km = stated.min_radius_km if stated.min_altitude_km is None else surface_km + stated.min_altitude_km
    ceiling_km = stated.max_radius_km if stated.max_altitude_km is None else surface_km + stated.max_altitude_km
    if ceiling_km is None:
        ceiling_km = math.inf
    if floor_km is not None:
        return RadiusLimits(floor_km, ceiling_km, is_default_floor=False)
    ends = (known_elements(orbit, problem.body) for orbit in (problem.initial, problem.target))
    usual_km = DEFAULT_FLOOR_RADII * surface_km
    has_room = min(apses_km(known).periapsis for known in ends) >= usual_km and ceiling_km > usual_km
    return RadiusLimits(usual_km if has_room else surface_km, ceiling_km, is_default_floor=True)
