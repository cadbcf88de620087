"""Functions of time as piecewise polynomials, for the kernels to read."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from trajopt.symbolic.layout import TABLE_ORDER

# Chebyshev's extreme points: they include both ends, so the pieces join.
_NODES = (1 - np.cos(np.pi * np.arange(TABLE_ORDER) / (TABLE_ORDER - 1))) / 2
_TO_COEFFICIENTS = np.linalg.inv(np.vander(_NODES))


@dataclass(frozen=True)
class Table:
    """`coefficients[piece, column]` is a polynomial, highest power first, in the share of the piece gone by."""

    piece_duration: float
    coefficients: np.ndarray

    def at(self, time: float) -> np.ndarray:
        place = time / self.piece_duration
        piece = min(int(place), len(self.coefficients) - 1)
        return np.asarray(np.polyval(self.coefficients[piece].T, place - piece))


def fit(
    function: Callable[[np.ndarray], np.ndarray], piece_duration: float, horizon: float, start: float = 0.0
) -> Table:
    """Each piece depends on its own span alone, so a longer horizon changes no earlier value. None precedes `start`."""
    first = math.floor(start / piece_duration)
    count = math.floor(horizon / piece_duration) + 1 - first
    times = (np.arange(count)[:, None] + _NODES[:-1]).ravel()
    values = function((first + np.append(times, count)) * piece_duration)
    samples = values[(TABLE_ORDER - 1) * np.arange(count)[:, None] + np.arange(TABLE_ORDER)]
    # Fitting the change over each piece keeps the rounding of large values out of the slopes.
    coefficients = np.einsum("tn,pnc->pct", _TO_COEFFICIENTS, samples - samples[:, :1])
    coefficients[..., -1] += samples[:, 0]
    return Table(piece_duration, np.concatenate([np.full((first, *coefficients.shape[1:]), np.nan), coefficients]))
