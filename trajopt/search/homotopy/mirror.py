"""From a small final e or i to the same with its free apse or node turned the other way.

The cost is then nearly linear in the eccentricity vector, or the tilt. So it is stationary at two opposite bearings,
and the final costates tell whether this is the dearer one.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from trajopt.bvp.formulation import Formulation
from trajopt.bvp.iterate import Iterate
from trajopt.search.context import Context
from trajopt.search.corrector import converge
from trajopt.search.homotopy.target import free_bearings, pinned_to
from trajopt.symbolic.layout import LAM_P, SLOW_SLOTS, F

_APSE_ANGLES, _NODE_ANGLES = ("argp", "periapsis_longitude"), ("argp", "raan")


def mirror_images(context: Context, solution: Iterate) -> list[np.ndarray]:
    """The final elements with one small pair reversed, where that gains to first order."""
    options, last, images = context.options.mirror, solution.last_point, []
    elements, costates = last[:SLOW_SLOTS], last[LAM_P : LAM_P + SLOW_SLOTS]
    whole = np.linalg.norm(costates * [elements[0], 1, 1, 1, 1]) * context.bvp.change_of_orbit
    stated = set(context.bvp.model.arrival.shape.constraints)
    for rows in free_bearings(context.bvp) if context.bvp.free_arrival else ():
        is_free = stated.isdisjoint(_APSE_ANGLES if F in rows else _NODE_ANGLES)
        is_small = np.linalg.norm(elements[rows]) < options.small * context.bvp.change_of_orbit
        if is_free and is_small and -2 * costates[rows] @ elements[rows] > options.least_promise * whole:
            images.append(elements.copy())
            images[-1][rows] *= -1
    return images


def cheaper_through(
    context: Context, solution: Iterate, formulation: Formulation, images: list[np.ndarray]
) -> Iterator[Iterate]:
    """The solutions that are released from each of those final elements, and beat this one."""
    correction = context.options.mirror.correction
    for elements in images:
        held = converge(pinned_to(context, elements), formulation, solution.unknowns, correction)
        found = held and converge(context, formulation, held.unknowns, correction)
        if found and found.objective < solution.objective:
            yield found
