"""One flight from given unknowns, with its residuals and their linear model."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.kernel.plan import DEPARTURE_SHARE, DEPARTURE_SLOPE, FIRST_TOUCH
from trajopt.bvp.limits import has_other_limits, least_clearances
from trajopt.bvp.problem import BoundaryValueProblem, Side
from trajopt.numerics.system import Correction
from trajopt.propagation.job import Outcome
from trajopt.propagation.propagator import Contacts, Propagator
from trajopt.propagation.trajectory import Trajectory
from trajopt.symbolic.layout import ARRIVAL_COST, ARRIVAL_ENERGY, ARRIVAL_SHARE, ARRIVAL_SLOPE, GIVEN, POINT_ROWS, L

_ON_BOUND = 1e-6  # revolutions


class Shooting(Protocol):
    """The equations of one formulation, as the search uses them. `ShootingEquations` and `SingleShooting` say more."""

    bvp: BoundaryValueProblem
    formulation: Formulation
    propagator: Propagator
    active: np.ndarray
    scales: np.ndarray
    goal: float
    acceptable: float

    def first_point(self, unknowns: np.ndarray) -> np.ndarray: ...
    def evaluate(self, unknowns: np.ndarray) -> Iterate | None: ...
    def solve(self, unknowns: np.ndarray, correction: Correction, goal: float | None = None) -> Iterate | None: ...
    def improve(self, iterate: Iterate, correction: Correction, goal: float | None = None) -> Iterate: ...
    def extrapolated(self, iterate: Iterate) -> Iterate: ...
    def moved(self, unknowns: np.ndarray, step: np.ndarray) -> np.ndarray: ...
    def step_between(self, before: np.ndarray, after: np.ndarray) -> np.ndarray: ...
    def contacts(self, unknowns: np.ndarray) -> Contacts: ...


class Iterate(ABC):
    """It never changes.

    `outputs` are what the boundary kernels give at both ends, and the residual is a weighted choice of them. `error`
    is the largest miss before weighting. `objective` is the time or the delta-v in the iterate's own model, which may
    be smoothed or miss the target: only an `Extremal` has a cost. Multiple shooting also has `restarts`, the points
    at its nodes, and its `defect` is the sum of the gaps there.
    """

    residual_norm: float
    error: float
    restarts: np.ndarray | None = None
    defect: float | None = None

    def __init__(self, shooting: Shooting, unknowns: np.ndarray, outputs: np.ndarray, ends: np.ndarray) -> None:
        self.shooting, self.unknowns, self.outputs, self.formulation = shooting, unknowns, outputs, shooting.formulation
        self.bvp, self.regularization = shooting.bvp, shooting.formulation.regularization
        self.first_point, self.last_point = ends[:POINT_ROWS], ends[POINT_ROWS:]
        self.objective: float = outputs.item(ARRIVAL_COST)
        self.span: float = ends.item(GIVEN) - ends.item(L)

    @property
    @abstractmethod
    def step_length(self) -> float:
        """Of Newton's step."""

    @abstractmethod
    def null_part(self, step: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def step_against(self, other: Self) -> np.ndarray: ...

    @property
    def multipliers(self) -> np.ndarray:
        """Of the touches."""
        return self.unknowns[FIRST_TOUCH : FIRST_TOUCH + len(self.formulation.touches)]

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
        """Each corner's multiplier: on a zone's edge as a share of the full jump, and on a limit as a touch's xi."""
        rows: dict[Side, int] = {"departure": DEPARTURE_SHARE, "arrival": ARRIVAL_SHARE}
        corners = [side for side in rows if self.formulation.longitude(side) == Longitude.CORNER]
        return {side: float(self.outputs[rows[side]]) for side in corners}

    def ends_on_limit(self, side: Side) -> bool:
        formulation = self.formulation
        zone = formulation.departure_zone if side == "departure" else formulation.arrival_zone
        return zone >= self.bvp.model.structure.zone_count

    @property
    def corner_excesses(self) -> dict[Side, float]:
        """How far each corner's multiplier is outside the range that it has at a minimum."""
        return {
            side: max(0.0, share) if self.ends_on_limit(side) else max(0.0, -share, share - 1)
            for side, share in self.corner_shares.items()
        }

    def trajectory(self) -> Trajectory:
        self.bvp.meter.count(1)
        contacts = self.shooting.contacts(self.unknowns)
        return Trajectory(self.shooting.propagator, self.first_point, contacts, self.restarts)

    @cached_property
    def clearances(self) -> np.ndarray:
        """The least from each limit."""
        return least_clearances(self.trajectory())

    def breaks_limits(self, blur: float = 0.0) -> bool:
        """By more than `blur`. Where there is only a floor, a rough test clears most flights several times quicker.

        That test can take a turn of the apse under strong thrust for a pass of it, so its alarms are checked.
        """
        model = self.shooting.propagator.model
        if not (self.formulation.touches or self.formulation.mesh or has_other_limits(model)):
            floored = self.regularization.propagator(model, floor=(1 - blur) * model["floor"] / model["radius"])
            self.bvp.meter.count(1)
            if floored.fly_many(self.first_point[None])[1][0] != Outcome.UNDER_SURFACE:
                return False
        return bool(self.clearances.min() < -blur)

    def longitude(self, side: Side) -> float:
        return float(self.first_point.item(L if side == "departure" else GIVEN))

    def slope(self, side: Side) -> float:
        """A positive multiple of the cost's derivative by that end's longitude."""
        return float(self.outputs[DEPARTURE_SLOPE] if side == "departure" else -self.outputs[ARRIVAL_SLOPE])
