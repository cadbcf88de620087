"""How the least cost changes from a problem to its neighbour, with no new solve.

At an extremal the cost is stationary in everything that the optimum chooses. So it changes only by the integral of the
change in H, and by each constraint's change times its multiplier, all taken along the same states and costates.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Protocol

import numpy as np

from trajopt.bvp.end_constraints import EndConstraints
from trajopt.bvp.extremal import Extremal
from trajopt.bvp.mission.problem import Mission
from trajopt.bvp.mission.shooting import AFTER, BEFORE, MissionShooting, dates_of, junctions_at, unknowns_of
from trajopt.problem.model import Problem
from trajopt.propagation.job import Mark
from trajopt.propagation.model import Model
from trajopt.propagation.neighbour import neighbour
from trajopt.propagation.propagator import Propagator
from trajopt.symbolic import layout
from trajopt.symbolic.layout import CLOCK, LAM_MASS, LAM_P, LAM_T, MASS, THROTTLE, TIME, L

_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)
_OF_THE_ENDS = ("chart_", "initial_", "target_", "floor", "ceiling", "energy_scale", "_hold", "node_rate")
_IN_THE_HAMILTONIAN = [
    slot for name, slot in layout.PARAMETER.items() if not any(part in name for part in _OF_THE_ENDS)
]


class NoDerivativeError(Exception):
    """The neighbour has other constraints or other terms, as it does where a target's e leaves 0."""


def cost_unit(model: Model, multiplier: float) -> float:
    """The s, kg of propellant or km/s in a unit of the kernels' cost."""
    units = model.units
    return (
        model["inverse_exhaust"] * units.mass_kg or units.speed_km_s
        if model.minimises_fuel
        else units.time_s / multiplier
    )


class _Ends(Protocol):
    def neighbour(self, problem: Problem) -> tuple[Model, float]:
        """Its model, and what its ends add to the cost, in the kernels' units."""


def _converted(points: np.ndarray, extremal: Extremal, other: Model) -> np.ndarray:
    """The same states and costates in a neighbour's units."""
    old, new = extremal.model.units, other.units
    if old == new and cost_unit(extremal.model, 1.0) == cost_unit(other, 1.0):
        return points
    found = points.copy()
    found[:, MASS] *= old.mass_kg / new.mass_kg
    found[:, TIME] *= old.time_s / new.time_s
    found[:, LAM_P : LAM_MASS + 1] *= cost_unit(extremal.model, 1.0) / cost_unit(other, 1.0)
    found[:, LAM_MASS] *= new.mass_kg / old.mass_kg
    return found


class _Orbits:
    def __init__(self, extremal: Extremal) -> None:
        self._extremal, self._model = extremal, replace(extremal.model, horizon=extremal.path.duration)
        self._ends = [EndConstraints(extremal, side) for side in ("departure", "arrival")]
        self._points = np.array([end.point for end in self._ends])

    def neighbour(self, problem: Problem) -> tuple[Model, float]:
        base, model = self._model, neighbour(self._model, problem)
        if (model.structure, model.departure.shape, model.arrival.shape) != (
            base.structure,
            base.departure.shape,
            base.arrival.shape,
        ):
            raise NoDerivativeError
        points = _converted(self._points, self._extremal, model)
        first, last = (
            end.multipliers @ (end.misses_in(model, point) - end.misses)
            for end, point in zip(self._ends, points, strict=True)
        )
        return model, last - first


def _kinds(mission: Mission) -> tuple[object, ...]:
    return mission.model.structure, mission.variables, [junction.shape for junction in mission.junctions]


class _Junctions:
    def __init__(self, extremal: Extremal, mission: Mission) -> None:
        self._mission, (unknowns, turns) = mission, unknowns_of(mission, extremal)
        self._legs = MissionShooting(mission, turns, 0.0).fly(unknowns)
        self._variables = unknowns[None, : len(mission.variables)]

    def neighbour(self, problem: Problem) -> tuple[Model, float]:
        base, legs = self._mission, self._legs
        mission = Mission(problem, base.meter, base, dates_of(legs.junctions).tolist())
        if _kinds(mission) != _kinds(base):
            raise NoDerivativeError
        old, new = base.model.units, mission.model.units
        outputs, change = junctions_at(mission, self._variables)[:, 0], 0.0
        for side, sign in ((BEFORE, -1), (AFTER, 1)):
            moved = outputs[:, side] * np.append(np.ones(L + 1), new.time_s / old.time_s) - legs.junctions[:, side]
            moved[:, L] = (moved[:, L] + math.pi) % math.tau - math.pi
            change += sign * np.sum(legs.inputs[:, side] * moved)
        change += base.time_price * moved[-1, -1] + legs.starts[0, LAM_MASS] * (new.mass_kg / old.mass_kg - 1)
        return mission.model, change


class Sensitivity:
    """Of an optimal transfer. A mission's needs its `Mission`."""

    def __init__(self, extremal: Extremal, mission: Mission | None = None) -> None:
        self._extremal, path = extremal, extremal.path
        self._ends: _Ends = _Junctions(extremal, mission) if mission else _Orbits(extremal)
        spans = np.diff(path.nodes[:, CLOCK])
        is_closed = (path.nodes[:-1, THROTTLE] == 0) & path.propagator.closed_coasts  # H is constant there
        stepped, coasted = np.flatnonzero((spans > 0) & ~is_closed), np.flatnonzero((spans > 0) & is_closed)
        within = path.within_steps(stepped, (1 + _GAUSS_NODES) / 2)
        weights = np.outer(spans[stepped], _GAUSS_WEIGHTS / 2).ravel() * path.propagator.rates(within)[:, TIME]
        self._points, self._weights = (
            np.vstack([within, path.nodes[coasted]]),
            np.append(weights, np.diff(path.nodes[:, TIME])[coasted]),
        )
        self._hamiltonians = path.propagator.observe(self._points)[:, layout.HAMILTONIAN]
        self._slots = np.array([*_IN_THE_HAMILTONIAN, *range(len(layout.PARAMETER), len(extremal.model.parameters))])

        jumps = [leg for leg in path.legs if leg.xi]
        self._jumps, self._zones = path.nodes[[leg.last for leg in jumps]], [leg.zone for leg in jumps]
        self._multipliers, self._clearances = (
            np.array([leg.xi for leg in jumps]),
            self._psi(path.propagator, self._jumps),
        )
        restarts = np.array([leg.last for leg in path.legs if leg.ended_by == Mark.RESTART], int)
        self._by_delay = float(np.sum(path.nodes[restarts + 1, LAM_T] - path.nodes[restarts, LAM_T]))

    def _psi(self, propagator: Propagator, points: np.ndarray) -> np.ndarray:
        found = np.hstack([propagator.observe(points)[:, layout.FIRST_ZONE :], propagator.clearances(points)])
        return np.asarray(found[range(len(points)), self._zones])

    def _of_the_hamiltonian(self, model: Model) -> float:
        base, slots = self._extremal.model, self._slots
        if (base.parameters[slots] == model.parameters[slots]).all() and base.problem.epoch == model.problem.epoch:
            return 0.0
        scale = cost_unit(model, 1.0) / cost_unit(base, 1.0) * base.units.time_s / model.units.time_s
        points = _converted(self._points, self._extremal, model)
        found = Propagator(model, model.exact).observe(points)[:, layout.HAMILTONIAN]
        return float(self._weights @ (scale * found - self._hamiltonians))

    def change(self, problem: Problem) -> float:
        """In s, kg of propellant or, with no mass flow, km/s; to first order."""
        extremal, base = self._extremal, self._extremal.model
        model, change = self._ends.neighbour(problem)
        change += self._of_the_hamiltonian(model)
        if self._zones:
            clearances = self._psi(Propagator(model, model.exact), _converted(self._jumps, extremal, model))
            change += self._multipliers @ (clearances - self._clearances)
        change += self._by_delay * (problem.restart_delay_s - base.problem.restart_delay_s) / base.units.time_s
        return float(change * cost_unit(base, extremal.cost_multiplier))
