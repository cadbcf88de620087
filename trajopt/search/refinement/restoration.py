"""Feasibility restoration: an exact transfer near a solution that would not become an extremal."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.regularization import Regularization
from trajopt.numerics.system import Correction
from trajopt.search.context import Context
from trajopt.search.corrector import converge, polish
from trajopt.search.refinement.exact import remove_smoothing
from trajopt.symbolic.layout import PHASE_SLOT


def meet_constraints(
    context: Context, formulation: Formulation, unknowns: np.ndarray, correction: Correction
) -> Iterate | None:
    """A polished flight near the unknowns that reaches the target, whatever else it misses."""
    options = context.options.restoration
    formulation = replace(formulation.regularized(tolerance=options.tolerance), constraints_only=True)
    iterate = context.shooting(formulation).solve(unknowns, correction)
    return polish(context, iterate) if iterate and iterate.error < options.error else None


def transfer_near(context: Context, iterate: Iterate) -> Iterate | None:
    options, formulation = context.options.restoration, iterate.formulation.without_transversality(context.bvp)
    if context.bvp.free_arrival:
        formulation = formulation.with_end("arrival", Longitude.PARAMETER)
    for damping in options.dampings if context.bvp.has_zones else (0.0,):
        exact = replace(
            formulation, regularization=Regularization(damping=damping).with_penalty_of(iterate.regularization)
        )
        if found := meet_constraints(context, exact, iterate.unknowns, options.correction):
            return found
    return None


def past_folds(context: Context, smoothed: Iterate) -> Iterate:
    """Go on from a throttle that would narrow no further, by perturbed restarts at a narrower one."""
    options, rng = context.options.restoration, context.rng
    for _ in range(options.kicks):
        if not (width := smoothed.regularization.throttle_width):
            break
        unknowns = smoothed.unknowns.copy()
        unknowns[:PHASE_SLOT] += width * 10 ** rng.uniform(0, options.kick_decades) * rng.standard_normal(PHASE_SLOT)
        fixed = smoothed.formulation.without_transversality(context.bvp)
        narrower = fixed.regularized(throttle_width=width / options.kick_divisor)
        found = converge(context, narrower, unknowns, options.kick_correction)
        if found and found.objective < (1 + options.kick_rise) * smoothed.objective:
            smoothed = remove_smoothing(context, found)
    return smoothed
