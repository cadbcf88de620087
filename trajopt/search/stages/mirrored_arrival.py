"""The stage that tries a small final e or i with its free apse or node turned the other way.

The cost is then nearly linear in the eccentricity vector, or the tilt. So it is stationary at two opposite bearings,
which cost so nearly the same that no smoothed model ranks them. The final costates tell which of the two this is.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from trajopt.bvp.iterate import Iterate
from trajopt.search.context import Context
from trajopt.search.corrector import converge, working_tolerance
from trajopt.search.heuristics import Heuristic
from trajopt.search.history import Stop
from trajopt.search.homotopy.target import free_bearings, pinned_to
from trajopt.search.refinement.exact import make_extremal
from trajopt.search.stages.outcomes import of_refining
from trajopt.search.state import Search
from trajopt.symbolic.layout import LAM_P, SLOW_SLOTS, F

_APSE_ANGLES, _NODE_ANGLES = ("argp", "periapsis_longitude"), ("argp", "raan")


def _mirror_images(context: Context, best: Iterate) -> Iterator[np.ndarray]:
    """The final elements with one small pair reversed, where that gains to first order."""
    options, last = context.options.mirror, best.last_point
    elements, costates = last[:SLOW_SLOTS], last[LAM_P : LAM_P + SLOW_SLOTS]
    whole = np.linalg.norm(costates * [elements[0], 1, 1, 1, 1]) * context.bvp.change_of_orbit
    stated = set(context.bvp.model.arrival.shape.constraints)
    for rows in free_bearings(context.bvp):
        is_free = stated.isdisjoint(_APSE_ANGLES if F in rows else _NODE_ANGLES)
        is_small = np.linalg.norm(elements[rows]) < options.small * context.bvp.change_of_orbit
        if is_free and is_small and -2 * costates[rows] @ elements[rows] > options.least_promise * whole:
            image = elements.copy()
            image[rows] *= -1
            yield image


def _through(context: Context, best: Iterate, elements: np.ndarray) -> Iterate | None:
    """The solution that is released from those final elements."""
    formulation = best.formulation.without_transversality(context.bvp).regularized(
        tolerance=working_tolerance(context), damping=context.options.touches.damping * context.bvp.has_zones
    )
    correction = context.options.mirror.correction
    held = converge(pinned_to(context, elements), formulation, best.unknowns, correction)
    return held and converge(context, formulation, held.unknowns, correction)


def mirror_arrival(search: Search) -> Stop | None:
    context, incumbents, before = search.context, search.incumbents, search.incumbents.cost
    if not (incumbents.has_transfer and context.bvp.free_arrival and before < search.mirrored_cost):
        return None
    best = incumbents.judged[0].iterate
    widths = best.regularization
    is_plain = not (widths.proximal or widths.windows or widths.cutoff or widths.penalty_width)
    images = list(_mirror_images(context, best)) if is_plain else []
    if not (images and context.applies(Heuristic.MIRRORED_ARRIVAL)):
        return None
    for elements in images:
        if (found := _through(context, best, elements)) and found.objective < best.objective:
            incumbents.enter(make_extremal(context, found, incumbents.unfinished.append))
    search.mirrored_cost = incumbents.cost * (1 - context.options.scan.least_fall)
    return of_refining(incumbents, before)
