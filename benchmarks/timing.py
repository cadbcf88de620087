"""Timing at equal accuracy. Both sides use this, so it imports nothing that the peers' environment lacks."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Sequence

import numpy as np

TOLERANCES = tuple(10 ** (-step / 4) for step in range(20, 57))


class BenchmarkError(Exception):
    """A measurement could not be taken."""


def least_seconds(job: Callable[[], object], budget_s: float = 1.0) -> float:
    """The time of the quickest of as many calls as fit the budget, and at least two. Noise only ever adds time."""
    least, calls, end = math.inf, 0, time.perf_counter() + budget_s
    while calls < 2 or time.perf_counter() < end:
        start = time.perf_counter()
        job()
        least, calls = min(least, time.perf_counter() - start), calls + 1
    return least


def error_of(found: np.ndarray, reference: np.ndarray) -> float:
    """The largest error: absolute in canonical units, and relative for whatever is larger than 1."""
    return float(np.nan_to_num(np.abs(found - reference) / np.maximum(1, np.abs(reference)), nan=math.inf).max())


def jacobian_error_of(found: np.ndarray, reference: np.ndarray) -> float:
    """The largest error as a share of its column's largest entry."""
    return float(np.nan_to_num(np.abs(found - reference) / np.abs(reference).max(axis=0), nan=math.inf).max())


def loosest(is_accurate: Callable[[float], bool], tolerances: Iterable[float] = TOLERANCES) -> float:
    """The first of the falling tolerances that is accurate enough."""
    for tolerance in tolerances:
        if is_accurate(tolerance):
            return tolerance
    raise BenchmarkError("no tolerance reaches the accuracy asked for; the two sides may not solve the same equations")


def expected_seconds(tries: Sequence[tuple[float, bool]]) -> float:
    """The expected time to a success with restarts: all the time spent, over the number of successes."""
    successes = sum(succeeded for _, succeeded in tries)
    return sum(seconds for seconds, _ in tries) / successes if successes else math.inf
