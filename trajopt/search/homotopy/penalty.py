"""The homotopy in the exterior penalty, a running cost that turns a flight back from its limits.

The penalty on each limit begins at a height within it. A flight's depth is how far past that it goes.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from trajopt.bvp.formulation import Formulation
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel.plan import FIRST_TOUCH
from trajopt.numerics.continuation import Branch, Step
from trajopt.search.context import Context
from trajopt.search.corrector import converge
from trajopt.search.homotopy.longitude import near_least_arrival
from trajopt.search.homotopy.smoothing import narrow_to
from trajopt.search.mesh import meshed, on_mesh, with_touches, zone_touches

POWER = 4  # of the depth, in the running cost
_DEPTH_BY_WIDTH = POWER / (POWER - 0.5)  # the power of the width at which a pass of an apse is pushed equally hard


def _depths(iterate: Iterate) -> np.ndarray:
    return np.asarray(np.maximum(iterate.regularization.penalty_heights - iterate.clearances, 0.0))


def depth(iterate: Iterate) -> float:
    """As a share of the change of orbit."""
    return float(_depths(iterate).max() / iterate.bvp.change_of_orbit)


def is_unstable(context: Context, iterate: Iterate) -> bool:
    """A flight past a limit is pushed further past it, so under a penalty a long one needs multiple shooting."""
    return iterate.regularization.is_averaged or iterate.span > context.options.spans.handful


def hardly_penalised(context: Context, breaking: Iterate, formulation: Formulation) -> Iterate | None:
    """The formulation's solution near one that breaks its limits, under a penalty that only nudges its costates."""
    bvp, past, correction = context.bvp, -breaking.clearances.min(), context.options.corrector.far
    push = POWER * bvp.model["energy_scale"] * bvp.estimate.duration * past ** (POWER - 1)
    width = float(push / context.options.penalty.first_push) ** (1 / POWER)
    penalised = formulation.regularized(penalty_width=width, penalty_heights=(0.0,) * len(breaking.clearances))
    penalised, unknowns = with_touches(penalised, breaking, zone_touches(breaking) if formulation.touches else [])
    single = replace(penalised, mesh=()), unknowns[: FIRST_TOUCH + len(penalised.touches)]
    found = None if is_unstable(context, breaking) else converge(context, *single, correction)
    return found or converge(context, *meshed(context, breaking, *single), correction)


def _moved(context: Context, start: Iterate, width: float, heights: np.ndarray, *, may_mesh: bool) -> Step[Iterate]:
    wanted = replace(start.regularization, penalty_width=width, penalty_heights=tuple(heights.tolist()))
    found, reached = start, False
    if not (start.formulation.mesh or (may_mesh and is_unstable(context, start))):
        found, reached = narrow_to(context, start, wanted, context.options.penalty.least_single_step)
    if may_mesh and not reached:
        found, reached = narrow_to(context, on_mesh(context, found), wanted, context.options.penalty.least_step)
    return Step(found, 1.0, is_last=not reached)


def stiffening(context: Context, start: Iterate, *, may_mesh: bool = True) -> Branch[Iterate]:
    """Ever stiffer penalties, each from the heights at which the flight should just meet its limits.

    The flight may need more revolutions, and ends in a fold if it is denied them. So its arrival moves downhill too.
    """
    options = context.options.penalty

    def step(last: Iterate, factor: float) -> Step[Iterate]:
        if may_mesh and last.clearances.min() < -options.slight_breach * context.bvp.change_of_orbit:
            last = near_least_arrival(context, last)
        heights = np.minimum(_depths(last) * factor**-_DEPTH_BY_WIDTH, options.height)
        return _moved(context, last, last.regularization.penalty_width / factor, heights, may_mesh=may_mesh)

    return Branch(start, step, options.stiffening)


def stiffen(context: Context, start: Iterate, most_depth: float, *, may_mesh: bool = True) -> Iterate:
    return stiffening(context, start, may_mesh=may_mesh).follow(until=lambda iterate: depth(iterate) < most_depth)


def clear_of_limits(context: Context, start: Iterate) -> Iterate:
    """The penalty is raised until the flight keeps within every limit."""
    options = context.options.penalty

    def step(last: Iterate, overshoot: float) -> Step[Iterate]:
        lift = np.where(last.clearances < options.margin / 2, overshoot * (options.margin - last.clearances), 0.0)
        heights = last.regularization.penalty_heights + lift
        return _moved(context, last, last.regularization.penalty_width, heights, may_mesh=True)

    return Branch(start, step, options.raising).follow(until=lambda found: found.clearances.min() > options.margin / 2)
