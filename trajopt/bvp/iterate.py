"""One flight from given unknowns, with its residuals and their linear model."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Protocol

import numpy as np

from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.kernel.plan import DEPARTURE_SHARE, DEPARTURE_SLOPE, FIRST_POINT, LAST_POINT, UNKNOWNS
from trajopt.bvp.problem import BoundaryValueProblem, Side
from trajopt.numerics.layout import ERROR, RESIDUAL_NORM, STEP_LENGTH, Places
from trajopt.numerics.system import Correction
from trajopt.propagation.job import Outcome
from trajopt.propagation.propagator import Contacts, Propagator
from trajopt.propagation.trajectory import Trajectory
from trajopt.symbolic.layout import ARRIVAL_COST, ARRIVAL_ENERGY, ARRIVAL_SHARE, ARRIVAL_SLOPE, GIVEN, L

_ON_BOUND = 1e-6  # revolutions


class Shooting(Protocol):
    """The equations of one formulation, as the search uses them. `SingleShooting` says what each member means."""

    bvp: BoundaryValueProblem
    formulation: Formulation
    propagator: Propagator
    active: np.ndarray
    scales: np.ndarray
    goal: float
    acceptable: float
    rank: int
    places: Places

    def first_point(self, unknowns: np.ndarray) -> np.ndarray: ...
    def evaluate(self, unknowns: np.ndarray) -> Iterate | None: ...
    def solve(self, unknowns: np.ndarray, correction: Correction, goal: float | None = None) -> Iterate | None: ...
    def improve(self, iterate: Iterate, correction: Correction, goal: float | None = None) -> Iterate: ...
    def extrapolated(self, iterate: Iterate) -> Iterate: ...
    def moved(self, unknowns: np.ndarray, step: np.ndarray) -> np.ndarray: ...
    def step_between(self, before: np.ndarray, after: np.ndarray) -> np.ndarray: ...
    def contacts(self, unknowns: np.ndarray) -> Contacts: ...


class Iterate:
    """A view of the numbers that the compiled code wrote; they never change.

    `outputs` are what the boundary kernels give at both ends, and the residual is a weighted choice of them. `error`
    is the largest miss before weighting, and `step_length` that of Newton's step. `objective` is the time or the
    delta-v in the iterate's own model, which may be smoothed or miss the target: only an `Extremal` has a cost.
    """

    def __init__(self, shooting: Shooting, numbers: np.ndarray) -> None:
        self.shooting, self.numbers, self.formulation = shooting, numbers, shooting.formulation
        self.bvp, self.regularization = shooting.bvp, shooting.formulation.regularization
        self.residual_norm: float = numbers.item(RESIDUAL_NORM)
        self.error: float = numbers.item(ERROR)
        self.step_length: float = numbers.item(STEP_LENGTH)
        places = self._places = shooting.places
        self.unknowns = numbers[UNKNOWNS : places.unknowns_end]
        self.outputs = numbers[places.unknowns_end : places.system : 1 + places.columns]
        self.objective: float = self.outputs.item(ARRIVAL_COST)
        self.span: float = numbers.item(FIRST_POINT + GIVEN) - numbers.item(FIRST_POINT + L)

    def _table(self, first: int, stop: int) -> np.ndarray:
        return self.numbers[first:stop].reshape(-1, 1 + self._places.columns)

    @property
    def first_point(self) -> np.ndarray:
        return self.numbers[FIRST_POINT:LAST_POINT]

    @property
    def last_point(self) -> np.ndarray:
        return self.numbers[LAST_POINT:UNKNOWNS]

    @property
    def output_slopes(self) -> np.ndarray:
        return self._table(self._places.unknowns_end, self._places.system)[:, 1:]

    @property
    def residual(self) -> np.ndarray:
        return self._table(self._places.system, self._places.rotated)[:, 0]

    @property
    def jacobian(self) -> np.ndarray:
        return self._table(self._places.system, self._places.rotated)[:, 1:]

    def singular_directions(self, cutoff: float) -> tuple[np.ndarray, np.ndarray]:
        """The Jacobian's singular values that exceed a share of the largest, and their right vectors."""
        values = self.numbers[self._places.values : self._places.step]
        rank, listed = min(self.shooting.rank, len(values)), values.tolist()
        while rank and not listed[rank - 1] > cutoff * listed[0]:
            rank -= 1
        return values[:rank], self._table(self._places.rotated, self._places.values)[:rank, 1:]

    @property
    def is_minimising(self) -> bool:
        """The sign that normalising hides: with the other, the costates belong to a longest transfer."""
        return self.bvp.fuel or self.outputs.item(ARRIVAL_ENERGY) > 0

    @property
    def is_converged(self) -> bool:
        return self.error <= self.shooting.acceptable and self.is_minimising

    @property
    def has_stated_revolutions(self) -> bool:
        return self.bvp.revolutions in (None, math.floor(self.span / math.tau))

    @property
    def is_on_revolution_bound(self) -> bool:
        """Whether the span rests against a limit of the revolution count asked for, with the cost pressing on it."""
        revolutions, sides = self.bvp.revolutions, self.bvp.free_sides
        if revolutions is None or not sides:
            return False
        beyond = self.span / math.tau - revolutions
        by_span = self.slope(sides[-1]) * (1 if sides[-1] == "arrival" else -1)
        return (abs(beyond) < _ON_BOUND and by_span > 0) or (abs(beyond - 1) < _ON_BOUND and by_span < 0)

    @property
    def corner_shares(self) -> dict[Side, float]:
        """Each corner's multiplier as a share of the full jump; at a minimum it is between 0 and 1."""
        rows: dict[Side, int] = {"departure": DEPARTURE_SHARE, "arrival": ARRIVAL_SHARE}
        corners = [side for side in rows if self.formulation.longitude(side) == Longitude.CORNER]
        return {side: float(self.outputs[rows[side]]) for side in corners}

    def trajectory(self) -> Trajectory:
        self.bvp.meter.count(1)
        return Trajectory(self.shooting.propagator, self.first_point, self.shooting.contacts(self.unknowns))

    @cached_property
    def lowest(self) -> float:
        """The least distance from the centre, in the body's radii."""
        return self.trajectory().lowest_radius / self.bvp.model["radius"]

    def dips_under(self, radii: float) -> bool:
        """A rough test for smoothed models, several times quicker than `lowest`."""
        floored = self.regularization.propagator(self.shooting.propagator.model, floor=radii)
        self.bvp.meter.count(1)
        return bool(floored.fly_many(self.first_point[None])[1][0] == Outcome.UNDER_SURFACE)

    def longitude(self, side: Side) -> float:
        return float(self.numbers.item(FIRST_POINT + (L if side == "departure" else GIVEN)))

    def slope(self, side: Side) -> float:
        """A positive multiple of the cost's derivative by that end's longitude."""
        return float(self.outputs[DEPARTURE_SLOPE] if side == "departure" else -self.outputs[ARRIVAL_SLOPE])
