"""Shooting that flies only the last revolutions, and takes all before them as linear in the unknowns.

Moving the arrival of a long flight by a few turns changes its unknowns very little. So one flight with tangents stands
for the common part of every flight in a scan of the arrival.
"""

from __future__ import annotations

import math

import numpy as np

from trajopt.bvp.formulation import Formulation
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.bvp.problem import BoundaryValueProblem
from trajopt.bvp.shooting import SingleShooting
from trajopt.propagation.job import LOG_EVENTS, LOG_MARK, Mark, Outcome
from trajopt.propagation.propagator import Flight, address_of
from trajopt.symbolic.layout import CLOCK, DEPARTURE_ROWS, GIVEN, INTEGRATED, LANES, POINT_ROWS, THROTTLE


class TailShooting(SingleShooting):
    """Its iterates are good for ranking, and as starts. Its formulation has no touches and no mesh."""

    @staticmethod
    def near(
        bvp: BoundaryValueProblem, formulation: Formulation, unknowns: np.ndarray, span: float
    ) -> TailShooting | None:
        """About some unknowns, for a tail of at least `span` rad. None if their flight does not reach it."""
        shooting = TailShooting(bvp, formulation)
        return shooting if shooting._linearize(unknowns, span) else None

    def reach(self, iterate: Iterate) -> float:
        """How far an iterate's unknowns lie from those that the linear part was made for, but for its arrival."""
        step = self.step_between(self._node[-FIRST_TOUCH:], iterate.unknowns)
        return float(np.linalg.norm(step[: self.tangents]))

    def delay(self, iterate: Iterate) -> float:
        """How much further on an iterate arrives than the flight that the linear part was made for, in rad."""
        return float(iterate.unknowns[FINAL_LONGITUDE] - self._node[-FIRST_TOUCH:][FINAL_LONGITUDE])

    def _flown(self, start: np.ndarray, stop: float, final: float, *, is_resumed: bool) -> Flight | None:
        block = start.copy()
        block[INTEGRATED:, 1:], block[THROTTLE, 0], block[GIVEN, 0] = 0.0, 1.0, stop
        flight = self.propagator.fly(block, self._contacts, LOG_EVENTS * is_resumed, (is_resumed, final))
        self.bvp.meter.count(not is_resumed, flight.steps)
        return flight if flight.outcome == Outcome.ARRIVED else None

    def _linearize(self, unknowns: np.ndarray, span: float) -> bool:
        """The node lies as far as can be from the events, for it would miss one that passed it."""
        slots, final = np.zeros((FIRST_TOUCH, LANES)), unknowns[FINAL_LONGITUDE]
        slots[:, 0], slots[self.active[: self.tangents], range(1, 1 + self.tangents)] = unknowns, 1.0
        start = self.propagator.call(self.departure.address("tangents"), slots, DEPARTURE_ROWS)[:POINT_ROWS]
        first, last = final - span - math.tau, final - span
        before = self._flown(start, first, final, is_resumed=False)
        if not (before and (turn := self._flown(before.end, last, final, is_resumed=True))):
            return False
        events = np.array([first, *turn.log[turn.log[:, LOG_MARK] == Mark.BEFORE, CLOCK], last])
        widest = np.diff(events).argmax()
        if not (reached := self._flown(before.end, events[widest : widest + 2].mean(), final, is_resumed=True)):
            return False
        node = reached.end
        node[INTEGRATED:, 1:], node[THROTTLE, 0] = 0.0, 1.0
        self._node = np.append(node, unknowns)
        self._plan["node"] = address_of(self._node)
        return True
