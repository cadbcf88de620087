"""The search as a list of named stages. It sees only a problem's numbers, never its name."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import Literal

import numpy as np

from trajopt.flight import kernels
from trajopt.flight.prepare import prepare, with_horizon
from trajopt.problem.model import Objective, Problem
from trajopt.search import fallbacks
from trajopt.search.context import Context, Crew, OutOfTimeError, Progress
from trajopt.search.estimate import estimate
from trajopt.search.explore import Explorer
from trajopt.search.extremal import Extremal, Findings
from trajopt.search.finals import Finals
from trajopt.search.heuristic import averaged_estimate, pure_swarm
from trajopt.search.shooting import Shot
from trajopt.search.warm import warm_start

Method = Literal["shooting", "swarm", "averaged"]

_EFFORTS = (1, 2, 4)
_LEAST_AVERAGED_SPAN = 2.0 * math.tau
_MOST_DIRECT_SPAN = 12 * math.tau


def _context(problem: Problem, crew: Crew) -> Context:
    model = prepare(problem, problem.objective.duration_s or 0.0)
    rough = estimate(model)
    return Context(with_horizon(model, rough.horizon), rough, crew)


class _Search:
    """One problem's explorers and finalists. The stages are its methods, and `run` gives their order."""

    def __init__(self, context: Context, rng: np.random.Generator) -> None:
        self.context, self.rng = context, rng
        self.explorer, self.guarded, self.finals = Explorer(context, rng), Explorer(context, rng, guarded=True), Finals(context)

    def run(self, guess: Extremal | None = None) -> Findings | None:
        """Fill `finals`, with more effort each round. Returns findings only to say that the duration is too short."""
        if guess is not None:
            warm_start(self.explorer, self.finals, guess)
            if self.finals.has_transfer:
                return None
        for effort in _EFFORTS:
            self.explore(self.explorer, effort)
            if effort == 1 and self.context.duration and not (self.explorer.candidates or self.explorer.sunk) and self.quickest:
                if self.quickest.cost > self.context.duration:
                    return fallbacks.too_short(self.context, self.explorer, self.quickest.cost)
                fallbacks.seed_from_quickest(self.explorer, self.quickest)
            self.finals.sharpen_best(self.explorer.candidates)
            self.stay_above_surface(effort)
            if self.is_settled(effort):
                break
        fallbacks.nearby_transfers(self.finals)
        if self.context.duration and self.context.free_arrival and not self.finals.has_transfer and self.quickest:
            self.finals.enter(fallbacks.quickest_then_coast(self.context, self.quickest))
        return None

    def explore(self, explorer: Explorer, effort: int) -> None:
        rough = self.context.estimate
        if rough.closed and rough.span > _LEAST_AVERAGED_SPAN:
            explorer.explore_averaged(effort)
        unaveraged = not (explorer.candidates or explorer.sunk) and (not rough.closed or rough.span < effort * _MOST_DIRECT_SPAN * 2)
        if rough.span < _MOST_DIRECT_SPAN or unaveraged:
            explorer.explore_directly(effort)

    def stay_above_surface(self, effort: int) -> None:
        """Search again under a guard, if the best extremals pass under the surface or a low orbit has none."""
        finals, guarded = self.finals, self.guarded
        sunk = self.explorer.sunk + [shot for verdict, shot in finals.judged if "surface" in verdict.unmet]
        sunk = sorted((shot for shot in sunk if not finals.has_transfer or shot.cost < 0.998 * finals.best_shot.cost), key=lambda shot: shot.cost)
        if not (sunk or (not self.explorer.candidates and self.context.estimate.periapsis < 2)):
            return
        self.context.crew.report("keeping the flight above the surface")
        if sunk:
            guarded.raise_above_surface(sunk[0])
        if not guarded.candidates or self.context.estimate.span < _MOST_DIRECT_SPAN:
            self.explore(guarded, effort)
        finals.sharpen_best(guarded.candidates)

    def is_settled(self, effort: int) -> bool:
        best = self.finals.best
        if best is None or best.status == "failed":
            return False
        return effort > 1 or best.status == "optimal" or self.context.estimate.span > _MOST_DIRECT_SPAN

    @cached_property
    def quickest(self) -> Shot | None:
        """The minimum-time transfer of a minimum-fuel problem."""
        problem = self.context.model.problem
        self.context.crew.report("finding the minimum time")
        objective = Objective(planar=problem.objective.planar, revolutions=problem.objective.revolutions)
        search = _Search(_context(replace(problem, objective=objective), self.context.crew), self.rng)
        search.run()
        return search.finals.best_shot if search.finals.has_transfer else None


def _shoot(context: Context, rng: np.random.Generator, guess: Extremal | None) -> Findings:
    search, out_of_time = _Search(context, rng), False
    try:
        if refusal := search.run(guess):
            return refusal
    except OutOfTimeError:
        out_of_time = True
    context.crew.allow(math.inf)
    return fallbacks.conclude(search.explorer, search.finals, out_of_time=out_of_time)


def find(
    problem: Problem, *, seed: int, method: Method = "shooting", guess: Extremal | None = None, progress: Progress | None = None
) -> Findings:
    """The best transfer that the search finds, or why it found none."""
    crew = Crew(problem.solver.time_limit_s, problem.solver.threads, progress)
    try:
        with kernels.announcing(crew.report), np.errstate(all="ignore"):
            context, rng = _context(problem, crew), np.random.default_rng(seed)
            if method == "swarm":
                return pure_swarm(context, rng)
            if method == "averaged":
                return averaged_estimate(context, rng)
            return _shoot(context, rng, guess)
    finally:
        crew.close()
