"""The two methods that stop short of exact shooting: the swarm alone, and the averaged estimate."""

from __future__ import annotations

import math
from dataclasses import replace

from trajopt.bvp.extremal import Extremal
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.verdict import judge
from trajopt.errors import InputError
from trajopt.search.budget import OutOfTimeError
from trajopt.search.context import Context
from trajopt.search.explorer import Explorer
from trajopt.search.findings import Findings
from trajopt.search.history import Stop
from trajopt.search.homotopy.penalty import clear_of_limits, hardly_penalised, stiffen
from trajopt.search.homotopy.smoothing import narrow_to
from trajopt.search.initial.pure_swarm import PureSwarm


def _record(context: Context, name: str, stop: Stop, best: Extremal | None) -> None:
    if best and best.status != "failed":
        costs = (None, best.cost) if best.regularization.is_smoothed else (best.cost, None)
        context.history.costs = lambda: costs
    context.history.record(name, 1, stop)


def swarm_alone(context: Context) -> Findings:
    """The indirect heuristic method: a swarm on the exact model, with every necessary condition in its merit."""
    swarm = PureSwarm(context)
    try:
        stop = swarm.run()
    except OutOfTimeError:
        stop = Stop.TIME_LIMIT
        context.budget.allow(math.inf)
    if not swarm.best_merits:
        return Findings(best=None, failure="the time limit was spent before the swarm flew; raise solver.time_limit")
    if (best := swarm.verdict()) is None:
        return Findings(best=None, failure="no particle of the swarm completed its flight")
    _record(context, "swarm alone", stop, best)
    failure = (
        f"the swarm alone reached a boundary error of {best.boundary_error:.2g}, over the tolerance of "
        f"{context.bvp.tolerance:g}, when {stop.value}; the default method polishes it by shooting"
    )
    return Findings(
        best=best,
        failure=failure if best.status == "failed" else None,
        notes=(f"{stop.value}, so another run may differ",) if stop == Stop.TIME_LIMIT else (),
        swarm_merits=tuple(swarm.best_merits),
    )


def _within_limits(context: Context, averaged: Iterate) -> Iterate:
    """Mean elements touch nothing, so a penalty holds them."""
    if not averaged.breaks_limits() or not (eased := hardly_penalised(context, averaged, averaged.formulation)):
        return averaged
    return clear_of_limits(context, stiffen(context, eased, context.options.penalty.averaged_depth))


def averaged_estimate(context: Context) -> Findings:
    """The orbit-averaged model's extremal. It knows no phases, and its shadow and throttle are smoothed."""
    if not context.bvp.estimate.closed:
        raise InputError("averaging needs orbits with e under 0.96 at both ends; use the default method", "--method")
    options, explorer = context.options, Explorer(context)
    try:
        found = next(filter(None, map(explorer.averaged.solutions, options.rounds.efforts)), None)
        if found is None:
            failure = f"no transfer of the averaged model reaches the target: {Stop.NO_START_CONVERGED.value}"
            return Findings(best=None, failure=failure)
        widths = found[0].regularization
        finer = replace(
            widths,
            tolerance=options.averaged.estimate_tolerance,
            throttle_width=widths.throttle_width / options.smoothing.throttle_divisor,
            zone_width=widths.zone_width / options.smoothing.zone_divisor,
            nodes=options.averaged.estimate_nodes,
        )
        best = judge(_within_limits(context, narrow_to(context, found[0], finer)[0]))
    except OutOfTimeError:
        return Findings(best=None, failure="the time limit was spent; raise solver.time_limit")
    failed = best.status == "failed"
    _record(context, "averaged model", Stop.NO_CANDIDATE if failed else Stop.BETTER_CANDIDATE, best)
    return Findings(best=best, failure=f"the averaged transfer fails on: {', '.join(best.unmet)}" if failed else None)
