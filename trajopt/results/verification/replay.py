"""Flying every interval between two rows again, thousands at once.

The method is SciPy's DOP853, but each interval has a step size of its own: with a shared one, every corner in a user's
function would hold up all the others.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy.integrate import DOP853

from trajopt.results.verification.geometry import TIME, Array, Field

# The rates in time of some intervals' values, given which intervals they are. A point's components come first.
Rates = Callable[[Array, Array], Array]

_INTERVALS_AT_ONCE = 1024  # few enough to stay in the processor's cache
_INTERVALS_HELD = 8 * _INTERVALS_AT_ONCE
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


class _Flights(NamedTuple):
    """Intervals under way, each with its place among the samples. Progress and the next step are shares of it."""

    intervals: Array
    places: Array
    values: Array
    slopes: Array
    done: Array
    wish: Array


class Replay:
    """`defects` is where each interval's flight ends, less its last row. One that cannot be flown has NaN."""

    def __init__(self, rates: Rates, first: Array, last: Array, scales: Array) -> None:
        first, last, scales = map(np.ascontiguousarray, (first, last, scales))  # or each `take` would copy them whole
        self._rates, self._scales, self._spans = rates, scales, last[TIME] - first[TIME]
        self._first, self._last, self.defects = first, last, np.empty_like(first)
        # The path's bulge from the chord is small, so single precision holds it, in under half the memory.
        self._bulges = np.empty((len(_SHARES) - 2, *first.shape), np.float32)
        for some in _slices(first.shape[1], _INTERVALS_HELD):
            samples = self._flown(np.arange(first.shape[1])[some])
            self.defects[:, some] = samples[-1] - last[:, some]
            self._bulges[..., some] = (samples - _chord(samples[0], samples[-1]))[1:-1]

    def least(self, field: Field, among: Array) -> float:
        """The least value of a function along the chosen intervals, between the rows too."""
        found, chosen = [np.inf], np.flatnonzero(among)
        for part in _slices(len(chosen), _INTERVALS_AT_ONCE):
            some = chosen[part]
            ends = self._first.take(some, axis=1), self._last.take(some, axis=1)
            samples = _chord(*ends)  # so the path between the rows ends on them
            samples[1:-1] += self._bulges.take(some, axis=2)
            values = field(samples.transpose(1, 0, 2).reshape(len(self._first), -1)).reshape(len(_SHARES), -1)
            # A polynomial only says where to look, so a function with corners raises no false alarm.
            weights = _TO_FINE.T.take(np.argmin(values.T @ _TO_FINE.T, axis=1), axis=1)
            found += [values.min(), field(np.einsum("sci,si->ci", samples, weights)).min()]
        return float(np.min(found))

    def _flown(self, some: Array) -> Array:
        """Some intervals' values at each of the shares. The few that need another step take it together."""
        values, count = self._first.take(some, axis=1), len(some)
        samples = np.full((len(_SHARES), *values.shape), np.nan)
        samples[0] = values
        slopes = np.hstack([self._rates(values[:, part], some[part]) for part in _slices(count, _INTERVALS_AT_ONCE)])
        flights = _Flights(some, np.arange(count), values, slopes, np.zeros(count), np.ones(count))
        for _ in range(_MOST_STEPS):
            parts = (_Flights(*(item[..., part] for item in flights)) for part in _slices(count, _INTERVALS_AT_ONCE))
            going = [self._advanced(part, samples) for part in parts]
            flights = _Flights(*map(np.hstack, zip(*going, strict=True)))
            if not (count := len(flights.intervals)):
                break
        return samples

    def _advanced(self, flights: _Flights, samples: Array) -> _Flights:
        """Those that go on after one step. It fills in the samples that it passes."""
        some, place, values, slopes, done, wish = flights
        is_last = wish >= 1 - done
        step = np.where(is_last, 1 - done, wish)
        ahead, stages, error = self._step(some, values, slopes, step * self._spans[some])
        good, end = error <= _TOLERANCE, np.where(is_last, 1.0, done + step)
        terms = _mixed(_DENSE, stages) * (step * self._spans[some])
        for node, share in enumerate(_SHARES[1:], 1):
            passed = good & (done < share) & (share <= end)
            within = values + _interpolant(terms, (share - done) / step)
            samples[node][:, place[passed]] = within[:, passed]
        values, slopes = np.where(good, ahead, values), np.where(good, stages[_END], slopes)
        done, wish = np.where(good, end, done), step * np.clip(0.9 * (_TOLERANCE / error) ** 0.125, 0.1, 5)
        going = (done < 1) & np.isfinite(error)
        return _Flights(*(item.compress(going, axis=-1) for item in _Flights(some, place, values, slopes, done, wish)))

    def _step(self, some: Array, values: Array, slopes: Array, duration: Array) -> tuple[Array, Array, Array]:
        """The values after one step, its stages with those of the interpolant, and its scaled error."""
        stages = np.empty((len(_WEIGHTS), *values.shape))
        stages[0] = slopes
        for count in range(1, len(stages)):
            moved = values + duration * _mixed(_WEIGHTS[count, :count], stages[:count])
            stages[count] = self._rates(moved, some)
            if count == _END:
                ahead = moved
        high, low = (
            np.abs(duration * _mixed(weights, stages[: _END + 1]) / self._scales.take(some, axis=1)).max(axis=0)
            for weights in (DOP853.E5, DOP853.E3)
        )
        return ahead, stages, high**2 / np.hypot(high, 0.1 * low + np.finfo(float).tiny)


def _mixed(weights: Array, stages: Array) -> Array:
    return (weights @ stages.reshape(len(stages), -1)).reshape(*weights.shape[:-1], *stages.shape[1:])


def _interpolant(terms: Array, share: Array) -> Array:
    """The change over a share of each step."""
    total = np.zeros_like(terms[0])
    for order in reversed(range(len(terms))):
        total += terms[order]
        total *= 1 - share if order % 2 else share
    return total


def _chord(first: Array, last: Array) -> Array:
    return first + np.multiply.outer(_SHARES, last - first)


def _slices(count: int, size: int) -> list[slice]:
    return [slice(start, start + size) for start in range(0, count, size)]
