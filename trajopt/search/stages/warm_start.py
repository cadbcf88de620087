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
from trajopt.search.active_set.limits import touching
from trajopt.search.corrector import converge, polish
from trajopt.search.history import Stop
from trajopt.search.initial.guess import formulation_of, unknowns_of, with_nodes_of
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
    # A short rendezvous has no phases to scan, and Newton's first step is that along the family of its solutions.
    is_predictable = (
        context.is_short and not context.bvp.free_sides and guess.model.departure.shape == model.departure.shape
    )
    if (
        (same or (is_predictable and not max(guess.contacts.zones) >= 0))
        and guess.status == "optimal"
        and not guess.regularization.is_smoothed
    ):
        stated = with_nodes_of(context, guess, formulation_of(context.bvp, guess), unknowns)
        found = converge(context, *stated, options.same_problem)
        incumbents.enter(found and polish(context, found))
    if incumbents.has_transfer:
        return Stop.FROM_GUESS
    if start := _touching_solution(search, guess, unknowns) or _smoothed_solution(
        search, guess, unknowns[:FIRST_TOUCH]
    ):
        # Over many revolutions the count hardly matters, and one turn holds every phase.
        archive = search.explorer.archive
        archive.scan_from(start, options.long_reach if span > context.options.spans.many else options.reach)
        incumbents.refine_best(archive.candidates, in_haste=True)
    return Stop.FROM_GUESS if incumbents.has_transfer else Stop.GUESS_TOO_FAR


def _touching_solution(search: Search, guess: Extremal, unknowns: np.ndarray) -> Iterate | None:
    """Without its touches of the limits, a guess that has some is far from any solution."""
    context, zones = search.context, guess.model.structure.zone_count
    touches = [touch for touch in guess.contacts.touches if touch.zone >= zones]
    if not touches or guess.model.structure != replace(context.bvp.model.structure, limits="touches"):
        return None
    places = tuple((touch.zone, touch.longitude) for touch in touches)
    formulation = Formulation(search.explorer.schedule.fine, arrival=Longitude.PARAMETER, touches=places)
    unknowns = np.append(unknowns[:FIRST_TOUCH], [touch.xi for touch in touches])
    stated = with_nodes_of(context, guess, formulation, unknowns)
    found = converge(context, *stated, context.options.guess.other_problem)
    return found and touching(context, found)


def _smoothed_solution(search: Search, guess: Extremal, unknowns: np.ndarray) -> Iterate | None:
    context, schedule, span = search.context, search.explorer.schedule, guess.revolutions * math.tau
    correction = context.options.guess.other_problem
    unknowns[FINAL_LONGITUDE] += span * (context.span / estimate(guess.model).span - 1)
    if context.bvp.estimate.closed and span > context.options.spans.direct:
        averaged = converge(context, schedule.averaged, unknowns, correction)
        return averaged and next(schedule.osculating(averaged), None)
    formulations = (Formulation(model, arrival=Longitude.PARAMETER) for model in (schedule.fine, schedule.coarse))
    return next(filter(None, (converge(context, item, unknowns, correction) for item in formulations)), None)
