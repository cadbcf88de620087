"""The two searches that stop short of exact shooting: the pure swarm, and the averaged estimate."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from trajopt.errors import InputError
from trajopt.search.context import Context
from trajopt.search.continuation import walk_to_level
from trajopt.search.crew import OutOfTimeError
from trajopt.search.explore import Explorer
from trajopt.search.extremal import Findings
from trajopt.search.formulation import Formulation, Level
from trajopt.search.seeding import SearchBox
from trajopt.search.shooting import Shooter
from trajopt.search.swarm import ParticleSwarm
from trajopt.search.verdict import judge

_SWARM_SIZE, _GENERATIONS, _REPORT_EVERY = 96, 600, 25


def pure_swarm(context: Context, rng: np.random.Generator) -> Findings:
    """The indirect heuristic method: a swarm alone, on the exact model, with every necessary condition in its cost."""
    settings = context.model.problem.solver
    box = SearchBox(context, Formulation(Level(1e-8)), context.estimate.span_range, complete=True)
    swarm, generations = None, settings.generations or _GENERATIONS
    try:
        swarm = ParticleSwarm(box.costs, settings.swarm_size or _SWARM_SIZE, box.dimensions, 3, rng)
        for done in range(0, generations, _REPORT_EVERY):
            context.crew.report(f"swarm generation {done} of {generations}, error {swarm.best_costs.min():.2g}")
            swarm.run(min(_REPORT_EVERY, generations - done))
    except OutOfTimeError:
        context.crew.allow(np.inf)
    if swarm is None:
        return Findings(best=None, failure="the time limit was spent before the swarm flew; raise solver.time_limit")
    shot = Shooter(context, Formulation(Level())).shoot(
        box.unknowns(swarm.best_positions[[swarm.best_costs.argmin()]])[0]
    )
    if shot is None:
        return Findings(best=None, failure="no particle of the swarm completed its flight")
    best = judge(shot)
    failure = (
        f"the swarm alone reached a boundary error of {best.boundary_error:.2g}, over the tolerance of "
        f"{context.tolerance:g}; the default method polishes it by shooting"
    )
    return Findings(best=best, failure=failure if best.status == "failed" else None)


def averaged_estimate(context: Context, rng: np.random.Generator) -> Findings:
    """The orbit-averaged model's extremal. It knows no phases, and its shadow and throttle have soft edges."""
    if not context.estimate.closed:
        raise InputError("averaging needs orbits with e under 0.96 at both ends; use the default method", "--method")
    explorer = Explorer(context, rng)
    try:
        for effort in (1, 2, 4):
            if found := explorer.averaged.solutions(effort):
                level = found[0].formulation.level
                finer = replace(
                    level,
                    tolerance=1e-10,
                    throttle_width=level.throttle_width / 5,
                    zone_width=level.zone_width / 2.5,
                    nodes=384,
                )
                best = judge(walk_to_level(found[0], finer)[0])
                unmet = ", ".join(best.unmet)
                return Findings(
                    best=best, failure=f"the averaged transfer fails on: {unmet}" if best.status == "failed" else None
                )
    except OutOfTimeError:
        return Findings(best=None, failure="the time limit was spent; raise solver.time_limit")
    return Findings(best=None, failure="no transfer of the averaged model reaches the target")
