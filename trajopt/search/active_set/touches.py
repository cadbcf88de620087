"""Removing the damping from the jumps, and making touches of the passes that only graze a zone.

An eclipse costs about the square root of its depth, so an optimum often just grazes the shadow on some pass. There the
ordinary jump is unbounded. Damping leaves such a pass a very short eclipse, which is how it is recognised.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from trajopt.bvp.formulation import Formulation
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel.plan import FIRST_TOUCH, FIRST_TOUCH_PSI
from trajopt.numerics.continuation import Branch, Step, StepSchedule
from trajopt.search.active_set.passes import Pass, eclipses, near_misses
from trajopt.search.candidate import by_objective
from trajopt.search.context import Context
from trajopt.search.corrector import converge, patient
from trajopt.search.heuristics import Heuristic
from trajopt.search.mesh import meshed, touches_of, with_touches, zone_touches


def _is_among(context: Context, item: Pass, places: Iterable[tuple[int, float]]) -> bool:
    apart = context.options.touches.same_pass
    return any(zone == item.zone and abs(longitude - item.longitude) < apart for zone, longitude in places)


def _passes(context: Context, iterate: Iterate) -> list[Pass]:
    """The passes that are not touches yet, those nearest to grazing first."""
    options, path = context.options.touches, iterate.trajectory()
    found = eclipses(path) + near_misses(path, options.near_psi, options.end_margin)
    inactive = (item for item in found if not _is_among(context, item, iterate.formulation.touches))
    return sorted(inactive, key=lambda item: item.slope)


def _with_active(context: Context, iterate: Iterate, added: list[Pass], formulation: Formulation) -> Iterate | None:
    """The best iterate that enters none of the added passes: each is touched or cleared, as its multiplier demands."""
    touches = [*touches_of(iterate), *((item.place, item.xi) for item in added)]
    formulation, unknowns = with_touches(formulation, iterate, touches)
    if len(zone_touches(iterate)) + len(added) > context.options.touches.most and not formulation.mesh:
        formulation, unknowns = meshed(context, iterate, formulation, unknowns)
    correction = patient(context, formulation, context.options.touches.correction)
    return context.shooting(formulation).solve(unknowns, correction)


def _without_inactive(context: Context, iterate: Iterate) -> Iterate | None:
    """The limits keep their touches, idle or not."""
    zones = context.bvp.model.structure.zone_count
    is_active = (iterate.outputs[FIRST_TOUCH_PSI:] < iterate.shooting.acceptable) & (iterate.multipliers < 0)
    kept = [
        touch for touch, active in zip(touches_of(iterate), is_active, strict=True) if active or touch[0][0] >= zones
    ]
    if len(kept) == len(is_active):
        return iterate
    return converge(context, *with_touches(iterate.formulation, iterate, kept), context.options.corrector.far)


def _steerable_slope(context: Context) -> float:
    """About the slope of the deepest pass that its own jumps could move out of the zone.

    They change its depth by about delta-v^2 / (span slope), and that depth is about the slope squared.
    """
    estimate = context.bvp.estimate
    return float(context.options.touches.steerable * np.cbrt(estimate.delta_v**2 / estimate.span))


def _likely_touches(context: Context, iterate: Iterate, passes: list[Pass], eclipse_slope: float) -> list[Pass]:
    options, reach, damping = context.options.touches, _steerable_slope(context), iterate.regularization.damping
    reach = reach if reach < damping and context.applies(Heuristic.STEERABLE_PASSES) else damping
    likely = [item for item in passes if item.slope < (eclipse_slope if item.xi else options.near_miss_slope) * reach]
    return likely[: options.most // 2]


def _at_damping(context: Context, iterate: Iterate, damping: float, tries: int) -> Iterator[Iterate | None]:
    """Each try at a lower damping, until one converges. One that stalls adds the pass in its way to the active set."""
    options, old, passes = context.options.touches, iterate.regularization.damping, _passes(context, iterate)
    added = _likely_touches(context, iterate, passes, options.eclipse_slope)
    for _ in range(tries):
        found = _with_active(context, iterate, added, iterate.formulation.regularized(damping=damping))
        if found and found.is_converged:
            yield _without_inactive(context, found)
            return
        yield None
        waiting = [item for item in passes if not _is_among(context, item, (other.place for other in added))]
        in_the_way = [item.place for item in (_passes(context, found) if found else waiting)[:1]]
        following = [item for item in waiting if _is_among(context, item, in_the_way)] or waiting
        is_full = len(added) + len(zone_touches(iterate)) >= options.most
        if not following or following[0].slope > options.added_slope * old or is_full:
            return
        added.append(following[0])


def _entering_eclipses(context: Context, damped: Iterate) -> Iterate | None:
    """With exact jumps, and touches only at the very shallowest eclipses: a deeper one may be out of reach."""
    options, passes = context.options.touches, _passes(context, damped)
    added, usual = (
        _likely_touches(context, damped, passes, slope) for slope in (options.shallowest_slope, options.eclipse_slope)
    )
    if added == usual or not context.applies(Heuristic.FEWER_TOUCHES):
        return None
    found = _with_active(context, damped, added, damped.formulation.regularized(damping=0.0))
    return _without_inactive(context, found) if found and found.is_converged else None


def enter_with_touches(context: Context, smoothed: Iterate, formulation: Formulation) -> Iterate | None:
    """From smoothed zones to the sharp ones of `formulation`, with the passes that lie in an edge as touches."""
    options = context.options.touches
    depth = options.entry_depth * smoothed.regularization.zone_width
    near = [item for item in _passes(context, smoothed) if item.slope**2 < depth]
    for count in dict.fromkeys(min(len(near), most) for most in options.entry_counts):
        if count and (found := _with_active(context, smoothed, near[:count], formulation)) and found.is_converged:
            return _without_inactive(context, found)
    return None


def _season_edges(context: Context, guide: Iterate) -> list[Pass]:
    """The passes that come nearer to grazing than those of the turns before and after."""
    passes = sorted(_passes(context, guide), key=lambda item: item.place)
    within = math.tau + context.options.touches.same_pass

    def is_edge(index: int) -> bool:
        item = passes[index]
        beside = (other for other in passes[max(index - 1, 0) : index + 2] if other.zone == item.zone)
        return all(item.slope <= other.slope for other in beside if abs(other.longitude - item.longitude) < within)

    return [passes[index] for index in range(len(passes)) if is_edge(index)]


def enter_at_season_edges(context: Context, guide: Iterate, formulation: Formulation) -> Iterate | None:
    """From smoothed zones or damped jumps to exact ones by multiple shooting, with a touch at each season's edge.

    The jumps of a season's first eclipses differ much from their smoothed sum. One flight carries that difference to
    the later edges, and so meets other passes there; segments that start on the guide's flight do not.
    """
    options, (factor, cheap) = context.options.touches, context.options.touches.edge_slope
    most = max(factor * _steerable_slope(context), cheap * math.sqrt(context.bvp.estimate.delta_v))
    edges = (
        item
        for item in _season_edges(context, guide)
        if item.slope < (options.blocking_slope if item.is_clear else most)
    )
    touches = [*touches_of(guide), *((item.place, 0.0) for item in edges)]
    formulation, unknowns = meshed(context, guide, *with_touches(formulation, guide, touches))
    for _ in range(options.edge_tries):
        if (found := context.shooting(formulation).solve(unknowns, options.at_edges)) is None:
            break
        if found.is_converged:
            return _without_inactive(context, found)
        in_the_way = [(item.place, 0.0) for item in _passes(context, found)[:1] if item.slope < most]
        if not in_the_way:
            break
        formulation, unknowns = with_touches(formulation, found, touches_of(found) + in_the_way)
    return None


def in_one_flight(context: Context, segmented: Iterate) -> Iterate:
    """The same solution with no nodes, where single shooting can hold it."""
    if segmented.span > context.options.spans.segmented:
        return segmented
    unknowns = segmented.unknowns[: FIRST_TOUCH + len(segmented.multipliers)]
    return converge(context, replace(segmented.formulation, mesh=()), unknowns) or segmented


def with_nearest_touch(context: Context, iterate: Iterate, formulation: Formulation) -> Iterate | None:
    """The solution of another formulation, which the pass that is nearest to grazing may stand in the way of."""
    near = [item for item in _passes(context, iterate)[:1] if item.slope < context.options.touches.blocking_slope]
    found = _with_active(context, iterate, near, formulation) if near else None
    return _without_inactive(context, found) if found and found.is_converged else None


def _undamped(context: Context, damped: Iterate) -> Iterate | None:
    """A damped flight is a true transfer already. So a dearer solution has slid, and segments may keep it in place."""
    options, formulation = context.options.touches, damped.formulation
    may_segment = damped.span > context.options.spans.direct and not damped.regularization.penalty_width
    may_segment = may_segment and Heuristic.UNDAMPED_IN_SEGMENTS not in context.options.disabled
    tries = _at_damping(context, damped, 0.0, options.tries + 1)
    found = next(tries if may_segment else filter(None, tries), None)
    has_slid = found is None or found.objective > damped.objective * (1 + options.undamped_rise)
    if not (has_slid and may_segment and context.applies(Heuristic.UNDAMPED_IN_SEGMENTS)):
        return found
    if segmented := enter_at_season_edges(context, damped, formulation.regularized(damping=0.0)):
        segmented = segmented if formulation.mesh else in_one_flight(context, segmented)
        return min(filter(None, [found, segmented]), key=by_objective)
    return found or next(filter(None, tries), None)


def remove_damping(context: Context, start: Iterate) -> Iterate:
    """The solution with exact jumps, or failing that the one with the least damping."""
    options = context.options.touches

    def step(iterate: Iterate, share: float) -> Step[Iterate]:
        damping = iterate.regularization.damping
        if share:
            return Step(next(filter(None, _at_damping(context, iterate, damping * share, options.tries)), None), share)
        too_far = damping > options.most_removed_factor * options.damping
        return Step(None if too_far else _undamped(context, iterate) or _entering_eclipses(context, iterate), share)

    steps = options.heavy_steps if start.regularization.damping > options.damping else options.steps
    branch = Branch(start, step, StepSchedule(options.shares, steps))
    return branch.follow(until=lambda iterate: not iterate.regularization.damping)
