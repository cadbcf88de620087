"""Where a long flight had best leave its orbit, to first order and without flying it.

Over many revolutions the initial costates and H hardly depend on the longitude of departure. With them held, H gives
lam_L all round the orbit, and that is the cost's slope by the longitude.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from trajopt.bvp.formulation import Formulation
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.bvp.regularization import Regularization
from trajopt.bvp.shooting import SingleShooting
from trajopt.search.candidate import Candidate
from trajopt.search.context import Context
from trajopt.symbolic.layout import ENERGY_SLOT, HAMILTONIAN, LAM_L, PHASE_SLOT, POINT_ROWS, TIME, L


class Departure(NamedTuple):
    """How much later to leave, in rad, and the share of the cost that this saves."""

    shift: float
    gain: float


def is_estimable(context: Context, solution: Iterate | Candidate) -> bool:
    """Whether the departure is free, and hardly affects the arrival: a quickest rendezvous waits for its phase."""
    bvp, formulation = context.bvp, solution.formulation
    is_tied = bvp.revolutions is not None or formulation.mesh or formulation.regularization.penalty_width
    spans = context.options.spans
    least_span = spans.many if bvp.free_arrival else spans.very_many if bvp.fuel else math.inf
    return bvp.free_departure and not is_tied and context.span > least_span


def _integrated(context: Context, solution: Iterate | Candidate, slopes: np.ndarray) -> np.ndarray:
    """From lam_L at even steps round the orbit, the change in the cost at each, as a share of it."""
    bvp = context.bvp
    multiplier = 1.0 if bvp.fuel else abs(solution.unknowns[ENERGY_SLOT]) * bvp.model["energy_scale"]
    costs = (np.cumsum(slopes) - (slopes + slopes[0]) / 2) * math.tau / len(slopes)
    return np.asarray(costs / (multiplier * solution.objective))


def best_departure(context: Context, solution: Iterate | Candidate, model: Regularization) -> Departure:
    """`model` is an osculating one."""
    bvp, count = context.bvp, context.options.scan.departure_samples
    shooting, shifts = SingleShooting(bvp, Formulation(model)), np.arange(count) * math.tau / count
    slots = np.tile(solution.unknowns[:FIRST_TOUCH], (count, 1))
    slots[:, PHASE_SLOT] += shifts
    slopes = shooting.propagator.evaluate(shooting.departure.address("lanes"), slots, POINT_ROWS)[:, LAM_L]
    costs = _integrated(context, solution, slopes - slopes.mean())  # a whole turn changes nothing
    return Departure(float(shifts[costs.argmin()]), float(-costs.min()))


def at_best_departure(context: Context, averaged: Iterate, model: Regularization) -> Iterate:
    """The same averaged solution, which knows no phases, with the departure that is best in an osculating model."""
    unknowns = averaged.unknowns.copy()
    unknowns[[PHASE_SLOT, FINAL_LONGITUDE]] += best_departure(context, averaged, model).shift
    return averaged.shooting.evaluate(unknowns) or averaged


def with_short_period_term(context: Context, averaged: Iterate, model: Regularization) -> float:
    """Its objective, and what leaving from the stated longitude, or else the best, adds in that osculating model."""
    bvp, count = context.bvp, context.options.scan.departure_samples
    if bvp.model.departure.shape.mean:
        return averaged.objective
    formulation = Formulation(model).regularized(throttle_width=averaged.regularization.throttle_width)
    propagator, points = SingleShooting(bvp, formulation).propagator, np.tile(averaged.first_point, (count, 1))
    points[:, L] += np.arange(count) * math.tau / count
    points[:, LAM_L] = 0.0
    hamiltonians, times = propagator.observe(points)[:, HAMILTONIAN], propagator.rates(points)[:, TIME]
    costs = _integrated(context, averaged, times * (np.average(hamiltonians, weights=times) - hamiltonians))
    costs -= np.average(costs, weights=times)
    return averaged.objective * (1 + float(costs.min() if bvp.free_departure else costs[0]))
