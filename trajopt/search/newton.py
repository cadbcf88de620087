"""Gauss-Newton shooting in a trust region.

SciPy's solvers need a residual at every point, but a flight can end early; and the search leans on steps of least
norm, which treat redundant equations, symmetric problems and curves of solutions alike.
"""

from __future__ import annotations

import numpy as np

from trajopt.search.context import Context
from trajopt.search.formulation import Formulation
from trajopt.search.shooting import Shooter, Shot

_SHORT_SPAN = 25.0  # rad; shorter flights are cheap, and their valleys narrow, so they get more tries
_NEGLIGIBLE = 1e-11  # a singular value this far below the largest counts as zero


class _Linearisation:
    def __init__(self, shot: Shot) -> None:
        left, values, right = np.linalg.svd(shot.jacobian, full_matrices=False)
        rank = min(shot.shooter.rank, int(np.count_nonzero(values > _NEGLIGIBLE * values[0])))
        self.left, self.values, self.right = left[:, :rank], values[:rank], right[:rank]
        self.along = shot.residual @ self.left
        self.damping = 0.0

    def step_within(self, radius: float) -> np.ndarray:
        """Levenberg and Marquardt's step, with the damping found as in Moré, 1978."""
        self.damping, squares, pull = 0.0, self.values**2, self.values * self.along
        for _ in range(12):
            parts = pull / (squares + self.damping)
            length = float(parts @ parts) ** 0.5
            if length <= 1.15 * radius:
                break
            self.damping += (length / radius - 1) * length**2 / float(parts @ (parts / (squares + self.damping)))
        return np.asarray(-parts @ self.right)

    def correction(self, surprise: np.ndarray) -> np.ndarray:
        return np.asarray(-((surprise @ self.left) * self.values / (self.values**2 + self.damping)) @ self.right)


def newton_step(shot: Shot) -> np.ndarray:
    return _Linearisation(shot).step_within(np.inf)


def improve(shot: Shot, goal: float, flights: int, radius: float, patience: int) -> Shot:
    """The best shot reached within a number of flights. It gives up when `patience` flights fail to halve the residual."""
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
        if trial and shot.size - trial.size < 0.25 * promised:
            # In a curved valley, bending the step back to the valley's floor beats shortening it.
            bend = linear.correction(trial.residual - expected)
            if float(bend @ bend) ** 0.5 < 0.7 * length:
                bent = shooter.shoot(shooter.moved(shot.unknowns, step + bend))
                trial, spent = bent if bent and bent.size < trial.size else trial, spent + 1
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
    return shot.error <= 5 * shot.shooter.goal and shot.is_minimising


def settle(shot: Shot, radius: float, flights: int = 5) -> Shot | None:
    """The solution near a shot, with the last and smallest Newton step taken on trust; or None."""
    for goal in (max(5e-4 * min(1.0, shot.shooter.context.estimate.delta_v * 3), shot.shooter.goal), shot.shooter.goal):
        shot = improve(shot, goal, flights, radius, flights - 1)
        if shot.error > max(goal, 5 * shot.shooter.goal):
            return None
        step = newton_step(shot)
        if step @ step < 0.01**2:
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
    stamina = 3 if context.estimate.span < _SHORT_SPAN and not formulation.level.nodes else 1
    shooter = Shooter(context, formulation)
    shot = attempt(shooter, unknowns, flights=stamina * flights, radius=radius, patience=stamina * patience)
    return shot if shot and is_converged(shot) else None
