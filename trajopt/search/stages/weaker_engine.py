"""The stage that starts from the same transfer with a weaker engine.

Where the thrust rivals gravity, nearly every particle of a swarm escapes or loses its angular momentum.
"""

from __future__ import annotations

import copy
from dataclasses import replace

from trajopt.problem.parts import settle
from trajopt.search.candidate import Candidate, by_objective
from trajopt.search.context import Context
from trajopt.search.corrector import converge
from trajopt.search.explorer import Explorer
from trajopt.search.heuristics import Heuristic
from trajopt.search.history import Stop
from trajopt.search.homotopy.thrust import ThrustHomotopy
from trajopt.search.refinement.restoration import transfer_near
from trajopt.search.stages.outcomes import of_exploring, of_refining
from trajopt.search.state import Search


def weaker(context: Context, levels: float) -> Explorer:
    problem = copy.copy(context.bvp.model.problem)  # and not built again, since its checks might refuse that engine
    thrust_n = problem.spacecraft.thrust_n * context.options.thrust.ratio**-levels
    settle(problem, spacecraft=replace(problem.spacecraft, thrust_n=thrust_n))
    return Explorer(context.about(problem))


def _carry(weak: Explorer, strong: Explorer) -> bool:
    """Follow the best solutions that `weak` has found up to the thrust of `strong`; say whether any got there."""
    homotopy, carried = ThrustHomotopy(strong.context, weak.context.bvp, strong.schedule.coarse), False
    candidates = sorted([*weak.archive.candidates, *map(Candidate.of, weak.past_limits)], key=by_objective)
    for candidate in candidates[: homotopy.options.carried]:
        if found := homotopy.extremal_from(candidate):
            strong.adopt(found)
            carried = True
    strong.restart_from_best()
    return carried


def _up_to_last_level(context: Context) -> tuple[Explorer, Explorer]:
    """The explorer of the strongest weaker engine that has a solution, and of the strongest with one above the surface.

    A family of solutions folds as the thrust grows, so each level is scanned for one with fewer revolutions.
    """
    options = context.options.thrust
    for levels in options.levels:
        weak = weaker(context, levels)
        weak.explore_directly(options.effort)
        if weak.context.bvp.estimate.closed and not weak.archive.candidates:
            weak.explore_averaged(1)
        if weak.archive.candidates:
            break
    clear = weak
    for below in reversed(range(1, levels)):
        strong = weaker(context, below)
        _carry(weak, strong)
        weak, clear = weak if strong.has_nothing else strong, strong if strong.archive.candidates else clear
    return weak, clear


def from_weaker_engine(search: Search) -> Stop | None:
    context, explorer, incumbents = search.context, search.explorer, search.incumbents
    if context.bvp.fuel or context.span > context.options.spans.arc or (search.round > 1 and incumbents.has_transfer):
        return None
    if explorer.archive.candidates:
        return None
    objective_before, cost_before = explorer.archive.least_objective, incumbents.cost
    weak, clear = _up_to_last_level(context)
    if _carry(weak, explorer) and explorer.archive.candidates:
        return of_exploring(explorer, objective_before)

    homotopy = ThrustHomotopy(context, clear.context.bvp, explorer.schedule.coarse)
    may_descend = clear.archive.candidates and context.applies(Heuristic.REDUCED_GRADIENT)
    if not (may_descend and (transfer := homotopy.transfer_from(clear.archive.best))):
        return Stop.HOMOTOPY_STALLED
    if extremal := converge(context, homotopy.formulation, transfer.unknowns, context.options.corrector.far):
        explorer.adopt(extremal)
    incumbents.enter(transfer_near(context, transfer))
    return of_refining(incumbents, cost_before)
