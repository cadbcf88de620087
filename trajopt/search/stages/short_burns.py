"""The stage for nearly impulsive burns: least fuel from an engine so weak that it runs for a good share of the flight.

With short burns, nearly every particle of a swarm either never thrusts or never stops.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from trajopt.bvp.iterate import Iterate
from trajopt.problem.parts import settle
from trajopt.search.candidate import by_objective
from trajopt.search.context import Context
from trajopt.search.corrector import converge
from trajopt.search.explorer import Explorer
from trajopt.search.heuristics import Heuristic
from trajopt.search.history import Stop
from trajopt.search.refinement.proximal import with_held_switches
from trajopt.search.refinement.short_burns import strengthen
from trajopt.search.refinement.switching_times import extremal_near, switched_flight, with_stronger_engine
from trajopt.search.stages.outcomes import of_refining
from trajopt.search.stages.weaker_engine import weaker
from trajopt.search.state import Search


def _enter_strengthened(search: Search, weak: Context, smoothed: Iterate) -> bool:
    context, incumbents = search.context, search.incumbents
    if found := with_stronger_engine(context, switched_flight(weak, smoothed)):
        incumbents.enter_released(found)
        return True
    held = with_held_switches(weak, smoothed)
    if strong := held and strengthen(context, held):
        incumbents.enter_held(strong)
    return strong is not None


def _explored(context: Context, duty: float, effort: int) -> Explorer:
    weak = weaker(context, math.log(duty / context.bvp.estimate.duty, context.options.thrust.ratio))
    weak.explore(effort)
    context.history.report("shortening the burns")
    return weak


def _carry(search: Search, weak: Explorer, enter: Callable[[Iterate], bool]) -> bool:
    """Enter transfers from a weaker engine's best candidates, and say whether there were any."""
    options, spans = weak.context.options.short_burns, list[float]()
    for candidate in sorted(weak.archive.candidates, key=by_objective)[: options.most_tried]:
        if any(abs(candidate.span - span) < options.other_span for span in spans):
            continue
        formulation = candidate.formulation.without_transversality(weak.context.bvp)
        if (smoothed := converge(weak.context, formulation, candidate.unknowns)) and enter(smoothed):
            spans.append(candidate.span)
            if len(spans) == options.carried or search.is_near_impulsive_limit:
                break
    return bool(spans)


def _without_shadow(search: Search) -> None:
    """Lifting the shadow never costs more, so an optimum whose burns miss it is still one."""
    context, problem = search.context, copy.copy(search.context.bvp.model.problem)
    settle(problem, shadow=None)
    sunlit = context.about(problem)
    weak, is_shaded = _explored(sunlit, context.options.short_burns.duties[0], search.effort), False

    def enter(smoothed: Iterate) -> bool:
        nonlocal is_shaded
        if is_shaded or not (strong := with_stronger_engine(sunlit, switched_flight(weak.context, smoothed))):
            return False
        if found := extremal_near(context, switched_flight(sunlit, strong)):
            search.incumbents.enter_released(found)
        is_shaded = found is None  # the next is dearer, and the best with the shadow may lie between
        return not is_shaded

    _carry(search, weak, enter)


def from_long_burns(search: Search) -> Stop | None:
    context, incumbents, options = search.context, search.incumbents, search.context.options.short_burns
    if not context.has_short_burns or search.is_near_impulsive_limit:
        return None
    if search.round == 1 and context.span > context.options.spans.many and not search.explorer.has_nothing:
        return None  # so many burns are quicker to refine than to shrink
    before = incumbents.cost
    problem = context.bvp.model.problem
    may_miss = search.round == 1 and problem.shadow and not problem.restart_delay_s
    if may_miss and context.span < context.options.spans.many and context.applies(Heuristic.WITHOUT_SHADOW):
        _without_shadow(search)
        if search.is_near_impulsive_limit:
            return of_refining(incumbents, before)
    for duty in np.roll(options.duties, 1 - search.round).tolist():
        weak = _explored(context, duty, search.effort)
        search.weaker_cost = min(search.weaker_cost, weak.archive.least_objective)
        if _carry(search, weak, partial(_enter_strengthened, search, weak.context)) and incumbents.has_transfer:
            return of_refining(incumbents, before)
    return Stop.HOMOTOPY_STALLED
