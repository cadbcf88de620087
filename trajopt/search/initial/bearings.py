"""The averaged solutions that differ only in the bearing at which they stretch a circular orbit.

Where the target leaves that bearing free they form a ring, along which the averaged cost is nearly flat. The
short-period terms at departure then decide between them.
"""

from __future__ import annotations

import cmath
import math
from functools import partial
from itertools import product

import numpy as np

from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel.plan import FIRST_TOUCH
from trajopt.bvp.regularization import Regularization
from trajopt.search.candidate import by_objective, converged
from trajopt.search.context import Context
from trajopt.search.corrector import converge
from trajopt.search.departure import with_short_period_term
from trajopt.search.heuristics import Heuristic
from trajopt.search.initial.eccentric import starts_nearly_circular
from trajopt.search.initial.restarts import bearing_slots
from trajopt.search.sameness import is_same
from trajopt.symbolic.layout import SLOW_SLOTS, H, K


def _turning_slots(context: Context, best: Iterate) -> list[list[int]]:
    """The costates of the shape; and from the equator those of the plane too, since the pole is then the axis."""
    options, groups = context.options.bearings, bearing_slots(context.bvp)
    if context.bvp.model.departure.shape.free or not starts_nearly_circular(context, best):
        return []
    is_equatorial = math.hypot(best.first_point[H], best.first_point[K]) < options.most_tilt
    groups = groups if is_equatorial else groups[:1]
    share = options.least_share_for_fuel if context.bvp.fuel else options.least_share
    least = share * np.linalg.norm(best.unknowns[:SLOW_SLOTS])
    return groups if any(np.linalg.norm(best.unknowns[slots]) > least for slots in groups) else []


def _turned(unknowns: np.ndarray, groups: list[list[int]], angles: tuple[float, ...]) -> np.ndarray:
    found = unknowns[:FIRST_TOUCH].copy()
    for slots, angle in zip(groups, angles, strict=False):
        pair = complex(*found[slots]) * cmath.rect(1.0, angle)
        found[slots] = pair.real, pair.imag
    return found


def _ring(context: Context, best: Iterate, groups: list[list[int]]) -> list[Iterate]:
    """A shadow also tells a tilt from its mirror image in the equator, so then there are two rings."""
    options = context.options.bearings
    angles = np.linspace(0.0, math.tau, options.count, endpoint=False).tolist()
    reflections = (0.0, math.pi) if len(groups) > 1 and context.bvp.has_zones else (0.0,)
    starts = [_turned(best.unknowns, groups, (angle, angle + more)) for more, angle in product(reflections, angles)]
    shoot = partial(converge, context, best.formulation, correction=options.correction)
    return converged(context.map(shoot, starts[1:], averaged=True))


def with_best_bearings(context: Context, found: list[Iterate], model: Regularization) -> list[Iterate]:
    """Those on the best solution's ring that should cost least in `model`, an osculating one; then the others."""
    options, best = context.options.bearings, min(found, key=by_objective)
    if not ((groups := _turning_slots(context, best)) and context.applies(Heuristic.BEST_BEARINGS)):
        return found
    ring = [*found, *_ring(context, best, groups)]
    estimates = {item: with_short_period_term(context, item, model) for item in ring}
    ranked = sorted(ring, key=estimates.__getitem__)
    leaders: list[Iterate] = []
    for item in ranked:
        is_near = estimates[item] < estimates[ranked[0]] * (1 + options.margin)
        if is_near and not any(is_same(item, old, options.same, groups) for old in leaders):
            leaders.append(item)
    leaders = leaders[: 1 if context.is_very_long(best.span) else options.carried]
    off_ring = (item for item in found if not is_same(item, best, context.options.sameness.start))
    return leaders + [item for item in off_ring if not any(is_same(item, old, options.same, groups) for old in leaders)]
