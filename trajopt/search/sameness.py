"""The one test of whether two solutions are the same."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from trajopt.symbolic.layout import PHASE_SLOT, SLOW_SLOTS


class Solved(Protocol):
    @property
    def unknowns(self) -> np.ndarray: ...

    @property
    def objective(self) -> float: ...

    @property
    def span(self) -> float: ...


@dataclass(frozen=True, kw_only=True)
class Resolution:
    """Differences under these cannot be told from the error of the solutions themselves.

    `cost` and `costates` are shares, and `longitude` is in radians. `bearing` is a share of one group of the costates,
    and counts only for a difference over `least_bearing` of them all.
    """

    cost: float
    longitude: float = math.inf
    costates: float = math.inf
    bearing: float = math.inf
    least_bearing: float = 0.0


def is_same(first: Solved, second: Solved, resolution: Resolution, groups: Sequence[list[int]] = ()) -> bool:
    """Departures that differ by whole turns are the same. `groups` are the slots whose bearing is compared."""
    if not abs(first.objective - second.objective) <= resolution.cost * second.objective:
        return False
    change = first.unknowns[: PHASE_SLOT + 1] - second.unknowns[: PHASE_SLOT + 1]
    departure = math.remainder(change[PHASE_SLOT], math.tau)
    if max(abs(departure), abs(departure + first.span - second.span)) > resolution.longitude:
        return False
    size = np.linalg.norm(first.unknowns[:SLOW_SLOTS])
    if np.linalg.norm(change[:SLOW_SLOTS]) / resolution.costates > size:
        return False
    return all(
        np.linalg.norm(change[slots])
        <= max(resolution.bearing * np.linalg.norm(first.unknowns[slots]), resolution.least_bearing * size)
        for slots in groups
    )
