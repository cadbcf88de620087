"""Continuation in an end's longitude. With that left as a parameter, the solutions form a curve."""

from __future__ import annotations

import math
from itertools import islice, pairwise

import numpy as np

from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE
from trajopt.bvp.problem import Side
from trajopt.numerics.continuation import Branch, Step
from trajopt.numerics.pseudo_arclength import PseudoArclength, tangent_at
from trajopt.search.candidate import Candidate
from trajopt.search.context import Context
from trajopt.search.corrector import converge, predicted_solution, settle
from trajopt.symbolic.layout import ARRIVAL_PHASE, PHASE_SLOT


def curve_from(context: Context, start: Iterate, side: Side, direction: float, stride: float) -> Branch[Iterate]:
    """The branch from `start`, whose `side` is the parameter, in steps of up to `stride` rad."""
    slot = PHASE_SLOT if side == "departure" else FINAL_LONGITUDE
    column = int(np.flatnonzero(start.shooting.active == slot)[0])
    branch = _in_even_steps if start.regularization.damping else _by_arclength
    return branch(context, start, column, direction, stride)


def with_ends_held(context: Context, iterate: Iterate) -> Formulation:
    """Both longitudes fixed, so that a solve stays where it is; but a parameter where the curve is near a fold."""
    formulation = iterate.formulation.without_transversality(context.bvp)
    if formulation.arrival == Longitude.PARAMETER and (
        on_curve := context.shooting(formulation).evaluate(iterate.unknowns)
    ):
        ahead = on_curve.shooting.active == FINAL_LONGITUDE
        tangent = tangent_at(on_curve, ahead.astype(float))
        if tangent is not None and tangent[ahead].item() > context.options.refinement.fixed_slope:
            return formulation.with_fixed_ends
    return formulation


def downhill_from(context: Context, start: Iterate, side: Side, stride: float) -> Branch[Iterate]:
    return curve_from(context, start, side, -math.copysign(1, start.slope(side)), stride)


def near_least_arrival(context: Context, start: Iterate) -> Iterate:
    """The first solution past which the cost rises again, for one whose free arrival is a parameter."""
    if not (context.bvp.free_arrival and start.formulation.arrival == Longitude.PARAMETER):
        return start
    last, branch = start, downhill_from(context, start, "arrival", context.options.scan.stride)
    for before, after in islice(pairwise(branch), context.options.ends.most_points):
        last = after
        if (before.slope("arrival") > 0) != (after.slope("arrival") > 0):
            last = min(before, after, key=lambda iterate: abs(iterate.slope("arrival")))
            break
    return (last is not start and converge(context, start.formulation, last.unknowns)) or start


def _by_arclength(context: Context, start: Iterate, column: int, direction: float, stride: float) -> Branch[Iterate]:
    options, shooting = context.options.scan, start.shooting

    def correct(predicted: Iterate, length: float) -> Iterate | None:
        near = predicted.step_length < options.trusted_share * length and predicted_solution(context, predicted)
        return near or settle(context, predicted, options.radius[0] * length + options.radius[1])

    stepper = PseudoArclength(
        shooting,
        start,
        direction * (np.arange(len(shooting.active)) == column),
        correct,
        options.arclength,
        longest=lambda tangent: stride / (abs(tangent[column]) * shooting.scales[column] + 1e-12),
        is_admissible=lambda iterate: iterate.is_minimising,
    )
    return Branch(start, stepper, options.steps)


def _in_even_steps(context: Context, start: Iterate, column: int, direction: float, stride: float) -> Branch[Iterate]:
    """Sharp zones put kinks and gaps in the curve, which natural-parameter steps cross."""
    options, corrector, shooting = context.options.scan, context.options.corrector, start.shooting
    ahead = np.zeros(len(shooting.active))
    ahead[column] = direction * stride / shooting.scales[column]

    def step(iterate: Iterate, strides: float) -> Step[Iterate]:
        tangent, change = tangent_at(iterate, ahead), strides * ahead
        if strides == 1 and tangent is not None and abs(tangent[column]) > options.least_slope:
            change = tangent * ahead[column] / tangent[column]
        predicted = shooting.evaluate(shooting.moved(iterate.unknowns, change))
        flights = corrector.settling_flights + options.flights_a_gap * round(strides - 1)
        found = predicted and settle(context, predicted, corrector.near.radius, flights)
        advance = (found.unknowns - iterate.unknowns)[shooting.active[column]] * direction if found else 0.0
        return Step(
            found if found and found.is_minimising and advance > options.least_advance * stride else None, strides
        )

    return Branch(start, step, options.strides)


def candidate_between(before: Iterate, after: Iterate, side: Side) -> Candidate | None:
    """The local minimum of the cost, or the target's phase, that lies between two neighbours on a curve."""
    if side == "arrival" and not before.bvp.free_arrival:
        first, second = before.outputs[ARRIVAL_PHASE], after.outputs[ARRIVAL_PHASE]
        if (first > 0) == (second > 0) or abs(first - second) > math.pi:
            return None
        return Candidate.between(before, after, first / (first - second))
    first, second = before.slope(side), after.slope(side)
    if (first > 0) == (second > 0) or (second - first) * (after.longitude(side) - before.longitude(side)) < 0:
        return None
    return Candidate.between(before, after, first / (first - second), min(before.objective, after.objective))
