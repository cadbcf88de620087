"""Flights through eclipses, with their costate jumps, against SciPy's DOP853 with events."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial

import numpy as np
import scipy

from benchmarks.peers.scipy_eclipses import EclipseFlight
from benchmarks.spiral import ACCURACY, COMPARED, REVOLUTIONS, spirals
from benchmarks.table import Row, duration
from benchmarks.timing import BenchmarkError, error_of, least_seconds, loosest

_MAX_STEPS_RAD = (np.inf, 0.25, 0.2, 0.15)
_TOLERANCES = [10.0**-digits for digits in range(6, 14)]


def measure(*, quick: bool) -> Iterator[Row]:
    flights = spirals(eclipses=True)
    reference, question = flights.ends(), flights.question()
    peer, span = EclipseFlight(question["numbers"]), (question["first_longitude"], question["last_longitude"])
    # SciPy flies one at a time, so it need only be accurate on the first, where we must be on all.
    fly = partial(peer.fly, flights.points[0, COMPARED], *span)

    @cache
    def peer_error(tolerance: float, max_step: float) -> float:
        return error_of(fly(tolerance, max_step), reference[0])

    def timed(max_step: float) -> tuple[float, float]:
        tolerance = loosest(lambda tolerance: peer_error(tolerance, max_step) <= ACCURACY, _TOLERANCES)
        return least_seconds(partial(fly, tolerance, max_step), 0.0 if quick else 2.0), peer_error(tolerance, max_step)

    found = []
    for max_step in _MAX_STEPS_RAD[-1:] if quick else _MAX_STEPS_RAD:
        with suppress(BenchmarkError):  # with long steps, no tolerance may be enough
            found.append(timed(max_step))
    if not found:
        raise BenchmarkError("SciPy's flight never agrees with ours")
    (peer_seconds, peer_reached), (seconds, error) = min(found), flights.seconds_each(reference)
    yield Row(
        work=f"A flight of {REVOLUTIONS} revolutions with eclipses and jumps, among many",
        ours=f"{duration(seconds)} (error {error:.0e})",
        against=f"{duration(peer_seconds)} (error {peer_reached:.0e}): SciPy {scipy.__version__}, DOP853 with events",
        value=peer_seconds / seconds,
        at_least=500,
    )
