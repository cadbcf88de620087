"""Flying every interval between two rows again, thousands at once.

The method is SciPy's DOP853, but each interval has a step size of its own: with a shared one, every
corner in a user's function would hold up all the others.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy.integrate import DOP853

from trajopt.results.verification.geometry import TIME, Array, Field

# The rates in time of some intervals' values, given which intervals they are. A point's components come first.
Rates = Callable[[Array, Array], Array]

_INTERVALS_AT_ONCE = 1024  # few enough to stay in the processor's cache
_TOLERANCE = 1e-11
_MOST_STEPS = 400  # rows that are not of a real flight could take for ever
_DEGREE = 6
_SHARES = (1 - np.cos(np.linspace(0, np.pi, _DEGREE + 1))) / 2
_TO_FINE = chebvander(np.linspace(-1, 1, 65), _DEGREE) @ np.linalg.inv(chebvander(2 * _SHARES - 1, _DEGREE))

_END = DOP853.n_stages  # the stage at the end of a step; those after it serve the interpolant
_WEIGHTS = np.zeros((DOP853.A_EXTRA.shape[1],) * 2)
_WEIGHTS[:_END, :_END], _WEIGHTS[_END, :_END], _WEIGHTS[_END + 1 :] = DOP853.A, DOP853.B, DOP853.A_EXTRA
_FIRST, _LAST = np.eye(len(_WEIGHTS))[[0, _END]]
_DENSE = np.vstack([_WEIGHTS[_END], _FIRST - _WEIGHTS[_END], 2 * _WEIGHTS[_END] - _FIRST - _LAST, DOP853.D])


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
        slopes, done, wish = self._rates(values, some), np.zeros(len(some)), np.ones(len(some))
        for _ in range(_MOST_STEPS):
            is_last = wish >= 1 - done
            step = np.where(is_last, 1 - done, wish)
            ahead, stages, error = self._step(some, values, slopes, step * self._spans[some])
            good, end = error <= _TOLERANCE, np.where(is_last, 1.0, done + step)
            passed = good[:, None] & (done[:, None] < _SHARES) & (end[:, None] >= _SHARES)
            weights = _dense_weights((_SHARES - done[:, None]) / step[:, None])
            terms = np.einsum("ts,sci->cit", _DENSE, stages, optimize=True) * (step * self._spans[some])[:, None]
            within = values[..., None] + (terms.transpose(1, 0, 2) @ weights).transpose(1, 0, 2)
            self._samples[:, some] = np.where(passed, within, self._samples[:, some])
            values, slopes = np.where(good, ahead, values), np.where(good, stages[_END], slopes)
            done, wish = np.where(good, end, done), step * np.clip(0.9 * (_TOLERANCE / error) ** 0.125, 0.1, 5)
            if not (going := (done < 1) & np.isfinite(error)).any():
                return
            state: list[Array] = [some, values, slopes, done, wish]
            some, values, slopes, done, wish = (part.compress(going, axis=-1) for part in state)

    def _step(self, some: Array, values: Array, slopes: Array, duration: Array) -> tuple[Array, Array, Array]:
        """The values after one step, its stages with those of the interpolant, and its scaled error."""
        stages = np.empty((len(_WEIGHTS), *values.shape))
        stages[0] = slopes
        for count in range(1, len(stages)):
            moved = values + duration * np.tensordot(_WEIGHTS[count, :count], stages[:count], 1)
            stages[count] = self._rates(moved, some)
            if count == _END:
                ahead = moved
        high, low = (
            np.abs(duration * np.tensordot(weights, stages[: _END + 1], 1) / self._scales[:, some]).max(axis=0)
            for weights in (DOP853.E5, DOP853.E3)
        )
        return ahead, stages, high**2 / np.hypot(high, 0.1 * low + np.finfo(float).tiny)


def _dense_weights(shares: Array) -> Array:
    """For shares of a step by interval and sample: the factor on each term of the interpolant, between the two."""
    return np.cumprod(np.stack([1 - shares if term % 2 else shares for term in range(len(_DENSE))], axis=1), axis=1)


def _batches(indices: Array) -> list[Array]:
    return [indices[start : start + _INTERVALS_AT_ONCE] for start in range(0, len(indices), _INTERVALS_AT_ONCE)]
