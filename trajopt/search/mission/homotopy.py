"""Following a mission's minimum as its smoothing falls, to the exact model."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from trajopt.bvp.extremal import Extremal
from trajopt.bvp.mission.problem import Mission
from trajopt.bvp.mission.shooting import MissionShooting, dates_of, first_points, junctions_at
from trajopt.bvp.mission.verdict import judge
from trajopt.numerics.constrained_newton.interface import Expansion, minimise, restore
from trajopt.numerics.continuation import Branch, Step
from trajopt.search.mission.options import MissionOptions
from trajopt.search.mission.switches import released
from trajopt.symbolic import layout

_STRETCH = 1.2  # a step is made so much longer rather than leave a sliver


@dataclass(frozen=True)
class Minimum:
    """Of a smoothed mission, and the one at a greater smoothing that it was reached from."""

    shooting: MissionShooting
    point: Expansion
    previous: Minimum | None = field(default=None, repr=False)

    @property
    def smoothing(self) -> float:
        return self.shooting.smoothing

    @cached_property
    def schedule(self) -> np.ndarray:
        return schedule_of(self.shooting.mission, self.point.unknowns, self.shooting.turns)

    def predicted(self, smoothing: float) -> np.ndarray:
        """Along the secant, in a measure that levels off where the smoothing is large, as the solution does."""
        if self.previous is None or self.previous.shooting.fixed != self.shooting.fixed:
            return self.point.unknowns
        before, here, ahead = (value / (1 + value) for value in (self.previous.smoothing, self.smoothing, smoothing))
        change = self.point.unknowns - self.previous.point.unknowns
        return np.asarray(self.point.unknowns + change * min(1.0, (ahead - here) / (here - before)))


def schedule_of(mission: Mission, unknowns: np.ndarray, turns: np.ndarray) -> np.ndarray:
    """The date of each junction, and the longitude that each leg sweeps: what tells one basin from another."""
    junctions = junctions_at(mission, unknowns[None, : len(mission.variables)])
    starts = first_points(junctions, turns[:, None])[:, 0]
    return np.concatenate([dates_of(junctions[:, 0]), starts[:, layout.GIVEN] - starts[:, layout.L]])


def descend(
    mission: Mission,
    turns: np.ndarray,
    unknowns: np.ndarray,
    smoothing: float,
    options: MissionOptions,
    previous: Minimum | None = None,
) -> Minimum | None:
    """None if no flight near the unknowns meets the junctions.

    Where the last assist alone reaches the target, the least time has no last leg. A short one is then kept.
    """
    tolerance, residual, nudge = options.coarse if smoothing > options.fine_below else options.fine

    def minimum(start: np.ndarray, fixed: int | None) -> Minimum | None:
        shooting = MissionShooting(mission, turns, smoothing, tolerance, nudge, fixed)
        point = minimise(shooting, start, residual, options.noise * tolerance, options.newton)
        return None if point is None else Minimum(shooting, point, previous)

    share, latest = None if mission.fuel else mission.last_share, 1 - options.least_leg
    if share is None:
        return minimum(unknowns, None)
    if unknowns[share] < latest:
        if (free := minimum(unknowns, None)) is None or free.point.unknowns[share] < latest:
            return free
        unknowns = free.point.unknowns
    bound = minimum(np.where(np.arange(len(unknowns)) == share, latest, unknowns), share)
    if bound and bound.shooting.fly(bound.point.unknowns).slopes[share] > 0:
        return minimum(bound.point.unknowns, None) or bound
    return bound


def sharpened(start: Minimum, smoothing: float, options: MissionOptions) -> Minimum:
    """The minimum at a lower smoothing, or as near to that as it can be followed."""

    def step(last: Minimum, size: float) -> Step[Minimum]:
        is_last = size * _STRETCH > math.log(last.smoothing / smoothing)
        ahead = smoothing if is_last else last.smoothing * math.exp(-size)
        found = descend(last.shooting.mission, last.shooting.turns, last.predicted(ahead), ahead, options, last)
        return Step(found, math.log(last.smoothing / ahead), is_last=is_last and found is not None)

    return start if start.smoothing <= smoothing else Branch(start, step, options.steps).follow()


def _goal(mission: Mission, options: MissionOptions) -> float:
    return options.margin * mission.model.problem.solver.tolerance


def corrected(exact: MissionShooting, unknowns: np.ndarray, options: MissionOptions) -> Extremal | None:
    """The minimum of the exact equations near some unknowns; or, where the descent stalls, a transfer near that."""
    goal, newton = _goal(exact.mission, options), options.newton
    if (point := minimise(exact, unknowns, goal, options.noise * exact.tolerance, newton)) is None:
        return None
    if point.violation > goal:
        point = restore(exact, point.unknowns, goal, newton.restorations, newton) or point
    return judge(exact, point.unknowns)


def _cheapest(extremals: Iterable[Extremal]) -> Extremal | None:
    return min(extremals, key=lambda extremal: (extremal.status == "failed", extremal.cost), default=None)


def _by_switches(exact: MissionShooting, start: Minimum, options: MissionOptions) -> Extremal | None:
    """An extremal, or else the best transfer whose switches are still held. A result can hold those of one leg."""
    solutions, newton = released(start.shooting, start.point.unknowns, options), options.newton
    found = [corrected(exact, unknowns, options) for _, unknowns in solutions[:1]]
    if found and found[0] and found[0].status != "failed":
        return found[0]
    for held, unknowns in solutions if exact.mission.legs == 1 else ():
        if point := restore(held, unknowns, _goal(exact.mission, options), newton.restorations, newton):
            found += [judge(held, point.unknowns), corrected(held, point.unknowns, options)]
    return _cheapest(filter(None, found))


def made_exact(start: Minimum, options: MissionOptions) -> Extremal | None:
    """The first optimal transfer on the way down from a smoothed minimum, or else the cheapest feasible one."""
    mission, found = start.shooting.mission, list[Extremal]()
    for smoothing in options.last_smoothings:
        start = sharpened(start, smoothing, options)
        exact = MissionShooting(mission, start.shooting.turns, 0.0, fixed=start.shooting.fixed)
        extremal = corrected(exact, start.predicted(0.0), options)
        has_missed = extremal is None or "target_orbit" in extremal.unmet
        if has_missed and mission.fuel and (smoothing <= options.fine_below or start.smoothing > smoothing):
            extremal = _by_switches(exact, start, options) or extremal
        if extremal and (extremal.status == "optimal" or extremal.unmet == ("limits",)):
            return extremal
        found += [extremal] if extremal else []
        if start.smoothing > smoothing or (exact.fixed is not None and extremal and extremal.status == "feasible"):
            break
    return _cheapest(found)
