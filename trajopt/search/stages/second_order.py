"""The stage that takes an extremal which is no minimum as a lead, and steps off it downhill."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from trajopt.bvp.extremal import Extremal
from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.kernel.plan import FIRST_TOUCH
from trajopt.bvp.second_order import second_order
from trajopt.bvp.transitions import ROWS
from trajopt.search.corrector import converge
from trajopt.search.history import Stop
from trajopt.search.initial.guess import unknowns_of
from trajopt.search.stages.outcomes import of_refining
from trajopt.search.state import Search
from trajopt.symbolic.layout import GIVEN, LAM_MASS, LAM_P, L


def _displaced(extremal: Extremal, field: np.ndarray, share: float) -> Extremal:
    """Along a Jacobi field, by a share of the costates' length, or by so much in the elements if that is less."""
    point, change = extremal.first_point.copy(), np.zeros_like(extremal.first_point)
    change[ROWS], costates = field, slice(LAM_P, LAM_MASS + 1)
    size = max(np.linalg.norm(change[costates]) / np.linalg.norm(point[costates]), np.linalg.norm(change[: L + 1]))
    change[GIVEN] = change[L]
    return replace(extremal, first_point=point + share * change / (size or 1.0))


def off_saddle(search: Search) -> Stop | None:
    context, incumbents, explorer = search.context, search.incumbents, search.explorer
    best, before = incumbents.best, incumbents.cost
    if context.budget.steps < context.options.rounds.untested_steps:
        return None
    if best is None or before >= search.saddle_cost or second_order(best, context.share).verdict != "not a minimum":
        return None
    search.saddle_cost = before * (1 - context.options.rounds.least_gain)
    context.history.report("stepping off an extremal that is no minimum")
    arrival = Longitude.PARAMETER if context.bvp.free_arrival else Longitude.PHASE
    formulation, known = Formulation(explorer.schedule.fine, arrival=arrival), explorer.archive.least_objective
    for share in context.options.restarts.off_saddle:
        unknowns = unknowns_of(context, _displaced(best, np.array(second_order(best)._descent), share))[:FIRST_TOUCH]
        if found := converge(context, formulation, unknowns, context.options.corrector.far):
            explorer.adopt(found)
        if explorer.archive.least_objective < known * (1 - context.options.rounds.least_gain):
            break
    incumbents.refine_best(explorer.archive.candidates)
    return of_refining(incumbents, before)
