"""A floor or a ceiling that binds: between a problem's own orbits and the furthest that its transfer strays."""

from __future__ import annotations

import math

import numpy as np

import trajopt
from trajopt.search.context import Context

_LEAST_ROOM = 0.004  # as a share of the radius; with less, the limit would hardly bind or the ends would break it
_SHARES = (0.05, 0.9)  # of the way out from the orbits


def _stated_radii(solution: trajopt.Solution) -> list[float]:
    """The apses of the first orbit; and of the last, or the least that its size demands if its shape is free."""
    p, e, a = (solution.table[name][[0, -1]] for name in ("p_km", "e", "a_km"))
    radii = [p[0] / (1 + e[0]), p[0] / (1 - e[0])]
    if e[1] >= 1 or a[1] < 0:
        return [*radii, math.inf]
    has_free_shape = getattr(solution.problem.target, "e", 0.0) is None
    return [*radii, a[1]] if has_free_shape else [*radii, p[1] / (1 + e[1]), p[1] / (1 - e[1])]


def pilot(problem: trajopt.Problem) -> trajopt.Solution:
    """With no limits stated. Most draws stay between their orbits, so a long one is only estimated."""
    context = Context.of(problem)
    return trajopt.solve(problem, method="averaged" if context.can_average and not context.is_short else "shooting")


def binding_limits(number: int, solution: trajopt.Solution) -> trajopt.Limits | None:
    """None if the transfer stays between its orbits. Where it strays both ways, either limit or both are drawn."""
    rng, stated, room = np.random.default_rng([2029, number]), _stated_radii(solution), {}
    table = solution.table
    if solution.averaged:
        flown = table["p_km"] / (1 + np.outer([-1, 1], table["e"]))
    else:
        flown = np.linalg.norm([table[f"{axis}_km"] for axis in "xyz"], axis=0)
    for name, own, furthest, way in (
        ("min_radius_km", min(stated), flown.min(), -1),
        ("max_radius_km", max(stated), flown.max(), 1),
    ):
        if way * (furthest / own - 1) > _LEAST_ROOM:
            room[name] = float(own + rng.uniform(*_SHARES) * (furthest - own))
    names = [name for name in room if len(room) == 1 or rng.random() < 0.5] or list(room)
    return trajopt.Limits(**{name: room[name] for name in names}) if names else None
