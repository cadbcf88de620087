"""A flight's passes through each zone or near it, and how nearly each grazes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from trajopt.propagation.job import LOG_MARK, LOG_SLOPE, LOG_XI, LOG_ZONE, Mark
from trajopt.propagation.trajectory import Trajectory
from trajopt.symbolic.layout import CLOCK, FIRST_ZONE, SWITCHING

# Newton's method on a parabola through three points finds each minimum of psi.
_ITERATIONS, _SPACING, _LONGEST_STEP, _LEAST_BEND = 3, 0.02, 0.4, 1e-12
_OUTSIDE = 1e-9  # in psi


@dataclass(frozen=True)
class Pass:
    """`slope` is psi's at the edge, per radian; for a near miss, what it would be as far inside."""

    zone: int
    longitude: float
    xi: float
    slope: float
    is_clear: bool = False

    @property
    def place(self) -> tuple[int, float]:
        return self.zone, self.longitude


def eclipses(path: Trajectory) -> list[Pass]:
    entries, found, log = {}, [], path.flight.log
    for row in log[np.isin(log[:, LOG_MARK], (Mark.ENTRY, Mark.EXIT))]:
        zone = int(row[LOG_ZONE])
        if row[LOG_MARK] == Mark.ENTRY:
            entries[zone] = row
        elif (entry := entries.pop(zone, None)) is not None and (xi := entry[LOG_XI] + row[LOG_XI]):
            found.append(
                Pass(zone, float(entry[CLOCK] + row[CLOCK]) / 2, float(xi), (row[LOG_SLOPE] - entry[LOG_SLOPE]) / 2)
            )
    return found


def near_misses(path: Trajectory, most_psi: float, end_margin: float) -> list[Pass]:
    """The local minima of each psi that the flight passes with the engine on; inside a zone only if it is smoothed."""
    nodes = path.nodes[np.unique(path.nodes[:, CLOCK], return_index=True)[1]]  # an event's two would each make a dip
    all_psi, found = path.propagator.observe(nodes)[:, FIRST_ZONE:], []
    least = -most_psi if path.propagator.variant.soft_zones else _OUTSIDE
    first, last = path.nodes[0, CLOCK] + end_margin, path.nodes[-1, CLOCK] - end_margin
    for zone, psi in enumerate(all_psi.T):
        inner = psi[1:-1]
        dips = 1 + np.flatnonzero((inner < psi[:-2]) & (inner <= psi[2:]) & (inner > least) & (inner < most_psi))
        longitudes = nodes[dips, CLOCK]
        for _ in range(_ITERATIONS):
            longitudes = np.clip(longitudes, first, max(first, last))
            points = path.at_clocks((longitudes + _SPACING * np.array([[-1], [0], [1]])).ravel())
            seen = path.propagator.observe(points)
            before, here, after = seen[:, FIRST_ZONE + zone].reshape(3, -1)
            bend = np.maximum(before - 2 * here + after, _LEAST_BEND) / _SPACING**2
            longitudes = longitudes - np.clip((after - before) / (2 * _SPACING * bend), -_LONGEST_STEP, _LONGEST_STEP)
        thrusting = seen[len(dips) : 2 * len(dips), SWITCHING] > 0
        found += [
            Pass(zone, float(longitudes[i]), 0.0, float(np.sqrt(2 * abs(here[i]) * bend[i])), bool(here[i] > 0))
            for i in np.flatnonzero((here > least) & thrusting & (longitudes > first) & (longitudes < last))
        ]
    return found
