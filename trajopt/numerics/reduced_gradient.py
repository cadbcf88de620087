"""Minimisation over the solutions of an underdetermined system, by a reduced-gradient method with BFGS updates.

Every iterate solves the system, so the method may be stopped anywhere.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from trajopt.numerics.system import DenseLinearization, System

Point = TypeVar("Point", bound=DenseLinearization)

_RANK_CUTOFF = 1e-9
_LEAST_CURVATURE = 1e-12


@dataclass(frozen=True, kw_only=True)
class DescentOptions:
    """Lengths are those of steps in the scaled unknowns."""

    most_steps: int = 80
    first_length: float = 0.02
    least_length: float = 1e-5
    least_first_try: float = 0.005  # so that one short step does not slow all later ones
    growth: float = 2.0
    backtracking: float = 0.4


def _null_projection(point: DenseLinearization) -> np.ndarray:
    across = point.singular_directions(_RANK_CUTOFF)[1]
    return np.asarray(np.eye(across.shape[1]) - across.T @ across)


def _bfgs(inverse_hessian: np.ndarray, step: np.ndarray, change: np.ndarray) -> np.ndarray:
    if not (curvature := step @ change) > _LEAST_CURVATURE:
        return inverse_hessian
    turn = np.eye(len(step)) - np.outer(step, change) / curvature
    return np.asarray(turn @ inverse_hessian @ turn.T + np.outer(step, step) / curvature)


def minimise(
    system: System[Point],
    start: Point,
    gradient: Callable[[Point], np.ndarray],
    restore: Callable[[Point, np.ndarray, float], Point | None],
    options: DescentOptions,
) -> Point:
    """The lowest solution that is reached from `start`.

    Parameters
    ----------
    gradient
        The objective's, by the scaled unknowns.
    restore
        Given the present solution, trial unknowns and the length of the step to them, a solution near the trial that
        is better than the present one; or None.
    """

    def reduced(point: Point) -> np.ndarray:
        return np.asarray(_null_projection(point) @ gradient(point))

    def line_search(point: Point, direction: np.ndarray, length: float) -> tuple[Point | None, float]:
        whole = float(np.linalg.norm(direction))
        while (length := min(length, whole)) > options.least_length:
            if (found := restore(point, system.moved(point.unknowns, direction * length / whole), length)) is not None:
                return found, length
            length *= options.backtracking
        return None, length

    point, length, inverse_hessian = start, options.first_length, np.eye(start.jacobian.shape[1])
    for _ in range(options.most_steps):
        found, length = line_search(point, -_null_projection(point) @ inverse_hessian @ reduced(point), length)
        if found is None:
            break
        step = system.step_between(point.unknowns, found.unknowns)
        inverse_hessian = _bfgs(inverse_hessian, step, reduced(found) - reduced(point))
        point, length = found, max(options.growth * length, options.least_first_try)
    return point
