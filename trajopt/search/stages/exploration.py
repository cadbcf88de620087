"""The stages that look for candidates with swarms. Each works on the plain explorer unless it is given another."""

from __future__ import annotations

from trajopt.search.explorer import Explorer
from trajopt.search.heuristics import Heuristic
from trajopt.search.history import Stop
from trajopt.search.stages.outcomes import of_exploring
from trajopt.search.state import Search


def _directly(search: Search, explorer: Explorer) -> Stop:
    before = explorer.archive.least_objective
    explorer.explore_directly(search.effort)
    return of_exploring(explorer, before)


def direct_swarm(search: Search, explorer: Explorer | None = None) -> Stop | None:
    is_needed = search.context.is_short and not search.rests_on_homotopy
    return _directly(search, explorer or search.explorer) if is_needed else None


def averaged_model(search: Search, explorer: Explorer | None = None) -> Stop | None:
    context, explorer = search.context, explorer or search.explorer
    if not context.can_average or search.rests_on_homotopy:
        return None
    # Over few revolutions an averaged flight costs more than a direct one.
    doubtful = (explorer.has_nothing or search.round == 2) and not context.has_short_burns
    if context.is_short and not (doubtful and context.applies(Heuristic.AVERAGED_SECOND_OPINION)):
        return None
    before = explorer.archive.least_objective
    explorer.explore_averaged(search.effort)
    in_doubt = not search.incumbents.has_transfer or explorer.excess_over_estimate(search.incumbents.cost)
    if search.round > 1 and not context.is_short and in_doubt:
        explorer.try_other_phase(context.options.starts.other_phase * search.effort)
    return of_exploring(explorer, before)


def long_direct_swarm(search: Search, explorer: Explorer | None = None) -> Stop | None:
    """For a long flight that cannot be averaged."""
    context, explorer = search.context, explorer or search.explorer
    # A narrow ellipse is also reached by pumping the eccentricity, which the energy homotopy does not try.
    is_needed = explorer.has_nothing or (
        search.round == 1 and context.bvp.estimate.c3[1] < context.options.escape.least_c3
    )
    if context.is_short or context.can_average or search.rests_on_homotopy or not is_needed:
        return None
    return _directly(search, explorer)
