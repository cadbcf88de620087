"""Starts that challenge a solution, since a swarm may miss the neighbouring families of extremals.

Many families are near mirror images: they swing the eccentricity or the node the other way. Others differ by a turn.
"""

from __future__ import annotations

import math

import numpy as np

from trajopt.search.context import Context
from trajopt.search.formulation import MOST_DIRECT_SPAN
from trajopt.search.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.search.seeding import arrival_anchor
from trajopt.symbolic.layout import PHASE_SLOT

_IN_PLANE, _OUT_OF_PLANE = ("f", "g", "e", "periapsis_longitude", "argp"), ("h", "k", "i", "raan")
_TURNS = (math.pi, 1.4, -1.4, 0.5, -0.5)  # rad
_KICKS = (0.3, 0.6, 0.1, 0.3, 0.1, 1.0)  # as shares of the costates' length


def bearing_slots(context: Context) -> list[list[int]]:
    """The slots of the costates of the shape, and of those of the plane."""
    kinds = context.model.departure.shape.constraints
    groups = [_IN_PLANE] if context.model.problem.objective.planar else [_IN_PLANE, _OUT_OF_PLANE]
    return [slots for group in groups if (slots := [slot for slot, kind in enumerate(kinds) if kind in group])]


def _reshaped(
    context: Context, unknowns: np.ndarray, rng: np.random.Generator, turns: tuple[float, ...], kicks: tuple[float, ...]
) -> list[np.ndarray]:
    """The costates of the shape and of the plane, each turned, and then both kicked at random."""
    kinds, pairs = context.model.departure.shape.constraints, bearing_slots(context)
    length, found = float(np.linalg.norm(unknowns[: len(kinds)])), []
    for slots in pairs:
        size = float(np.linalg.norm(unknowns[slots]))
        across = np.roll(unknowns[slots], 1) * np.resize([-1, 1], len(slots))
        for angle in turns if size > (0.004 if context.has_twins else 0.02) * length else ():
            found.append(unknowns.copy())
            found[-1][slots] = math.cos(angle) * unknowns[slots] + math.sin(angle) * across
    for kick in kicks if pairs else ():
        found.append(unknowns.copy())
        for slots in pairs:
            found[-1][slots] += kick * length * rng.standard_normal(len(slots))
    return found


def rivals_of(context: Context, unknowns: np.ndarray, rng: np.random.Generator, *, averaged: bool) -> list[np.ndarray]:
    unknowns = unknowns[:FIRST_TOUCH]
    if averaged:
        return _reshaped(context, unknowns, rng, _TURNS, _KICKS)
    found = _reshaped(context, unknowns, rng, _TURNS[:3], _KICKS[:2]) if context.free_arrival else []
    if context.free_arrival and context.estimate.span > MOST_DIRECT_SPAN * (2 if context.fuel else 1):
        return found  # over so many turns, another phase only leads back to the curves that were scanned
    if context.model.problem.objective.revolutions is None:
        for turns in (-1.0, -0.5, 0.5, 1.0) if context.free_arrival else (-1.0, 1.0):
            found.append(unknowns.copy())
            found[-1][FINAL_LONGITUDE] += turns * math.tau
    # An arrival that is pinned to the target's longitude must stay there.
    anchored = arrival_anchor(context) is not None
    for turns in (0.25, 0.5, -0.25 if anchored else 0.75) if context.free_departure else ():
        found.append(unknowns.copy())
        found[-1][[PHASE_SLOT] if anchored else [PHASE_SLOT, FINAL_LONGITUDE]] += turns * math.tau
    return found
