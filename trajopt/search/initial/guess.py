"""The unknowns that an earlier solution suggests."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from trajopt.bvp.estimate import free_element_ranges
from trajopt.bvp.extremal import Extremal
from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.bvp.problem import BoundaryValueProblem
from trajopt.bvp.regularization import Regularization
from trajopt.bvp.shooting import SingleShooting
from trajopt.propagation.propagator import Propagator
from trajopt.search.context import Context
from trajopt.symbolic import layout
from trajopt.symbolic.layout import ENERGY_SLOT, GIVEN, LAM_L, LAM_P, LANES, MASS_SLOT, PHASE_SLOT, SLOW_SLOTS, L

_MATCHED_ROWS = [*range(SLOW_SLOTS), *range(LAM_P, LAM_L)]


def _with_touches_of(guess: Extremal) -> Formulation:
    touches = tuple((touch.zone, touch.longitude) for touch in guess.contacts.touches)
    return Formulation(Regularization(windows=guess.regularization.windows), touches=touches)


def formulation_of(bvp: BoundaryValueProblem, guess: Extremal) -> Formulation:
    """The equations that an extremal of this very problem solves, corners and touches included."""
    formulation = _with_touches_of(guess).without_transversality(bvp)
    for side in bvp.free_sides:
        zone = guess.contacts.departure_zone if side == "departure" else guess.contacts.arrival_zone
        formulation = formulation.with_end(side, Longitude.FREE if zone < 0 else Longitude.CORNER, zone)
    return formulation


def with_nodes_of(
    context: Context, guess: Extremal, formulation: Formulation, unknowns: np.ndarray
) -> tuple[Formulation, np.ndarray]:
    """For a guess that was found by multiple shooting."""
    if guess.restarts is None:
        return formulation, unknowns
    formulation = replace(formulation, mesh=tuple(guess.restarts[:, layout.CLOCK].tolist()))
    return formulation, context.multiple_shooting(formulation).unknowns_through(unknowns, guess.restarts)


def _lam_t(context: Context, guess: Extremal) -> float:
    if guess.regularization.is_averaged:
        return float(guess.first_point[LAM_L])
    propagator, point = Propagator(guess.model, guess.model.exact), guess.first_point[None].copy()
    seen = propagator.observe(point)[0]
    sunlit = seen[layout.FIRST_ZONE :].min(initial=0.0) > -context.options.guess.on_edge
    point[0, layout.THROTTLE] = seen[layout.SWITCHING] > 0 and sunlit
    return -float(propagator.observe(point)[0, layout.HAMILTONIAN])


def unknowns_of(context: Context, guess: Extremal) -> np.ndarray:
    """The unknowns of this problem whose departure is most like the guess's."""
    options, model, wanted = context.options.guess, context.bvp.model, guess.first_point
    shooting = SingleShooting(context.bvp, _with_touches_of(guess))
    propagator, ranges = shooting.propagator, np.array(free_element_ranges(model)).reshape(-1, 2)
    samples = np.zeros((options.samples if len(ranges) else 1, FIRST_TOUCH))
    free = slice(SLOW_SLOTS - len(ranges), SLOW_SLOTS)
    samples[:, free] = context.rng.uniform(ranges[:, 0], ranges[:, 1], (len(samples), len(ranges)))
    elements = propagator.evaluate(shooting.departure.address("lanes"), samples, SLOW_SLOTS)
    block = np.zeros((FIRST_TOUCH, LANES))
    block[:, 0] = samples[np.linalg.norm(elements - wanted[:SLOW_SLOTS], axis=1).argmin()]
    block[:SLOW_SLOTS, 1 : 1 + SLOW_SLOTS] = np.eye(SLOW_SLOTS)
    block[[MASS_SLOT, PHASE_SLOT], 0] = wanted[layout.LAM_MASS], wanted[L] * context.bvp.free_departure
    block[ENERGY_SLOT, 0] = _lam_t(context, guess) * model["thrust"] / guess.model["thrust"] / model["energy_scale"]
    for _ in range(options.matching_steps if len(ranges) else 1):
        found = propagator.call(shooting.departure.address("tangents"), block, layout.DEPARTURE_ROWS)
        miss = wanted[_MATCHED_ROWS] - found[_MATCHED_ROWS, 0]
        slopes = found[_MATCHED_ROWS, 1 : 1 + SLOW_SLOTS]
        block[:SLOW_SLOTS, 0] += np.linalg.lstsq(np.nan_to_num(slopes), np.nan_to_num(miss))[0]
    unknowns = np.append(block[:, 0], [touch.xi for touch in guess.contacts.touches])
    unknowns[FINAL_LONGITUDE] = found[L, 0] + wanted[GIVEN] - wanted[L]
    return shooting.moved(unknowns, np.zeros(len(shooting.active)))
