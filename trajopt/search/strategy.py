"""The search as a list of named stages. It sees only a problem's numbers, never its name."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Literal

import numpy as np

from trajopt.flight import kernels
from trajopt.flight.prepare import prepare, with_horizon
from trajopt.problem.model import Objective, Problem
from trajopt.search import conclusion
from trajopt.search.context import Context
from trajopt.search.crew import Crew, OutOfTimeError, Progress
from trajopt.search.estimate import estimate
from trajopt.search.explore import Explorer
from trajopt.search.extremal import Extremal, Findings
from trajopt.search.finals import Finals
from trajopt.search.formulation import FEW_TURNS, MOST_DIRECT_SPAN
from trajopt.search.heuristic import averaged_estimate, pure_swarm
from trajopt.search.quickest import quickest_then_coast, seed_from_quickest
from trajopt.search.shot import Shot
from trajopt.search.warm import warm_start
from trajopt.search.weaker import seed_from_weaker

Method = Literal["shooting", "swarm", "averaged"]

_EFFORTS = (1, 2, 4)
_MOST_SPARE_ROUNDS = 6
_CHEAP_STEPS = 1e6  # a few seconds
_MOST_SWAY = 0.2
_LEAST_AVERAGED_SPAN = 2.0 * math.tau
_MOST_CHEAP_SPAN = 2.0 * math.tau


def context_for(problem: Problem, crew: Crew) -> Context:
    model = prepare(problem, problem.objective.duration_s or 0.0)
    rough = estimate(model)
    # A count of revolutions is one of L, so it needs L for its clock.
    model = model.with_parameters(swept_clock=rough.sway > _MOST_SWAY and problem.objective.revolutions is None)
    return Context(with_horizon(model, rough.horizon), rough, crew)


def starts_averaged(context: Context) -> bool:
    return context.estimate.closed and context.estimate.span > _LEAST_AVERAGED_SPAN


class _Search:
    """One problem's explorers and finalists. The stages are its methods, and `run` gives their order."""

    def __init__(self, context: Context, rng: np.random.Generator) -> None:
        self.context, self.rng, self.is_short = context, rng, context.estimate.span < MOST_DIRECT_SPAN
        self.explorer, self.guarded = Explorer(context, rng), Explorer(context, rng, guarded=True)
        self.finals = Finals(context)

    def run(self, guess: Extremal | None = None, good_enough: float = 0.0) -> Findings | None:
        """Fill `finals`, with more effort each round. Returns findings only to say that the duration is too short."""
        if guess is not None:
            warm_start(self.explorer, self.finals, guess)
            if self.finals.has_transfer:
                return None
        for effort in self.efforts():
            cost_before = self.finals.best_shot.cost if self.finals.has_transfer else math.inf
            self.explore(self.explorer, effort)
            if effort == 1 and (refusal := self.seed_from_minimum_time()):
                return refusal
            if effort == 1 or not self.finals.has_transfer:
                self.seed_from_weaker_engine()
            self.finals.sharpen_best(self.explorer.atlas.candidates)
            self.stay_above_surface(effort)
            self.finals.rescue_soft(self.rng)
            for atlas in () if self.finals.has_transfer else (self.explorer.atlas, self.guarded.atlas):
                atlas.fruitless = len(atlas.candidates)
            if self.is_settled(effort, cost_before) or (
                self.finals.has_transfer and self.finals.best_shot.cost < good_enough
            ):
                break
            if effort == 1:
                self.wait_after_quickest()
        return None

    def efforts(self) -> Iterator[int]:
        """The best family's basin may be narrow, so a search that is not settled goes on for as long as it is cheap."""
        yield from _EFFORTS
        for _ in range(_MOST_SPARE_ROUNDS):
            if self.is_short and self.context.crew.steps < _CHEAP_STEPS:
                yield _EFFORTS[-1]

    def explore(self, explorer: Explorer, effort: int) -> None:
        rough = self.context.estimate
        if explorer.atlas.is_closed:
            return
        if self.is_short:
            explorer.explore_directly(effort)
        # Over few revolutions an averaged flight costs more than a direct one, so it is only a second opinion.
        if starts_averaged(self.context) and (not self.is_short or explorer.is_empty_handed or effort == 2):
            explorer.explore_averaged(effort)
            if effort > 1 and not self.is_short and not self.finals.has_transfer:
                explorer.try_other_phase(2.4 * effort)
        near = not rough.closed or rough.span < effort * MOST_DIRECT_SPAN
        if not self.is_short and near and explorer.is_empty_handed:
            explorer.explore_directly(effort)

    def seed_from_minimum_time(self) -> Findings | None:
        """Where the swarm found no transfer, start from the quickest one, or learn that it takes too long."""
        explorer, duration = self.explorer, self.context.duration
        if duration is None or not explorer.is_empty_handed:
            return None
        if starts_averaged(self._minimum_time.context) and not self.is_short:
            for averaged in Explorer(self._minimum_time.context, self.rng).averaged.solutions(1)[:1]:
                if averaged.cost < duration:
                    seed_from_quickest(explorer, averaged)
        if explorer.is_empty_handed and self._quickest:
            if self._quickest.cost > duration:
                return conclusion.too_short(explorer, self._quickest.cost)
            seed_from_quickest(explorer, self._quickest)
        return None

    def seed_from_weaker_engine(self) -> None:
        problem, rough = self.context.model.problem, self.context.estimate
        doubtful = not self.explorer.atlas.candidates or (self.context.is_steep and self.explorer.starter.mostly_fails)
        if self.context.fuel or not doubtful or rough.span > _LEAST_AVERAGED_SPAN:
            return

        def explorer_at(share: float) -> Explorer:
            craft = replace(problem.spacecraft, thrust_n=problem.spacecraft.thrust_n * share)
            return Explorer(context_for(replace(problem, spacecraft=craft), self.context.crew), self.rng)

        self.finals.enter(seed_from_weaker(self.explorer, explorer_at))

    def stay_above_surface(self, effort: int) -> None:
        """Search again under a guard, if the best extremals pass under the surface or a low orbit has none."""
        finals, guarded = self.finals, self.guarded
        to_beat = 0.998 * finals.best_shot.cost if finals.has_transfer else math.inf
        sunk = self.explorer.sunk + [shot for verdict, shot in finals.judged if "surface" in verdict.unmet]
        sunk = sorted((shot for shot in sunk if shot.cost < to_beat), key=lambda shot: shot.cost)
        dives = self.explorer.starter.diving_cost < 0.95 * to_beat
        if not (sunk or dives) and (self.explorer.atlas.candidates or self.context.estimate.periapsis > 2):
            return
        self.context.crew.report("keeping the flight above the surface")
        twins = [shot for shot in sunk[:3] if shot.formulation.level.nodes and shot.cost < sunk[0].cost * (1 + 5e-4)]
        for shot in twins if twins and effort == 1 else sunk[:effort][-1:]:
            guarded.raise_above_surface(shot)
        self.explore(guarded, effort)  # the best family may dive so deep that it was never seen without the guard
        finals.sharpen_best(guarded.atlas.candidates, eager=self.context.estimate.span > FEW_TURNS)

    def is_settled(self, effort: int, cost_before: float) -> bool:
        """Where there are many families of extremals, the best must outlast a further round of the search."""
        best, span = self.finals.best, self.context.estimate.span
        if best is None or best.status == "failed" or best.level.cutoff is not None:
            return False
        simple = best.status == "optimal" and self.explorer.looks_simple
        if span < _MOST_CHEAP_SPAN and self.context.free_arrival:
            return simple and effort > 1
        if self.is_short and self.context.has_twins and (effort == 1 or (not simple and span < 4 * math.tau)):
            return False
        if effort > 1:
            return not self.is_short or (best.status == "optimal" and best.cost > cost_before * (1 - 3e-4))
        return simple and self.explorer.confirmations >= 3 if self.is_short else simple or span > FEW_TURNS

    def wait_after_quickest(self) -> None:
        if self.context.duration and self.context.free_arrival and not self.finals.has_transfer and self._quickest:
            self.finals.enter(quickest_then_coast(self.context, self._quickest))

    @cached_property
    def _minimum_time(self) -> _Search:
        problem = self.context.model.problem
        self.context.crew.report("finding the minimum time")
        objective = Objective(planar=problem.objective.planar, revolutions=problem.objective.revolutions)
        return _Search(context_for(replace(problem, objective=objective), self.context.crew), self.rng)

    @cached_property
    def _quickest(self) -> Shot | None:
        self._minimum_time.run(good_enough=self.context.duration or 0.0)
        finals = self._minimum_time.finals
        return finals.best_shot if finals.has_transfer else None


def _shoot(context: Context, rng: np.random.Generator, guess: Extremal | None) -> Findings:
    search, out_of_time = _Search(context, rng), False
    try:
        if refusal := search.run(guess):
            return refusal
    except OutOfTimeError:
        out_of_time = True
    context.crew.allow(math.inf)
    if out_of_time:
        search.finals.salvage()
    return conclusion.conclude(search.explorer, search.finals, out_of_time=out_of_time)


def find(
    problem: Problem,
    *,
    seed: int,
    method: Method = "shooting",
    guess: Extremal | None = None,
    progress: Progress | None = None,
) -> Findings:
    """The best transfer that the search finds, or why it found none."""
    crew = Crew(problem.solver.time_limit_s, problem.solver.threads, progress)
    try:
        with kernels.announcing(crew.report), np.errstate(all="ignore"):
            context, rng = context_for(problem, crew), np.random.default_rng(seed)
            if method == "swarm":
                return pure_swarm(context, rng)
            if method == "averaged":
                return averaged_estimate(context, rng)
            return _shoot(context, rng, guess)
    finally:
        crew.close()
