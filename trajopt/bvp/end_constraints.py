"""The constraints that hold at an end of an extremal, as functions of its elements, mass and time."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from trajopt.bvp.extremal import Extremal
from trajopt.bvp.problem import Side
from trajopt.propagation import kernels
from trajopt.propagation.model import Model
from trajopt.propagation.propagator import Propagator
from trajopt.symbolic import layout
from trajopt.symbolic.layout import LAM_MASS, LAM_P, LAM_T, LANES, MASS, POINT_ROWS, TIME, L
from trajopt.symbolic.structure import Structure

STATES = [*range(TIME + 1)]
COSTATES = [*range(LAM_P, LAM_MASS + 1), LAM_T]
_NUDGE = 1e-8


class EndConstraints:
    """Those of its orbit, of a zone's edge or a limit that it rests on, and of its mass or time where they are fixed.

    `model` may be that of a neighbouring problem, and `point` the end in its units.
    """

    def __init__(
        self, extremal: Extremal, side: Side, model: Model | None = None, point: np.ndarray | None = None
    ) -> None:
        model, is_first = model or extremal.model, side == "departure"
        self.point = extremal.path.nodes[0 if is_first else -1] if point is None else point
        self._zone = extremal.contacts.departure_zone if is_first else extremal.contacts.arrival_zone
        self._flight = Propagator(model, model.exact)
        if is_first:  # the kernel of a target serves
            model = model.with_target(
                replace(model.departure, shape=replace(model.departure.shape, classical=False, free=()))
            )
        shape, structure = model.arrival.shape, Structure() if is_first else model.structure
        self._orbit = Propagator(model.with_parameters(arrival_hold=layout.PINNED), model.exact)
        self._kernel = kernels.boundary(structure, model.exact, shape, "target").address("tangents")
        self._rows = [*range(len(shape.constraints)), *[layout.ARRIVAL_PHASE] * (shape.phase is not None)]
        self._fixed = {MASS: 1.0, TIME: 0.0} if is_first else {TIME: model.duration} if model.duration else {}
        self.is_free = shape.phase is None and self._zone < 0
        # Least time leaves the multiplier of the cost in the last lam_t.
        self._cost_gradient = (
            np.eye(len(STATES))[TIME] * extremal.cost_multiplier * (not is_first and not model.minimises_fuel)
        )

    def _with_tangents(self, point: np.ndarray, rows: list[int]) -> np.ndarray:
        block = np.zeros((POINT_ROWS, LANES))
        block[:, 0], block[rows, range(1, 1 + len(rows))] = point, 1.0
        found = [self._orbit.call(self._kernel, block, layout.ARRIVAL_ROWS)[self._rows], block[list(self._fixed)]]
        found[1][:, 0] -= list(self._fixed.values())
        if self._zone >= 0:
            events = self._flight.call(self._flight.library.address("events_tangents"), block, layout.EVENT_ROWS)
            found.append(events[[2 * (1 + self._zone)]])
        return np.vstack(found)[:, : 1 + len(rows)]

    def _gradients_at(self, point: np.ndarray) -> np.ndarray:
        return np.hstack([self._with_tangents(point, rows)[:, 1:] for rows in (STATES[:-1], STATES[-1:])])

    @cached_property
    def misses(self) -> np.ndarray:
        return self._with_tangents(self.point, [])[:, 0]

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
