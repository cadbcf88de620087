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
from trajopt.numerics.continuation import Branch, Step
from trajopt.propagation.propagator import ProximalTerm
from trajopt.search.context import Context
from trajopt.search.corrector import working_tolerance
from trajopt.search.refinement.rounding import rounded, switches_of


def _cost(iterate: Iterate) -> float:
    """With what is left of the residual taken out, for the gains that it must rank are smaller."""
    return iterate.shooting.extrapolated(iterate).objective


def typical_burn(switches: tuple[float, ...]) -> float:
    lengths = np.diff(switches)[::2]
    return min(float(lengths @ lengths / lengths.sum()), 1.0)


def _sharp(context: Context, smoothed: Iterate) -> Formulation:
    bvp, formulation = context.bvp, smoothed.formulation.with_free_ends_fixed(context.bvp)
    if bvp.free_arrival and not smoothed.is_on_revolution_bound:
        formulation = formulation.with_end("arrival", Longitude.FREE)
    sharp = Regularization(working_tolerance(context), damping=context.options.touches.damping * bvp.has_zones)
    return replace(formulation, regularization=sharp.with_penalty_of(smoothed.regularization))


def with_held_switches(context: Context, smoothed: Iterate) -> Iterate | None:
    """The transfer whose switches are held near those of a smoothed throttle, rounded."""
    options, sharp = context.options.proximal, _sharp(context, smoothed)
    switches = rounded(smoothed, options.mismatch)
    for hold in options.first_holds if switches else ():
        held = sharp.regularized(proximal=ProximalTerm(switches, hold / typical_burn(switches)))
        found = context.shooting(held).solve(smoothed.unknowns, options.entry)
        if found and found.is_converged and found.has_stated_revolutions:
            return found
    return None


def release_switches(context: Context, start: Iterate, most_tries: float = math.inf) -> Iterate:
    """Go downhill from a transfer with held switches: to one with none held, or else as far as it pays."""
    options, costs = context.options.proximal, [_cost(start)]
    assert start.regularization.proximal is not None
    first_weight = start.regularization.proximal.weight

    def no_dearer(last: Iterate, proximal: ProximalTerm | None) -> Iterate | None:
        shooting = context.shooting(last.formulation.regularized(proximal=proximal))
        found = shooting.solve(last.unknowns, options.correction if proximal else options.release)
        is_sound = found and found.is_converged and found.has_stated_revolutions
        return found if found and is_sound and _cost(found) < costs[-1] * (1 + options.rise) else None

    def step(last: Iterate, size: float) -> Step[Iterate]:
        found = no_dearer(last, ProximalTerm(switches_of(last), first_weight / size))
        costs.append(_cost(found) if found else costs[-1])
        gains = 1 - costs[-1] / np.array(costs[-options.patience - 1 : -1])
        if found and gains[-1] < options.release_gain and (free := no_dearer(found, None)):
            return Step(free, size, is_last=True)
        is_stuck = any(item.solution is None for item in branch.steps[-options.patience :])
        return Step(found, size, is_last=is_stuck and len(gains) == options.patience and gains[0] < options.least_gain)

    branch = Branch(start, step, replace(options.steps, most_tries=min(most_tries, options.steps.most_tries)))
    return branch.follow()
