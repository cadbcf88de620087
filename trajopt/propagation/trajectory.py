"""One flight with every step kept, so that it can be read at any longitude or time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from trajopt.propagation import job as jobs
from trajopt.propagation.job import Mark
from trajopt.propagation.propagator import NO_CONTACTS, Contacts, Flight, Propagator
from trajopt.symbolic import layout
from trajopt.symbolic.layout import CLOCK, GIVEN, LANES, POINT_ROWS, TIME, F, G, L, P

_TIME_ROUNDING = 1e-12  # of the time since departure


@dataclass(frozen=True)
class Leg:
    """The log's rows `first` to `last`, with one throttle and no jump, and the event that ends them, if any.

    `zones` are the ones it lies in. `time_tangents` are its end time's derivatives by the seven initial costates.
    """

    first: int
    last: int
    thrusting: bool
    zones: tuple[int, ...]
    ended_by: Mark | None
    zone: int
    xi: float
    time_tangents: np.ndarray
    waiting: bool = False  # for the restart after a shadow


class Trajectory:
    """Points are rows in the order of `trajopt.symbolic.layout`, in canonical units.

    A solution of multiple shooting is flown in segments, from its first point and then from each of its `restarts`.
    A mission goes on from each of the points `after_assists`. L jumps there, but the clock runs on.
    """

    def __init__(
        self,
        propagator: Propagator,
        first_point: np.ndarray,
        contacts: Contacts = NO_CONTACTS,
        restarts: np.ndarray | None = None,
        after_assists: Sequence[np.ndarray] = (),
    ) -> None:
        start = np.zeros((POINT_ROWS, LANES))
        start[:, 0] = first_point
        start[layout.LAM_P : layout.LAM_MASS + 1, 1:] = np.eye(layout.TANGENTS)
        self.propagator, self._has_assists = propagator, len(after_assists) > 0
        if self._has_assists:
            self.flight = _through_assists(propagator, start, after_assists)
        elif restarts is None:
            self.flight = propagator.fly(start, contacts, log_level=jobs.LOG_STEPS)
        else:
            self.flight = _in_segments(propagator, start, contacts, restarts)
        self.outcome, log = self.flight.outcome, self.flight.log
        self.nodes = np.zeros((len(log), POINT_ROWS))
        self.nodes[:, : jobs.LOG_POINT] = log[:, : jobs.LOG_POINT]
        self.duration = float(self.nodes[-1, TIME])

    @cached_property
    def legs(self) -> list[Leg]:
        log, legs = self.flight.log, []
        ends = np.flatnonzero(log[:-1, jobs.LOG_MARK] == Mark.BEFORE).tolist()
        for first, last in zip([0, *(end + 1 for end in ends)], [*ends, len(log) - 1], strict=True):
            inside, final = int(log[first, jobs.LOG_INSIDE]), last == len(log) - 1
            inside, waiting = inside & ~(jobs.WAITING >> 1), bool(inside & jobs.WAITING >> 1)
            event = log[last if final else last + 1]
            legs.append(
                Leg(
                    first,
                    last,
                    thrusting=bool(log[first, layout.THROTTLE]),
                    zones=tuple(zone for zone in range(inside.bit_length()) if inside >> zone & 1),
                    ended_by=None if final else Mark(int(event[jobs.LOG_MARK])),
                    zone=-1 if final else int(event[jobs.LOG_ZONE]),
                    xi=0.0 if final else float(event[jobs.LOG_XI]),
                    time_tangents=event[jobs.LOG_TIME_TANGENTS :].copy(),
                    waiting=waiting,
                )
            )
        return legs

    def _from_nodes(self, nodes: np.ndarray, clocks: np.ndarray) -> np.ndarray:
        points = self.nodes[nodes]
        points[:, GIVEN] = clocks
        if not self._has_assists:
            return self.propagator.advance(points)
        points[:, GIVEN] += points[:, L] - points[:, CLOCK]
        points[:, CLOCK] = points[:, L]
        moved = self.propagator.advance(points)
        moved[:, CLOCK] = moved[:, GIVEN] = clocks
        return moved

    def within_steps(self, nodes: np.ndarray, shares: np.ndarray) -> np.ndarray:
        """Points at each of some shares of the step that follows each of some nodes."""
        first, last = self.nodes[nodes, CLOCK], self.nodes[nodes + 1, CLOCK]
        return self._from_nodes(nodes.repeat(len(shares)), (first[:, None] + np.outer(last - first, shares)).ravel())

    def at_clocks(self, clocks: np.ndarray) -> np.ndarray:
        """Points at the given clocks; at an event, the one just after it."""
        nodes = np.searchsorted(self.nodes[:, CLOCK], clocks, side="right") - 1
        return self._from_nodes(np.maximum(nodes, 0), clocks)

    def at_times(self, times: np.ndarray) -> np.ndarray:
        """Points at times within the flight, by Newton's method on the clock, kept in a bracket."""
        nodes = np.maximum(np.searchsorted(self.nodes[:, TIME], times, side="right") - 1, 0)
        low, high = self.nodes[nodes, CLOCK], self.nodes[np.minimum(nodes + 1, len(self.nodes) - 1), CLOCK]
        clocks = np.clip(np.interp(times, self.nodes[:, TIME], self.nodes[:, CLOCK]), low, high)
        points, pending = np.empty((len(times), POINT_ROWS)), np.arange(len(times))
        for _ in range(100):
            here = clocks[pending]
            found = points[pending] = self._from_nodes(nodes[pending], here)
            late = found[:, TIME] - times[pending]
            low[pending], high[pending] = (
                np.where(late < 0, here, low[pending]),
                np.where(late > 0, here, high[pending]),
            )
            step = late / self._time_per_radian(found)
            within = (low[pending] <= here - step) & (here - step <= high[pending])
            clocks[pending] = np.where(within, here - step, (low[pending] + high[pending]) / 2)
            pending = pending[np.abs(clocks[pending] - here) > 4e-15 * (1 + np.abs(here))]
            if not len(pending):
                break
        points[:, TIME] = times
        return points

    def _time_per_radian(self, points: np.ndarray) -> np.ndarray:
        if self.propagator.variant.averaged:
            return np.asarray((points[:, P] / (1 - points[:, F] ** 2 - points[:, G] ** 2)) ** 1.5)
        return self.propagator.rates(points)[:, TIME]

    @cached_property
    def lowest_radius(self) -> float:
        """The least distance from the centre."""
        return float(self._radii(1.0).min())

    @cached_property
    def highest_radius(self) -> float:
        return float(self._radii(-1.0).max())

    def _radii(self, apse: float) -> np.ndarray:
        """At the nodes, and at each passage of the periapsis (1) or the apoapsis (-1)."""
        points = self.nodes
        if self.propagator.variant.averaged:
            return _apse_radii(points, apse)
        climb = apse * _climb(points)
        stepped = (points[:-1, layout.THROTTLE] > 0) | (not self.propagator.closed_coasts)
        passed = np.flatnonzero((climb[:-1] < 0) & (climb[1:] > 0) & stepped & (np.diff(points[:, CLOCK]) > 0))
        if len(passed):
            low, high, falling, rising = (
                points[passed, CLOCK],
                points[passed + 1, CLOCK],
                climb[passed],
                climb[passed + 1],
            )
            for _ in range(4):  # false position
                found = self._from_nodes(passed, middle := low - falling * (high - low) / (rising - falling))
                before = (there := apse * _climb(found)) < 0
                low, falling = np.where(before, middle, low), np.where(before, there, falling)
                high, rising = np.where(before, high, middle), np.where(before, rising, there)
            points = np.vstack([points, found])
        radii = points[:, P] / (1 + points[:, F] * np.cos(points[:, L]) + points[:, G] * np.sin(points[:, L]))
        return np.append(radii, _apse_radii(self._coasts_past(apse), apse))

    def _coasts_past(self, apse: float) -> np.ndarray:
        """A coast in closed form has no nodes along it, however many revolutions it lasts."""
        starts, ends = self.nodes[:-1], self.nodes[1:]
        since_apse = (ends[:, L] - np.arctan2(apse * ends[:, G], apse * ends[:, F])) % math.tau
        passed = (since_apse < ends[:, L] - starts[:, L]) & (starts[:, layout.THROTTLE] == 0)
        return np.asarray(starts[passed & self.propagator.closed_coasts])


def _apse_radii(points: np.ndarray, apse: float) -> np.ndarray:
    return np.asarray(points[:, P] / (1 + apse * np.hypot(points[:, F], points[:, G])))


def _spread_rounding(log: np.ndarray, next_time: float) -> None:
    """Over thousands of turns, a segment's rounding of the time rivals a weak engine's work from one row to the next.

    It gathered all along the segment, so it is taken out all along it. A real gap stays where it is.
    """
    first, last = log[[0, -1], TIME]
    if abs(next_time - last) < _TIME_ROUNDING * last and first < last:
        log[:, TIME] += (next_time - last) * (log[:, TIME] - first) / (last - first)


def _in_segments(propagator: Propagator, start: np.ndarray, contacts: Contacts, restarts: np.ndarray) -> Flight:
    """The flight that takes up each of the restarts at its clock. Its tangents run on through them."""
    final, flights = start[GIVEN, 0], []
    for index, stop in enumerate([*restarts[:, CLOCK], final]):
        start[GIVEN], start[GIVEN, 0] = 0.0, stop
        flights.append(flight := propagator.fly(start, contacts, jobs.LOG_STEPS, segment=(index > 0, final)))
        if flight.outcome != jobs.Outcome.ARRIVED or index == len(restarts):
            break
        _spread_rounding(flight.log, restarts[index, TIME])
        start = flight.end.copy()
        start[:, 0], start[layout.INTEGRATED :, 1:] = restarts[index], 0.0
    log = np.vstack([*(earlier.log[:-1] for earlier in flights[:-1]), flight.log])
    return replace(flight, log=log, steps=sum(item.steps for item in flights))


def _through_assists(propagator: Propagator, start: np.ndarray, after_assists: Sequence[np.ndarray]) -> Flight:
    """Each leg takes its time and mass from the last. It has costates of its own, and so no tangents."""
    flights = [propagator.fly(start, log_level=jobs.LOG_STEPS)]
    for point in after_assists:
        if (last := flights[-1]).outcome != jobs.Outcome.ARRIVED:
            break
        start, kept = np.zeros((POINT_ROWS, LANES)), [layout.MASS, TIME, layout.DELTA_V]
        start[:, 0], start[kept, 0] = point, last.end[kept, 0]
        flights.append(flight := propagator.fly(start, log_level=jobs.LOG_STEPS))
        flight.log[:, CLOCK] = flight.log[:, CLOCK] - point[L] + last.log[-1, CLOCK]
        last.log[-1, jobs.LOG_MARK], flight.log[0, jobs.LOG_MARK] = Mark.BEFORE, Mark.ASSIST
    log = np.vstack([flight.log for flight in flights])
    return replace(flights[-1], log=log, steps=sum(flight.steps for flight in flights))


def _climb(points: np.ndarray) -> np.ndarray:
    """A positive multiple of the radial speed."""
    return np.asarray(points[:, F] * np.sin(points[:, L]) - points[:, G] * np.cos(points[:, L]))
