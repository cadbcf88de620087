"""The descent in the count of revolutions.

The curve of arrivals winds through folds within each turn, but the solutions that arrive whole turns apart differ
smoothly. So where the cost falls turn after turn, secant steps of several turns pass over the curve between.
"""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

from trajopt.bvp.formulation import Longitude
from trajopt.bvp.iterate import Iterate
from trajopt.numerics.continuation import Branch, Step
from trajopt.search.candidate import Candidate, by_objective, least_objective
from trajopt.search.context import Context
from trajopt.search.corrector import converge, has_reached
from trajopt.search.heuristics import Heuristic
from trajopt.search.homotopy.longitude import near_least_arrival
from trajopt.search.homotopy.scan import Reach, scan
from trajopt.search.homotopy.target import to_target


def _at_span(path: list[Iterate], span: float) -> Candidate | None:
    for before, after in pairwise(path):
        if (before.span < span) != (after.span < span):
            return Candidate.between(before, after, (span - before.span) / (after.span - before.span))
    return None


def _last_turn(context: Context, found: list[Candidate], path: list[Iterate]) -> tuple[Candidate, Candidate] | None:
    """A dearer solution and the lowest, a turn apart, if the scan did not see the turn after that."""
    options, spans = context.options.count, [iterate.span for iterate in path]
    has_minima = least_objective(found) < least_objective(path) * (1 + context.options.scan.least_gain)
    solutions = found if has_minima else list(map(Candidate.of, path))
    lowest = min(solutions, key=by_objective)
    room = {-1: lowest.span - min(spans), 1: max(spans) - lowest.span}
    ahead = min(room, key=room.__getitem__)
    a_turn_back = lowest.span - ahead * math.tau
    behind = min(solutions, key=lambda solution: abs(solution.span - a_turn_back))
    is_falling = behind.objective > lowest.objective * (1 + options.least_fall)
    if not (is_falling and room[ahead] < options.unseen and abs(behind.span - a_turn_back) < options.same_phase):
        return None
    if has_minima:
        return behind, lowest
    # The costates of a nearly circular spiral turn with its arrival, so the secant needs the very same phase.
    earlier = _at_span(path, a_turn_back)
    in_phase = earlier and converge(context, path[0].formulation, earlier.unknowns, options.correction)
    return (Candidate.of(in_phase), lowest) if in_phase else None


def _descended(context: Context, behind: Candidate, first: Candidate) -> Iterate | None:
    """The cheapest solution whole turns on from `first`, away from `behind`; None if that is `first` itself."""
    options, a_turn = context.options.count, first.unknowns - behind.unknowns
    formulation = first.formulation.with_end(
        "arrival", Longitude.PARAMETER if context.bvp.free_arrival else Longitude.PHASE
    )

    def step(last: Candidate, size: float) -> Step[Candidate]:
        nonlocal a_turn
        turns = round(size)
        found = converge(context, formulation, last.unknowns + turns * a_turn, options.correction)
        if not (found and found.objective < last.objective and (context.bvp.fuel or has_reached(context, found))):
            return Step(None, size)
        a_turn = (found.unknowns - last.unknowns) / turns
        return Step(Candidate.of(found), size)

    last = Branch(first, step, options.steps).follow()
    return None if last is first else context.shooting(formulation).evaluate(last.unknowns)


def earlier_meeting(context: Context, meeting: Candidate) -> Iterate | None:
    """The quickest rendezvous whole turns before this one, if there is any."""
    return _descended(context, meeting.later_by(math.tau), meeting)


def in_fewer_turns(context: Context, start: Iterate) -> Iterate:
    """The cheapest solution whole turns before `start`, where each turn differs too much from the next for a secant.

    A flight that is cut short is an extremal to where it then is, and a homotopy leads from there back to the target.
    """
    formulation, steps = start.formulation.with_fixed_ends, context.options.count.steps

    def step(last: Iterate, size: float) -> Step[Iterate]:
        reached = to_target(context, formulation, Candidate.of(last).later_by(-round(size) * math.tau).unknowns)
        return Step(reached if reached and reached.objective < last.objective else None, size)

    best = origin = near_least_arrival(context, start)
    while len(path := list(Branch(origin, step, steps))) > 1:
        origin, best = path[-2], min(best, path[-1], key=by_objective)
        if (stride := round((origin.span - path[-1].span) / math.tau)) == 1:
            break
        steps = replace(steps, most=stride / 2)  # the last stride may have passed over the cheapest
    return best


def _falling_end(context: Context, start: Iterate, path: list[Iterate]) -> Iterate | None:
    """The end of a scan that may have stopped only because its cost kept falling."""
    end = min(path[0], path[-1], key=by_objective)
    is_far = abs(end.span - start.span) > min(context.options.count.scanned)
    is_lowest = end.objective < least_objective(path) * (1 + context.options.scan.least_fall)
    return end if is_far and is_lowest else None


def scan_over_counts(
    context: Context, start: Iterate, reach: float, best: float
) -> tuple[list[Candidate], list[Iterate]]:
    """A scan of the arrival, and then another wherever a descent from the last one ends."""
    options, bvp, formulation = context.options.count, context.bvp, start.formulation
    is_tied = bvp.revolutions is not None or formulation.touches or formulation.mesh  # to their own turns
    if is_tied or not bvp.free_arrival or Heuristic.COUNT_DESCENT in context.options.disabled:
        return scan(context, start, "arrival", Reach(reach), best)
    found, path = last = scan(context, start, "arrival", Reach(reach, options.scanned), best)
    for descent in range(options.most_descents if path else 0):
        pair = _last_turn(context, *last)
        further = _descended(context, *pair) if pair and context.applies(Heuristic.COUNT_DESCENT) else None
        if not (further := further or (None if descent else _falling_end(context, start, path))):
            break
        candidates, solutions = scan(context, further, "arrival", Reach(reach), best)
        last = candidates, solutions or [further]
        found, path = found + candidates, path + last[1] if further.span > start.span else last[1] + path
    return found, path
