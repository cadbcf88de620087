"""A stretch of flight that can be read anywhere along it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

# A point is a row: the track's own independent variable, the time in s, the position in km and the velocity in km/s.
PLACE, TIME, POSITION, VELOCITY = 0, 1, slice(2, 5), slice(5, 8)


@dataclass(frozen=True)
class Track:
    """`nodes` are points in order, at most about half a radian apart. `at` gives the points at any places between."""

    nodes: np.ndarray
    at: Callable[[np.ndarray], np.ndarray]


def lengths(vectors: np.ndarray) -> np.ndarray:
    return np.asarray(np.sqrt(dots(vectors, vectors)))


def dots(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Row by row."""
    return np.asarray(np.einsum("ij,ij->i", first, second))
