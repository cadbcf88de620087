"""The homotopy in the exterior penalty, a running cost that keeps a flight above the surface."""

from __future__ import annotations

import math
from dataclasses import replace

from trajopt.bvp.iterate import Iterate
from trajopt.numerics.continuation import Branch, Step
from trajopt.numerics.roots import secant
from trajopt.search.context import Context
from trajopt.search.heuristics import Heuristic
from trajopt.search.homotopy.smoothing import narrow_to


def clearance(context: Context) -> float:
    """The height, in radii, that a penalised flight aims to keep."""
    options, periapsis = context.options.penalty, context.bvp.estimate.periapsis
    if periapsis <= 1:
        return options.least_clearance
    return min(options.clearance, options.clearance_share * (periapsis - 1))


def share_of_clearance(context: Context, iterate: Iterate) -> float:
    return (iterate.lowest - 1) / clearance(context)


def _widened(context: Context, iterate: Iterate, factor: float) -> tuple[Iterate, bool]:
    wanted = replace(iterate.regularization, penalty_width=iterate.regularization.penalty_width * factor)
    return narrow_to(context, iterate, wanted, context.options.penalty.least_step)


def _raised(context: Context, iterate: Iterate) -> tuple[Iterate, bool]:
    """The solution under a penalty twice as high and gentler, which pushes as hard at the flight's lowest point."""
    options, height = context.options.penalty, iterate.regularization.penalty_height
    depth = 1 + height - iterate.lowest
    if height > options.most_height or depth <= 0 or not context.applies(Heuristic.HIGHER_PENALTY):
        return iterate, False
    width = iterate.regularization.penalty_width * (1 + height / depth) ** options.raising_exponent
    wanted = replace(iterate.regularization, penalty_width=width, penalty_height=2 * height)
    return narrow_to(context, iterate, wanted, options.least_raising_step)


def stiffen(context: Context, start: Iterate, share: float) -> Iterate:
    """Stiffen the penalty until the flight has that share of its clearance, and no more: stiff is hard to shoot."""

    def step(iterate: Iterate, factor: float) -> Step[Iterate]:
        iterate, reached = _widened(context, iterate, 1 / factor)
        if not reached:
            iterate, reached = _raised(context, iterate)
        return Step(iterate, factor, is_last=not reached)

    branch = Branch(start, step, context.options.penalty.stiffening)
    return branch.follow(until=lambda iterate: share_of_clearance(context, iterate) > share)


def trim(context: Context, start: Iterate) -> Iterate:
    """The solution at the one width that gives the final clearance."""
    options = context.options.penalty

    def moved(iterate: Iterate, log_factor: float) -> Iterate | None:
        iterate, reached = _widened(context, iterate, math.exp(log_factor))
        return iterate if reached else None

    return secant(
        start,
        lambda iterate: share_of_clearance(context, iterate) - options.final_share,
        moved,
        (math.log(options.trim_factor), math.log(options.stiffening.sizes[0])),
        options.trim_tolerance,
        options.trim_iterations,
    )
