"""The drag of air that turns with the body."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from trajopt.orbits.atmosphere import BULGE_LAG_RAD, harris_priester_range
from trajopt.orbits.bodies import SPIN_RAD_S
from trajopt.problem.model import Drag, Problem
from trajopt.results.verification.geometry import (
    MASS,
    POSITION,
    TIME,
    VELOCITY,
    Array,
    cross,
    dot,
    length,
    turned_about,
    unit,
)


@dataclass(frozen=True)
class Air:
    """That of a problem with drag. `sun` gives the Sun's place at a time."""

    problem: Problem
    length_km: float
    time_s: float
    pole: Array
    sun: Callable[[Array], Array]

    def drag(self, point: Array) -> Array:
        drag, body = self.problem.drag, self.problem.body.name
        assert drag is not None
        assert body is not None
        wind = point[VELOCITY] - SPIN_RAD_S[body] * self.time_s * cross(self.pole, point[POSITION])
        swept_kg = self._density_kg_m3(drag, point) * drag.area_m2 * 1e3 * self.length_km  # in a unit of length
        return -drag.coefficient / 2 * swept_kg / (point[MASS] * self.problem.spacecraft.mass_kg) * length(wind) * wind

    def _density_kg_m3(self, drag: Drag, point: Array) -> Array:
        altitude_km = length(point[POSITION]) * self.length_km - self.problem.body.radius_km
        if drag.model == "exponential":
            return drag.density_kg_m3 * np.exp((drag.altitude_km - altitude_km) / drag.scale_height_km)
        least, greatest = harris_priester_range(altitude_km)
        apex = turned_about(self.pole, BULGE_LAG_RAD, unit(self.sun(point[TIME])))
        return least + (greatest - least) * ((1 + dot(apex, unit(point[POSITION]))) / 2) ** 2
