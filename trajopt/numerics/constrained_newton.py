"""A damped Newton method for a minimum under equality constraints, whose gradient comes with their solution.

The unknowns are some design variables, then as many others as there are constraints. Each trial point is brought back
to the constraints by the shortest steps in all the unknowns, so the method goes on where the others alone cannot.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

_RANK_CUTOFF = 1e-11
_STIFFEST = 1e-4  # the sign of an inverse curvature under this is noise


@dataclass(frozen=True)
class NewtonOptions:
    """Lengths are in scaled unknowns, and dampings are shares of the problem's own scale of curvature."""

    steps: int = 40
    restorations: int = 6  # after a step
    first_restorations: int = 25
    longest_step: float = 0.7
    least_damping: float = 1e-7
    damping_growth: float = 5.0
    damping_decay: float = 0.1
    most_damping: float = 1e7
    flat_curvature: float = 1e-7
    escapes: tuple[float, ...] = (0.3, -0.3, 0.05, -0.05, 0.008)  # the steps tried off a saddle
    shortest_share: float = 0.05  # of a restoring step


@dataclass(frozen=True)
class Expansion:
    """A point with its derivatives by the scaled unknowns.

    `value` is the Lagrangian, so it errs only by the square of the defects. The residual is the gradient by the design
    variables, over `scale`, and then the defects.
    """

    unknowns: np.ndarray
    scales: np.ndarray
    value: float
    scale: float
    residual: np.ndarray
    jacobian: np.ndarray
    variables: int

    @property
    def defects(self) -> np.ndarray:
        return self.residual[self.variables :]

    @cached_property
    def violation(self) -> float:
        return float(np.linalg.norm(self.defects))

    @cached_property
    def residual_norm(self) -> float:
        return float(np.linalg.norm(self.residual))

    @cached_property
    def split(self) -> tuple[np.ndarray, np.ndarray]:
        """The pseudo-inverse of the defects' Jacobian, and as columns the steps that leave them alone."""
        left, values, right = np.linalg.svd(self.jacobian[self.variables :])
        inverse = values / (values**2 + (_RANK_CUTOFF * values[0]) ** 2)
        return right[: len(values)].T @ (left * inverse).T, right[len(values) :].T

    @cached_property
    def normal(self) -> np.ndarray:
        """The shortest step that removes the defects."""
        return np.asarray(-self.split[0] @ self.defects)

    def is_further_than(self, other: Expansion) -> bool:
        """From the constraints: by the defects, or by Deuflhard's natural test, which no scaling of them misleads."""
        return other.violation < self.violation or bool(
            np.linalg.norm(self.split[0] @ other.defects) < np.linalg.norm(self.normal)
        )

    def moved(self, step: np.ndarray) -> np.ndarray:
        return np.asarray(self.unknowns + self.scales * step)

    def _inverse_hessian(self, damping: float) -> np.ndarray | None:
        """From a change of the gradient to the step that makes it. None unless the damping makes it positive."""
        tangents, count = self.split[1], self.variables
        try:
            inverse = tangents @ np.linalg.inv(self.jacobian[:count] @ tangents + damping * tangents[:count])
        except np.linalg.LinAlgError:
            return None
        values = np.linalg.eigvalsh(inverse[:count] + inverse[:count].T)
        return inverse if not count or values[0] > -_STIFFEST - _RANK_CUTOFF * values[-1] else None

    def curves_more_than(self, curvature: float) -> bool:
        """Along every direction that keeps to the constraints."""
        return self._inverse_hessian(-curvature) is not None

    def damped_step(self, damping: float) -> np.ndarray | None:
        """Newton's, with the damping added to the reduced Hessian. None if that is still not positive."""
        normal, count = self.normal, self.variables
        if (inverse := self._inverse_hessian(damping)) is None:
            return None
        return np.asarray(normal - inverse @ (self.residual[:count] + self.jacobian[:count] @ normal))

    def negative_curvature(self, options: NewtonOptions) -> np.ndarray | None:
        """A unit step along which the value curves down the most, if there is one."""
        damping = options.flat_curvature
        while (inverse := self._inverse_hessian(damping)) is None and damping < options.most_damping:
            damping *= options.damping_growth
        if inverse is None or damping == options.flat_curvature:
            return None
        step = inverse @ np.linalg.eigh(inverse[: self.variables] + inverse[: self.variables].T)[1][:, -1]
        return np.asarray(step / np.linalg.norm(step))


Expand = Callable[[np.ndarray], Expansion | None]


def _within(step: np.ndarray, length: float) -> np.ndarray:
    return np.asarray(step * min(1.0, length / (np.linalg.norm(step) or length)))


def restore(
    expand: Expand, unknowns: np.ndarray, tolerance: float, tries: int, options: NewtonOptions
) -> Expansion | None:
    """A point nearby that meets the constraints, by Newton's method with backtracking."""
    point, share = expand(unknowns), 1.0
    for _ in range(tries):
        if point is None or point.violation <= tolerance or share < options.shortest_share:
            break
        reach = options.longest_step * max(1.0, float(np.abs(point.unknowns / point.scales)[point.variables :].max()))
        trial = expand(point.moved(share * _within(point.normal, reach)))
        if trial is not None and point.is_further_than(trial):
            point, share = trial, min(1.0, 2 * share)
        else:
            share /= 3
    return point if point is not None and point.violation <= tolerance else None


def minimise(
    expand: Expand, unknowns: np.ndarray, tolerance: float, noise: float, options: NewtonOptions
) -> Expansion | None:
    """The point reached, which is a minimum if its residual is within the tolerance. None if none is feasible.

    `noise` is the error of the value, over its scale. A step that changes it by less is judged by the residual.
    """
    feasible = max(tolerance, np.sqrt(noise))
    point = restore(expand, unknowns, feasible, options.first_restorations, options)
    damping, reach = options.least_damping, options.longest_step
    for _ in range(options.steps):
        if point is None:
            break
        if point.residual_norm <= tolerance:
            if (lower := _off_saddle(expand, point, feasible, noise, options)) is None:
                break
            point, reach = lower, options.longest_step
        while (step := point.damped_step(damping)) is None or np.linalg.norm(step[: point.variables]) > reach:
            if (damping := damping * options.damping_growth) > options.most_damping:
                return point
        size = max(1.0, float(np.abs(point.unknowns / point.scales)[point.variables :].max()))
        step = _within(step, reach * size)
        trial = restore(expand, point.moved(step), feasible, options.restorations, options)
        rise = np.inf if trial is None else (trial.value - point.value) / point.scale
        slack = noise + _value_error(point)
        if trial is not None and (
            rise < -slack or (rise < slack + _value_error(trial) and trial.residual_norm < point.residual_norm)
        ):
            point, reach = trial, min(options.longest_step, 2 * reach)
            damping = max(options.least_damping, damping * options.damping_decay)
        elif (reach := float(np.linalg.norm(step)) / size / 3) < tolerance / 10:
            break
    return point


def _off_saddle(
    expand: Expand, point: Expansion, feasible: float, noise: float, options: NewtonOptions
) -> Expansion | None:
    if (direction := point.negative_curvature(options)) is None:
        return None
    for length in options.escapes:
        trial = restore(expand, point.moved(length * direction), feasible, options.restorations, options)
        if trial and (point.value - trial.value) / point.scale > noise + _value_error(point) + _value_error(trial):
            return trial
    return None


def _value_error(point: Expansion) -> float:
    """About what removing the defects would change the value by, over its scale."""
    return point.violation * float(np.linalg.norm(point.normal)) / point.scale
