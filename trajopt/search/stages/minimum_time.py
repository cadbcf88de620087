"""What a least-fuel search draws from the quickest transfer: a start, and a transfer of last resort."""

from __future__ import annotations

import math
import sys
from dataclasses import replace

from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE
from trajopt.orbits.kepler import propagate_equinoctial
from trajopt.search.context import Context
from trajopt.search.history import Stop
from trajopt.search.homotopy.duration import as_least_fuel, for_least_time, lengthen
from trajopt.search.homotopy.penalty import POWER
from trajopt.search.refinement.restoration import meet_constraints
from trajopt.search.stages.outcomes import of_exploring, of_refining
from trajopt.search.state import Search
from trajopt.symbolic.layout import ENERGY_SLOT, SWITCHING, THRUST, L


def _quickest(search: Search) -> Iterate | None:
    if search.minimum_time is None:
        context = search.context
        context.history.report("finding the minimum time")
        search.minimum_time = Search(for_least_time(context), search.run, good_enough=context.bvp.duration or 0.0)
        search.run(search.minimum_time)
    incumbents = search.minimum_time.incumbents
    return incumbents.judged[0].iterate if incumbents.has_transfer else None


def from_minimum_time(search: Search) -> Stop | None:
    """Where the swarms found nothing, start from the quickest transfer, or learn that it takes too long."""
    context, explorer, duration = search.context, search.explorer, search.context.bvp.duration
    if duration is None or search.round > 1 or not explorer.has_nothing or search.incumbents.has_transfer:
        return None
    if (quickest := _quickest(search)) is None:
        return Stop.NO_START_CONVERGED
    if quickest.objective > duration:
        return Stop.DURATION_TOO_SHORT
    arrival = Longitude.PARAMETER if context.bvp.free_arrival else Longitude.PHASE
    if found := lengthen(context, quickest, Formulation(explorer.schedule.coarse, arrival=arrival)):
        explorer.adopt(found)
    return Stop.HOMOTOPY_STALLED if explorer.has_nothing else of_exploring(explorer, math.inf)


def quickest_then_coast(search: Search) -> Stop | None:
    """The transfer that is always there when the target's phase is free: fly the quickest one, then wait.

    It also finds that the limits leave too little time.
    """
    context, incumbents = search.context, search.incumbents
    duration, free_arrival = context.bvp.duration, context.bvp.free_arrival
    if search.round > 1 or duration is None or incumbents.has_transfer or not (free_arrival or search.past_limits):
        return None
    if (quickest := _quickest(search)) is None:
        return Stop.NO_START_CONVERGED
    if quickest.objective > duration:
        return Stop.DURATION_TOO_SHORT
    if not free_arrival:
        return None
    incumbents.enter(_with_wait(context, quickest, duration - quickest.objective))
    return of_refining(incumbents, math.inf) if incumbents.judged else Stop.NO_START_CONVERGED


def _with_wait(context: Context, quickest: Iterate, wait: float) -> Iterate | None:
    options, model, final = context.options.minimum_time, context.bvp.model, quickest.last_point[: L + 1]
    seen = quickest.shooting.propagator.observe(quickest.trajectory().nodes)
    size = min(
        options.most_size, options.least_switching / max(float(seen[:, SWITCHING].min()), sys.float_info.epsilon)
    )
    unknowns = as_least_fuel(context, quickest, size)
    unknowns[ENERGY_SLOT] -= seen[0, THRUST] / model["energy_scale"]  # H now holds the price of the fuel
    ahead = quickest.longitude("arrival") - final[L]  # the clock's lead over L
    unknowns[FINAL_LONGITUDE] = propagate_equinoctial(final, wait, 1.0)[L] + ahead

    growth = (
        size * quickest.bvp.model["energy_scale"] / model["energy_scale"]
    )  # the penalty must grow with the costates
    formulation = replace(quickest.formulation, mesh=()).with_end("arrival", Longitude.PARAMETER)
    formulation = formulation.regularized(penalty_width=quickest.regularization.penalty_width / growth ** (1 / POWER))
    if formulation.departure != Longitude.CORNER:
        formulation = formulation.with_end("departure", Longitude.FIXED)
    correction = replace(options.waiting, radius=options.waiting.radius * size)
    for slack in (0.0, *options.slacks) if model.is_keplerian else options.slacks:
        waiting = formulation.regularized(cutoff=float(final[L] + slack * quickest.span))
        if found := meet_constraints(context, waiting, unknowns, correction):
            return found
    return None
