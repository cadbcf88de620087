"""How far a flight whose switches are held is from the switching law."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from trajopt.propagation.trajectory import Trajectory
from trajopt.symbolic.layout import CLOCK, SWITCHING

_SAMPLES_A_STEP = 4
_INSIDE = 1e-12  # of a step: the switching function jumps at a zone's edge
_PARABOLAS, _NARROWING = 3, 8.0


def sampled_clocks(nodes: np.ndarray, samples_a_step: int) -> np.ndarray:
    """The clocks of the nodes, and more between each two."""
    places = np.linspace(0, len(nodes) - 1, (len(nodes) - 1) * samples_a_step + 1)
    return np.asarray(np.interp(places, np.arange(len(nodes)), nodes))


class Violation(NamedTuple):
    """The most by which the switching function is negative on a burn, or positive on a coast outside the zones."""

    size: float
    clock: float
    at_switches: float  # the most where two arcs meet


def switching_violation(path: Trajectory) -> Violation:

    def switching(clocks: np.ndarray) -> np.ndarray:
        return np.asarray(path.propagator.observe(path.at_clocks(clocks.ravel()))[:, SWITCHING]).reshape(clocks.shape)

    legs = [leg for leg in path.legs if not leg.zones and path.nodes[leg.last, CLOCK] > path.nodes[leg.first, CLOCK]]
    grids = [sampled_clocks(path.nodes[leg.first : leg.last + 1, CLOCK], _SAMPLES_A_STEP) for leg in legs]
    counts = [len(grid) for grid in grids]
    signs = np.repeat([-1.0 if leg.thrusting else 1.0 for leg in legs], counts)
    first, last = (np.repeat([grid[end] for grid in grids], counts) for end in (0, -1))
    first, last = first + _INSIDE * (1 + abs(first)), last - _INSIDE * (1 + abs(last))
    clocks = np.concatenate(grids).clip(first, last)
    values = signs * switching(clocks)

    # A peak between the samples of an arc, or next to its end, is found by successive parabolas.
    is_first, is_last = clocks == first, clocks == last
    peaks = np.flatnonzero(((values >= np.roll(values, 1)) | is_first) & ((values >= np.roll(values, -1)) | is_last))
    centres, sizes, first, last = clocks[peaks], values[peaks], first[peaks], last[peaks]
    reach = np.maximum(np.roll(clocks, -1) - clocks, clocks - np.roll(clocks, 1))[peaks]
    for _ in range(_PARABOLAS):
        reach = np.minimum(reach, (last - first) / 2)
        middles = centres.clip(first + reach, last - reach)
        before, middle, after = signs[peaks] * switching(middles + np.outer([-1, 0, 1], reach))
        bend = before - 2 * middle + after
        shift = np.divide(before - after, 2 * bend, out=np.zeros_like(bend), where=bend < 0).clip(-1, 1)
        centres, reach = np.where(bend < 0, middles + shift * reach, centres), reach / _NARROWING
    sizes = np.maximum(sizes, signs[peaks] * switching(centres))
    at_ends = values[is_first | is_last][1:-1].max(initial=0.0)
    return Violation(max(0.0, float(sizes.max())), float(centres[sizes.argmax()]), float(at_ends))
