"""Between a flight's throttle and a list of switches: rounding a smoothed one, and reading off a sharp one."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from trajopt.bvp.iterate import Iterate
from trajopt.bvp.switching import sampled_clocks
from trajopt.symbolic import layout
from trajopt.symbolic.layout import CLOCK, TIME

Burn = tuple[float, float]  # its first and last clock

_SAMPLES_A_STEP = 6
_SHORTEST_ARC = 1e-8  # rad


def _as_references(burns: list[Burn], first: float, last: float) -> tuple[float, ...]:
    """Burns that meet are joined. One that reaches an end of the flight is mirrored there, so that it stays on."""
    joined: list[list[float]] = []
    for start, stop in burns:
        if joined and start < joined[-1][1] + _SHORTEST_ARC:
            joined[-1][1] = max(joined[-1][1], stop)
        elif stop > start + _SHORTEST_ARC:
            joined.append([start, stop])
    if joined and joined[0][0] < first + _SHORTEST_ARC:
        joined[0][0] = 2 * first - joined[0][1]
    if joined and joined[-1][1] > last - _SHORTEST_ARC:
        joined[-1][1] = 2 * last - max(joined[-1][0], first)
    return tuple(clock for burn in joined for clock in burn)


def switches_of(sharp: Iterate) -> tuple[float, ...]:
    """An eclipse belongs to the burn that it cuts off, since the throttle does not switch there."""
    path, burns = sharp.trajectory(), []
    clocks = path.nodes[:, CLOCK].tolist()
    for index, leg in enumerate(path.legs):
        start, stop = clocks[leg.first], clocks[leg.last]
        if leg.thrusting:
            burns.append((start, stop))
        elif leg.zones:
            before, after = (
                any(other.thrusting for other in path.legs[max(at, 0) : at + 1]) for at in (index - 1, index + 1)
            )
            middle = (start + stop) / 2
            burns.append((start if before else middle, stop if after else middle))
    return _as_references(burns, clocks[0], clocks[-1])


class _Throttle:
    """A smoothed flight's throttle, constant between samples. Its `times` count only where the engine may run."""

    def __init__(self, smoothed: Iterate) -> None:
        path = smoothed.trajectory()
        self.clocks = sampled_clocks(np.unique(path.nodes[:, CLOCK]), _SAMPLES_A_STEP)
        points = path.at_clocks(self.clocks)
        seen = path.propagator.observe(points)
        between = (seen[1:] + seen[:-1]) / 2
        self.switching, sunlit = (
            between[:, layout.SWITCHING],
            between[:, layout.FIRST_ZONE :].min(axis=1, initial=1.0) > 0,
        )
        self.times = np.append(0.0, np.cumsum(np.diff(points[:, TIME]) * sunlit))
        opening = (1 + self.switching / np.hypot(self.switching, smoothed.regularization.throttle_width)) / 2
        self.burn_times = opening * np.diff(self.times)

    def lobes(self) -> list[tuple[int, int]]:
        """The samples from each minimum of the switching function to the next."""
        rising = np.diff(self.switching) > 0
        return list(pairwise([0, *(np.flatnonzero(~rising[:-1] & rising[1:]) + 1).tolist(), len(self.switching)]))

    def burns(self, first: int, stop: int, mismatch: float) -> list[Burn]:
        """Full thrust for as long in all, about the same centre.

        Where the one burn would turn the orbit's shape or plane otherwise, by over `mismatch`, there are several.
        """
        clocks, times, weights = (
            self.clocks[first : stop + 1],
            self.times[first : stop + 1],
            self.burn_times[first:stop],
        )
        middles, total = (clocks[1:] + clocks[:-1]) / 2, weights.sum()
        if not total > 0:
            return []
        centre = np.interp(weights @ middles / total, clocks, times)
        ignition = max(self.times[0], min(centre - total / 2, self.times[-1] - total))
        start, end = np.interp([ignition, ignition + total], self.times, self.clocks).tolist()
        sharp = np.exp(0.5j * (start + end)) * np.sinc((end - start) / (2 * np.pi))
        is_open = total > (times[-1] - times[0]) * (1 - mismatch)
        if stop - first < 2 or is_open or abs(weights @ np.exp(1j * middles) / total - sharp) < mismatch:
            return [(start, end)]
        half = first + int(np.clip(np.searchsorted(np.cumsum(weights), total / 2), 1, stop - first - 1))
        return self.burns(first, half, mismatch) + self.burns(half, stop, mismatch)


def rounded(smoothed: Iterate, mismatch: float) -> tuple[float, ...]:
    """The switches of a sharp throttle that does about what a smoothed one does."""
    throttle = _Throttle(smoothed)
    burns = [burn for lobe in throttle.lobes() for burn in throttle.burns(*lobe, mismatch)]
    return _as_references(sorted(burns), float(throttle.clocks[0]), float(throttle.clocks[-1]))
