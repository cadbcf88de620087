"""Perturbed restarts from a solution, since a swarm may miss the neighbouring families of extremals.

Many families are near mirror images: they swing the eccentricity or the node the other way. Others differ by a turn.
"""

from __future__ import annotations

import math
from itertools import chain

import numpy as np

from trajopt.bvp.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.bvp.problem import BoundaryValueProblem
from trajopt.search.context import Context
from trajopt.search.initial.swarm import OUT_OF_PLANE, fixed_arrival_longitude
from trajopt.symbolic.layout import PHASE_SLOT

_IN_PLANE = ("f", "g", "e", "periapsis_longitude", "argp")


def shape_slots(bvp: BoundaryValueProblem) -> list[int]:
    """The slots of the costates of the eccentricity and the apse."""
    return [slot for slot, kind in enumerate(bvp.model.departure.shape.constraints) if kind in _IN_PLANE]


def bearing_slots(bvp: BoundaryValueProblem) -> list[list[int]]:
    """The slots of the costates of the shape, and of those of the plane."""
    kinds = bvp.model.departure.shape.constraints
    groups = [_IN_PLANE] if bvp.model.problem.objective.planar else [_IN_PLANE, OUT_OF_PLANE]
    return [slots for group in groups if (slots := [slot for slot, kind in enumerate(kinds) if kind in group])]


def turned(
    context: Context, unknowns: np.ndarray, turns: tuple[float, ...], kicks: tuple[float, ...] = ()
) -> list[np.ndarray]:
    """The costates of the shape and of the plane, each turned, and then both kicked at random."""
    bvp, options, groups = context.bvp, context.options.restarts, bearing_slots(context.bvp)
    length, found = float(np.linalg.norm(unknowns[: len(bvp.model.departure.shape.constraints)])), []
    least = (options.least_turned_with_symmetry if bvp.has_free_element else options.least_turned) * length
    for slots in groups:
        across = np.roll(unknowns[slots], 1) * np.resize([-1, 1], len(slots))
        for angle in turns if np.linalg.norm(unknowns[slots]) > least else ():
            found.append(unknowns.copy())
            found[-1][slots] = math.cos(angle) * unknowns[slots] + math.sin(angle) * across
    for kick in kicks if groups else ():
        found.append(unknowns.copy())
        for slots in groups:
            found[-1][slots] += kick * length * context.rng.standard_normal(len(slots))
    return found


def _with_other_longitudes(context: Context, unknowns: np.ndarray) -> list[np.ndarray]:
    bvp, options, found = context.bvp, context.options.restarts, []
    for turns in options.arrival_shifts if bvp.revolutions is None else ():
        if bvp.free_arrival or turns.is_integer():
            found.append(unknowns.copy())
            found[-1][FINAL_LONGITUDE] += turns * math.tau
    arrival_stays = fixed_arrival_longitude(bvp) is not None
    for turns in options.departure_shifts if bvp.free_departure else ():
        found.append(unknowns.copy())
        if arrival_stays:  # so the span changes, and least the nearer way round
            found[-1][PHASE_SLOT] += math.remainder(turns, 1.0) * math.tau
        else:
            found[-1][[PHASE_SLOT, FINAL_LONGITUDE]] += turns * math.tau
    return found


def hopped(context: Context, unknowns: np.ndarray) -> np.ndarray:
    """With one random change: the costates kicked or turned, or an end moved."""
    bvp, options, rng, moved = context.bvp, context.options.hopping, context.rng, unknowns[:FIRST_TOUCH].copy()
    moves = [*options.kicks, "turn", "arrival", *["departure"] * bvp.free_departure]
    move = moves[rng.integers(len(moves))]
    if move == "turn" and (choices := turned(context, moved, (math.pi, rng.uniform(0, math.tau)))):
        return choices[rng.integers(len(choices))]
    if isinstance(move, float):
        costates = moved[: len(bvp.model.departure.shape.constraints)]
        costates += move * np.linalg.norm(costates) * rng.standard_normal(len(costates))
        moved[FINAL_LONGITUDE] += bvp.free_arrival * rng.standard_normal()
        return moved
    if move == "departure":
        moved[[PHASE_SLOT, FINAL_LONGITUDE] if bvp.free_arrival else PHASE_SLOT] += rng.uniform(-math.pi, math.pi)
    turns = rng.uniform(-options.most_turns, options.most_turns)
    moved[FINAL_LONGITUDE] += math.tau * (turns if bvp.free_arrival and rng.integers(2) else round(turns))
    return moved


def hopped_far(context: Context, unknowns: np.ndarray) -> np.ndarray:
    """With the arrival moved, and at once the costates kicked hard, or those of the shape and the plane reflected."""
    bvp, options, rng, moved = context.bvp, context.options.hopping, context.rng, unknowns[:FIRST_TOUCH].copy()
    costates, slots = moved[: len(bvp.model.departure.shape.constraints)], [*chain(*bearing_slots(bvp))]
    if slots and rng.integers(2):
        costates[slots] *= rng.choice([-1, 1], len(slots))
    else:
        costates += options.far_kick * np.linalg.norm(costates) * rng.standard_normal(len(costates))
    turns = rng.uniform(-options.far_turns, options.far_turns)
    moved[FINAL_LONGITUDE] += math.tau * (turns if bvp.free_arrival else round(turns))
    return moved


def perturbed(context: Context, unknowns: np.ndarray, *, averaged: bool) -> list[np.ndarray]:
    bvp, options, spans, unknowns = context.bvp, context.options.restarts, context.options.spans, unknowns[:FIRST_TOUCH]
    if averaged:
        return turned(context, unknowns, options.averaged_turns, options.averaged_kicks)
    if not bvp.free_arrival:
        return _with_other_longitudes(context, unknowns)
    found = turned(context, unknowns, options.turns, options.kicks)
    if context.span > (spans.many_passes if bvp.fuel else spans.direct):
        return found  # over so many turns, another phase only leads back to the curves that were scanned
    return found + _with_other_longitudes(context, unknowns)
