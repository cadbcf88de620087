"""The flights that the kernel benchmarks share: the first 80 revolutions of a fastest GTO to GEO transfer."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

import trajopt
from benchmarks.environment import PROBLEMS
from benchmarks.timing import TOLERANCES, BenchmarkError, error_of, least_seconds, loosest
from trajopt.propagation.job import Outcome
from trajopt.propagation.model import Model, bare_model
from trajopt.propagation.propagator import Propagator, point_at
from trajopt.symbolic.layout import GIVEN, LAM_MASS, LAM_P, LANES, POINT_ROWS, TANGENTS, L

ACCURACY = 1e-8
REVOLUTIONS = 80
COMPARED = [row for row in range(LAM_MASS + 1) if row != L]  # a point as the peers hold it

_REFERENCE_TOLERANCE = 1e-14
_FLIGHTS = 64
_SCATTER = 0.01
_NUMBERS = ("thrust", "inverse_exhaust", "radius", "sun_longitude", "sun_rate", "sun_cos_tilt", "sun_sin_tilt")


@dataclass(frozen=True)
class Spirals:
    """Flights of one model, each from a row of `points`."""

    model: Model
    points: np.ndarray

    def propagator(self, tolerance: float = _REFERENCE_TOLERANCE) -> Propagator:
        return Propagator(self.model, self.model.exact, tolerance)

    def ends(self, tolerance: float = _REFERENCE_TOLERANCE) -> np.ndarray:
        ends, outcomes = self.propagator(tolerance).fly_many(self.points)
        if (outcomes != Outcome.ARRIVED).any():
            raise BenchmarkError("a flight did not arrive")
        return ends[:, COMPARED]

    def seconds_each(self, reference: np.ndarray, accuracy: float = ACCURACY) -> tuple[float, float]:
        """The time of a flight among many, at the loosest tolerance that is accurate enough, and its error."""
        tolerance = our_loosest(lambda tolerance: error_of(self.ends(tolerance), reference) <= accuracy)
        propagator = self.propagator(tolerance)
        seconds = least_seconds(lambda: propagator.fly_many(self.points))
        return seconds / len(self.points), error_of(self.ends(tolerance), reference)

    def first_with_tangents(self) -> np.ndarray:
        """The block that starts the first flight, with a tangent for each of its costates."""
        block = np.zeros((POINT_ROWS, LANES))
        block[:, 0], block[LAM_P : LAM_MASS + 1, 1:] = self.points[0], np.eye(TANGENTS)
        return block

    def question(self) -> dict[str, Any]:
        """What a peer must know of the model."""
        return {
            "numbers": {name: self.model[name] for name in _NUMBERS},
            "first_longitude": float(self.points[0, L]),
            "last_longitude": float(self.points[0, GIVEN]),
            "accuracy": ACCURACY,
        }


def our_loosest(is_accurate: Callable[[float], bool]) -> float:
    """Never so near the reference's tolerance that a flight would only be agreeing with itself."""
    return loosest(is_accurate, [tolerance for tolerance in TOLERANCES if tolerance > 10 * _REFERENCE_TOLERANCE])


def _problem(*changes: str) -> trajopt.Problem:
    return trajopt.load(PROBLEMS / "gto-geo.toml", ["forces=", *changes])


@cache
def _points() -> np.ndarray:
    """The optimal costates, scaled to length 1, then scattered as a late swarm's are."""
    solution = trajopt.solve(_problem("shadow=", "sun=", "solver.threads=1"))
    start = solution.at(0.0)
    elements = start.elements / [solution.units.length_km, 1, 1, 1, 1, 1]
    scatter = 1 + _SCATTER * np.random.default_rng(0).standard_normal((_FLIGHTS, len(start.costates)))
    costates = start.costates / np.linalg.norm(start.costates) * scatter
    return np.array([point_at(elements, each, elements[L] + REVOLUTIONS * math.tau) for each in costates])


def spirals(*, eclipses: bool) -> Spirals:
    return Spirals(bare_model(_problem() if eclipses else _problem("shadow=", "sun=")), _points())
