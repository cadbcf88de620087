"""Starting from an earlier result instead of a swarm."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from trajopt.flight.flyer import Flyer
from trajopt.search.context import Context
from trajopt.search.estimate import estimate, free_element_ranges
from trajopt.search.explore import Explorer
from trajopt.search.extremal import Extremal
from trajopt.search.finals import Finals
from trajopt.search.formulation import Formulation, Hold, Level
from trajopt.search.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.search.newton import converge
from trajopt.search.sharpen import polish
from trajopt.search.shooting import Shooter
from trajopt.symbolic import layout
from trajopt.symbolic.layout import ENERGY_SLOT, GIVEN, LAM_L, LAM_P, LANES, MASS_SLOT, PHASE_SLOT, SLOW_SLOTS, L

_MATCHED_ROWS = [*range(SLOW_SLOTS), *range(LAM_P, LAM_L)]
_LEAST_AVERAGED_SPAN = 12 * math.tau


def _lam_t(guess: Extremal) -> float:
    if guess.level.nodes:
        return float(guess.first_point[LAM_L])
    flyer, point = Flyer(guess.model, guess.model.exact), guess.first_point[None].copy()
    seen = flyer.observe(point)[0]
    point[0, layout.THROTTLE] = seen[layout.SWITCHING] > 0 and seen[layout.FIRST_ZONE :].min(initial=0.0) > -1e-7
    return -float(flyer.observe(point)[0, layout.HAMILTONIAN])


def _with_touches_of(guess: Extremal) -> Formulation:
    return Formulation(Level(), touches=tuple((touch.zone, touch.longitude) for touch in guess.contacts.touches))


def _unknowns(context: Context, guess: Extremal, rng: np.random.Generator) -> np.ndarray:
    """The unknowns of this problem whose departure is most like the guess's."""
    shooter, wanted = Shooter(context, _with_touches_of(guess)), guess.first_point
    flyer, ranges = shooter.flyer, np.array(free_element_ranges(context.model)).reshape(-1, 2)
    samples = np.zeros((256 if len(ranges) else 1, FIRST_TOUCH))
    samples[:, SLOW_SLOTS - len(ranges) : SLOW_SLOTS] = rng.uniform(
        ranges[:, 0], ranges[:, 1], (len(samples), len(ranges))
    )
    elements = flyer.evaluate(shooter.departure.address("lanes"), samples, SLOW_SLOTS)
    block = np.zeros((FIRST_TOUCH, LANES))
    block[:, 0] = samples[np.linalg.norm(elements - wanted[:SLOW_SLOTS], axis=1).argmin()]
    block[:SLOW_SLOTS, 1 : 1 + SLOW_SLOTS] = np.eye(SLOW_SLOTS)
    block[[MASS_SLOT, PHASE_SLOT], 0] = wanted[layout.LAM_MASS], wanted[L] * context.free_departure
    block[ENERGY_SLOT, 0] = (
        _lam_t(guess) * context.model["thrust"] / guess.model["thrust"] / context.model["energy_scale"]
    )
    for _ in range(8 if len(ranges) else 1):
        found = flyer.call(shooter.departure.address("tangents"), block, layout.DEPARTURE_ROWS)
        miss = wanted[_MATCHED_ROWS] - found[_MATCHED_ROWS, 0]
        block[:SLOW_SLOTS, 0] += np.linalg.lstsq(
            np.nan_to_num(found[_MATCHED_ROWS, 1 : 1 + SLOW_SLOTS]), np.nan_to_num(miss)
        )[0]
    unknowns = np.append(block[:, 0], [touch.xi for touch in guess.contacts.touches])
    unknowns[FINAL_LONGITUDE] = found[L, 0] + wanted[GIVEN] - wanted[L]
    return shooter.moved(unknowns, np.zeros(len(shooter.active)))


def _repeat(finals: Finals, guess: Extremal, unknowns: np.ndarray) -> None:
    """The guess solves this very problem: take it as it is, contacts and all."""
    context, contacts = finals.context, guess.contacts
    formulation = _with_touches_of(guess)
    if context.free_departure:
        formulation = formulation.holding(
            "departure", Hold.FREE if contacts.departure_zone < 0 else Hold.EDGE, contacts.departure_zone
        )
    arrival = Hold.PHASED if not context.free_arrival else Hold.FREE if contacts.arrival_zone < 0 else Hold.EDGE
    if shot := converge(context, formulation.holding("arrival", arrival, contacts.arrival_zone), unknowns, radius=0.05):
        finals.enter(polish(shot))


def warm_start(explorer: Explorer, finals: Finals, guess: Extremal) -> None:
    """Carry the guess to this problem, look at the nearest phases, and sharpen the best. May find nothing."""
    context, problem = explorer.context, explorer.context.model.problem
    if guess.model.minimises_fuel != context.fuel or guess.model.turned != context.model.turned:
        return
    context.crew.report("starting from the guess")
    unknowns = _unknowns(context, guess, explorer.rng)
    same = replace(guess.model.problem, name=problem.name, solver=problem.solver) == problem
    if same and guess.status == "optimal" and guess.level.obeys_exact_model:
        _repeat(finals, guess, unknowns)
        if finals.has_transfer:
            return

    unknowns, span = unknowns[:FIRST_TOUCH], guess.revolutions * math.tau
    unknowns[FINAL_LONGITUDE] += span * (context.estimate.span / estimate(guess.model).span - 1)
    if context.estimate.closed and span > _LEAST_AVERAGED_SPAN:
        averaged = converge(context, explorer.ladder.averaged, unknowns, radius=0.3)
        shot = averaged and next(explorer.ladder.osculating(averaged), None)
    else:
        levels = (
            converge(context, Formulation(level, arrival=Hold.LOOSE), unknowns, radius=0.3)
            for level in (explorer.ladder.fine, explorer.ladder.coarse)
        )
        shot = next(filter(None, levels), None)
    if shot:
        # Over many revolutions the count hardly matters, and one turn holds every phase.
        explorer.atlas.fan_out(shot, reach=math.tau * (0.55 if span > 40 * math.tau else 1.15))
        finals.sharpen_best(explorer.atlas.candidates, eager=True)
