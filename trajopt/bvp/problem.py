"""A model with the scales and facts that its boundary-value problem needs."""

from __future__ import annotations

import copy
from typing import Literal, Protocol

import numpy as np

from trajopt.bvp.estimate import Estimate, estimate
from trajopt.problem.model import Problem
from trajopt.propagation.model import Model
from trajopt.propagation.prepare import prepare, with_horizon
from trajopt.symbolic.layout import ENERGY_SLOT, MASS_SLOT, SLOW_SLOTS

Side = Literal["departure", "arrival"]

_ELEMENTS_A_DELTA_V = 2.0  # as for the semimajor axis
_MOST_SWAY = 0.2  # past this, normal thrust may turn L back, so the clock is the swept angle
# Added to the delta-v in the scale of H. Meeting a phase can make H large however small the change of orbit.
_ENERGY_FLOOR, _ENERGY_FLOOR_WITH_PHASE = 0.2, 1.0
# The error of a whole flight over the tolerance of a step: at its start, its growth a radian, and when averaged.
_FIRST_ERROR, _ERROR_A_RADIAN, _AVERAGED_ERROR = 8, 0.3, 10.0


class Meter(Protocol):
    """Where the work of flying is counted."""

    def count(self, flights: int, steps: float = 0.0) -> None: ...

    def check_clock(self) -> None:
        """Raises an exception to end the work."""


class BoundaryValueProblem:
    """Canonical units throughout. `duration` is None where the final time is free."""

    def __init__(self, model: Model, rough: Estimate, meter: Meter) -> None:
        has_phase = model.arrival.shape.phase is not None
        scale = (rough.delta_v + (_ENERGY_FLOOR_WITH_PHASE if has_phase else _ENERGY_FLOOR)) / rough.duration
        self.model, self.estimate, self.meter = model.with_parameters(energy_scale=scale), rough, meter
        self.fuel, self.has_zones = model.minimises_fuel, model.structure.zone_count > 0
        self.free_departure, self.free_arrival = model.departure.shape.phase is None, not has_phase
        ends = (model.departure, model.arrival)
        self.has_free_element = min(len(end.shape.constraints) for end in ends) < SLOW_SLOTS
        self.tolerance, self.duration = model.problem.solver.tolerance, model.duration
        self.costate_slots = np.array([*range(len(ends[0].shape.constraints)), ENERGY_SLOT, MASS_SLOT], np.int64)
        self.min_burn = (model.problem.spacecraft.min_burn_s or 0.0) / model.units.time_s
        self.revolutions = model.problem.objective.revolutions

    @staticmethod
    def of(problem: Problem, meter: Meter) -> BoundaryValueProblem:
        model = prepare(problem, problem.objective.duration_s or 0.0)
        rough = estimate(model)
        # A count of revolutions is one of L, so it needs L for its clock.
        model = model.with_parameters(swept_clock=rough.sway > _MOST_SWAY and problem.objective.revolutions is None)
        return BoundaryValueProblem(with_horizon(model, rough.horizon), rough, meter)

    @property
    def free_sides(self) -> list[Side]:
        """The ends whose longitude the optimum chooses."""
        sides: dict[Side, bool] = {"departure": self.free_departure, "arrival": self.free_arrival}
        return [side for side, free in sides.items() if free]

    @property
    def change_of_orbit(self) -> float:
        """About how far the elements move, and at most 1."""
        return min(1.0, _ELEMENTS_A_DELTA_V * self.estimate.delta_v)

    def error_growth(self, *, averaged: bool = False) -> float:
        """About how many times the tolerance of a step the error of a whole flight is."""
        return _AVERAGED_ERROR if averaged else _FIRST_ERROR + _ERROR_A_RADIAN * self.estimate.span

    def lasting(self, duration: float) -> BoundaryValueProblem:
        """The same problem, with the same scales, for another fixed duration."""
        other = copy.copy(self)
        other.duration = duration
        return other
