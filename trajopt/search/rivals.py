"""Starts that challenge a solution, since a swarm may miss the neighbouring families of extremals.

Many families are near mirror images: they swing the eccentricity or the node the other way. Others differ by a turn.
"""

from __future__ import annotations

import math

import numpy as np

from trajopt.search.context import Context
from trajopt.search.formulation import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.symbolic.layout import PHASE_SLOT

_IN_PLANE, _OUT_OF_PLANE = ("f", "g", "e", "periapsis_longitude", "argp"), ("h", "k", "i", "raan")
_KICK = 0.35  # of the costates' length


def _reshaped(context: Context, unknowns: np.ndarray, rng: np.random.Generator) -> list[np.ndarray]:
    """The costates of the shape and of the plane, each reflected or turned, and then both kicked at random."""
    kinds = context.model.departure.shape.constraints
    groups = [_IN_PLANE] if context.model.problem.objective.planar else [_IN_PLANE, _OUT_OF_PLANE]
    pairs = [slots for group in groups if (slots := [slot for slot, kind in enumerate(kinds) if kind in group])]
    length, found = float(np.linalg.norm(unknowns[: len(kinds)])), []
    for slots in pairs:
        size = float(np.linalg.norm(unknowns[slots]))
        across = np.roll(unknowns[slots], 1) * np.resize([-1, 1], len(slots))
        for wanted in (-unknowns[slots], across, -across) if size > 0.02 * length else ():
            found.append(unknowns.copy())
            found[-1][slots] = wanted
    for _ in range(2 if pairs else 0):
        found.append(unknowns.copy())
        for slots in pairs:
            found[-1][slots] += _KICK * length * rng.standard_normal(len(slots))
    return found


def rivals_of(context: Context, unknowns: np.ndarray, rng: np.random.Generator, *, averaged: bool) -> list[np.ndarray]:
    unknowns = unknowns[:FIRST_TOUCH]
    found = _reshaped(context, unknowns, rng)
    if averaged:
        return found
    if not context.free_arrival:
        found = []
    if context.model.problem.objective.revolutions is None:
        for turns in (-0.5, 0.5, 1.0) if context.free_arrival else (-1.0, 1.0):
            found.append(unknowns.copy())
            found[-1][FINAL_LONGITUDE] += turns * math.tau
    for turns in (0.25, 0.5, 0.75) if context.free_departure else ():
        found.append(unknowns.copy())
        found[-1][[PHASE_SLOT, FINAL_LONGITUDE]] += turns * math.tau
    return found
