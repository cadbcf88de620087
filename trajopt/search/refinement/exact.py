"""From a candidate of a smoothed model to an extremal of the exact one."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.iterate import Iterate
from trajopt.numerics.continuation import Branch, Step, StepSchedule
from trajopt.search.active_set.burns import has_short_burn, impose_min_burn
from trajopt.search.active_set.ends import impose_transversality
from trajopt.search.active_set.limits import breaks_limits, impose_limits, without_idle_touches
from trajopt.search.active_set.touches import enter_at_season_edges, remove_damping
from trajopt.search.candidate import Candidate, by_objective
from trajopt.search.context import Context
from trajopt.search.corrector import converge, polish, working_tolerance
from trajopt.search.heuristics import Heuristic
from trajopt.search.homotopy.penalty import clear_of_limits
from trajopt.search.homotopy.smoothing import narrow_to
from trajopt.search.homotopy.target import is_flipped, on_side_of
from trajopt.search.mesh import zone_touches
from trajopt.search.refinement.entry import enter_exact, has_slid, held
from trajopt.search.refinement.proximal import bring_to_rest

Keep = Callable[[Iterate], None]  # is given the first true transfer, in case the time runs out


def _is_of_family(context: Context, smoothed: Iterate, found: Iterate) -> bool:
    """Whether an exact solution is the smoothed one's own.

    Many touches may skirt passes better entered, though on a very long flight a few passes hardly change the cost.
    """
    options = context.options.refinement
    may_hide_cost = smoothed.regularization.throttle_width > options.wide_throttle
    if len(zone_touches(found)) > 1 and may_hide_cost and not context.is_very_long(found.span):
        return False
    skirts = found.formulation.mesh and not smoothed.formulation.mesh  # it took multiple shooting for its touches
    ends_elsewhere = options.family_span < abs(found.span - smoothed.span) and found.span < context.options.spans.many
    if (skirts or ends_elsewhere) and found.objective >= smoothed.objective * (1 + options.narrow_rise):
        return False
    return not (has_slid(context, smoothed, found) or is_flipped(smoothed, found))


def _narrowings(context: Context, start: Iterate) -> Branch[Iterate]:
    options = context.options.smoothing

    def narrowed(iterate: Iterate, _: float) -> Step[Iterate]:
        widths, fixed = iterate.regularization, held(context, iterate)
        if fixed.arrival == Longitude.PARAMETER and iterate.formulation.arrival == Longitude.FREE:
            fixed = fixed.with_end("arrival", Longitude.FREE)  # or it may slide round the fold, to a slowest transfer
        narrower = replace(
            widths,
            tolerance=working_tolerance(context),
            throttle_width=widths.throttle_width / options.throttle_divisor,
            zone_width=max(widths.zone_width / options.zone_divisor, min(widths.zone_width, options.least_zone_width)),
        )
        iterate, reached = narrow_to(context, context.shooting(fixed).evaluate(iterate.unknowns) or iterate, narrower)
        if reached:
            return Step(impose_transversality(context, iterate), 1.0)
        is_unmoved = iterate.regularization == widths  # so it has been tried already
        return Step(None if is_unmoved else iterate, 1.0, is_last=True)

    count = options.fuel_narrowings if context.bvp.fuel else options.time_narrowings
    return Branch(start, narrowed, StepSchedule((1.0,), count))


def _entries(context: Context, start: Iterate, guide: Iterate, keep: Keep) -> Iterator[Iterate]:
    """The exact solutions from ever narrower edges; or only the narrowest smoothed one, if there are none.

    A free apse or node is kept on the side that it has in `guide`.
    """
    if not start.regularization.is_smoothed:
        yield start
        return
    branch, has_entered = _narrowings(context, start), False
    dearer: list[Iterate] = []
    for smoothed in branch:
        if found := enter_exact(context, smoothed):
            found = on_side_of(context, guide, found)
            if _is_of_family(context, smoothed, found) or not context.applies(Heuristic.FAMILY_CHECK):
                yield min([found, *dearer], key=by_objective)
                dearer, has_entered = [], True
            else:
                dearer.append(found)
                if not (found.regularization.penalty_width or breaks_limits(context, found)):
                    keep(found)
    if not has_entered:
        yield min(dearer, key=by_objective, default=branch.last)


def remove_smoothing(context: Context, start: Iterate) -> Iterate:
    """Narrow the smoothed edges until the exact model takes over; or the narrowest solution, if it never does."""
    return next(_entries(context, start, start, lambda _: None))


def _has_loose_end(context: Context, iterate: Iterate) -> bool:
    """Whether a longitude that the optimum should choose is only held."""
    ends = map(iterate.formulation.longitude, context.bvp.free_sides)
    return any(end in (Longitude.FIXED, Longitude.PARAMETER) for end in ends)


def _best_extremal(context: Context, entries: Iterator[Iterate], keep: Keep) -> Iterate:
    best = make_extremal(context, next(entries), keep)
    for _ in range(context.options.refinement.later_entries if context.is_short else 0):
        is_stuck = _has_loose_end(context, best) and not (
            best.regularization.is_smoothed or best.is_on_revolution_bound
        )
        if not (is_stuck and context.applies(Heuristic.LATER_ENTRY) and (entry := next(entries, None))):
            break
        found = make_extremal(context, entry, keep)
        if (
            found.error <= context.bvp.tolerance
            and found.objective < best.objective
            and not breaks_limits(context, found)
        ):
            best = found
    return best


def _resolved(context: Context, formulation: Formulation, candidate: Candidate) -> Iterate | None:
    """The best iterate near a candidate. A very long, sharp flight goes over to multiple shooting and exact jumps."""
    shooting, is_sharp = context.shooting(formulation), not formulation.regularization.is_smoothed
    is_long = candidate.span > context.options.spans.segmented and not formulation.mesh
    if is_long and is_sharp and context.applies(Heuristic.SEGMENTS):
        guide = shooting.evaluate(candidate.unknowns)
        if found := guide and enter_at_season_edges(context, guide, held(context, guide).regularized(damping=0.0)):
            return found
    return shooting.solve(candidate.unknowns, context.options.corrector.near)


def refine(context: Context, candidate: Candidate, keep: Keep) -> Iterate | None:
    """The best that a candidate leads to. Its regularization tells how far it got."""
    options, formulation = context.options.refinement, candidate.formulation.without_transversality(context.bvp)
    if not formulation.regularization.is_smoothed:
        formulation = formulation.regularized(tolerance=working_tolerance(context))
    iterate = _resolved(context, formulation, candidate)
    in_gap = formulation.regularization.damping and (iterate is None or iterate.error > options.gap_error)
    if in_gap and context.applies(Heuristic.SMOOTH_OVER_GAP):
        smooth = formulation.regularized(zone_width=context.options.smoothing.scan_zone_width, damping=0.0)
        iterate = converge(context, smooth, candidate.unknowns)
    if iterate is None or iterate.error > options.lost_error:
        return None
    if not iterate.regularization.is_smoothed:
        return make_extremal(context, iterate, keep)
    stationary = impose_transversality(context, iterate)
    if stationary.regularization.penalty_width:
        within = impose_limits(context, stationary, context.options.limits.least_smoothed_depth)
        stationary = impose_transversality(context, within)
    return _best_extremal(context, _entries(context, stationary, iterate, keep), keep)


def make_extremal(context: Context, first: Iterate, keep: Keep) -> Iterate:
    """Take a true transfer as near to an extremal as it will go. A smoothed solution is returned as it is."""
    options, found = context.options.limits, first
    for _ in range(0 if first.regularization.is_smoothed else options.listings):
        within = impose_limits(context, found, options.least_depth)
        if within.regularization.penalty_width:
            return polished_under_penalty(context, within, keep)
        if breaks_limits(context, within):
            return polish(context, within)
        keep(within)
        if has_short_burn(context, stationary := _stationary(context, within)):
            stationary = _stationary(context, within := impose_min_burn(context, stationary))
            if has_short_burn(context, stationary) and not has_short_burn(context, within):
                stationary = within  # its least burn stops an end short of the minimum
        polished = _polished_or_fixed(context, stationary, within)
        found = bring_to_rest(context, without_idle_touches(context, polished))
        if not (breaks_limits(context, found) or has_short_burn(context, found)):  # as moving its ends may make it
            break
    return found


def _stationary(context: Context, iterate: Iterate) -> Iterate:
    """With its ends free and its jumps exact, as far as can be."""
    iterate = impose_transversality(context, iterate)
    if iterate.regularization.damping:
        iterate = remove_damping(context, iterate)
        stuck, short_enough = _has_loose_end(context, iterate), iterate.span < context.options.spans.very_many
        if stuck and short_enough and context.applies(Heuristic.TRANSVERSALITY_AFTER_DAMPING):
            iterate = impose_transversality(context, iterate)
    return iterate


def polished_under_penalty(context: Context, penalised: Iterate, keep: Keep) -> Iterate:
    """A transfer that rides a limit."""
    if (clear := clear_of_limits(context, penalised)).clearances.min() < 0:
        return clear
    keep(clear)
    polished = polish(context, clear_of_limits(context, _stationary(context, clear)))
    is_transfer = polished.error <= context.bvp.tolerance and polished.clearances.min() > 0
    return polished if is_transfer else polish(context, clear)


def _polished_or_fixed(context: Context, iterate: Iterate, first: Iterate) -> Iterate:
    """If the last solve fails with the ends free, keep a true transfer with them fixed."""
    polished = polish(context, iterate)
    if polished.error > context.bvp.tolerance and context.applies(Heuristic.FIXED_ENDS_FALLBACK):
        for fallback in (polished, first):
            fixed = context.shooting(fallback.formulation.without_transversality(context.bvp)).evaluate(
                fallback.unknowns
            )
            if fixed and (fixed := polish(context, fixed)).error <= context.bvp.tolerance:
                return fixed
    return polished
