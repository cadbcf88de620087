"""The search as a list of stages. It sees only a problem's numbers, never its name."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from trajopt.bvp.extremal import Extremal
from trajopt.errors import InputError
from trajopt.problem.missions import is_mission
from trajopt.problem.model import Problem
from trajopt.propagation import kernels
from trajopt.search.approximations import averaged_estimate, swarm_alone
from trajopt.search.budget import OutOfTimeError
from trajopt.search.context import Context
from trajopt.search.diagnosis import diagnose
from trajopt.search.findings import Findings
from trajopt.search.history import Progress, Stop
from trajopt.search.options import Options
from trajopt.search.stages.basin_hopping import hop_basins
from trajopt.search.stages.coast import coast
from trajopt.search.stages.escape import from_bound_orbit
from trajopt.search.stages.exploration import averaged_model, direct_swarm, long_direct_swarm
from trajopt.search.stages.limits import within_limits
from trajopt.search.stages.minimum_time import from_minimum_time, quickest_then_coast
from trajopt.search.stages.mirrored_arrival import mirror_arrival
from trajopt.search.stages.refinement import (
    keep_penalty,
    optimise_switches,
    refine_candidates,
    restore_feasibility,
    salvage,
)
from trajopt.search.stages.round_orbit import at_round_orbit
from trajopt.search.stages.second_order import off_saddle
from trajopt.search.stages.short_burns import from_long_burns
from trajopt.search.stages.warm_start import from_guess
from trajopt.search.stages.weaker_engine import from_weaker_engine
from trajopt.search.state import Search
from trajopt.search.termination import efforts, reason_to_stop

Method = Literal["shooting", "swarm", "averaged"]
Stages = dict[str, Callable[[Search], Stop | None]]

# Once, at the start. Each may make the rounds needless.
OPENING: Stages = {
    "coast": coast,
    "warm start": from_guess,
    "round orbit": at_round_orbit,
}

# In every round, with more effort each time. A stage that does not apply is passed over.
ROUND: Stages = {
    # Candidates in a smoothed model, each a local minimum over the revolutions and phases.
    "swarm": direct_swarm,
    "averaged model": averaged_model,
    "energy homotopy": from_bound_orbit,
    "swarm on an open orbit": long_direct_swarm,
    # Where those found none: from an easier problem, by a homotopy.
    "short burns": from_long_burns,
    "duration homotopy": from_minimum_time,
    "thrust homotopy": from_weaker_engine,
    # The best candidates become extremals of the exact model, and are judged.
    "refinement": refine_candidates,
    "switching-time optimisation": optimise_switches,
    # Where the best of them break a limit: all that again, led by a penalty to the touches.
    "exterior penalty": within_limits,
    "penalty kept": keep_penalty,
    # An extremal that is no minimum is a lead.
    "mirrored arrival": mirror_arrival,
    "second order": off_saddle,
    # Where that fails: a transfer that is only feasible.
    "feasibility restoration": restore_feasibility,
    "quickest transfer and a coast": quickest_then_coast,
}

# Once, when the rounds have ended. A search within a stage does without.
CLOSING: Stages = {
    "basin hopping": hop_basins,
    **{name: ROUND[name] for name in ("switching-time optimisation", "mirrored arrival", "second order")},
}

# A stage that stops for one of these reasons ends the search.
DECISIVE = (Stop.COAST, Stop.FROM_GUESS, Stop.ROUND_ORBIT, Stop.DURATION_TOO_SHORT)


def _run_stages(search: Search, stages: Stages) -> Stop | None:
    for name, stage in stages.items():
        if (stop := search.context.history.run(name, search.round, partial(stage, search))) in DECISIVE:
            return stop
    return None


def _run(search: Search) -> Stop:
    if stop := _run_stages(search, OPENING):
        return stop
    for effort in efforts(search):
        search.begin_round(effort)
        if stop := _run_stages(search, ROUND) or reason_to_stop(search):
            return stop
    return Stop.ROUNDS_SPENT


def _by_shooting(context: Context, guess: Extremal | None) -> Findings:
    search = Search(context, _run, guess)
    context.history.costs = search.costs
    try:
        if (stop := _run(search)) not in DECISIVE and search.incumbents.has_transfer:
            _run_stages(search, CLOSING)
    except OutOfTimeError:
        stop = Stop.TIME_LIMIT
        _run_stages(search, {"salvage": salvage})
    context.budget.allow(math.inf)
    findings = diagnose(search, stop)
    context.history.record("end", search.round, stop)
    return findings


def find(
    problem: Problem,
    *,
    seed: int,
    method: Method = "shooting",
    guess: Extremal | None = None,
    progress: Progress | None = None,
    options: Options | None = None,
) -> Findings:
    """The best transfer that the search finds, or why it found none."""
    methods: dict[Method, Callable[[Context], Findings]] = {
        "shooting": partial(_by_shooting, guess=guess),
        "swarm": swarm_alone,
        "averaged": averaged_estimate,
    }
    with kernels.announcing(progress or (lambda _: None)), np.errstate(all="ignore"):
        if is_mission(problem):
            if method != "shooting":
                raise InputError(f"the {method} method cannot fly a mission; leave it out", "method")
            from trajopt.search.mission.strategy import find_mission

            return find_mission(problem, seed, guess, progress)
        context = Context.of(problem, seed, progress, options)
        try:
            findings = methods[method](context)
        finally:
            context.close()
    return replace(findings, history=tuple(context.history.records))
