"""The stage that searches again under the exterior penalty, where the best flights break a limit."""

from __future__ import annotations

from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.limits import has_other_limits
from trajopt.search.archive import Archive
from trajopt.search.candidate import least_objective
from trajopt.search.corrector import converge, working_tolerance
from trajopt.search.explorer import Explorer
from trajopt.search.heuristics import Heuristic
from trajopt.search.history import Stop
from trajopt.search.homotopy.penalty import hardly_penalised
from trajopt.search.sameness import is_same
from trajopt.search.stages.exploration import averaged_model, direct_swarm, long_direct_swarm
from trajopt.search.stages.outcomes import of_exploring, of_refining
from trajopt.search.state import Search
from trajopt.symbolic.layout import FLOOR


def _raise(explorer: Explorer, low: Iterate) -> None:
    """Bring in the penalty on a solution that breaks a limit, from so wide that it is hardly felt."""
    context, widths = explorer.context, low.regularization
    start = (
        low.formulation if widths.is_averaged else Formulation(explorer.schedule.smooth, arrival=Longitude.PARAMETER)
    )
    start = start.regularized(
        throttle_width=widths.throttle_width or start.regularization.throttle_width,
        zone_width=widths.zone_width or start.regularization.zone_width,
    )
    if found := hardly_penalised(context, low, start):
        explorer.adopt(found)


def _to_raise(search: Search, low: list[Iterate]) -> list[Iterate]:
    """Each round takes another; the first takes the best with its near-symmetric branches."""
    context = search.context
    averaged = [item for item in low[: context.options.penalty.symmetric_count] if item.regularization.is_averaged]
    equals = [item for item in averaged if is_same(item, low[0], context.options.sameness.start)]
    if search.round == 1 and equals and (len(equals) == 1 or context.applies(Heuristic.PENALISED_SYMMETRY)):
        return equals
    return low[: search.effort][-1:]


def _may_hide_a_family(search: Search, low: list[Iterate]) -> bool:
    """On a long flight, the families that could win a small rise in cost are among those that were found unlimited.

    But one that dives too deep is lost without the penalty: so where the floor is broken, or most starts failed.
    """
    context, archive = search.context, search.penalised.archive
    if not (low and archive.candidates):
        return True
    has_risen = archive.least_objective > low[0].objective * (1 + context.options.averaged.margin)
    dives = low[0].clearances[FLOOR] < 0
    is_doubtful = context.is_short or has_risen or dives or search.explorer.multistart.mostly_fails
    return is_doubtful and context.applies(Heuristic.PENALISED_SEARCH)


def _refine_each_kind(search: Search) -> None:
    """Candidates that touch their limits first. A penalty's objective may be far too low, so it cannot rank both."""
    context, archive = search.context, search.penalised.archive
    in_haste = context.span > context.options.spans.many
    penalised = [item for item in archive.candidates if item.formulation.regularization.penalty_width]
    touching = [item for item in archive.candidates if not item.formulation.regularization.penalty_width]
    if not (penalised and touching and context.applies(Heuristic.TOUCHES_RANKED_APART)):
        search.incumbents.refine_best(archive.candidates, in_haste=in_haste)
        return
    search.incumbents.refine_best(touching, in_haste=in_haste)
    may_win = least_objective(penalised) < least_objective(touching) * (1 - context.options.penalty.least_gain)
    if may_win or not search.incumbents.has_extremal:
        search.incumbents.refine_best(penalised, in_haste=in_haste)
    archive.candidates = touching + penalised


def _scan_about_best(search: Search) -> None:
    """Where the limits moved the best extremal's arrival far from every candidate's, its neighbours are unseen."""
    context, incumbents, archive = search.context, search.incumbents, search.penalised.archive
    if not (incumbents.has_extremal and context.bvp.free_arrival and context.is_short):
        return
    best = incumbents.judged[0].iterate
    is_far = all(abs(item.span - best.span) > context.options.penalty.unscanned for item in archive.candidates)
    if not (is_far and best.formulation.touches and context.applies(Heuristic.SCAN_AFTER_STIFFENING)):
        return
    on_curve = best.formulation.with_fixed_ends.with_end("arrival", Longitude.PARAMETER)
    if start := converge(context, on_curve.regularized(tolerance=working_tolerance(context)), best.unknowns):
        about_best = Archive(archive.schedule)
        about_best.scan_from(start)
        archive.candidates += about_best.candidates
        incumbents.refine_best([item for item in about_best.candidates if item.objective < incumbents.cost])


def _is_seldom_solved(search: Search) -> bool:
    context, multistart = search.context, search.explorer.multistart
    share, least_tried = context.options.penalty.seldom_solved
    is_seldom = multistart.tried >= least_tried and multistart.solved < share * multistart.tried
    return is_seldom and context.span < context.options.spans.many and context.applies(Heuristic.SELDOM_SOLVED)


def within_limits(search: Search) -> Stop | None:
    context, incumbents, options = search.context, search.incumbents, search.context.options.penalty
    cost_before = incumbents.cost
    low = [iterate for iterate in search.past_limits if iterate.objective < (1 - options.least_gain) * cost_before]
    is_confined = has_other_limits(context.bvp.model) or context.bvp.estimate.periapsis <= options.low_periapsis
    # The way down from a saddle may lead past a limit, where every plain flight is lost. Not so a long flight's, which
    # stays near its averaged one.
    may_pass_limit = search.rests_on_saddle and context.span < context.options.spans.many
    low_and_unsolved = is_confined and (may_pass_limit or not search.explorer.archive.candidates)
    if is_confined and not (low or low_and_unsolved):
        low_and_unsolved = _is_seldom_solved(search)
    if not (low or (low_and_unsolved and not search.rests_on_homotopy)):
        return None
    context.history.report("keeping the flight within its limits")
    penalised, raised = search.penalised, _to_raise(search, low)
    for iterate in raised:
        _raise(penalised, iterate)
    if _may_hide_a_family(search, low):
        for stage in (direct_swarm, averaged_model, long_direct_swarm):
            stage(search, penalised)
    else:
        for iterate in low[: options.symmetric_count]:
            is_new = not any(is_same(iterate, old, context.options.sameness.start) for old in raised)
            if is_new and iterate.objective < (1 - options.least_gain) * penalised.archive.least_objective:
                _raise(penalised, iterate)
    if not penalised.archive.candidates:
        return of_exploring(penalised, cost_before)
    _refine_each_kind(search)
    _scan_about_best(search)
    return of_refining(incumbents, cost_before)
