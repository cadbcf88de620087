"""How far the search takes Newton's method: to convergence, or only as far as ranking needs."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from trajopt.bvp.formulation import Formulation
from trajopt.bvp.iterate import Iterate
from trajopt.numerics.system import Correction
from trajopt.propagation.propagator import FINEST_TOLERANCE
from trajopt.search.context import Context
from trajopt.search.heuristics import Heuristic


def patient(context: Context, formulation: Formulation, correction: Correction) -> Correction:
    """The correction, with more tries on a short flight."""
    short = context.span < context.options.spans.handful and not formulation.regularization.is_averaged
    if not (short and context.applies(Heuristic.SHORT_FLIGHT_PATIENCE)):
        return correction
    factor = context.options.corrector.short_flight_patience
    return replace(correction, evaluations=factor * correction.evaluations, patience=factor * correction.patience)


def converge(
    context: Context, formulation: Formulation, unknowns: np.ndarray, correction: Correction | None = None
) -> Iterate | None:
    """The solution of a formulation near the unknowns, or None."""
    correction = patient(context, formulation, correction or context.options.corrector.near)
    iterate = context.shooting(formulation).solve(unknowns, correction)
    return iterate if iterate and iterate.is_converged else None


def has_reached(context: Context, iterate: Iterate) -> bool:
    """Whether a flight meets its target. Under a weak engine, a miss that passes for noise may be a turn's work."""
    shooting, a_radian = iterate.shooting, context.bvp.change_of_orbit / iterate.span
    most = max(context.options.corrector.most_miss * a_radian, shooting.goal)
    return iterate.error <= min(most, shooting.acceptable)


def _change_of_orbit(context: Context) -> float:
    """From 0 to 1. The residuals of a small change are small even far from its solution."""
    return min(1.0, context.options.corrector.roughness_a_delta_v * context.bvp.estimate.delta_v)


def error_scale(context: Context) -> float:
    """A factor on the errors allowed, lest a small change of orbit be lost among them."""
    return min(1.0, context.bvp.estimate.delta_v / context.options.corrector.small_delta_v)


def roughness(context: Context) -> float:
    """From 0 to 1, how rough the solutions may be that are only ranked."""
    if context.outpulls_gravity or not context.applies(Heuristic.LOOSE_TOLERANCES):
        return 0.0
    return _change_of_orbit(context) * min(1.0, context.options.corrector.full_roughness_span / context.span) ** 2


def rough_error(context: Context) -> float:
    """The error from which one Newton step, not flown, is good enough to rank solutions and tell them apart."""
    return context.options.corrector.rough_error * roughness(context)


def predicted_solution(context: Context, iterate: Iterate) -> Iterate | None:
    """The solution one short Newton step away, if the iterate is so near that the step need not be flown."""
    near = iterate.error < rough_error(context) and iterate.step_length < context.options.corrector.rough_step
    return iterate.shooting.extrapolated(iterate) if near else None


def settle(context: Context, iterate: Iterate, radius: float, flights: int | None = None) -> Iterate | None:
    """The solution near an iterate, with the last and smallest Newton step not flown; or None."""
    options, shooting = context.options.corrector, iterate.shooting
    grazing = iterate.regularization.damping and iterate.span > context.options.spans.very_many
    factor = options.long_scan_factor if grazing and context.applies(Heuristic.ROUGH_LONG_SCAN) else 1
    flights = flights or options.settling_flights
    for goal in (max(options.settled_error * factor * _change_of_orbit(context), shooting.goal), shooting.goal):
        if iterate.error > goal:
            iterate = shooting.improve(iterate, Correction(flights, radius, flights - 1), goal)
        if iterate.error > max(goal, shooting.acceptable):
            return None
        if iterate.step_length < options.settled_step * factor:
            return shooting.extrapolated(iterate)
    return iterate


def working_tolerance(context: Context) -> float:
    """Of a step, on the way to the last solve."""
    return context.options.refinement.working_error * error_scale(context) / context.bvp.error_growth()


def solve_finely(context: Context, formulation: Formulation, unknowns: np.ndarray) -> Iterate | None:
    """The best iterate reached at the finest integration tolerance."""
    options, bvp = context.options.refinement, context.bvp
    tolerance = options.timing_error * bvp.model["thrust"] / bvp.estimate.duration
    finest = formulation.regularized(tolerance=min(max(tolerance, options.finest_tolerance), FINEST_TOLERANCE))
    return context.shooting(finest).solve(unknowns, options.last, bvp.tolerance / options.last_goal_divisor)


def polish(context: Context, iterate: Iterate) -> Iterate:
    """The same solution at the finest integration tolerance."""
    return solve_finely(context, iterate.formulation, iterate.unknowns) or iterate
