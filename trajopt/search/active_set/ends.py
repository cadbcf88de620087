"""Imposing transversality at the ends: from fixed longitudes to a regular minimum, or to a corner on a zone's edge."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice, pairwise, product

import numpy as np

from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE
from trajopt.bvp.problem import Side
from trajopt.numerics.roots import illinois
from trajopt.search.active_set.touches import with_nearest_touch
from trajopt.search.candidate import by_objective
from trajopt.search.context import Context
from trajopt.search.corrector import converge
from trajopt.search.heuristics import Heuristic
from trajopt.search.homotopy.longitude import candidate_between, downhill_from
from trajopt.symbolic import layout

_DIFFERENCE = 1e-6  # rad, or of an unknown
_SAMPLES = 64
_MATCHED_SLOTS = [*range(layout.SLOW_SLOTS), layout.ENERGY_SLOT]
_MATCHED_ROWS = [*range(layout.SLOW_SLOTS), *range(layout.LAM_P, layout.LAM_MASS)]


def _edge_distances(iterate: Iterate, side: Side) -> np.ndarray:
    """How far, to first order, the end's longitude is from each zone's exit (departure) or entry (arrival).

    The limits follow the zones. Only an end that leaves an element free can rest on one.
    """
    point = iterate.first_point if side == "departure" else iterate.last_point
    points = np.array([point, point])
    points[1, layout.L] += _DIFFERENCE
    psi = iterate.shooting.propagator.observe(points)[:, layout.FIRST_ZONE :]
    if iterate.bvp.has_free_element and iterate.shooting.propagator.model.structure.limits == "touches":
        psi = np.hstack([psi, iterate.shooting.propagator.clearances(points)])
    slope = (psi[1] - psi[0]) / _DIFFERENCE
    with np.errstate(all="ignore"):
        return np.where(slope > 0 if side == "departure" else slope < 0, np.abs(psi[0] / slope), np.inf)


def near_edges(iterate: Iterate, side: Side, within: float) -> list[int]:
    """The zones on whose edge that end might have a corner, nearest first."""
    has_edges = iterate.bvp.has_zones or iterate.shooting.propagator.model.structure.limits
    distances = _edge_distances(iterate, side) if has_edges else np.zeros(0)
    return [int(zone) for zone in np.argsort(distances) if distances[zone] < within]


def past_the_zone(iterate: Iterate, within: float, margins: tuple[float, ...]) -> list[np.ndarray]:
    """For a flight that ends in a zone or `within` reach of one, its unknowns with the arrival so far past the exit."""
    ahead = np.linspace(0, math.tau, _SAMPLES)
    points = np.repeat(iterate.last_point[None], _SAMPLES, axis=0)
    points[:, layout.L] += ahead
    is_clear = iterate.shooting.propagator.observe(points)[:, layout.FIRST_ZONE :].min(axis=1) > 0
    exits = 1 + np.flatnonzero(~is_clear[:-1] & is_clear[1:])
    if is_clear[ahead < within].all() or not len(exits):
        return []
    unknowns = np.array([iterate.unknowns] * len(margins))
    delay = iterate.bvp.model["restart_delay"] / iterate.shooting.propagator.rates(points[exits[:1]])[0, layout.TIME]
    unknowns[:, FINAL_LONGITUDE] += ahead[exits[0]] + delay + np.array(margins)
    return list(unknowns)


def _active_sets(context: Context, iterate: Iterate) -> Iterator[Formulation]:
    """Each way to end: corners first, and then regular minima."""

    def choices(side: Side) -> list[tuple[Side, Longitude, int]]:
        first_sharp = context.bvp.model.structure.zone_count if iterate.regularization.zone_width else 0
        edges = [zone for zone in near_edges(iterate, side, context.options.ends.near_edge) if zone >= first_sharp]
        return [*((side, Longitude.CORNER, zone) for zone in edges), (side, Longitude.FREE, -1)]

    for ends in product(*map(choices, context.bvp.free_sides)):
        formulation = iterate.formulation
        for end in ends:
            formulation = formulation.with_end(*end)
        yield formulation


def _allowed_rise(context: Context, iterate: Iterate) -> float:
    """A smoothed throttle or a penalty changes the aim, so the true objective may rise on the way to its minimum."""
    options, regularization = context.options.ends, iterate.regularization
    return (
        options.rise_floor
        + options.rise_in_goals * iterate.shooting.goal
        + context.options.scan.blur_a_throttle_width * regularization.throttle_width
        + (options.rise_under_penalty if regularization.penalty_width else 0.0)
    )


def _from_the_exit(context: Context, iterate: Iterate, cornered: Formulation) -> Iterate | None:
    """For a flight that starts in a zone: shoot from the corner, with the costates that it has after its exit.

    A corner takes only a share of the jump there, so the flight's own unknowns would give it other costates.
    """
    if cornered.departure != Longitude.CORNER or iterate.formulation.departure == Longitude.CORNER:
        return None
    path = iterate.trajectory()
    after_exit = next((leg.first for leg in path.legs if not leg.zones), 0)
    if not (after_exit and context.applies(Heuristic.CORNER_FROM_THE_EXIT)):
        return None
    shooting, unknowns, wanted = context.shooting(cornered), iterate.unknowns.copy(), path.nodes[after_exit]
    unknowns[layout.PHASE_SLOT] += wanted[layout.L] - iterate.first_point[layout.L]
    nudges = _DIFFERENCE * np.eye(len(unknowns))[_MATCHED_SLOTS]
    for _ in range(context.options.ends.matching_steps):
        point, *nudged = (shooting.first_point(unknowns + nudge)[_MATCHED_ROWS] for nudge in (0.0, *nudges))
        slopes, miss = (np.array(nudged) - point).T / _DIFFERENCE, wanted[_MATCHED_ROWS] - point
        unknowns[_MATCHED_SLOTS] += np.linalg.lstsq(np.nan_to_num(slopes), np.nan_to_num(miss))[0]
    normalised = shooting.moved(unknowns, np.zeros(len(shooting.active)))
    return converge(context, cornered, normalised, context.options.ends.correction)


def _minimum_near(context: Context, iterate: Iterate) -> Iterate | None:
    options = context.options.ends
    # Where the last radians gain little, a small miss can hide a good deal of the cost.
    to_beat = max(iterate.objective, iterate.shooting.extrapolated(iterate).objective)
    for formulation in _active_sets(context, iterate):
        found = converge(context, formulation, iterate.unknowns, options.correction)
        found = found or _from_the_exit(context, iterate, formulation)
        is_sharp = context.bvp.has_zones and not iterate.regularization.is_smoothed
        if not found and is_sharp and context.applies(Heuristic.TOUCH_AT_MINIMUM):
            found = with_nearest_touch(context, iterate, formulation)
        if (
            found
            and found.objective < to_beat * (1 + _allowed_rise(context, found))
            and not any(found.corner_excesses.values())
            and all(_edge_distances(found, side).min() < options.on_edge for side in found.corner_shares)
            and found.has_stated_revolutions
        ):
            return found
    return None


def _root_of_slope(context: Context, fixed: Formulation, first: Iterate, second: Iterate, side: Side) -> Iterate | None:
    options = context.options.ends

    def between(first: Iterate, second: Iterate, share: float) -> Iterate | None:
        return converge(context, fixed, first.unknowns + share * (second.unknowns - first.unknowns))

    iterations = options.root_iterations if first.span < context.options.spans.many else options.long_root_iterations
    return illinois(first, second, lambda iterate: iterate.slope(side), between, options.root_slope, iterations)


def _downhill(context: Context, start: Iterate, side: Side) -> Iterate:
    """The lowest solution met on the way to the next local minimum in that end's longitude."""
    options, lowest = context.options.ends, start
    for stride in options.strides:
        on_curve = context.shooting(start.formulation.with_end(side, Longitude.PARAMETER)).evaluate(lowest.unknowns)
        if on_curve is None:
            break
        for before, after in islice(pairwise(downhill_from(context, on_curve, side, stride)), options.most_points):
            if not after.has_stated_revolutions:
                break
            lowest = min(lowest, after, key=by_objective)
            if not candidate_between(before, after, side):
                continue
            if (
                context.applies(Heuristic.SLOPE_ROOT)
                and (root := _root_of_slope(context, start.formulation, before, after, side))
                and root.objective < lowest.objective * (1 + options.rise_at_root + _allowed_rise(context, root))
                and abs(root.slope(side)) < abs(lowest.slope(side))
            ):
                lowest = root
            break
    return (lowest is not start and converge(context, start.formulation, lowest.unknowns)) or start


def _along_valley(context: Context, start: Iterate) -> Iterate:
    """Downhill in the departure, with the arrival kept at its own minimum."""
    floor = converge(context, start.formulation.with_end("arrival", Longitude.FREE), start.unknowns)
    lowest = floor and _downhill(context, floor, "departure")
    if not (lowest and lowest is not floor and lowest.objective < start.objective and lowest.has_stated_revolutions):
        return start
    return context.shooting(start.formulation).evaluate(lowest.unknowns) or start


def impose_transversality(context: Context, iterate: Iterate) -> Iterate:
    """A nearby solution, no dearer, that is stationary in its free longitudes. Where that fails they stay fixed."""
    sides = context.bvp.free_sides
    if not sides or iterate.is_on_revolution_bound:
        return iterate
    if iterate.regularization.penalty_width:  # the objective leaves the penalty out, so it is no guide to the way down
        return _minimum_near(context, iterate) or iterate
    is_dear = iterate.regularization.is_smoothed and iterate.span > context.options.spans.many
    if is_dear and context.applies(Heuristic.DESCENT_ONLY_WHEN_EXACT):
        return _minimum_near(context, iterate) or iterate
    for descents_left in range(context.options.ends.descents, -1, -1):
        if found := _minimum_near(context, iterate):
            return found
        fixed = iterate.formulation
        for side in sides:
            fixed = fixed.with_end(side, Longitude.FIXED)
        before = iterate = context.shooting(fixed).evaluate(iterate.unknowns) or iterate
        for side in sides if descents_left else ():
            iterate = _downhill(context, iterate, side)
        if descents_left and len(sides) > 1 and context.applies(Heuristic.VALLEY_OF_ENDS):
            iterate = _along_valley(context, iterate)
        if iterate is before:
            break
    return iterate
