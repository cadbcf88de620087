"""What counts as a solution of Gauss-Newton shooting, whose iteration is in `trajopt.search.kernel`.

SciPy's solvers need a residual at every point, but a flight can end early; and the search leans on steps of least
norm, which treat redundant equations, symmetric problems and curves of solutions alike.
"""

from __future__ import annotations

import numpy as np

from trajopt.search.context import Context
from trajopt.search.formulation import VERY_LONG, Formulation
from trajopt.search.shooting import Shooter
from trajopt.search.shot import Shot


def is_converged(shot: Shot) -> bool:
    return shot.error <= shot.shooter.acceptable and shot.is_minimising


def rough_goal(context: Context) -> float:
    """The error from which one Newton step, taken on trust, is good enough to rank solutions and tell them apart."""
    return 0.02 * context.leeway


def trusted(shot: Shot) -> Shot | None:
    """The solution one short Newton step away, if the shot is so near that the step need not be flown."""
    near = shot.error < rough_goal(shot.shooter.context) and shot.step_length < 0.02
    return shot.shooter.extrapolated(shot) if near else None


def settle(shot: Shot, radius: float, flights: int = 5) -> Shot | None:
    """The solution near a shot, with the last and smallest Newton step taken on trust; or None."""
    shooter = shot.shooter
    # Among very many passes some are always near grazing. That roughens the residual but hardly moves the cost.
    rough = 8 if shot.formulation.level.damping and shot.span > VERY_LONG else 1
    near = 5e-4 * rough * min(1.0, shooter.context.estimate.delta_v * 3)
    for goal in (max(near, shooter.goal), shooter.goal):
        if shot.error > goal:
            shot = shooter.improve(shot, goal, flights, radius, flights - 1)
        if shot.error > max(goal, shooter.acceptable):
            return None
        if shot.step_length < 0.01 * rough:
            return shooter.extrapolated(shot)
    return shot


def converge(
    context: Context,
    formulation: Formulation,
    unknowns: np.ndarray,
    *,
    flights: int = 30,
    radius: float = 0.5,
    patience: int = 10,
) -> Shot | None:
    """The solution of a formulation near the unknowns, or None."""
    shooter = Shooter(context, formulation)
    shot = shooter.attempt(
        unknowns, flights=shooter.stamina * flights, radius=radius, patience=shooter.stamina * patience
    )
    return shot if shot and is_converged(shot) else None
