"""Exact bounds of resonant motion, searched over its one period."""

from __future__ import annotations

import cmath
import math

import numpy as np

from trajopt.errors import InputError
from trajopt.orbits.arrays import Array
from trajopt.relative import elevation
from trajopt.relative.extremes import length_tolerance, maximise, merged, resolve
from trajopt.relative.formation import Formation
from trajopt.relative.quasi_periodic import cross_track
from trajopt.relative.ranges import Bounds, Place, Range, place

# Time and memory grow with the revolutions in a period.
MOST_REVOLUTIONS = 10_000

_STEPS_PER_REVOLUTION = 128


def resonant_bounds(formation: Formation, resonance: tuple[int, int]) -> Bounds:
    """Bounds over one period."""
    check_revolutions(resonance, "resonance")
    chief, deputy, contact = formation.chief, formation.deputy, formation._contact_km
    period = resonance[0] * chief.period_s

    def sample(t_s: Array) -> Array:
        return formation.position_km(t_s).T

    def score(x: Array, y: Array, z: Array) -> Array:
        planar = np.hypot(x, y)
        distance = np.hypot(planar, z)
        return np.array([-x, x, -y, y, -distance, distance, *elevation.elevation_scores(z, planar, contact)])

    chief_times, deputy_times = (orbit._sample_times_s(period, _STEPS_PER_REVOLUTION) for orbit in (chief, deputy))
    even = merged(chief_times, deputy_times, period)
    grid, samples = resolve(sample, even, period, components=3, floor=contact)
    tolerance = np.repeat([length_tolerance(samples, formation._size_km), elevation.TOLERANCE_RAD], [6, 2])
    times, best = maximise(lambda t_s: score(*sample(t_s)), grid, score(*samples), period, tolerance)

    # The deputy goes right round its ellipse, so z has its closed form in every kind of motion.
    z = cross_track(formation)
    top = -cmath.phase(formation._track.tilt) - deputy._periapsis_longitude
    mean_anomalies = np.array([anomaly - deputy.e * math.sin(anomaly) for anomaly in (top + math.pi, top)])
    z_times = (mean_anomalies - deputy._mean_anomaly_at_start) % math.tau / deputy.mean_motion_rad_s

    places = places_at(formation, np.concatenate([times, z_times]))
    x, y, distance = (Range(float(-best[row]), float(best[row + 1]), *places[row : row + 2]) for row in (0, 2, 4))
    return Bounds(
        x, y, Range(z.least, z.most, *places[8:]), distance, Range(*elevation.in_degrees(*best[6:]), *places[6:8])
    )


def places_at(formation: Formation, t_s: Array) -> list[Place]:
    """Where the craft are at some times."""
    return list(map(place, *formation.longitudes_rad(t_s), t_s))


def check_revolutions(resonance: tuple[int, int], key: str) -> None:
    """Refuse a period too long to search."""
    if max(resonance) > MOST_REVOLUTIONS:
        raise InputError(
            f"a period of over {MOST_REVOLUTIONS} revolutions is too long to search; leave the resonance out to get "
            "the quasi-periodic bounds, which enclose it closely",
            key,
        )
