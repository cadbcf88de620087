"""The homotopy in duration, from the quickest transfer to one of least fuel."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from trajopt.bvp.formulation import Formulation
from trajopt.bvp.iterate import Iterate, Shooting
from trajopt.bvp.kernel.plan import FIRST_TOUCH
from trajopt.problem.model import Objective
from trajopt.search.context import Context
from trajopt.search.corrector import converge
from trajopt.search.homotopy.parameter import follow_parameter
from trajopt.symbolic.layout import ENERGY_SLOT


def for_least_time(context: Context) -> Context:
    problem = context.bvp.model.problem
    objective = Objective(planar=problem.objective.planar, revolutions=problem.objective.revolutions)
    return context.about(replace(problem, objective=objective))


def as_least_fuel(context: Context, quickest: Iterate, size: float) -> np.ndarray:
    """The quickest transfer's unknowns for the context's fuel problem, with its costates scaled to `size`."""
    unknowns = np.append(quickest.unknowns[:FIRST_TOUCH], quickest.multipliers)
    unknowns[[*quickest.bvp.costate_slots, *range(FIRST_TOUCH, len(unknowns))]] *= size
    unknowns[ENERGY_SLOT] *= quickest.bvp.model["energy_scale"] / context.bvp.model["energy_scale"]
    return unknowns


def lengthen(context: Context, quickest: Iterate, formulation: Formulation) -> Iterate | None:
    """From just over the minimum time, where the throttle is nearly always open, to the duration asked for."""
    options, wanted = context.options.minimum_time, context.bvp.duration
    assert wanted is not None

    def shooting_at(first: float, share: float) -> Shooting:
        return context.about(context.bvp.lasting(first + share * (wanted - first))).shooting(formulation)

    for size in options.sizes:
        first = min(wanted, quickest.objective * (1 + options.first_stretch / size))
        unknowns = as_least_fuel(context, quickest, size)[:FIRST_TOUCH]
        correction = replace(options.first, radius=options.first.radius * size)
        if start := converge(context.about(context.bvp.lasting(first)), formulation, unknowns, correction):
            last = follow_parameter(context, start, partial(shooting_at, first), options.steps)[0]
            # A family that ends before the full duration may still lie near one that lasts it.
            return converge(context, formulation, last.unknowns, options.arrival)
    return None
