"""How many rounds a search makes, and when it has done enough."""

from __future__ import annotations

from collections.abc import Iterator

from trajopt.search.heuristics import Heuristic
from trajopt.search.history import Stop
from trajopt.search.state import Search


def efforts(search: Search) -> Iterator[int]:
    context, options = search.context, search.context.options.rounds
    yield from options.efforts
    for _ in range(options.spare):
        if context.is_short and context.budget.steps < options.spare_steps and context.applies(Heuristic.SPARE_ROUNDS):
            yield options.efforts[-1]


def reason_to_stop(search: Search) -> Stop | None:
    """At the end of a round."""
    best = search.incumbents.best
    if best is None or best.status == "failed":
        return None
    if best.cost < search.good_enough:
        return Stop.GOOD_ENOUGH
    return Stop.CONFIRMED if best.regularization.cutoff is None and _is_confirmed(search) else None


def _has_missed_estimated_count(search: Search) -> bool:
    """Whether a least-fuel rendezvous has no candidate with the count of revolutions that its duration suggests."""
    context, bvp, apart = search.context, search.context.bvp, search.context.options.restarts.other_count
    is_far = all(abs(item.span - context.span) > apart for item in search.explorer.archive.candidates)
    return bvp.fuel and not bvp.free_arrival and is_far and context.applies(Heuristic.ESTIMATED_COUNT)


def _is_confirmed(search: Search) -> bool:
    """Where there are many families of extremals, the best must outlast a further round."""
    context, incumbents, spans = search.context, search.incumbents, search.context.options.spans
    is_first = search.round == 1
    one_family = incumbents.has_extremal and search.explorer.has_one_family
    gained = incumbents.cost <= search.cost_before_round * (1 - context.options.rounds.least_gain)
    if search.explorer.excess_over_estimate(incumbents.cost):
        return False
    if is_first and search.has_met_saddle:  # so there is more than one family
        return False
    if search.rests_on_saddle and context.span < spans.many:  # further averaged swarms would find no more
        return False
    if search.rests_on_homotopy:
        is_settled = not gained and (incumbents.has_extremal or search.round >= len(context.options.rounds.efforts))
        return search.is_near_impulsive_limit or (is_settled and incumbents.cost < search.weaker_cost)
    if not context.is_short:
        return not is_first or one_family or context.span > spans.many
    if context.span < spans.arc and context.bvp.free_arrival and context.applies(Heuristic.SECOND_ROUND_FOR_SHORT_ARCS):
        return one_family and not is_first
    if is_first:
        is_agreed = one_family and search.explorer.confirmations >= context.options.rounds.confirmations
        return is_agreed and not _has_missed_estimated_count(search)
    return incumbents.has_minimum and not gained
