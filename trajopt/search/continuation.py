"""Walking a solution from one formulation to another in steps that adapt to how Newton's method fares."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from trajopt.search.formulation import Level
from trajopt.search.newton import is_converged
from trajopt.search.shooting import Shooter
from trajopt.search.shot import Shot

_NUDGE = 5e-4


def walk(
    shot: Shot,
    shooter_at: Callable[[float], Shooter],
    first_step: float = 1.0,
    least_step: float = 0.01,
    measure: Callable[[float], float] = float,
) -> tuple[Shot, float]:
    """From share 0, which `shot` solves, towards 1: the last solution found, and its share.

    Each step is predicted along the solution's tangent, taking the unknowns to be linear in `measure` of the share.
    """
    share, step, rate = 0.0, first_step, None
    for _ in range(60):
        if share >= 1 or step < least_step:
            break
        ahead = 1.0 if share + step > 1 - 1e-9 else share + step
        shooter = shooter_at(ahead)
        starts = [shooter.shoot(shot.unknowns)]
        if starts[0] is None or starts[0].size > 0.02:
            rate = _rate(shot, shooter_at, share, measure) if rate is None else rate
            starts.append(shooter.shoot(shooter.moved(shot.unknowns, rate * (measure(ahead) - measure(share)))))
        first = min(filter(None, starts), key=lambda start: start.size, default=None)
        found = first and shooter.improve(first, shooter.goal, 24 * shooter.stamina, 0.3, 8 * shooter.stamina)
        if found and is_converged(found):
            shot, share, step, rate = found, ahead, 1.5 * (ahead - share), None
        else:
            step = 0.4 * (ahead - share)
    return shot, share


def _rate(
    shot: Shot, shooter_at: Callable[[float], Shooter], share: float, measure: Callable[[float], float]
) -> np.ndarray:
    """The scaled unknowns' rate of change with the measure, from the residual's by a finite difference."""
    here, nudged = (shooter_at(place).shoot(shot.unknowns) for place in (share, share + _NUDGE))
    if here is None or nudged is None:
        return np.zeros(len(shot.shooter.active))
    values, directions = here.singular_directions(1e-7)
    parts = (here.residual - nudged.residual) @ (here.jacobian @ directions.T) / values**2
    return np.asarray(parts @ directions / (measure(share + _NUDGE) - measure(share)))


def walk_to_level(shot: Shot, level: Level, least_step: float = 0.01) -> tuple[Shot, bool]:
    """Narrow the widths geometrically to those of `level`; also say whether it was reached."""
    start, context = shot.formulation, shot.shooter.context
    names = [
        name
        for name in ("throttle_width", "guard_width", "guard_height", "zone_width")
        if getattr(level, name) and getattr(start.level, name)
    ]
    ratios = {name: getattr(level, name) / getattr(start.level, name) for name in names}
    leading = next((ratio for ratio in ratios.values() if ratio != 1), 0.5)

    def shooter_at(share: float) -> Shooter:
        widths = {name: getattr(level, name) * ratio ** (share - 1) for name, ratio in ratios.items()}
        return Shooter(context, replace(start, level=replace(level, **widths)))

    shot, share = walk(shot, shooter_at, least_step=least_step, measure=lambda share: leading**share)
    return shot, share == 1
