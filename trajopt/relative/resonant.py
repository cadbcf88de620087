"""Exact bounds of resonant motion, searched over its one period."""

from __future__ import annotations

import cmath
import math

import numpy as np

from trajopt.errors import InputError
from trajopt.relative import elevation
from trajopt.relative.extremes import ROUNDING
from trajopt.relative.formation import Formation
from trajopt.relative.kernel.job import JOB
from trajopt.relative.kernel.library import routine
from trajopt.relative.ranges import Bounds, Range, place

# The time taken grows with the revolutions in a period.
MOST_REVOLUTIONS = 10_000


def resonant_bounds(formation: Formation, resonance: tuple[int, int]) -> Bounds:
    """Bounds over one period."""
    check_revolutions(resonance, "resonance")
    # The search squares lengths, so it gets them near 1; a power of two costs no digits.
    unit_km = math.ldexp(0.5, math.frexp(formation._size_km)[1])
    job = _job(formation, resonance[0] * formation.chief.period_s, unit_km)
    routine()(job.ctypes.data)

    chief_periapsis, deputy_periapsis = formation.chief._periapsis_longitude, formation.deputy._periapsis_longitude
    best, *found = (column.tolist() for column in job.item()[-4:])
    places = [
        place(chief + chief_periapsis, deputy + deputy_periapsis, t_s)
        for t_s, chief, deputy in zip(*found, strict=True)
    ]
    x, y, distance = (Range(-best[row] * unit_km, best[row + 1] * unit_km, *places[row : row + 2]) for row in (0, 2, 4))
    # The deputy goes right round its ellipse, so z has its closed form in every kind of motion.
    z = Range(*formation._track.height_range, *places[8:])
    return Bounds(x, y, z, distance, Range(*elevation.in_degrees(*best[6:]), *places[6:8]))


def _job(formation: Formation, period_s: float, unit_km: float) -> np.ndarray:
    chief, deputy, track = formation.chief, formation.deputy, formation._track
    turn, u = cmath.rect(1, -chief._periapsis_longitude), cmath.rect(1, deputy._periapsis_longitude)
    craft = [(orbit.e, orbit.mean_motion_rad_s, orbit._true_anomaly_at_start, 0.0) for orbit in (chief, deputy)]
    waves = track.backward * turn / u, track.centre * turn, track.forward * turn * u, track.tilt * u
    lengths = *waves, track.height, chief.a_km, formation._contact_km, ROUNDING * formation._size_km
    return np.array((*craft, period_s, *(length / unit_km for length in lengths), 0.0, 0.0, 0.0, 0.0), JOB)


def check_revolutions(resonance: tuple[int, int], key: str) -> None:
    """Refuse a period too long to search."""
    if max(resonance) > MOST_REVOLUTIONS:
        raise InputError(
            f"a period of over {MOST_REVOLUTIONS} revolutions is too long to search; leave the resonance out to get "
            "the quasi-periodic bounds, which enclose it closely",
            key,
        )
