"""The stage that starts from an earlier result instead of a swarm."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from trajopt.bvp.estimate import estimate
from trajopt.bvp.extremal import Extremal
from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.search.corrector import converge, polish
from trajopt.search.history import Stop
from trajopt.search.initial.guess import formulation_of, unknowns_of
from trajopt.search.state import Search


def from_guess(search: Search) -> Stop | None:
    """Carry the guess to this problem, look at the nearest phases, and refine the best."""
    context, guess, incumbents = search.context, search.guess, search.incumbents
    if guess is None:
        return None
    options, model = context.options.guess, context.bvp.model
    if guess.model.minimises_fuel != context.bvp.fuel or guess.model.turned != model.turned:
        return Stop.GUESS_TOO_FAR
    context.history.report("starting from the guess")
    unknowns, span = unknowns_of(context, guess), guess.revolutions * math.tau
    same = replace(guess.model.problem, name=model.problem.name, solver=model.problem.solver) == model.problem
    if same and guess.status == "optimal" and not guess.regularization.is_smoothed:
        found = converge(context, formulation_of(context.bvp, guess), unknowns, options.same_problem)
        incumbents.enter(found and polish(context, found))
    if not incumbents.has_transfer and (start := _smoothed_solution(search, guess, unknowns[:FIRST_TOUCH])):
        # Over many revolutions the count hardly matters, and one turn holds every phase.
        archive = search.explorer.archive
        archive.scan_from(start, options.long_reach if span > context.options.spans.many else options.reach)
        incumbents.refine_best(archive.candidates, in_haste=True)
    return Stop.FROM_GUESS if incumbents.has_transfer else Stop.GUESS_TOO_FAR


def _smoothed_solution(search: Search, guess: Extremal, unknowns: np.ndarray) -> Iterate | None:
    context, schedule, span = search.context, search.explorer.schedule, guess.revolutions * math.tau
    correction = context.options.guess.other_problem
    unknowns[FINAL_LONGITUDE] += span * (context.span / estimate(guess.model).span - 1)
    if context.bvp.estimate.closed and span > context.options.spans.direct:
        averaged = converge(context, schedule.averaged, unknowns, correction)
        return averaged and next(schedule.osculating(averaged), None)
    formulations = (Formulation(model, arrival=Longitude.PARAMETER) for model in (schedule.fine, schedule.coarse))
    return next(filter(None, (converge(context, item, unknowns, correction) for item in formulations)), None)
