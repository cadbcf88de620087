"""The search of the averaged model for its best few families of solutions."""

from __future__ import annotations

import math

import numpy as np

from trajopt.search.continuation import walk_to_level
from trajopt.search.formulation import VERY_LONG
from trajopt.search.ladder import Ladder
from trajopt.search.rivals import bearing_slots
from trajopt.search.shot import Shot
from trajopt.search.starter import Starter
from trajopt.symbolic.layout import LAM_L, SLOW_SLOTS, SWITCHING, L

_MOST_SWARMS = 8
_MOST_SPAN_FOR_QUICKEST_TWINS = 500 * math.tau  # further than for least fuel, whose twins take far longer to try


def _is_undecided(averaged: Shot) -> bool:
    """Whether the soft throttle stays part open all round the orbit, halfway through the flight."""
    halfway = np.array([averaged.longitude("departure") + averaged.span / 2])
    points = np.tile(averaged.trajectory().at_clocks(halfway), (12, 1))
    points[:, L], points[:, LAM_L] = np.linspace(0, math.tau, 12, endpoint=False), 0.0
    swing = np.ptp(averaged.shooter.flyer.observe(points)[:, SWITCHING])
    return bool(swing < 0.5 * averaged.formulation.level.throttle_width)


def _least_cost(shots: list[Shot]) -> float:
    return min((shot.cost for shot in shots), default=math.inf)


def _are_alike(first: Shot, second: Shot) -> bool:
    """Averaged twins, which differ only in their bearing, part by a share of a revolution's cost once unaveraged."""
    slow, change = first.unknowns[:SLOW_SLOTS], (first.unknowns - second.unknowns)[:SLOW_SLOTS]
    apart = np.linalg.norm(change) > 0.15 * np.linalg.norm(slow) or any(
        np.linalg.norm(change[slots]) > max(0.9 * np.linalg.norm(slow[slots]), 0.01 * np.linalg.norm(slow))
        for slots in bearing_slots(first.shooter.context)
    )
    most_span = VERY_LONG if first.shooter.context.fuel else _MOST_SPAN_FOR_QUICKEST_TWINS
    return abs(first.cost / second.cost - 1) < 5e-4 and not (apart and first.span < most_span)


class AveragedSearch:
    def __init__(self, starter: Starter, ladder: Ladder) -> None:
        self.context, self.starter, self.ladder = starter.context, starter, ladder
        self._known: list[Shot] = []

    def _new_among(self, averaged: list[Shot], known: list[Shot], margin: float) -> list[Shot]:
        """The best few that are not known yet, among sorted solutions and the rivals of each that takes the lead."""
        to_beat, count = _least_cost(known), len(known)
        while averaged and averaged[0].cost < to_beat * (1 - 1e-3):
            to_beat, rivals = averaged[0].cost, self.starter.rivals(averaged[0].formulation, averaged[0].unknowns)
            averaged = sorted(averaged + rivals, key=lambda shot: shot.cost)
        runner_up = next((shot for shot in averaged if shot.cost > averaged[0].cost * (1 + 5e-4)), None)
        # Where two are close, or most starts fail, more may be hidden.
        if not known and runner_up and (runner_up.cost < 1.01 * averaged[0].cost or self.starter.mostly_fails):
            for shot in (averaged[0], runner_up):
                averaged = averaged + self.starter.rivals(shot.formulation, shot.unknowns)
            averaged.sort(key=lambda shot: shot.cost)
        for shot in averaged:
            if not any(_are_alike(shot, old) for old in known) and shot.cost < (1 + margin) * _least_cost(known):
                known.append(shot)
        twins = [shot for shot in known[count + 4 : count + 8] if shot.cost < _least_cost(known) * (1 + 1e-3)]
        return known[count : count + 4] + twins

    def _past_fork(self, narrowed: Shot) -> list[Shot]:
        """A cheaper rival, if there is one. As the throttle narrows a family can fork, and go on as a saddle."""
        rough = self.ladder.coarse_averaged.at(throttle_width=narrowed.formulation.level.throttle_width)
        cheaper = [shot for shot in self.starter.rivals(rough, narrowed.unknowns) if shot.cost < 0.998 * narrowed.cost]
        return [walk_to_level(shot, self.ladder.averaged.level)[0] for shot in cheaper[:1]]

    def solutions(self, effort: int) -> list[Shot]:
        """The solutions of the averaged model that are new and near the best, best first."""
        context, level, span_range = self.context, self.ladder.averaged.level, self.context.estimate.span_range
        shots: list[Shot] = []
        fewest = 2 if context.fuel or context.has_twins else 1
        for flown in range(1, _MOST_SWARMS + 1):  # swarms fly until about the best cost has been met three times
            shots += self.starter.solutions(self.ladder.coarse_averaged, span_range, effort, 4 + 2 * effort)
            shots.sort(key=lambda shot: shot.cost)
            near = 1e-3 if flown < 3 else 1e-2
            if not shots or (flown >= fewest and len(shots) > 2 and shots[2].cost < shots[0].cost * (1 + near)):
                break
        new = self._new_among(shots, self._known, 0.03)
        found = context.crew.map(lambda shot: walk_to_level(shot, level)[0], new)
        if context.fuel and found:
            found += self._past_fork(found[0])
        if context.fuel and found and _is_undecided(found[0]):
            # A round spiral at part throttle solves every soft model, but bursts on an eccentric path do better.
            narrow = self.ladder.averaged.at(throttle_width=level.throttle_width / 2, nodes=48)
            others = self.starter.solutions(narrow, span_range, effort + 1, 10)
            others = [shot for shot in others if shot.cost < found[0].cost * (1 - 1e-4)]
            found += [walk_to_level(shot, level)[0] for shot in self._new_among(others, [], 1e-3)]
        return sorted(found, key=lambda shot: shot.cost)
