"""Flying every interval between two rows again, thousands at once.

The method is SciPy's Dormand-Prince pair, but each interval has a step size of its own: with a shared one, every
corner in a user's function would hold up all the others.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy.integrate import RK45

from trajopt.results.verification.geometry import TIME, Array, Field

# The rates in time of some intervals' values, given which intervals they are. A point's components come first.
Rates = Callable[[Array, Array], Array]

_INTERVALS_AT_ONCE = 1024  # few enough to stay in the processor's cache
_TOLERANCE = 1e-10
_MOST_STEPS = 400  # rows that are not of a real flight could take for ever
_DEGREE = 6
_SHARES = (1 - np.cos(np.linspace(0, np.pi, _DEGREE + 1))) / 2
_TO_FINE = chebvander(np.linspace(-1, 1, 65), _DEGREE) @ np.linalg.inv(chebvander(2 * _SHARES - 1, _DEGREE))


class Replay:
    """`defects` is where each interval's flight ends, less its last row. One that cannot be flown has NaN."""

    def __init__(self, rates: Rates, first: Array, last: Array, scales: Array) -> None:
        self._rates, self._scales, self._spans = rates, scales, last[TIME] - first[TIME]
        self._samples = np.full((*first.shape, len(_SHARES)), np.nan)
        self._samples[..., 0] = first
        for some in _batches(np.arange(first.shape[1])):
            self._fly(some)
        self.defects = self._samples[..., -1] - last
        self._samples -= self.defects[..., None] * _SHARES  # so that the path between the rows ends on them

    def least(self, field: Field, among: Array) -> float:
        """The least value of a function along the chosen intervals, between the rows too."""
        found = [np.inf]
        for some in _batches(np.flatnonzero(among)):
            samples = self._samples[:, some]
            values = field(samples.reshape(len(samples), -1)).reshape(samples.shape[1:])
            # A polynomial only says where to look, so a function with corners raises no false alarm.
            weights = _TO_FINE[np.argmin(np.einsum("is,fs->if", values, _TO_FINE), axis=1)]
            found += [values.min(), field(np.einsum("cis,is->ci", samples, weights)).min()]
        return float(np.min(found))

    def _fly(self, some: Array) -> None:
        """Fill the samples of some intervals. Steps and progress are shares of each interval."""
        values = self._samples[..., 0].take(some, axis=1)
        slopes, done, wish, node = self._rates(values, some), np.zeros(len(some)), 1.0, np.ones(len(some), int)
        for _ in range(_MOST_STEPS):
            left = _SHARES[node] - done
            step = np.minimum(wish, left)
            ahead, slopes_ahead, error = self._step(some, values, slopes, step * self._spans[some])
            good = error <= _TOLERANCE
            values, slopes = np.where(good, ahead, values), np.where(good, slopes_ahead, slopes)
            done, reached = done + good * step, good & (step == left)
            wish = np.maximum(step * np.clip(0.9 * (_TOLERANCE / error) ** 0.2, 0.1, 5), reached * wish)
            self._samples[:, some[reached], node[reached]] = values[:, reached]
            node = node + reached
            if not (going := (node < len(_SHARES)) & np.isfinite(error)).any():
                return
            state: list[Array] = [some, values, slopes, done, wish, node]
            some, values, slopes, done, wish, node = (part.compress(going, axis=-1) for part in state)

    def _step(self, some: Array, values: Array, slopes: Array, duration: Array) -> tuple[Array, Array, Array]:
        """The values and rates after one step, and its scaled error."""
        stages = np.empty((len(RK45.E), *values.shape))
        stages[0] = slopes
        for count, weights in enumerate((*RK45.A[1:], RK45.B), 1):
            ahead = values + duration * np.einsum("s,sci->ci", weights[:count], stages[:count])
            stages[count] = self._rates(ahead, some)
        error = duration * np.einsum("s,sci->ci", RK45.E, stages) / self._scales[:, some]
        return ahead, stages[-1], np.abs(error).max(axis=0)


def _batches(indices: Array) -> list[Array]:
    return [indices[start : start + _INTERVALS_AT_ONCE] for start in range(0, len(indices), _INTERVALS_AT_ONCE)]
