"""Where an osculating flight can first arrive, to first order, from the costates of an averaged one.

In a small change of orbit the time all but decides the last longitude, and in low orbit J2 swings the elements by as
much as many revolutions of thrust. The solutions then form small closed curves, which a scan would only go round, and
there may be none near where the averaged flight ends. But no flight gets further along the final costates than their
own extremal. So the target is out of reach until that extremal's miss along them has fallen to zero.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.bvp.regularization import Regularization
from trajopt.bvp.shooting import SingleShooting
from trajopt.numerics.continuation import Branch, Step
from trajopt.propagation.trajectory import Trajectory
from trajopt.search.active_set.ends import impose_transversality
from trajopt.search.context import Context
from trajopt.search.corrector import converge, has_reached
from trajopt.search.heuristics import Heuristic
from trajopt.search.homotopy.swing import swing
from trajopt.search.homotopy.target import free_bearings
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
    THROTTLE,
    F,
    G,
)


def _constraint_multipliers(shooting: SingleShooting, last: np.ndarray) -> np.ndarray:
    block, count = np.zeros((POINT_ROWS, LANES)), len(shooting.bvp.model.arrival.shape.constraints)
    block[:, 0], block[:SLOW_SLOTS, 1 : 1 + SLOW_SLOTS] = last, np.eye(SLOW_SLOTS)
    slopes = shooting.propagator.call(shooting.arrival.address("tangents"), block, POINT_ROWS)[
        :count, 1 : 1 + SLOW_SLOTS
    ]
    return np.asarray(np.linalg.lstsq(np.nan_to_num(slopes.T), last[LAM_P:LAM_L])[0])


def _arrivals(context: Context, shooting: SingleShooting, guide: Iterate) -> np.ndarray:
    """The last longitudes at which the miss along a guide's final costates is under zero: at its dips, if it swings."""
    options, final = context.options.earliest_arrival, guide.longitude("arrival")
    reach = options.reach[0] * guide.span + options.reach[1]
    first = shooting.first_point(guide.unknowns)
    first[GIVEN] = final + reach
    context.budget.count(1)
    path, spacing = Trajectory(shooting.propagator, first), math.tau / options.samples
    clocks = np.arange(max(final - reach, path.nodes[0, CLOCK]), path.nodes[-1, CLOCK], spacing)
    points, multipliers = path.at_clocks(clocks), _constraint_multipliers(shooting, guide.last_point)
    misses = shooting.propagator.evaluate(shooting.arrival.address("lanes"), points, len(multipliers)) @ multipliers
    inner, is_reached = misses[1:-1], misses < 0
    if swing(guide, "arrival") * guide.span > options.least_swing:
        return np.asarray(clocks[1:-1][is_reached[1:-1] & (inner < misses[:-2]) & (inner <= misses[2:])])
    return np.asarray(clocks[is_reached & (points[:, THROTTLE] > 0)])


def has_earliest_arrival(context: Context, averaged: Iterate) -> bool:
    """Whether it is a quickest transfer that may end anywhere, with no penalty."""
    bvp = context.bvp
    return bvp.free_arrival and not bvp.fuel and bvp.revolutions is None and not averaged.regularization.penalty_width


def is_predictable(context: Context, averaged: Iterate) -> bool:
    """Whether the thrust can hardly move its phase, or make up for J2's swing.

    So is one against drag: the averaged model takes the air at the mean radius, and may end many turns early.
    """
    bvp, options = context.bvp, context.options.earliest_arrival
    is_swung = swing(averaged, "arrival") * averaged.span > options.least_swing
    return bvp.change_of_orbit < options.small or is_swung or bool(bvp.model.structure.drag)


def is_eccentric(context: Context, averaged: Iterate) -> bool:
    """Its slow, grazing eclipses then upset a flight with sharp zones so much that any arrival seems out of reach."""
    ends = (averaged.first_point, averaged.last_point)
    return max(math.hypot(end[F], end[G]) for end in ends) > context.options.earliest_arrival.sharp_eccentricity


def _minimum_on_curve(context: Context, start: Iterate) -> Iterate | None:
    """Across a closed curve from its slowest transfer, where H has the other sign, lies its quickest."""
    free, correction = (
        start.formulation.with_end("arrival", Longitude.FREE),
        context.options.earliest_arrival.correction,
    )
    found = context.shooting(free).solve(start.unknowns, correction)
    if found and not found.is_minimising:
        unknowns = found.unknowns.copy()
        unknowns[ENERGY_SLOT] -= 2 * found.outputs[ARRIVAL_ENERGY]
        found = converge(context, free, unknowns, correction)
    if found and found.is_converged:
        return found
    return impose_transversality(context, start) if start.is_minimising else None  # it may be a corner


def _shot_to(context: Context, shooting: SingleShooting, guide: Iterate, final: float) -> Iterate | None:
    unknowns = guide.unknowns[:FIRST_TOUCH].copy()  # a minimum may have gained a touch
    unknowns[FINAL_LONGITUDE] = final
    return shooting.solve(unknowns, context.options.earliest_arrival.correction)


def _at_earlier_arrivals(context: Context, shooting: SingleShooting, least: Iterate) -> Iterate:
    """The bound is only local where the target leaves its apse free. So step back a turn for as long as that gains."""
    options = context.options.earliest_arrival
    swings = [F, G] in free_bearings(context.bvp) and swing(least, "arrival") * least.span > options.least_swing
    is_affordable = least.span < context.options.spans.segmented
    if not (swings and is_affordable and context.applies(Heuristic.EARLIER_ARRIVALS)):
        return least

    def step(last: Iterate, turns: float) -> Step[Iterate]:
        found = _shot_to(context, shooting, last, last.unknowns[FINAL_LONGITUDE] - turns * math.tau)
        found = _minimum_on_curve(context, found) if found and has_reached(context, found) else None
        is_earlier = found and found.span < last.span - options.apart and found.objective < last.objective
        return Step(found if is_earlier else None, turns)

    return Branch(least, step, options.earlier_turns).follow()


def earliest_minima(context: Context, averaged: Iterate, regularization: Regularization) -> Iterator[Iterate]:
    """Minima at ever later arrivals. Each try, even one that falls short, gives the costates for the next bound."""
    options, guide, tried, is_first = context.options.earliest_arrival, averaged, -math.inf, True
    shooting = SingleShooting(context.bvp, Formulation(regularization, arrival=Longitude.PARAMETER))
    for _ in range(options.tries):
        later = [final for final in _arrivals(context, shooting, guide) if final > tried + options.apart]
        if not later and guide is not averaged:
            return
        tried = later[0] if later else tried
        if (found := _shot_to(context, shooting, guide, tried if later else guide.unknowns[FINAL_LONGITUDE])) is None:
            return
        least = _minimum_on_curve(context, found) if has_reached(context, found) else None
        guide = least or found
        if least:
            yield _at_earlier_arrivals(context, shooting, least) if is_first else least
            is_first = False
