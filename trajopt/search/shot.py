"""One flight from given unknowns, with its residuals and their linear model."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from trajopt.flight.flyer import Flyer
from trajopt.flight.job import Outcome
from trajopt.flight.trajectory import Trajectory
from trajopt.search.formulation import Side
from trajopt.search.kernel import plan
from trajopt.search.kernel.plan import DEPARTURE_SLOPE, FIRST_POINT, LAST_POINT, UNKNOWNS
from trajopt.symbolic.layout import ARRIVAL_COST, ARRIVAL_ENERGY, ARRIVAL_SLOPE, GIVEN, L

if TYPE_CHECKING:
    from trajopt.search.shooting import Shooter


class Shot:
    """A view of the numbers that the compiled code wrote; they never change.

    `size` is the weighted residual's length, `error` the largest miss, and `step_length` that of Newton's step.
    """

    def __init__(self, shooter: Shooter, numbers: np.ndarray) -> None:
        self.shooter, self.numbers, self.formulation = shooter, numbers, shooter.formulation
        self.size: float = numbers.item(plan.SIZE)
        self.error: float = numbers.item(plan.ERROR)
        self.step_length: float = numbers.item(plan.STEP_LENGTH)
        figures, system = shooter.places[:2]
        self.unknowns, self.figures = numbers[UNKNOWNS:figures], numbers[figures : system : shooter.width]
        self.cost: float = self.figures.item(ARRIVAL_COST)
        self.span: float = numbers.item(FIRST_POINT + GIVEN) - numbers.item(FIRST_POINT + L)

    def _table(self, part: int) -> np.ndarray:
        first, stop = self.shooter.places[part : part + 2]
        return self.numbers[first:stop].reshape(-1, self.shooter.width)

    @property
    def first_point(self) -> np.ndarray:
        return self.numbers[FIRST_POINT:LAST_POINT]

    @property
    def last_point(self) -> np.ndarray:
        return self.numbers[LAST_POINT:UNKNOWNS]

    @property
    def figure_slopes(self) -> np.ndarray:
        return self._table(0)[:, 1:]

    @property
    def residual(self) -> np.ndarray:
        return self._table(1)[:, 0]

    @property
    def jacobian(self) -> np.ndarray:
        return self._table(1)[:, 1:]

    def singular_directions(self, cutoff: float) -> tuple[np.ndarray, np.ndarray]:
        """The Jacobian's singular values that exceed a share of the largest, and their right vectors."""
        values = self.numbers[self.shooter.places[3] : self.shooter.places[4]]
        rank, listed = min(self.shooter.rank, len(values)), values.tolist()
        while rank and not listed[rank - 1] > cutoff * listed[0]:
            rank -= 1
        return values[:rank], self._table(2)[:rank, 1:]

    @property
    def is_minimising(self) -> bool:
        """The sign that normalising hides: with the other, the costates belong to a longest transfer."""
        return self.shooter.context.fuel or self.figures.item(ARRIVAL_ENERGY) > 0

    def trajectory(self) -> Trajectory:
        return Trajectory(self.shooter.flyer, self.first_point, self.shooter.contacts(self.unknowns))

    @cached_property
    def lowest(self) -> float:
        """The least distance from the centre, in the body's radii."""
        return self.trajectory().lowest_radius / self.shooter.context.model["radius"]

    def dips_under(self, radii: float) -> bool:
        """A rough test for soft models, several times quicker than `lowest`."""
        flyer, level = self.shooter.flyer, self.formulation.level
        floored = Flyer(flyer.model, flyer.variant, level.tolerance, floor=radii, nodes=level.nodes)
        return bool(floored.fly_many(self.first_point[None])[1][0] == Outcome.UNDER_SURFACE)

    def longitude(self, side: Side) -> float:
        return float(self.numbers.item(FIRST_POINT + (L if side == "departure" else GIVEN)))

    def slope(self, side: Side) -> float:
        """A positive multiple of the cost's derivative by that end's longitude."""
        return float(self.figures[DEPARTURE_SLOPE] if side == "departure" else -self.figures[ARRIVAL_SLOPE])
