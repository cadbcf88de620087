"""The search over revolutions and phases.

Along the curve of solutions in an end's longitude, the cost has about two local minima a revolution. A scan follows
the curve through its folds, and keeps the places where the end's condition holds.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.iterate import Iterate, Shooting
from trajopt.bvp.problem import Side
from trajopt.bvp.tail import TailShooting
from trajopt.search.candidate import Candidate
from trajopt.search.context import Context
from trajopt.search.corrector import converge, settle
from trajopt.search.heuristics import Heuristic
from trajopt.search.homotopy.longitude import candidate_between, curve_from
from trajopt.symbolic.layout import ARRIVAL_PHASE

_INSIDE_BOUND = 1e-9  # revolutions


@dataclass(frozen=True)
class Reach:
    """How far a scan goes, in rad: past the last fall in the cost, and from its start while the cost still falls.

    The second is given for a scan that has met no minimum, and for one that has.
    """

    past_lowest: float
    while_falling: tuple[float, float] = (math.inf, math.inf)


def _at_bound(inside: Iterate, outside: Iterate, side: Side) -> Candidate | None:
    """Where the curve leaves the revolution count asked for, if the cost is still falling there."""
    if outside.objective > inside.objective or (side == "arrival" and not inside.bvp.free_arrival):
        return None
    turns = math.floor(inside.span / math.tau)
    bound = math.tau * (turns + 1 - _INSIDE_BOUND if outside.span > inside.span else turns + _INSIDE_BOUND)
    return Candidate.between(inside, outside, (bound - inside.span) / (outside.span - inside.span))


def _is_crawling(context: Context, path: list[Iterate], side: Side) -> bool:
    options = context.options.scan
    recent = path[-options.crawl_points :]
    if len(recent) < options.crawl_points or len(path) % options.crawl_checked_every:
        return False
    stays = np.ptp([iterate.longitude(side) for iterate in recent]) < options.crawl_longitude
    gains = recent[-1].objective <= (1 - options.crawl_gain) * recent[0].objective
    return (bool(stays) and not gains) or len(path) >= options.most_points


def _is_past_linear(context: Context, iterate: Iterate) -> bool:
    """The early part is far from linear where a symmetry turns it with the arrival, or many turns have been added."""
    shooting, options = iterate.shooting, context.options.scan
    return isinstance(shooting, TailShooting) and (
        shooting.reach(iterate) > options.tail_reach or shooting.delay(iterate) > options.tail
    )


def _is_closing_in(context: Context, before: Iterate, after: Iterate) -> bool:
    """Between orbits of nearly the same period the phase changes slowly, and the first meeting may be turns away."""
    is_nearer = abs(after.outputs[ARRIVAL_PHASE]) < abs(before.outputs[ARRIVAL_PHASE])
    is_in_range = after.span < context.bvp.estimate.span_range[1]
    return bool(is_nearer and is_in_range) and context.applies(Heuristic.CLOSING_IN)


def _one_way(
    context: Context, start: Iterate, side: Side, direction: float, reach: Reach, best: float
) -> tuple[list[Candidate], list[Iterate]]:
    options, path = context.options.scan, [start]
    found: list[Candidate] = []
    lowest, past_lowest = start.objective, 0.0
    seeks_meeting = side == "arrival" and not context.bvp.free_arrival
    competitive = best * (1 + options.competitive_radians / max(start.span, options.competitive_least_span))
    for before, after in pairwise(curve_from(context, start, side, direction, options.stride)):
        was_within, is_within = before.has_stated_revolutions, after.has_stated_revolutions
        path.append(after)
        met = [candidate_between(before, after, side) if was_within or is_within else None]
        if was_within != is_within:
            met.append(_at_bound(*((before, after) if was_within else (after, before)), side))
        found += filter(None, met)

        nearing_count = not is_within and abs(after.span - context.span) < abs(before.span - context.span)
        if nearing_count or after.objective < lowest * (1 - options.least_fall):
            lowest, past_lowest = after.objective, 0.0
        elif not (seeks_meeting and not found and math.isinf(best) and _is_closing_in(context, before, after)):
            past_lowest += abs(after.longitude(side) - before.longitude(side))
        hopeless = after.objective > options.hopeless * min(best, lowest) and past_lowest > options.hopeless_distance
        share = 1.0 if seeks_meeting or lowest < competitive else options.uncompetitive_reach
        if (
            (was_within and not is_within)
            or past_lowest > reach.past_lowest * share
            or (not past_lowest and abs(after.span - start.span) > reach.while_falling[bool(found)])
            or (hopeless and (found or not seeks_meeting))
            or _is_crawling(context, path, side)
            or _is_past_linear(context, after)
        ):
            break
    return found, path


def _tail(context: Context, formulation: Formulation, start: Iterate) -> TailShooting | None:
    options, is_plain = context.options.scan, context.bvp.free_arrival and not (formulation.touches or formulation.mesh)
    if is_plain and start.span > options.tail_from and context.applies(Heuristic.TAIL_SCAN):
        return TailShooting.near(context.bvp, formulation, start.unknowns, options.tail)
    return None


def _both_ways(
    context: Context, shooting: Shooting, start: Iterate, side: Side, reach: Reach, best: float
) -> tuple[list[Candidate], list[Iterate]]:
    if (on_curve := shooting.evaluate(start.unknowns)) is None:
        return [], []
    if on_curve.error > on_curve.shooting.acceptable:
        settled = settle(context, on_curve, context.options.corrector.near.radius)
        if settled is None and on_curve.error > context.options.scan.lost_error:  # its objective would be false
            return [], []
        on_curve = settled or on_curve
    back, forth = context.map(lambda way: _one_way(context, on_curve, side, way, reach, best), (-1.0, 1.0))
    return back[0] + forth[0], back[1][::-1] + forth[1][1:]


def scan(
    context: Context, start: Iterate, side: Side, reach: Reach, best: float
) -> tuple[list[Candidate], list[Iterate]]:
    """The candidates and solutions met both ways from `start`. `best` is the objective to compete with."""
    formulation = start.formulation.with_fixed_ends.with_end(side, Longitude.PARAMETER)
    if side == "arrival" and (tail := _tail(context, formulation, start)):
        found, path = _both_ways(context, tail, start, side, reach, best)
        is_curve = path and np.ptp([item.span for item in path]) > context.options.scan.least_cover
        if is_curve and not any(_is_past_linear(context, end) for end in (path[0], path[-1])):
            return found, path
    return _both_ways(context, context.shooting(formulation), start, side, reach, best)


def scan_valley(context: Context, start: Candidate, best: float) -> list[Candidate]:
    """The minima all round the orbit of departure, with a free arrival kept stationary on the way."""
    formulation = start.formulation.with_end("departure", Longitude.PARAMETER).with_end("arrival", Longitude.FREE)
    if (floor := converge(context, formulation, start.unknowns)) is None:
        return []
    return _both_ways(context, floor.shooting, floor, "departure", Reach(context.options.scan.valley_reach), best)[0]
