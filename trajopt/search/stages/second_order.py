"""The stage that takes an extremal which is no minimum as a lead, and steps off it downhill."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from trajopt.bvp.extremal import Extremal
from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel.plan import FIRST_TOUCH
from trajopt.bvp.second_order import second_order
from trajopt.bvp.transitions import ROWS
from trajopt.search.context import Context
from trajopt.search.corrector import converge, working_tolerance
from trajopt.search.heuristics import Heuristic
from trajopt.search.history import Stop
from trajopt.search.initial.guess import formulation_of, unknowns_of
from trajopt.search.refinement.exact import make_extremal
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


def _starts(context: Context, saddle: Extremal) -> Iterator[np.ndarray]:
    for share in context.options.restarts.off_saddle:
        yield unknowns_of(context, _displaced(saddle, np.array(second_order(saddle)._descent), share))


def _in_exact_model(context: Context, saddle: Extremal) -> Iterator[Iterate | None]:
    formulation = formulation_of(context.bvp, saddle).regularized(tolerance=working_tolerance(context))
    for unknowns in _starts(context, saddle) if saddle.restarts is None else ():  # those need multiple shooting
        yield converge(context, formulation, unknowns, context.options.corrector.far)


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
    for unknowns in _starts(context, best):
        if found := converge(context, formulation, unknowns[:FIRST_TOUCH], context.options.corrector.far):
            explorer.adopt(found)
        if explorer.archive.least_objective < known * (1 - context.options.rounds.least_gain):
            break
    incumbents.refine_best(explorer.archive.candidates)
    if incumbents.cost > search.saddle_cost and context.applies(Heuristic.EXACT_STEP_OFF):
        most = incumbents.cost * (1 - context.options.scan.least_fall)
        nearby = _in_exact_model(context, best)
        if found := next((item for item in nearby if item and item.objective < most), None):
            incumbents.enter(make_extremal(context, found, incumbents.unfinished.append))
    return of_refining(incumbents, before)
