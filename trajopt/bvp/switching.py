"""A flight's burns, and how far one whose switches are held is from the switching law."""

from __future__ import annotations

import math
from itertools import groupby
from typing import NamedTuple

import numpy as np

from trajopt.propagation.job import Mark
from trajopt.propagation.trajectory import Trajectory
from trajopt.symbolic.layout import CLOCK, SWITCHING, TIME

_SAMPLES_A_STEP, _WIDEST_GAP = 4, 0.15
_INSIDE = 1e-12  # of a step: the switching function jumps at a zone's edge
_GRIDS, _NARROWING = 6, 4


def sampled_clocks(nodes: np.ndarray, samples_a_step: int) -> np.ndarray:
    """The clocks of the nodes, and more between each two."""
    places = np.linspace(0, len(nodes) - 1, (len(nodes) - 1) * samples_a_step + 1)
    return np.asarray(np.interp(places, np.arange(len(nodes)), nodes))


def _grid(nodes: np.ndarray) -> np.ndarray:
    """A coast in closed form is one step, however long."""
    return sampled_clocks(nodes, max(_SAMPLES_A_STEP, math.ceil(np.diff(nodes).max() / _WIDEST_GAP)))


class Burn(NamedTuple):
    """An unbroken spell of thrust: its first and last clock, and the times there."""

    start: float
    stop: float
    start_time: float
    stop_time: float

    @property
    def duration(self) -> float:
        return self.stop_time - self.start_time


def burns_of(path: Trajectory) -> list[Burn]:
    lasting = (leg for leg in path.legs if path.nodes[leg.last, CLOCK] > path.nodes[leg.first, CLOCK])
    spells = [list(legs) for thrusting, legs in groupby(lasting, lambda leg: leg.thrusting) if thrusting]
    return [Burn(*path.nodes[[legs[0].first, legs[-1].last]][:, [CLOCK, TIME]].T.ravel().tolist()) for legs in spells]


def miss_at_switches(path: Trajectory) -> float:
    """The most by which the switching function is not zero where the engine starts or stops by choice."""
    rows = [leg.last for leg in path.legs if leg.ended_by == Mark.SWITCH]
    return float(np.abs(path.propagator.observe(path.nodes[rows])[:, SWITCHING]).max(initial=0.0))


class Violation(NamedTuple):
    """The most by which the switching function is negative on a burn, or positive on a coast outside the zones."""

    size: float
    clock: float
    at_switches: float  # the most where two arcs meet


def switching_violation(path: Trajectory) -> Violation:

    def switching(clocks: np.ndarray) -> np.ndarray:
        return np.asarray(path.propagator.observe(path.at_clocks(clocks.ravel()))[:, SWITCHING]).reshape(clocks.shape)

    free = (leg for leg in path.legs if not (leg.zones or leg.waiting))
    legs = [leg for leg in free if path.nodes[leg.last, CLOCK] > path.nodes[leg.first, CLOCK]]
    grids = [_grid(path.nodes[leg.first : leg.last + 1, CLOCK]) for leg in legs]
    counts = [len(grid) for grid in grids]
    signs = np.repeat([-1.0 if leg.thrusting else 1.0 for leg in legs], counts)
    first, last = (np.repeat([grid[end] for grid in grids], counts) for end in (0, -1))
    first, last = first + _INSIDE * (1 + abs(first)), last - _INSIDE * (1 + abs(last))
    clocks = np.concatenate(grids).clip(first, last)
    values = signs * switching(clocks)

    # A peak between the samples of an arc, or next to its end, is found on ever finer grids.
    is_first, is_last = clocks == first, clocks == last
    peaks = np.flatnonzero(((values >= np.roll(values, 1)) | is_first) & ((values >= np.roll(values, -1)) | is_last))
    centres, sizes, first, last = clocks[peaks], values[peaks], first[peaks], last[peaks]
    reach = np.maximum(np.roll(clocks, -1) - clocks, clocks - np.roll(clocks, 1))[peaks]
    for _ in range(_GRIDS):
        grid = (centres + np.outer(np.linspace(-1, 1, 2 * _NARROWING + 1), reach)).clip(first, last)
        found = signs[peaks] * switching(grid)
        centres, reach = np.take_along_axis(grid, found.argmax(axis=0)[None], axis=0)[0], reach / _NARROWING
        sizes = np.maximum(sizes, found.max(axis=0))
    at_ends = values[is_first | is_last][1:-1].max(initial=0.0)
    return Violation(max(0.0, float(sizes.max())), float(centres[sizes.argmax()]), float(at_ends))
