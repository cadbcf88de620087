"""The transition matrices of the segments of an extremal, across its switches, jumps and touches."""

from __future__ import annotations

import math

import numpy as np

from trajopt.bvp.end_constraints import COSTATES, STATES
from trajopt.bvp.kernel.plan import LEAST_XI
from trajopt.propagation import job as jobs
from trajopt.propagation.propagator import Batch, Contacts, Runner, alone, touch_rows
from trajopt.propagation.trajectory import Trajectory
from trajopt.symbolic.layout import CLOCK, GIVEN, LAM_L, LAM_MASS, LAM_P, LANES, POINT_ROWS, THROTTLE, TIME, L, P

ROWS = STATES + COSTATES
AT_FIXED_LONGITUDE = [place for place, row in enumerate(ROWS) if row not in (L, LAM_L)]
_PAIRS = len(STATES) - 1
_SPACING, _WIDEST_SPACING, _SEGMENTS = 0.5, 1.5, 200  # rad; so many segments before they widen
_LEAST_TURN_RATE = 0.05  # of L by the clock
_NEAREST_EVENT = 1e-6


class UndecidedError(Exception):
    """The test of second order does not apply. The message says why."""


def symplectic_gradient(fields: np.ndarray) -> np.ndarray:
    """(x, lam) -> (lam, -x), along the last axis."""
    states, costates = np.split(fields, 2, axis=-1)
    return np.concatenate([costates, -states], axis=-1)


class Transitions:
    """Of the log's rows `first` to `last`, in fields at a fixed longitude that are scaled by `sizes`.

    `sizes` runs over all the `ROWS`. A state's times its costate's is the same for each pair, so the matrices stay
    symplectic.
    """

    def __init__(
        self, path: Trajectory, contacts: Contacts, first: int = 0, last: int | None = None, run: Runner = alone
    ) -> None:
        self._propagator, self._contacts, self._run = path.propagator, contacts, run
        rows = slice(first, None if last is None else last + 1)
        points, log = path.nodes[rows].copy(), path.flight.log[rows]
        self.clock_shift = float(points[0, CLOCK] - points[0, L])
        points[:, CLOCK] -= self.clock_shift
        clocks, span = points[:, CLOCK], points[-1, CLOCK] - points[0, CLOCK]
        room = np.minimum(np.diff(clocks, prepend=-math.inf), np.diff(clocks, append=math.inf))
        is_waiting = log[:, jobs.LOG_INSIDE].astype(np.int64) & jobs.WAITING >> 1 > 0
        steps = (
            np.flatnonzero(
                (log[1:-1, jobs.LOG_MARK] == jobs.Mark.STEP) & ~is_waiting[1:-1] & (room[1:-1] > _NEAREST_EVENT)
            )
            + 1
        )
        spacing = min(_WIDEST_SPACING, max(_SPACING, span / _SEGMENTS))
        chosen = steps[np.unique((clocks[steps] - clocks[0]) // spacing, return_index=True)[1][1:]]
        self.nodes = points[[0, *chosen, -1]]
        if self._propagator.rates(points)[:, L].min() < _LEAST_TURN_RATE:
            raise UndecidedError("the thrust all but turns the longitude back")

        states = np.ones(len(STATES))
        states[[P, TIME]] = np.median(points[:, P]), (points[-1, TIME] - points[0, TIME]) / span
        cost = np.abs(points[:, LAM_P : LAM_MASS + 1] * states[:-1]).max() or 1.0
        self.sizes, self.cost_size = np.concatenate([states, cost / states]), float(cost)
        self._matrices, self._touches = self._flown(self.nodes[:-1], self.nodes[1:, CLOCK], 0, clocks[-1])

    def flow(self, points: np.ndarray) -> np.ndarray:
        """The scaled rates of all the `ROWS` by the longitude."""
        rates = self._propagator.rates(points)
        return np.asarray(rates[:, ROWS] / rates[:, [L]] / self.sizes)

    def whole(self, fields: np.ndarray, flows: np.ndarray) -> np.ndarray:
        """Fields at a fixed longitude, as columns, with the change of lam_L that keeps H + lam_t zero."""
        found = np.zeros((len(flows), len(ROWS), fields.shape[-1]))
        found[:, AT_FIXED_LONGITUDE] = fields
        found[:, ROWS.index(LAM_L)] = np.einsum("kr,krc->kc", symplectic_gradient(flows), found)
        return found

    @staticmethod
    def at_fixed_longitude(fields: np.ndarray, flows: np.ndarray) -> np.ndarray:
        return np.asarray((fields - flows[:, :, None] * fields[:, [L]])[:, AT_FIXED_LONGITUDE])

    def _flown(
        self, points: np.ndarray, stops: np.ndarray, first: int, final: float
    ) -> tuple[np.ndarray, list[tuple[int, np.ndarray]]]:
        """The matrices of the segments from number `first`; and each touch's segment and its clearance's slopes."""
        seeds = self.whole(np.eye(2 * _PAIRS), self.flow(points)) * self.sizes[:, None]
        ends, touches = [], []
        for columns in (slice(_PAIRS), slice(_PAIRS, None)):
            blocks = np.zeros((len(points), POINT_ROWS, LANES))
            blocks[..., 0], blocks[:, ROWS, 1:] = points, seeds[..., columns]
            blocks[:, THROTTLE, 0], blocks[:, GIVEN, 0] = 1.0, stops
            batch = Batch(blocks, touch_rows(self._contacts), len(points) - (first == 0))
            self._run(self._propagator.segments_task(batch, self._contacts, final, 0.0))
            if not batch.has_arrived:
                raise UndecidedError("a segment of the flight could not be flown alone")
            ends.append(batch.ends)
            touches.append(batch.met_touches())
        fields = np.concatenate([end[:, ROWS, 1:] for end in ends], axis=2) / self.sizes[:, None]
        matrices = self.at_fixed_longitude(fields, self.flow(ends[0][..., 0]))
        slopes = np.hstack([rows[:, jobs.TOUCH_PSI + 1 : jobs.TOUCH_PSI + LANES] for rows in touches])
        holds = (touches[0][:, jobs.TOUCH_MET] > 0) & (touches[0][:, jobs.TOUCH_XI] < -LEAST_XI)
        if not np.isfinite(matrices).all():
            raise UndecidedError("the Jacobi fields overflow")
        return matrices, [*zip(touches[0][holds, jobs.TOUCH_FLIGHT].astype(int).tolist(), slopes[holds], strict=True)]

    @staticmethod
    def _held(matrices: np.ndarray, touches: list[tuple[int, np.ndarray]], relaxation: float) -> np.ndarray:
        """A stiff penalty holds each touch's clearance. Its jump is the flow of that clearance."""
        matrices = matrices.copy()
        for segment, slopes in reversed(touches):
            matrices[segment] += np.outer(matrices[segment] @ symplectic_gradient(slopes), slopes) / relaxation
        return matrices

    def matrices(self, relaxation: float) -> np.ndarray:
        return self._held(self._matrices, self._touches, relaxation)

    def clock_within(self, segment: int, share: float) -> float:
        return float(self.nodes[segment, CLOCK] + share * np.diff(self.nodes[segment : segment + 2, CLOCK])[0])

    def matrix_within(self, segment: int, relaxation: float, share: float) -> np.ndarray:
        stop = self.clock_within(segment, share)
        return np.asarray(
            self._held(*self._flown(self.nodes[[segment]], np.array([stop]), segment, stop), relaxation)[0]
        )
