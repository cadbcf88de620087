"""The search as a list of named stages. It sees only a problem's numbers, never its name."""

from __future__ import annotations

import math
from dataclasses import replace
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
from trajopt.search.warm import warm_start

Method = Literal["shooting", "swarm", "averaged"]

_EFFORTS = (1, 2, 4)
_LEAST_AVERAGED_SPAN = 2.0 * math.tau
_MOST_DIRECT_SPAN = 12 * math.tau


def _context(problem: Problem, crew: Crew) -> Context:
    model = prepare(problem, problem.objective.duration_s or 0.0)
    rough = estimate(model)
    return Context(with_horizon(model, rough.horizon), rough, crew)


def _explore(explorer: Explorer, effort: int) -> None:
    rough = explorer.context.estimate
    averaging = rough.closed and rough.span > _LEAST_AVERAGED_SPAN
    if averaging:
        explorer.explore_averaged(effort)
    if rough.span < _MOST_DIRECT_SPAN or not explorer.candidates:
        explorer.explore_directly(effort)


def _quickest(context: Context, rng: np.random.Generator) -> tuple[Context, Finals]:
    """The minimum-time transfer of a minimum-fuel problem."""
    problem = context.model.problem
    context.crew.report("finding the minimum time")
    objective = Objective(planar=problem.objective.planar, revolutions=problem.objective.revolutions)
    quick = _context(replace(problem, objective=objective), context.crew)
    finals = Finals(quick)
    _search(Explorer(quick, rng), finals)
    return quick, finals


def _search(explorer: Explorer, finals: Finals) -> Findings | None:
    """Fill `finals`, with more effort each round. Returns early only to say that the duration is too short."""
    context = explorer.context
    for effort in _EFFORTS:
        _explore(explorer, effort)
        if context.duration and not explorer.candidates and effort == 1:
            quick, quickest = _quickest(context, explorer.rng)
            if (best := quickest.best) and best.status != "failed":
                if best.cost > context.duration:
                    return fallbacks.too_short(context, explorer, best)
                fallbacks.seed_from_quickest(explorer, quickest.best_shot)
        if explorer.is_confident or effort == _EFFORTS[-1]:
            finals.sharpen_best(explorer.candidates)
            if finals.best and (finals.best.status == "optimal" or effort > 1):
                break
    return None


def _shoot(context: Context, rng: np.random.Generator, guess: Extremal | None) -> Findings:
    explorer, finals, out_of_time = Explorer(context, rng), Finals(context), False
    try:
        if guess is not None:
            warm_start(explorer, finals, guess)
        if not (finals.best and finals.best.status != "failed") and (refusal := _search(explorer, finals)):
            return refusal
        fallbacks.rescue(explorer, finals)
    except OutOfTimeError:
        out_of_time = True
        context.crew.allow(math.inf)
    return fallbacks.conclude(explorer, finals, out_of_time=out_of_time)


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
