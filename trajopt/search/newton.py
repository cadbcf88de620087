"""Gauss-Newton shooting in a trust region.

SciPy's solvers need a residual at every point, but a flight can end early; and the search leans on steps of least
norm, which treat redundant equations, symmetric problems and curves of solutions alike.
"""

from __future__ import annotations

import numpy as np

from trajopt.search.context import Context
from trajopt.search.formulation import VERY_LONG, Formulation
from trajopt.search.shooting import Shooter, Shot

_NEGLIGIBLE = 1e-11  # a singular value this far below the largest counts as zero


class _Linearisation:
    def __init__(self, shot: Shot, cutoff: float = _NEGLIGIBLE) -> None:
        left, values, right = shot.decomposition
        rank = min(shot.shooter.rank, int(np.count_nonzero(values > cutoff * values[0])))
        self.left, self.values, self.right = left[:, :rank], values[:rank], right[:rank]
        self.along = shot.residual @ self.left

    def step_within(self, radius: float) -> np.ndarray:
        """Levenberg and Marquardt's step, with the damping found as in Moré, 1978."""
        damping, squares, pull = 0.0, self.values**2, self.values * self.along
        for _ in range(12):
            parts = pull / (squares + damping)
            length = float(parts @ parts) ** 0.5
            if length <= 1.15 * radius:
                break
            damping += (length / radius - 1) * length**2 / float(parts @ (parts / (squares + damping)))
        return np.asarray(-parts @ self.right)


def newton_step(shot: Shot, cutoff: float = _NEGLIGIBLE) -> np.ndarray:
    return _Linearisation(shot, cutoff).step_within(np.inf)


def improve(shot: Shot, goal: float, flights: int, radius: float, patience: int) -> Shot:
    """The best shot within a number of flights. It gives up when `patience` flights fail to halve the residual."""
    shooter, spent = shot.shooter, 0
    milestone, reached_at = shot.size, 0
    linear = None
    while shot.error > goal and spent < flights and spent - reached_at < patience and radius > 1e-14:
        linear = linear or _Linearisation(shot)
        step = linear.step_within(radius)
        length, expected = float(step @ step) ** 0.5, shot.residual + shot.jacobian @ step
        promised = shot.size - float(expected @ expected) ** 0.5
        if not promised > 1e-6 * shot.size:
            break
        trial = shooter.shoot(shooter.moved(shot.unknowns, step))
        spent += 1
        # In a curved valley, going back down to the valley's floor from where the step landed beats shortening it.
        for _ in range(3):
            if trial is None or shot.size - trial.size > 0.25 * promised:
                break
            bent = shooter.shoot(shooter.moved(trial.unknowns, _Linearisation(trial).step_within(0.4 * length)))
            spent += 1
            if bent is None or bent.size > 0.7 * trial.size:
                trial = bent if bent and bent.size < trial.size else trial
                break
            trial = bent
        gain = (shot.size - trial.size) / promised if trial else -1.0
        radius = max(radius, 2 * length) if gain > 0.6 else length if gain > 0.2 else 0.35 * length
        if trial and gain > 1e-3:
            shot, linear = trial, None
            if shot.size < 0.5 * milestone:
                milestone, reached_at = shot.size, spent
    return shot


def attempt(
    shooter: Shooter,
    unknowns: np.ndarray,
    *,
    flights: int = 30,
    radius: float = 0.5,
    patience: int = 10,
    goal: float | None = None,
) -> Shot | None:
    """The best shot reached from the unknowns, converged or not; None if even their own flight does not arrive."""
    first = shooter.shoot(unknowns)
    return first and improve(first, goal or shooter.goal, flights, radius, patience)


def is_converged(shot: Shot) -> bool:
    """Steps that change from flight to flight make the residual noisy, so some multiple of the goal must do."""
    return shot.error <= 25 * shot.shooter.goal and shot.is_minimising


def settle(shot: Shot, radius: float, flights: int = 5) -> Shot | None:
    """The solution near a shot, with the last and smallest Newton step taken on trust; or None."""
    # Among very many passes some are always near grazing. That roughens the residual but hardly moves the cost.
    rough = 8 if shot.formulation.level.damping and shot.span > VERY_LONG else 1
    near = 5e-4 * rough * min(1.0, shot.shooter.context.estimate.delta_v * 3)
    for goal in (max(near, shot.shooter.goal), shot.shooter.goal):
        shot = improve(shot, goal, flights, radius, flights - 1)
        if shot.error > max(goal, 25 * shot.shooter.goal):
            return None
        step = newton_step(shot)
        if step @ step < (0.01 * rough) ** 2:
            return shot.extrapolated(step)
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
    shot = attempt(
        shooter, unknowns, flights=shooter.stamina * flights, radius=radius, patience=shooter.stamina * patience
    )
    return shot if shot and is_converged(shot) else None
