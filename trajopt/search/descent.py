"""Lowering the cost among the flights that reach the target, whether or not they are extremals.

The initial costates then only describe the steering. Far fewer equations must hold, so it works where shooting folds.
"""

from __future__ import annotations

import numpy as np

from trajopt.search.shot import Shot
from trajopt.symbolic.layout import ARRIVAL_COST

_MOST_STEPS = 80
_FIRST_LENGTH, _LEAST_LENGTH = 0.02, 1e-5


def _along_target(shot: Shot) -> np.ndarray:
    """The projection onto the steps that keep the boundary conditions, to first order."""
    across = shot.singular_directions(1e-9)[1]
    return np.asarray(np.eye(across.shape[1]) - across.T @ across)


def _updated(inverse_hessian: np.ndarray, step: np.ndarray, change: np.ndarray) -> np.ndarray:
    """The BFGS update for a step and the change in the gradient over it."""
    if not (curvature := step @ change) > 1e-12:
        return inverse_hessian
    turn = np.eye(len(step)) - np.outer(step, change) / curvature
    return np.asarray(turn @ inverse_hessian @ turn.T + np.outer(step, step) / curvature)


def _cheaper(shot: Shot, direction: np.ndarray, length: float) -> tuple[Shot | None, float]:
    """A cheaper transfer, no nearer the surface than it may be, within `length` that way; and how far it lay."""
    shooter, whole = shot.shooter, float(np.linalg.norm(direction))
    while (length := min(length, whole)) > _LEAST_LENGTH:
        start = shooter.moved(shot.unknowns, direction * length / whole)
        found = shooter.attempt(start, flights=12, radius=0.5 * length, patience=6)
        is_better = found and found.error <= shooter.acceptable and found.cost < shot.cost
        if found and is_better and found.lowest >= min(shot.lowest, 1 + 0.4 * shooter.context.clearance):
            return found, length
        length *= 0.4
    return None, length


def descend(shot: Shot) -> Shot:
    """The cheapest transfer near one whose formulation is `boundary_only`, by a projected quasi-Newton method.

    SciPy's constrained minimisers need a value at every point, but a flight can end early.
    """
    shooter, length = shot.shooter, _FIRST_LENGTH
    inverse_hessian = np.eye(len(shooter.active))

    def gradient(item: Shot) -> np.ndarray:
        return np.asarray(_along_target(item) @ item.figure_slopes[ARRIVAL_COST] / item.cost)

    for _ in range(_MOST_STEPS):
        found, length = _cheaper(shot, -_along_target(shot) @ inverse_hessian @ gradient(shot), length)
        if found is None:
            break
        step = (found.unknowns - shot.unknowns)[shooter.active] / shooter.scales
        inverse_hessian = _updated(inverse_hessian, step, gradient(found) - gradient(shot))
        shot, length = found, max(2 * length, _FIRST_LENGTH / 4)
    return shot
