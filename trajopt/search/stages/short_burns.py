"""The stage for nearly impulsive burns: least fuel from an engine so weak that it runs for a good share of the flight.

With short burns, nearly every particle of a swarm either never thrusts or never stops.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from trajopt.bvp.iterate import Iterate
from trajopt.search.candidate import by_objective
from trajopt.search.context import Context
from trajopt.search.corrector import converge
from trajopt.search.history import Stop
from trajopt.search.refinement.proximal import with_held_switches
from trajopt.search.refinement.short_burns import strengthen
from trajopt.search.refinement.switching_times import switched_flight, with_stronger_engine
from trajopt.search.stages.outcomes import of_refining
from trajopt.search.stages.weaker_engine import weaker
from trajopt.search.state import Search


def _enter_strengthened(search: Search, weak: Context, smoothed: Iterate) -> bool:
    context, incumbents = search.context, search.incumbents
    if (flight := switched_flight(weak, smoothed)) and (found := with_stronger_engine(context, flight)):
        incumbents.enter_released(found)
        return True
    held = with_held_switches(weak, smoothed)
    if strong := held and strengthen(context, held):
        incumbents.enter_held(strong)
    return strong is not None


def _strengthened(search: Search, duty: float) -> Iterator[None]:
    """Enter a transfer from each of a weaker engine's best candidates, with a pause after each."""
    context, options = search.context, search.context.options.short_burns
    weak = weaker(context, math.log(duty / context.bvp.estimate.duty, context.options.thrust.ratio))
    weak.explore(search.effort)
    search.weaker_cost = min(search.weaker_cost, weak.archive.least_objective)
    context.history.report("shortening the burns")
    spans: list[float] = []
    for candidate in sorted(weak.archive.candidates, key=by_objective)[: options.most_tried]:
        if any(abs(candidate.span - span) < options.other_span for span in spans):
            continue
        smoothed = converge(weak.context, candidate.formulation.without_transversality(context.bvp), candidate.unknowns)
        if smoothed and _enter_strengthened(search, weak.context, smoothed):
            spans.append(candidate.span)
            yield


def from_long_burns(search: Search) -> Stop | None:
    context, incumbents, options = search.context, search.incumbents, search.context.options.short_burns
    if not context.has_short_burns or search.is_near_impulsive_limit:
        return None
    if search.round == 1 and context.span > context.options.spans.many and search.explorer.archive.candidates:
        return None  # so many burns are quicker to refine than to shrink
    before = incumbents.cost
    for duty in np.roll(options.duties, 1 - search.round).tolist():
        has_entered = False
        for _ in islice(_strengthened(search, duty), options.carried):
            has_entered = True
            if search.is_near_impulsive_limit:
                break
        if has_entered and incumbents.has_transfer:
            return of_refining(incumbents, before)
    return Stop.HOMOTOPY_STALLED
