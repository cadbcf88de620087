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
from typing import TypeGuard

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
from trajopt.search.refinement.rounding import rounded, switches_of


def _cost(iterate: Iterate) -> float:
    """With what is left of the residual taken out, for the gains that it must rank are smaller."""
    return iterate.shooting.extrapolated(iterate).objective


def _typical_burn(switches: tuple[float, ...]) -> float:
    lengths = np.diff(switches)[::2]
    return min(float(lengths @ lengths / lengths.sum()), 1.0)


def _sharp(context: Context, smoothed: Iterate) -> Formulation:
    bvp, formulation = context.bvp, smoothed.formulation.without_transversality(context.bvp)
    if bvp.free_arrival and not smoothed.is_on_revolution_bound:
        formulation = formulation.with_end("arrival", Longitude.FREE)
    sharp = Regularization(working_tolerance(context), damping=context.options.touches.damping * bvp.has_zones)
    return replace(formulation, regularization=sharp.with_penalty_of(smoothed.regularization))


def hold_switches(
    context: Context,
    formulation: Formulation,
    switches: tuple[float, ...],
    unknowns: np.ndarray,
    holds: tuple[float, ...],
    correction: Correction,
) -> Iterate | None:
    """The transfer whose switches are held near these, by the first of the holds that converges."""
    for hold in holds if switches else ():
        held = formulation.regularized(proximal=ProximalTerm(switches, hold / _typical_burn(switches)))
        found = context.shooting(held).solve(unknowns, correction)
        if found and _is_sound(found, found.shooting.acceptable):
            return found
    return None


def with_held_switches(context: Context, smoothed: Iterate) -> Iterate | None:
    """The transfer whose switches are held near those of a smoothed throttle, rounded."""
    options, sharp = context.options.proximal, _sharp(context, smoothed)
    switches = rounded(smoothed, options.mismatch)
    return hold_switches(context, sharp, switches, smoothed.unknowns, options.first_holds, options.entry)


def _is_sound(found: Iterate | None, most_error: float) -> TypeGuard[Iterate]:
    return found is not None and found.error <= most_error and found.has_stated_revolutions


def _with_missing_arc(context: Context, last: Iterate) -> tuple[float, ...]:
    """The switches, and two more where the proximal term hides that the switching function asks for another arc."""
    options, switches, violation = context.options.proximal, switches_of(last), switching_violation(last.trajectory())
    is_hidden = violation.size > max(options.hidden_factor * violation.at_switches, context.bvp.tolerance)
    if not is_hidden or np.abs(np.array(switches) - violation.clock).min() < 2 * options.new_arc:
        return switches
    return tuple(sorted((*switches, violation.clock - options.new_arc, violation.clock + options.new_arc)))


def release_switches(context: Context, start: Iterate, most_tries: float = math.inf) -> Iterate:
    """Go downhill from a transfer with held switches: to one with none held, or else as far as it pays."""
    options, costs = context.options.proximal, [_cost(start)]
    assert start.regularization.proximal is not None
    first_weight = start.regularization.proximal.weight

    def no_dearer(last: Iterate, proximal: ProximalTerm | None) -> Iterate | None:
        shooting = context.shooting(last.formulation.regularized(proximal=proximal))
        found = shooting.solve(last.unknowns, options.correction if proximal else options.release)
        return found if _is_sound(found, shooting.goal) and _cost(found) < costs[-1] * (1 + options.rise) else None

    def step(last: Iterate, size: float) -> Step[Iterate]:
        switches = _with_missing_arc(context, last) if math.isinf(most_tries) else switches_of(last)
        found = no_dearer(last, ProximalTerm(switches, first_weight / size))
        costs.append(_cost(found) if found else costs[-1])
        gains = 1 - costs[-1] / np.array(costs[-options.patience - 1 : -1])
        if found and gains[-1] < options.release_gain and (free := no_dearer(found, None)):
            return Step(free, size, is_last=True)
        is_stuck = any(item.solution is None for item in branch.steps[-options.patience :])
        return Step(found, size, is_last=is_stuck and len(gains) == options.patience and gains[0] < options.least_gain)

    branch = Branch(start, step, replace(options.steps, most_tries=min(most_tries, options.steps.most_tries)))
    return branch.follow()


def bring_to_rest(context: Context, start: Iterate) -> Iterate:
    """The last digits of a transfer with held switches, which its cost is too flat to show: until they obey the law."""
    options, tolerance, proximal = context.options.proximal, context.bvp.tolerance, start.regularization.proximal
    if proximal is None or start.regularization.damping or start.regularization.penalty_width:
        return start
    best, violations = start, [switching_violation(start.trajectory()).size]

    def step(last: Iterate, size: float) -> Step[Iterate]:
        nonlocal best
        held = last.formulation.regularized(proximal=ProximalTerm(switches_of(last), proximal.weight / size))
        goal = tolerance / context.options.refinement.last_goal_divisor
        found = context.shooting(held).solve(last.unknowns, options.correction, goal)
        if not (_is_sound(found, tolerance) and _cost(found) < _cost(last) * (1 + options.rise)):
            found = None
        violations.append(min(violations[-1], switching_violation(found.trajectory()).size if found else math.inf))
        best = found if found and violations[-1] < violations[-2] else best
        is_stuck = violations[-1] > violations[-options.resting_patience :][0] / 2
        is_last = violations[-1] < tolerance or (is_stuck and len(violations) > options.resting_patience)
        return Step(found, size, is_last=is_last)

    Branch(start, step, options.resting_steps).follow()
    return best
