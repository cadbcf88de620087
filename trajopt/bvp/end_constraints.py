"""The constraints that hold at an end of an extremal, as functions of its elements, mass and time."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from trajopt.bvp.extremal import Extremal
from trajopt.bvp.problem import Side
from trajopt.propagation import kernels
from trajopt.propagation.model import Model
from trajopt.propagation.propagator import call
from trajopt.symbolic import layout
from trajopt.symbolic.layout import LAM_MASS, LAM_P, LAM_T, LANES, MASS, POINT_ROWS, TIME, L
from trajopt.symbolic.structure import Structure

STATES = [*range(TIME + 1)]
COSTATES = [*range(LAM_P, LAM_MASS + 1), LAM_T]
_NUDGE = 1e-8
_TARGET_SLOTS = np.array([layout.PARAMETER[f"target_{index}"] for index in range(L + 1)])


class EndConstraints:
    """Those of its orbit, of a zone's edge or a limit that it rests on, and of its mass or time if they are fixed."""

    def __init__(self, extremal: Extremal, side: Side) -> None:
        model, is_first = extremal.model, side == "departure"
        self._model, self._is_first = model, is_first
        self.point = extremal.path.nodes[0 if is_first else -1]
        self._zone = extremal.contacts.departure_zone if is_first else extremal.contacts.arrival_zone
        self._events = kernels.flight(model.structure, model.exact).address("events_tangents")
        shape, structure = model.arrival.shape, model.structure
        if is_first:  # the kernel of a target serves
            shape, structure = replace(model.departure.shape, classical=False, free=()), Structure()
        self._kernel = kernels.boundary(structure, model.exact, shape, "target").address("tangents")
        self._rows = [*range(len(shape.constraints)), *[layout.ARRIVAL_PHASE] * (shape.phase is not None)]
        self._fixed = [MASS, TIME] if is_first else [TIME] if model.duration else []
        self.is_free = shape.phase is None and self._zone < 0
        # Least time leaves the multiplier of the cost in the last lam_t.
        self._cost_gradient = (
            np.eye(len(STATES))[TIME] * extremal.cost_multiplier * (not is_first and not model.minimises_fuel)
        )

    def _with_tangents(self, model: Model, block: np.ndarray) -> np.ndarray:
        parameters = model.parameters.copy()
        parameters[layout.PARAMETER["arrival_hold"]] = layout.PINNED
        if self._is_first:
            parameters[_TARGET_SLOTS] = model.departure.wanted
        found = [call(self._kernel, block, layout.ARRIVAL_ROWS, parameters, model.table_data)[self._rows]]
        if self._fixed:
            found.append(block[self._fixed])
            found[1][0, 0] -= 1.0 if self._is_first else model.duration
        if self._zone >= 0:
            events = call(self._events, block, layout.EVENT_ROWS, model.parameters, model.table_data)
            found.append(events[[2 * (1 + self._zone)]])
        return np.concatenate(found)

    def _gradients_at(self, point: np.ndarray) -> np.ndarray:
        found = []
        for rows in (STATES[:-1], STATES[-1:]):
            block = np.zeros((POINT_ROWS, LANES))
            block[:, 0], block[rows, range(1, 1 + len(rows))] = point, 1.0
            found.append(self._with_tangents(self._model, block)[:, 1 : 1 + len(rows)])
        return np.hstack(found)

    def misses_in(self, model: Model, point: np.ndarray) -> np.ndarray:
        """Under a neighbouring model with the same kinds of constraint, at a point in its units."""
        block = np.zeros((POINT_ROWS, LANES))
        block[:, 0] = point
        return self._with_tangents(model, block)[:, 0]

    @cached_property
    def misses(self) -> np.ndarray:
        return self.misses_in(self._model, self.point)

    @cached_property
    def gradients(self) -> np.ndarray:
        return self._gradients_at(self.point)

    @cached_property
    def multipliers(self) -> np.ndarray:
        """With which the gradients add up to the costates. A longitude that rests on a count's bound is held."""
        gradients = np.vstack([self.gradients, np.eye(len(STATES))[[L] * self.is_free]])
        found = np.linalg.lstsq(gradients.T, self.point[COSTATES] - self._cost_gradient)[0]
        return np.asarray(found[: len(self.gradients)])

    @cached_property
    def hessian(self) -> np.ndarray:
        """Of the constraints, each times its multiplier."""
        if len(self.gradients) == len(STATES):  # then no direction is free
            return np.zeros((len(STATES),) * 2)
        nudges = _NUDGE * np.eye(POINT_ROWS)[STATES]
        found = np.array(
            [self.multipliers @ (self._gradients_at(self.point + nudge) - self.gradients) for nudge in nudges]
        )
        return np.asarray((found + found.T) / (2 * _NUDGE))
