"""Walking a solution from one formulation to another in steps that adapt to how Newton's method fares."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from trajopt.search.formulation import Level
from trajopt.search.newton import attempt, is_converged
from trajopt.search.shooting import Shooter, Shot


def walk(shot: Shot, shooter_at: Callable[[float], Shooter], first_step: float = 1.0, least_step: float = 0.02) -> tuple[Shot, float]:
    """From share 0, which `shot` solves, towards 1: the last solution found, and its share."""
    share, step = 0.0, first_step
    rate = np.zeros_like(shot.unknowns)
    for _ in range(60):
        if share >= 1 or step < least_step:
            break
        step = min(step, 1 - share)
        ahead = 1.0 if share + step > 1 - 1e-9 else share + step
        found = attempt(shooter_at(ahead), shot.unknowns + step * rate, flights=20, radius=0.3, patience=7)
        if found and is_converged(found):
            rate = 0.7 * (found.unknowns - shot.unknowns) / step
            shot, share, step = found, ahead, 1.5 * step
        else:
            step *= 0.4
    return shot, share


def walk_to_level(shot: Shot, level: Level) -> tuple[Shot, bool]:
    """Narrow the widths geometrically to those of `level`; also say whether it was reached."""
    start, context = shot.formulation, shot.shooter.context

    def shooter_at(share: float) -> Shooter:
        widths = {
            name: old * (new / old) ** share if (old := getattr(start.level, name)) and share < 1 else new
            for name in ("throttle_width", "zone_width")
            if (new := getattr(level, name))
        }
        return Shooter(context, replace(start, level=replace(level, **widths)))

    shot, share = walk(shot, shooter_at)
    return shot, share == 1
