"""Global extremes of periodic functions of one variable."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from trajopt.orbits.arrays import Array, ComplexArray

# Functions here take n points and return one row of n values for each of several quantities.
Rows = Callable[[Array], Array]

# The error in a length, over the size of the orbits.
ROUNDING = 2e-15

# NumPy's cost is by the call at this size, so a few wide rounds beat many golden-section steps.
_ZOOM = np.linspace(0.0, 1.0, 65)
_SPLIT = np.arange(1, 8) / 8
_MOST_TURN = 0.1


def stationary_angles(series: ComplexArray) -> Array:
    """Angles that include every extreme of the real function sum c_m exp(i m angle), m = -N..N."""
    order = len(series) // 2
    return root_angles(series * np.arange(-order, order + 1))


def root_angles(series: ComplexArray) -> Array:
    """Angles that include every zero of such a function, and spares: rounding moves roots off the unit circle."""
    # Outer terms vanish for circular or coplanar orbits. Division by a subnormal one would overflow.
    sizes = np.abs(series).tolist()
    while len(series) > 1 and sizes[-1] <= max(1e-14 * max(sizes), 1e-300):
        series, sizes = series[1:-1], sizes[1:-1]
    if len(series) == 1:
        return np.zeros(1)
    companion = np.eye(len(series) - 1, k=-1, dtype=complex)
    companion[0] = series[-2::-1] / -series[-1]
    return np.asarray(np.angle(np.linalg.eigvals(companion)), dtype=np.float64)


def squared_modulus(series: ComplexArray) -> ComplexArray:
    """The series of |w|^2 from that of w."""
    return np.convolve(series, series[::-1].conj())


def merged(first: Array, second: Array, period: float) -> Array:
    """The union of two sorted grids in one period, without pairs so close that rounding would decide their order."""
    grid = np.sort(np.concatenate([first, second]))
    padded = np.concatenate([[grid[-1] - period], grid, grid[:2] + period])
    gaps = padded[1:] - padded[:-1]
    return np.asarray(grid[gaps[1:-1] > 0.05 * np.minimum(gaps[:-2], gaps[2:])])


def length_tolerance(samples: Array, size: float) -> float:
    """How exactly to find a length: 1e-12 of the formation's extent, unless rounding in orbits of `size` is more."""
    return max(1e-12 * float(np.abs(samples).max()), ROUNDING * size)


def resolve(sample: Rows, grid: Array, period: float, *, components: int, floor: float) -> tuple[Array, Array]:
    """Sample a grid, split wherever a vector changes by over a tenth of its length, and return points and samples.

    The vector is the first `components` rows. A close pass swings it round between even samples, which would hide
    the extremes of its direction. Lengths below `floor` are not followed.
    """
    values = sample(grid)
    # A pass takes a few thousand points, but rounding noise above the floor would split every interval for ever.
    most_points = 2 * grid.size + 50_000
    while True:
        vector = values[:components]
        following = np.concatenate([vector[:, 1:], vector[:, :1]], axis=1)
        shorter = np.minimum((vector**2).sum(axis=0), (following**2).sum(axis=0))
        steps = np.concatenate([grid[1:], grid[:1] + period]) - grid
        coarse = ((following - vector) ** 2).sum(axis=0) > _MOST_TURN**2 * np.maximum(shorter, floor**2)
        (split,) = np.nonzero(coarse & (steps > 1e-13 * period))
        if not split.size or grid.size + split.size * _SPLIT.size > most_points:
            return grid, values
        points, before = (grid[split, None] + steps[split, None] * _SPLIT).ravel(), np.repeat(split + 1, _SPLIT.size)
        grid, values = np.insert(grid, before, points), np.insert(values, before, sample(points), axis=1)


def maximise(scores: Rows, grid: Array, values: Array, period: float, tolerance: Array) -> tuple[Array, Array]:
    """Where each row of `scores` is greatest, and its value there to within that row's `tolerance`.

    `values` holds the scores on `grid`. Every sampled peak that might still win is zoomed in on, all in one call.
    """
    best_at, best = grid[values.argmax(axis=1)], values.max(axis=1)
    points = np.concatenate([[grid[-1] - period], grid, [grid[0] + period]])
    padded = np.concatenate([values[:, -1:], values, values[:, :1]], axis=1)
    row, index = np.nonzero((values >= padded[:, :-2]) & (values >= padded[:, 2:]))
    low, middle, high = points[index], points[index + 1], points[index + 2]
    peak, skew = values[row, index], (high - middle) / (middle - low)
    # A concave function stays under the extension of each chord; the factor of two is a margin.
    hope = peak + 2 * np.maximum((peak - padded[row, index]) * skew, (peak - padded[row, index + 2]) / skew)

    while True:
        (alive,) = np.nonzero((hope > (best + tolerance)[row]) & (high - low > 4e-15 * period))
        if not alive.size:
            return best_at % period, best
        row, bracket = row[alive], np.arange(alive.size)
        x = low[alive, None] + (high - low)[alive, None] * _ZOOM
        y = scores(x.ravel()).reshape(-1, *x.shape)[row, bracket]
        top = y[:, 1:-1].argmax(axis=1) + 1
        peak = y[bracket, top]
        np.maximum.at(best, row, peak)
        won = peak == best[row]
        best_at[row[won]] = x[bracket, top][won]
        low, high = x[bracket, top - 1], x[bracket, top + 1]
        hope = 2 * peak - np.minimum(y[bracket, top - 1], y[bracket, top + 1])
