"""The elevation angle, which does not exist where the two craft meet."""

from __future__ import annotations

import math

import numpy as np

from trajopt.orbits.arrays import Array

# Below every real angle, so that a search for the greatest passes over it.
UNDEFINED = -np.pi
TOLERANCE_RAD = 1e-12


def elevation_scores(height: Array, planar: Array, contact: float) -> tuple[Array, Array]:
    """Minus the elevation and the elevation itself, to be maximised; both `UNDEFINED` within `contact`."""
    angle, apart = np.arctan2(height, planar), height * height + planar * planar > contact * contact
    return np.where(apart, -angle, UNDEFINED), np.where(apart, angle, UNDEFINED)


def in_degrees(least_score: float, most_score: float) -> tuple[float, float]:
    """The least and most elevation from the best of those scores; zero for craft that never part."""
    if most_score == UNDEFINED:
        return 0.0, 0.0
    return 0.0 - math.degrees(least_score), math.degrees(most_score)
