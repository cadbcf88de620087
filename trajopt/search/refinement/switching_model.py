"""The linear model of the induced problem about one flight, and its damped Newton steps."""

from __future__ import annotations

import numpy as np

from trajopt.bvp.switched_flight import SHORTEST_ARC, SwitchedFlight
from trajopt.search.options.refinement import SwitchingTimes
from trajopt.symbolic.layout import DEPARTURE_SLOTS, PHASE_SLOT

_ROOM = 3  # the far difference goes two of so many parts of the way to closing an arc


class SwitchingModel:
    """Its unknowns are the flight's moves. A choice has its slope for an equation, and the others share the conditions.

    Damping adds a cost on the distance of the choices from an anchor. That distance is measured on the flight: the
    slopes are by durations and longitudes, and would lead uphill if it were measured in the arcs' lengths.
    """

    def __init__(self, base: SwitchedFlight, options: SwitchingTimes) -> None:
        self.base, self._options, (self._moves, self._weights) = base, options, base.moves()
        self._arcs, self._is_choice = self._moves[DEPARTURE_SLOTS:], self._weights > 0
        self._choices = np.zeros((len(self._weights),) * 2)
        self._choices[self._is_choice], slopes = np.vsplit(self._differences(), [len(base.choices)])
        # Transversality has a row for each element, fixed or free, so some of the conditions say nothing.
        conditions, count = len(base.conditions), np.count_nonzero(~self._is_choice)
        self._rows = np.zeros((len(self._weights), len(base.residual)))
        self._rows[~self._is_choice, :conditions] = np.linalg.svd(slopes[:conditions])[0][:, :count].T
        self._rows[self._is_choice, conditions:] = np.eye(len(base.choices))
        self._jacobian = self._rows @ slopes

    def _differences(self) -> np.ndarray:
        """Of the choices and the residual. They are of second order, and to the side where the arcs have more room."""
        base = self.base
        with np.errstate(divide="ignore", invalid="ignore"):
            room = base.arcs[:, None] / np.abs(self._arcs)
        forth, back = (room.min(axis=0, where=way < 0, initial=np.inf) for way in (self._arcs, -self._arcs))
        sizes = np.minimum(self._options.difference, np.maximum(forth, back) / _ROOM) * np.where(forth >= back, 1, -1)
        steps = (self._moves * sizes).T
        rows = np.append(base.slots, base.arcs) + np.vstack([np.zeros_like(steps[0]), steps, 2 * steps])
        flights = base.problem.fly(rows[:, :DEPARTURE_SLOTS], rows[:, DEPARTURE_SLOTS:])
        values = np.hstack([flights.choices, flights.conditions, flights.slopes])
        near, far = np.split(values[1:] - values[0], 2)
        return np.asarray((4 * near - far).T / (2 * sizes))

    def fits(self, other: SwitchedFlight) -> bool:
        return np.array_equal(other.arcs > 0, self.base.arcs > 0)

    def least_curvature(self, damping: float) -> float:
        """Of the cost along the choices, with the boundary conditions met. `damping` only keeps the matrix regular."""
        inverse = self._choices @ np.linalg.inv(self._jacobian + damping * self._choices)
        with np.errstate(divide="ignore", invalid="ignore"):
            found = (1 / np.linalg.eigvals(inverse[np.ix_(self._is_choice, self._is_choice)])).real - damping
        return float(np.min(found[found > -self._options.stiff_curvature], initial=np.inf))

    def damping(self, size: float) -> float:
        """For a step of about that size. It outweighs any downward curvature, or the step would climb to a saddle."""
        plain = self.base.error / size
        return plain - self._options.curvature_margin * min(0.0, self.least_curvature(plain))

    def anchor(self) -> np.ndarray:
        """The choices after the least step that meets the boundary conditions, which damping must not resist."""
        is_bound = ~self._is_choice
        step = np.linalg.lstsq(self._jacobian[is_bound], -(self._rows @ self.base.residual)[is_bound])[0]
        return np.asarray(self.base.choices + self._choices[self._is_choice] @ step)

    def misses(self, flight: SwitchedFlight, damping: float, anchor: np.ndarray) -> np.ndarray:
        found = self._rows @ flight.residual
        found[self._is_choice] += damping * (flight.choices - anchor)
        return np.asarray(found)

    def corrected(self, flight: SwitchedFlight, damping: float, anchor: np.ndarray) -> SwitchedFlight:
        """After one step. Arcs that it would turn inside out are closed instead, the first to close first."""
        matrix, misses = self._jacobian + damping * self._choices, self.misses(flight, damping, anchor)
        closed: list[int] = []
        while True:
            bounds = self._arcs[closed]
            forces = np.divide(bounds, self._weights, out=np.zeros_like(bounds), where=self._is_choice)
            system = np.block([[matrix, forces.T], [bounds, np.zeros((len(closed),) * 2)]])
            step = np.linalg.solve(system, -np.append(misses, flight.arcs[closed]))[: len(misses)]
            change = self._arcs @ step
            inverted = np.setdiff1d(np.flatnonzero(flight.arcs + change < -SHORTEST_ARC / 2), closed)
            if not len(inverted):
                step /= max(1.0, np.abs(step[:PHASE_SLOT]).max() / self._options.most_costate_step)
                return flight.moved(self._moves @ step)
            closed.append(int(inverted[np.argmin(flight.arcs[inverted] / -change[inverted])]))
