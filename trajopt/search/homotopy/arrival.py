"""Where an osculating flight can first arrive, to first order, from the costates of an averaged one.

In low orbit J2 swings the elements by as much as many revolutions of thrust. So the quickest transfer ends at a
particular phase, and some revolutions from where the averaged one does. No flight gets further along the final costates
than their own extremal, so the target is out of reach until that extremal's miss along them has fallen to zero.
The solutions there form small closed curves, one for each arrival, which a scan would only go round.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE
from trajopt.bvp.problem import Side
from trajopt.bvp.regularization import Regularization
from trajopt.bvp.shooting import SingleShooting
from trajopt.propagation.trajectory import Trajectory
from trajopt.search.context import Context
from trajopt.search.corrector import converge
from trajopt.symbolic.layout import (
    ARRIVAL_ENERGY,
    CLOCK,
    ENERGY_SLOT,
    GIVEN,
    LAM_L,
    LAM_P,
    LANES,
    POINT_ROWS,
    SLOW_SLOTS,
    F,
    G,
    P,
)


def _constraint_multipliers(shooting: SingleShooting, last: np.ndarray) -> np.ndarray:
    block, count = np.zeros((POINT_ROWS, LANES)), len(shooting.bvp.model.arrival.shape.constraints)
    block[:, 0], block[:SLOW_SLOTS, 1 : 1 + SLOW_SLOTS] = last, np.eye(SLOW_SLOTS)
    slopes = shooting.propagator.call(shooting.arrival.address("tangents"), block, POINT_ROWS)[
        :count, 1 : 1 + SLOW_SLOTS
    ]
    return np.asarray(np.linalg.lstsq(np.nan_to_num(slopes.T), last[LAM_P:LAM_L])[0])


def _arrivals(context: Context, shooting: SingleShooting, guide: Iterate) -> np.ndarray:
    """The last longitudes at which the miss along a guide's final costates has a local minimum under zero."""
    options, final = context.options.averaged, guide.longitude("arrival")
    reach = options.arrival_reach[0] * guide.span + options.arrival_reach[1]
    first = shooting.first_point(guide.unknowns)
    first[GIVEN] = final + reach
    context.budget.count(1)
    path, spacing = Trajectory(shooting.propagator, first), math.tau / options.arrival_samples
    clocks = np.arange(max(final - reach, path.nodes[0, CLOCK]), path.nodes[-1, CLOCK], spacing)
    points, multipliers = path.at_clocks(clocks), _constraint_multipliers(shooting, guide.last_point)
    misses = shooting.propagator.evaluate(shooting.arrival.address("lanes"), points, len(multipliers)) @ multipliers
    inner = misses[1:-1]
    return np.asarray(clocks[1:-1][(inner < 0) & (inner < misses[:-2]) & (inner <= misses[2:])])


def swing(averaged: Iterate, side: Side) -> float:
    """About how far J2 takes an end's osculating elements from the mean ones, as a share of the change of orbit."""
    model = averaged.bvp.model
    end, point = (
        (model.departure, averaged.first_point) if side == "departure" else (model.arrival, averaged.last_point)
    )
    size = abs(model["J2"]) * (model["radius"] * (1 + math.hypot(point[F], point[G])) / point[P]) ** 2
    return 0.0 if end.shape.mean else float(size / averaged.bvp.change_of_orbit)


def unexplained_share(averaged: Iterate, share: float, radians: float) -> float:
    """What averaging may leave out of the cost: a share of it, some radians' worth, and the swings at both ends."""
    return share + radians / averaged.span + swing(averaged, "departure") + swing(averaged, "arrival")


def swings_much(context: Context, averaged: Iterate) -> bool:
    """Whether it is a quickest transfer whose arrival hangs on the short-period effect of J2."""
    bvp = context.bvp
    is_quickest = not bvp.fuel and bvp.free_arrival and bvp.revolutions is None
    return is_quickest and swing(averaged, "arrival") * averaged.span > context.options.averaged.least_swing


def _minimum_on_curve(context: Context, start: Iterate) -> Iterate | None:
    """Across a closed curve from its slowest transfer, where H has the other sign, lies its quickest."""
    free, correction = start.formulation.with_end("arrival", Longitude.FREE), context.options.averaged.osculating
    found = context.shooting(free).solve(start.unknowns, correction)
    if found is None or found.is_minimising:
        return found if found and found.is_converged else None
    unknowns = found.unknowns.copy()
    unknowns[ENERGY_SLOT] -= 2 * found.outputs[ARRIVAL_ENERGY]
    return converge(context, free, unknowns, correction)


def earliest_minima(context: Context, averaged: Iterate, regularization: Regularization) -> Iterator[Iterate]:
    """Minima at ever later arrivals. Each try, even one that falls short, gives the costates for the next bound."""
    options, guide, tried = context.options.averaged, averaged, -math.inf
    shooting = SingleShooting(context.bvp, Formulation(regularization, arrival=Longitude.PARAMETER))
    for _ in range(options.arrivals):
        later = [final for final in _arrivals(context, shooting, guide) if final > tried + options.other_arrival]
        if not later and guide is not averaged:
            return
        unknowns = guide.unknowns.copy()
        unknowns[FINAL_LONGITUDE] = later[0] if later else unknowns[FINAL_LONGITUDE]
        tried = later[0] if later else tried
        if (found := shooting.solve(unknowns, options.predicted_arrival)) is None:
            return
        if found.error <= shooting.acceptable and (least := _minimum_on_curve(context, found)):
            yield (found := least)
        guide = found
