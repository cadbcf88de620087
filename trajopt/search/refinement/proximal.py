"""The proximal point method on the switches, for short burns and flat switching functions.

There the switches hang on the last digits of the costates, and shooting cannot enter the exact model. A proximal term
holds them near a reference. Each solution is a true transfer and the next one's reference, so the cost only falls,
burns come and go as the switching function says, and where the switches come to rest they obey it.

References
----------
R. T. Rockafellar, Monotone operators and the proximal point algorithm, SIAM J. Control Optim. 14 (1976).
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.regularization import Regularization
from trajopt.bvp.switching import switching_violation
from trajopt.numerics.continuation import Branch, Step
from trajopt.numerics.system import Correction
from trajopt.propagation.propagator import ProximalTerm
from trajopt.search.context import Context
from trajopt.search.corrector import working_tolerance
from trajopt.search.heuristics import Heuristic
from trajopt.search.refinement.references import Anderson, Inertia, Switches, recentred, typical_burn, with_missing_arc
from trajopt.search.refinement.rounding import rounded, switches_of


def _cost(iterate: Iterate) -> float:
    """With what is left of the residual taken out, for the gains that it must rank are smaller."""
    return iterate.shooting.extrapolated(iterate).objective


def _term(context: Context, switches: Switches, weight: float) -> ProximalTerm:
    return ProximalTerm(switches, weight, context.options.proximal.short_share * typical_burn(switches))


def _sharp(context: Context, smoothed: Iterate) -> Formulation:
    bvp, formulation = context.bvp, smoothed.formulation.without_transversality(context.bvp)
    if bvp.free_arrival and not smoothed.is_on_revolution_bound:
        formulation = formulation.with_end("arrival", Longitude.FREE)
    sharp = Regularization(working_tolerance(context), damping=context.options.touches.damping * bvp.has_zones)
    return replace(formulation, regularization=sharp.with_penalty_of(smoothed.regularization))


def hold_switches(
    context: Context,
    formulation: Formulation,
    switches: Switches,
    unknowns: np.ndarray,
    holds: tuple[float, ...],
    correction: Correction,
) -> Iterate | None:
    """The transfer whose switches are held near these, by the first of the holds that converges."""
    for hold in holds if switches else ():
        held = formulation.regularized(proximal=_term(context, switches, hold / typical_burn(switches)))
        found = context.shooting(held).solve(unknowns, correction)
        if found and found.is_converged and found.has_stated_revolutions:
            return found
    return None


def with_held_switches(context: Context, smoothed: Iterate) -> Iterate | None:
    """The transfer whose switches are held near a flight's own, or near those of its smoothed throttle, rounded."""
    options, sharp = context.options.proximal, _sharp(context, smoothed)
    switches = rounded(smoothed, options.mismatch) if smoothed.regularization.throttle_width else switches_of(smoothed)
    return hold_switches(context, sharp, switches, smoothed.unknowns, options.first_holds, options.entry)


def _no_dearer(context: Context, last: Iterate, proximal: ProximalTerm | None, most_error: float) -> Iterate | None:
    options = context.options.proximal
    shooting = context.shooting(last.formulation.regularized(proximal=proximal))
    goal = min(shooting.goal, most_error)
    found = shooting.solve(last.unknowns, options.correction if proximal else options.release, goal)
    is_sound = found and found.error <= most_error and found.has_stated_revolutions
    return found if found and is_sound and _cost(found) < _cost(last) * (1 + options.rise) else None


def _descent(
    context: Context, last: Iterate, tries: list[Switches], weight: float, most_error: float
) -> Iterate | None:
    found = (_no_dearer(context, last, _term(context, switches, weight), most_error) for switches in tries)
    return next(filter(None, found), None)


def _weight(held: Iterate) -> float:
    assert held.regularization.proximal is not None
    return held.regularization.proximal.weight


def _violation(iterate: Iterate) -> float:
    return switching_violation(iterate.trajectory()).size


def approach_law(context: Context, start: Iterate, violation: float, most_tries: int) -> Iterate:
    """Go downhill from a transfer with held switches, until they miss the switching law by less than `violation`."""

    def step(last: Iterate, size: float) -> Step[Iterate]:
        tries = [recentred(context, last)]
        if _violation(last) > context.options.proximal.gross_violation:
            tries = with_missing_arc(context, last, tries[0])
        found = _descent(context, last, tries, _weight(start) / size, start.shooting.goal)
        return Step(found, size, is_last=found is not None and _violation(found) < violation)

    return Branch(start, step, replace(context.options.proximal.steps, most_tries=most_tries)).follow()


def release_switches(context: Context, start: Iterate) -> Iterate:
    """Go downhill from a transfer with held switches: to one with none held, or else as far as it pays."""
    options, costs, goal = context.options.proximal, [_cost(start)], start.shooting.goal

    def step(last: Iterate, size: float) -> Step[Iterate]:
        tries = with_missing_arc(context, last, recentred(context, last))
        found = _descent(context, last, tries, _weight(start) / size, goal)
        costs.append(_cost(found) if found else costs[-1])
        gains = 1 - costs[-1] / np.array(costs[-options.patience - 1 : -1])
        if found and gains[-1] < options.release_gain and (free := _no_dearer(context, found, None, goal)):
            return Step(free, size, is_last=True)
        is_stuck = any(item.solution is None for item in branch.steps[-options.patience :])
        return Step(found, size, is_last=is_stuck and len(gains) == options.patience and gains[0] < options.least_gain)

    branch = Branch(start, step, options.steps)
    return branch.follow()


def bring_to_rest(context: Context, start: Iterate) -> Iterate:
    """The last digits of a transfer with held switches, which its cost is too flat to show: until they obey the law."""
    options, tolerance, regularization = context.options.proximal, context.bvp.tolerance, start.regularization
    if regularization.proximal is None or regularization.damping or regularization.penalty_width:
        return start
    best, violations, inertia, anderson = start, [_violation(start)], Inertia(), Anderson(context)

    def step(last: Iterate, size: float) -> Step[Iterate]:
        nonlocal best
        tries = with_missing_arc(context, last, inertia.ahead_of(recentred(context, last)))
        if (mixed := anderson.ahead_of(last)) and context.applies(Heuristic.ANDERSON_ACCELERATION):
            tries.insert(-1, mixed)
        found = _descent(context, last, tries, _weight(start) / size, tolerance)
        violations.append(min(violations[-1], _violation(found) if found else math.inf))
        best = found if found and violations[-1] < violations[-2] else best
        is_stuck = violations[-1] > violations[-options.resting_patience :][0] / 2
        is_last = violations[-1] < tolerance or (is_stuck and len(violations) > options.resting_patience)
        return Step(found, size, is_last=is_last)

    Branch(start, step, options.resting_steps).follow()
    return best
