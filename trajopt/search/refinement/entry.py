"""The step from a smoothed model into the exact one, with the corners and touches that the smoothed flight hints at."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.regularization import Regularization
from trajopt.search.active_set.ends import near_edges, past_the_zone
from trajopt.search.active_set.touches import enter_at_season_edges, enter_with_touches, in_one_flight, remove_damping
from trajopt.search.candidate import by_objective
from trajopt.search.context import Context
from trajopt.search.corrector import converge, working_tolerance
from trajopt.search.heuristics import Heuristic
from trajopt.search.homotopy.longitude import with_ends_held
from trajopt.search.mesh import meshed


def held(context: Context, smoothed: Iterate) -> Formulation:
    """Its ends held, but for a corner on a sharp zone: fixed on that edge, the equations would have a kink."""
    formulation, own = with_ends_held(context, smoothed), smoothed.formulation
    if own.arrival == Longitude.CORNER and context.bvp.has_zones and not smoothed.regularization.zone_width:
        return formulation.with_end("arrival", Longitude.CORNER, own.arrival_zone)
    return formulation


def has_slid(context: Context, smoothed: Iterate, found: Iterate) -> bool:
    """Whether an exact solution costs more than the smoothing explains."""
    factor, radians, most = context.options.refinement.family
    return not found.objective < smoothed.objective * min(most, factor + radians / smoothed.span)


def _through_seasons(context: Context, smoothed: Iterate, plain: Formulation) -> Iterate | None:
    widths = smoothed.regularization
    has_seasons = (
        context.bvp.has_zones and smoothed.span > context.options.spans.many_passes and not widths.penalty_width
    )
    if not (has_seasons and context.applies(Heuristic.SEASON_EDGES)):
        return None
    found = enter_at_season_edges(context, smoothed, plain.regularized(damping=0.0))
    return found if found is None or plain.mesh else in_one_flight(context, found)


def _damped_in_segments(context: Context, smoothed: Iterate, plain: Formulation) -> Iterate | None:
    is_long = smoothed.span > context.options.spans.very_many and not (plain.mesh or plain.regularization.penalty_width)
    if not (is_long and context.applies(Heuristic.DAMPED_IN_SEGMENTS)):
        return None
    return converge(context, *meshed(context, smoothed, plain, smoothed.unknowns), context.options.touches.at_edges)


def _as_it_is(context: Context, smoothed: Iterate, plain: Formulation) -> Iterate | None:
    formulations = [plain, *[plain.with_fixed_ends] * (plain.arrival == Longitude.PARAMETER)]
    tries = (converge(context, item, smoothed.unknowns, context.options.refinement.entry) for item in formulations)
    return next(filter(None, tries), None)


def _with_corners(context: Context, smoothed: Iterate, formulation: Formulation) -> Formulation:
    within = context.options.refinement.corner_widths * smoothed.regularization.zone_width
    for side in context.bvp.free_sides:
        if (edges := near_edges(smoothed, side, within)) and context.applies(Heuristic.CORNER_ON_ENTRY):
            formulation = formulation.with_end(side, Longitude.CORNER, edges[0])
    return formulation


def _at_corners(context: Context, smoothed: Iterate, cornered: Formulation) -> Iterate | None:
    """A quickest transfer to a corner leaves as late as it can, so a departure that is held may be too late."""
    formulations = [cornered]
    if context.bvp.free_departure and cornered.departure != Longitude.CORNER:
        formulations.append(cornered.with_end("departure", Longitude.FREE))
    tries = (converge(context, item, smoothed.unknowns, context.options.refinement.entry) for item in formulations)
    return next(filter(None, tries), None)


def _past_the_zone(context: Context, smoothed: Iterate, plain: Formulation) -> Iterate | None:
    options, is_quickest = context.options.refinement, context.bvp.free_arrival and not context.bvp.fuel
    later = past_the_zone(smoothed, context.options.ends.near_edge, options.past_exit) if is_quickest else []
    for unknowns in later if later and context.applies(Heuristic.ARRIVAL_PAST_ZONE) else ():
        found = converge(context, plain.with_end("arrival", Longitude.FREE), unknowns, options.entry)
        if found and found.has_stated_revolutions:
            return found
    return None


def _among_grazing_passes(
    context: Context, smoothed: Iterate, plain: Formulation, cornered: Formulation
) -> Iterate | None:
    """With touches; or if those cost more than narrow edges explain, by way of heavily damped jumps."""
    options, touches, widths = context.options.refinement, context.options.touches, smoothed.regularization
    touching = None
    if context.applies(Heuristic.TOUCHES_ON_ENTRY):
        lighter = cornered.regularized(damping=touches.damping / touches.entry_divisor)
        touching = enter_with_touches(context, smoothed, lighter)
    narrow = widths.zone_width < options.narrow_zone and widths.throttle_width < options.narrow_throttle
    cheap = touching and touching.objective < smoothed.objective * (1 + options.narrow_rise)
    for factor in touches.heavy_factors if narrow and not cheap and context.applies(Heuristic.HEAVY_DAMPING) else ():
        heavy = plain.regularized(damping=factor * touches.damping)
        if found := converge(context, heavy, smoothed.unknowns, options.entry):
            return min(touching, remove_damping(context, found), key=by_objective) if touching else found
    return touching


def _ways_in(context: Context, smoothed: Iterate) -> Iterator[Iterate | None]:
    widths, damping = smoothed.regularization, context.options.touches.damping * context.bvp.has_zones
    sharp = Regularization(working_tolerance(context), damping=damping)
    plain = replace(held(context, smoothed), regularization=sharp.with_penalty_of(widths))
    if not widths.zone_width:
        yield _as_it_is(context, smoothed, plain) or _through_seasons(context, smoothed, plain)
        return
    yield _through_seasons(context, smoothed, plain) or _as_it_is(context, smoothed, plain)
    yield _damped_in_segments(context, smoothed, plain)
    if (cornered := _with_corners(context, smoothed, plain)) != plain:
        yield _at_corners(context, smoothed, cornered)
    yield _past_the_zone(context, smoothed, plain)
    yield _among_grazing_passes(context, smoothed, plain, cornered)


def enter_exact(context: Context, smoothed: Iterate) -> Iterate | None:
    """The exact model's solution near a smoothed one: by the first way that does not slide, or else the cheapest."""
    found: list[Iterate] = []
    for iterate in filter(None, _ways_in(context, smoothed)):
        found.append(iterate)
        if not (has_slid(context, smoothed, iterate) and context.applies(Heuristic.OTHER_WAYS_IN)):
            break
    return min(found, key=by_objective, default=None)
