"""The stages that turn what the search has in hand into exact transfers."""

from __future__ import annotations

import contextlib
import math

from trajopt.bvp.iterate import Iterate
from trajopt.search.active_set.limits import touching
from trajopt.search.budget import OutOfTimeError
from trajopt.search.candidate import by_objective
from trajopt.search.corrector import polish
from trajopt.search.heuristics import Heuristic
from trajopt.search.history import Stop
from trajopt.search.refinement.entry import enter_exact
from trajopt.search.refinement.exact import make_extremal, polished_under_penalty, remove_smoothing
from trajopt.search.refinement.proximal import with_held_switches
from trajopt.search.refinement.restoration import past_folds, transfer_near
from trajopt.search.refinement.switching_times import optimise_switching_times
from trajopt.search.stages.outcomes import of_refining
from trajopt.search.state import Search


def refine_candidates(search: Search) -> Stop | None:
    if search.is_near_impulsive_limit and search.incumbents.has_extremal:
        return None
    incumbents, before, flights = search.incumbents, search.incumbents.cost, search.context.budget.flights
    incumbents.refine_best(search.explorer.archive.candidates)
    return of_refining(incumbents, before) if search.context.budget.flights > flights else None


def optimise_switches(search: Search) -> Stop | None:
    """Make transfers of the solutions whose throttle stayed smoothed, if they promise to beat the best.

    With no extremal in hand, also of those whose own switches were too sensitive for the last solve or for free ends.
    """
    context, incumbents, options = search.context, search.incumbents, search.context.options
    before, flights = incumbents.cost, context.budget.flights
    waiting = [item for item in incumbents.smoothed[search.restored :] if item.regularization.throttle_width]
    if context.bvp.fuel and not incumbents.has_transfer:
        misses = (item.iterate for item in incumbents.judged if "limits" not in item.extremal.unmet)
        waiting += [item for item in misses if item.regularization.cutoff is None]
    for smoothed in sorted(waiting, key=by_objective)[: options.proximal.count]:
        if smoothed.objective < (1 - options.refinement.extremal_premium) * incumbents.cost:
            context.history.report("optimising the switches")
            if found := optimise_switching_times(context, smoothed):
                incumbents.enter_released(found)
            elif held := with_held_switches(context, smoothed):
                incumbents.enter_held(held)
    if (
        context.bvp.fuel
        and incumbents.has_transfer
        and not incumbents.has_minimum
        and incumbents.cost < search.held_cost
    ):
        (best, iterate), search.held_cost = incumbents.judged[0], incumbents.cost * (1 - options.rounds.least_gain)
        if (
            "arrival_phase" in best.unmet
            and best.regularization.cutoff is None
            and (held := with_held_switches(context, iterate))
        ):
            incumbents.enter_held(held)
    return of_refining(incumbents, before) if context.budget.flights > flights else None


def keep_penalty(search: Search) -> Stop | None:
    """Where touches gave nothing as cheap as the penalty promised: a transfer that the penalty holds within its limits.

    Along a limit the last trims are all but singular, and a penalty's give makes them needless.
    """
    context, incumbents, before = search.context, search.incumbents, search.incumbents.cost
    waiting = search.explorers[-1].archive.before_touches
    best = min(waiting, key=by_objective, default=None)
    waiting.clear()
    if not (best and best.objective < (1 - context.options.penalty.least_gain) * before):
        return None
    context.history.report("keeping the flight within its limits by a penalty")
    sharp = enter_exact(context, best) if best.regularization.is_smoothed else best
    if sharp is None and best.regularization.throttle_width:
        sharp = with_held_switches(context, best)
    if not (sharp := sharp or remove_smoothing(context, best)).regularization.is_smoothed:
        incumbents.enter(polished_under_penalty(context, sharp, incumbents.unfinished.append))
        if touches := touching(context, sharp):
            incumbents.enter(make_extremal(context, touches, incumbents.unfinished.append))
    return of_refining(incumbents, before)


def restore_feasibility(search: Search) -> Stop | None:
    """Look for any exact transfer near the solutions that stayed smoothed, if they promise to beat the best."""
    context, incumbents, options = search.context, search.incumbents, search.context.options.restoration
    before, flights = incumbents.cost, context.budget.flights
    waiting = sorted(incumbents.smoothed[search.restored :], key=by_objective)
    search.restored = len(incumbents.smoothed)

    def promises(smoothed: Iterate) -> bool:
        return smoothed.objective < (1 - options.least_gain) * incumbents.cost

    for smoothed in waiting[: options.count]:
        may_fold = smoothed.regularization.throttle_width and smoothed.span < context.options.spans.direct
        if promises(smoothed) and may_fold and context.applies(Heuristic.THROTTLE_RESTARTS):
            found = make_extremal(context, past_folds(context, smoothed), incumbents.unfinished.append)
            incumbents.enter(None if found.regularization.is_smoothed else found)
        if promises(smoothed):
            incumbents.enter(transfer_near(context, smoothed))
    return of_refining(incumbents, before) if context.budget.flights > flights else None


def salvage(search: Search) -> Stop | None:
    """At the time limit, finish a transfer that was under way. With none at all, take a little longer to make one."""
    context, incumbents, before = search.context, search.incumbents, search.incumbents.cost
    flights = context.budget.flights
    if not (incumbents.has_transfer or incumbents.unfinished):
        context.budget.allow(context.options.rounds.overtime * context.budget.time_limit_s)
        with contextlib.suppress(OutOfTimeError):
            keep_penalty(search)
            if not incumbents.has_transfer:
                candidates = [item for explorer in search.explorers for item in explorer.archive.candidates]
                incumbents.refine_best(candidates, in_haste=True)
    context.budget.allow(math.inf)
    best = min(incumbents.unfinished, key=by_objective, default=None)
    if best and best.objective < (1 - context.options.diagnosis.notable_gain) * incumbents.cost:
        incumbents.enter(polish(context, best))
    return of_refining(incumbents, before) if context.budget.flights > flights else None
