"""What the methods of this package ask of a system of equations."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Protocol, Self, TypeVar

import numpy as np

RANK_CUTOFF = 1e-7  # a singular value this far under the largest belongs to the null space


@dataclass(frozen=True)
class Correction:
    """How hard a corrector tries: its evaluations, its first trust radius, and how many it waits for a halving."""

    evaluations: int
    radius: float
    patience: int


class Linearization(Protocol):
    """The residual at one point, and its linear model in the scaled unknowns."""

    @property
    def unknowns(self) -> np.ndarray: ...

    @property
    def residual_norm(self) -> float: ...

    def null_part(self, step: np.ndarray) -> np.ndarray:
        """The nearest step that leaves the residual as it is."""

    def step_against(self, other: Self) -> np.ndarray:
        """The shortest step that undoes the change from this residual to the other's."""


class DenseLinearization(ABC):
    """One that has its Jacobian whole."""

    unknowns: np.ndarray
    residual_norm: float

    @property
    @abstractmethod
    def residual(self) -> np.ndarray: ...

    @property
    @abstractmethod
    def jacobian(self) -> np.ndarray: ...

    @abstractmethod
    def singular_directions(self, cutoff: float) -> tuple[np.ndarray, np.ndarray]:
        """The Jacobian's singular values that exceed a share of the largest, and their right vectors as rows."""

    def null_part(self, step: np.ndarray) -> np.ndarray:
        across = self.singular_directions(RANK_CUTOFF)[1]
        return np.asarray(step - (across @ step) @ across)

    def step_against(self, other: Self) -> np.ndarray:
        values, directions = self.singular_directions(RANK_CUTOFF)
        return np.asarray(((self.residual - other.residual) @ (self.jacobian @ directions.T) / values**2) @ directions)


Point = TypeVar("Point", bound=Linearization)
Point_co = TypeVar("Point_co", bound=Linearization, covariant=True)


class System(Protocol[Point_co]):
    """Steps are in scaled unknowns, so that one trust radius suits them all."""

    def evaluate(self, unknowns: np.ndarray) -> Point_co | None:
        """None where the residual has no value."""

    def moved(self, unknowns: np.ndarray, step: np.ndarray) -> np.ndarray:
        """The unknowns after a step."""

    def step_between(self, before: np.ndarray, after: np.ndarray) -> np.ndarray:
        """The step that leads from some unknowns to others."""
