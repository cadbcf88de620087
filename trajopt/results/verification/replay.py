"""Flying every interval between two rows again, thousands at once, with SciPy's integrator."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy.integrate import solve_ivp

from trajopt.results.verification.geometry import TIME, Array, Field

# The rates in time of some intervals' values, given which intervals they are. A point's components come first.
Rates = Callable[[Array, slice], Array]

_INTERVALS_AT_ONCE = 2048
_MOST_EVALUATIONS = 6000  # rows that are not of a real flight can hold the integrator for ever
_DEGREE = 6
_SHARES = (1 - np.cos(np.linspace(0, np.pi, _DEGREE + 1))) / 2
_FINE_SHARES = np.linspace(0, 1, 65)
_TO_FINE = chebvander(2 * _FINE_SHARES - 1, _DEGREE) @ np.linalg.inv(chebvander(2 * _SHARES - 1, _DEGREE))


class _UnflyableError(Exception):
    pass


class Replay:
    """`defects` is where each interval's flight ends, less its last row. One that cannot be flown has NaN."""

    def __init__(self, rates: Rates, first: Array, last: Array, scales: Array, tolerance: float) -> None:
        self._samples = np.full((*first.shape, len(_SHARES)), np.nan)
        for start in range(0, first.shape[1], _INTERVALS_AT_ONCE):
            some = slice(start, start + _INTERVALS_AT_ONCE)
            try:
                span = last[TIME, some] - first[TIME, some]
                self._samples[:, some] = _fly(rates, some, first[:, some], span, scales[:, some], tolerance)
            except _UnflyableError:
                break
        self.defects = self._samples[..., -1] - last
        self._samples -= self.defects[..., None] * _SHARES  # so that the path between the rows ends on them

    def least(self, field: Field, among: Array) -> float:
        """The least value of a function along the chosen intervals, between the rows too."""
        found, chosen = [np.inf], np.flatnonzero(among)
        for start in range(0, len(chosen), _INTERVALS_AT_ONCE):
            samples = self._samples[:, chosen[start : start + _INTERVALS_AT_ONCE]]
            values = field(samples.reshape(len(samples), -1)).reshape(samples.shape[1:])
            # A polynomial only says where to look, so a function with corners raises no false alarm.
            weights = _TO_FINE[np.argmin(np.einsum("is,fs->if", values, _TO_FINE), axis=1)]
            found += [values.min(), field(np.einsum("cis,is->ci", samples, weights)).min()]
        return float(np.min(found))


def _fly(rates: Rates, some: slice, first: Array, span: Array, scales: Array, tolerance: float) -> Array:
    """The unknowns are the changes since the first row, over `scales`, against the share of the interval gone by."""
    evaluations = 0

    def by_share(_share: float, change: Array) -> Array:
        nonlocal evaluations
        evaluations += 1
        found = rates(first + change.reshape(first.shape) * scales, some) * (span / scales)
        if evaluations > _MOST_EVALUATIONS or not np.isfinite(found.sum()):
            raise _UnflyableError
        return found.ravel()

    start = np.zeros(first.size)
    flight = solve_ivp(by_share, (0, 1), start, "DOP853", _SHARES, first_step=1.0, rtol=1e-13, atol=tolerance)
    if not flight.success:
        raise _UnflyableError
    return first[..., None] + flight.y.reshape(*first.shape, -1) * scales[..., None]
