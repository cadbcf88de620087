"""Newton's method on the costates and the switching times together, with arcs closed and opened on the way.

The proximal point method creeps where the cost is nearly flat, as when several burns could share one job. This sees the
curvature, and so reaches the switching law to the last digits.
"""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np

from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.induced_problem import LostFlightError
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.problem import BoundaryValueProblem
from trajopt.bvp.regularization import Regularization
from trajopt.bvp.switched_flight import SwitchedFlight
from trajopt.bvp.switching import switching_violation
from trajopt.numerics.continuation import AdaptiveStep, Branch, BranchEnd, Step
from trajopt.propagation.propagator import ProximalTerm
from trajopt.search.context import Context
from trajopt.search.corrector import solve_finely
from trajopt.search.heuristics import Heuristic
from trajopt.search.refinement.references import typical_burn
from trajopt.search.refinement.rounding import rounded
from trajopt.search.refinement.switching_model import SwitchingModel

_FAILURES = (LostFlightError, np.linalg.LinAlgError)


def _damped_step(context: Context, model: SwitchingModel, size: float) -> SwitchedFlight | None:
    """The flight whose cost, with the damping's added, is stationary."""
    options, found = context.options.switching_times, model.base
    damping, anchor = model.damping(size), model.anchor()
    goal = max(options.rounding, options.accuracy * found.error)
    for _ in range(options.corrections):
        before = np.abs(model.misses(found, damping, anchor)).max()
        found = model.corrected(found, damping, anchor)
        if not model.fits(found):
            model = SwitchingModel(found, options)
            anchor = model.anchor()
        elif (miss := np.abs(model.misses(found, damping, anchor)).max()) < goal:
            return found
        elif miss > options.contraction * before:
            model = SwitchingModel(found, options)
    return None


def _stationary(context: Context, start: SwitchedFlight, goal: float, steps: AdaptiveStep) -> SwitchedFlight | None:
    options = context.options.switching_times
    model = SwitchingModel(start, options)

    def step(last: SwitchedFlight, size: float) -> Step[SwitchedFlight]:
        nonlocal model
        try:
            model = model if model.base is last else SwitchingModel(last, options)
            if (found := _damped_step(context, model, size)) is None:
                return Step(None, size)
            wrong = found.wrong_sign()
            if wrong.size > max(context.options.proximal.hidden_factor * found.error, goal):
                return Step(found.with_arc_at(wrong), size)
        except _FAILURES:
            return Step(None, size)
        return Step(found, size, is_last=max(wrong.size, *np.abs(found.conditions)) < goal)

    branch = Branch(start, step, steps)
    last = branch.follow()
    return last if branch.end == BranchEnd.PATH_ENDS else None


def _to_rounding(context: Context, flight: SwitchedFlight) -> SwitchedFlight:
    """Shooting magnifies what is left of the switching function at a switch a millionfold."""
    options = context.options.switching_times
    for size in options.last_sizes:
        if flight.error < options.rounding:
            break
        model = SwitchingModel(flight, options)
        nearer = _damped_step(context, model, size)
        flight = nearer if nearer and model.fits(nearer) and nearer.error < flight.error else flight
    return flight


def _references(flight: SwitchedFlight) -> tuple[float, ...]:
    """A burn that reaches an end of the flight is mirrored there, so that it stays on."""
    switches = flight.clocks[1:-1]
    switches[[0, -1]] += flight.arcs[[1, -2]] * (flight.arcs[[0, -1]] == 0) * [-1, 1]
    return tuple(switches.tolist())


def _by_shooting(context: Context, flight: SwitchedFlight) -> Iterate | None:
    """The same flight with no switch held, or else with them held as lightly as lets it be flown again."""
    bvp, options, switches = context.bvp, context.options, _references(flight)
    formulation, burn = Formulation(Regularization(), arrival=Longitude.PHASE), typical_burn(switches)
    for side in bvp.free_sides:
        formulation = formulation.with_end(side, Longitude.FREE)
    for hold in options.switching_times.holds:
        term = ProximalTerm(switches, hold / burn, options.proximal.short_share * burn) if hold else None
        found = solve_finely(context, formulation.regularized(proximal=term), flight.unknowns)
        if found and max(found.error, switching_violation(found.trajectory()).size) <= bvp.tolerance:
            return found
    return None


def switched_flight(context: Context, iterate: Iterate) -> SwitchedFlight | None:
    """With an iterate's switches, or those of its smoothed throttle, rounded.

    None if more than the switches shapes its arcs, or they are too many.
    """
    formulation, regularization, options = iterate.formulation, iterate.regularization, context.options
    is_bound = (
        iterate.bvp.model.structure.restart_delay
        or formulation.touches
        or iterate.corner_shares
        or iterate.is_on_revolution_bound
    )
    if is_bound or formulation.mesh or regularization.penalty_width or regularization.is_averaged:
        return None
    switches = rounded(iterate, options.proximal.mismatch) if regularization.throttle_width else ()
    with suppress(LostFlightError):
        flight = SwitchedFlight.like(iterate.bvp, iterate.unknowns, iterate.trajectory(), switches)
        is_few = len(flight.arcs) // 2 <= options.switching_times.most_burns
        return flight if is_few and context.applies(Heuristic.NEWTON_ON_SWITCHES) else None
    return None


def extremal_near(context: Context, start: SwitchedFlight | None) -> Iterate | None:
    """The context's extremal downhill from a flight, which may be that of a slightly different problem."""
    goal = context.bvp.tolerance / context.options.refinement.last_goal_divisor
    try:
        flight = start and _stationary(
            context, start.carried_to(context.bvp), goal, context.options.switching_times.steps
        )
        flight = flight and _to_rounding(context, flight)
    except _FAILURES:
        return None
    found = flight and _by_shooting(context, flight)
    return found if found and found.has_stated_revolutions and not found.breaks_limits() else None


def with_stronger_engine(context: Context, start: SwitchedFlight | None) -> Iterate | None:
    """The context's extremal from a weaker engine's flight, by a homotopy in thrust."""
    if start is None:
        return None
    options, strong = context.options.switching_times, context.bvp

    def descended(flight: SwitchedFlight) -> SwitchedFlight | None:
        return _stationary(context, flight, options.rough_goal, options.rough_steps)

    def step(last: SwitchedFlight, size: float) -> Step[SwitchedFlight]:
        left = math.log(strong.model["thrust"] / last.problem.bvp.model["thrust"])
        weak = strong.model.with_parameters(thrust=strong.model["thrust"] / math.exp(max(0.0, left - size)))
        try:
            found = descended(last.carried_to(BoundaryValueProblem(weak, strong.estimate, strong.meter)))
        except _FAILURES:
            found = None
        return Step(found, min(size, left), is_last=found is not None and size >= left)

    with suppress(*_FAILURES):
        start = descended(start) or start
    branch = Branch(start, step, options.thrust_steps)
    last = branch.follow()
    return extremal_near(context, last) if branch.end == BranchEnd.PATH_ENDS else None


def optimise_switching_times(context: Context, held: Iterate) -> Iterate | None:
    """An extremal that is no dearer than a transfer with held switches, or a smoothed one."""
    found = extremal_near(context, switched_flight(context, held))
    return found if found and found.objective < held.objective * (1 + context.options.switching_times.rise) else None
