"""A flight cut at nodes into segments, which are flown side by side: in lanes for their values, and with tangents."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from trajopt.bvp.equations import ShootingEquations
from trajopt.bvp.formulation import Formulation
from trajopt.bvp.kernel import plan
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH, FIRST_TOUCH_PSI
from trajopt.bvp.merit import outputs_of
from trajopt.bvp.problem import BoundaryValueProblem
from trajopt.propagation.job import TOUCH_FLIGHT, TOUCH_MET, TOUCH_PSI, TOUCH_XI
from trajopt.propagation.propagator import Batch, Runner, touch_rows
from trajopt.symbolic import layout
from trajopt.symbolic.layout import CLOCK, DELTA_V, GIVEN, LAM_L, LAM_MASS, LAM_P, LAM_T, MASS, TIME, L

PAIRS = 7  # of a state and its costate: five slow elements, the mass and the time
# A node nearer than the first to an end is passed over; one that is in use stays so down to the second.
_LEAST_SEGMENT, _LEAST_KEPT_SEGMENT = 0.05, 1e-4


@dataclass(frozen=True)
class Flown:
    """`used` lists the nodes that lie within the flight, and each has a row of `defects`: the gap there, unscaled.

    `owners` has the segment in which each touch was met, or -1.
    """

    unknowns: np.ndarray
    used: np.ndarray
    starts: np.ndarray
    ends: np.ndarray
    defects: np.ndarray
    owners: np.ndarray
    outputs: np.ndarray


class Segments(ShootingEquations):
    """The unknowns are those of single shooting, and then `node_rows` of the point at each node.

    Those rows begin with the states of the `PAIRS`, and then their costates. `sizes` are their scales.
    """

    def __init__(self, bvp: BoundaryValueProblem, formulation: Formulation, run: Runner) -> None:
        super().__init__(bvp, formulation)
        self._share_out, self.is_averaged = run, formulation.regularization.is_averaged
        self.is_swept = bool(bvp.model["swept_clock"]) and not self.is_averaged
        self.node_rows = [*range(L), MASS, TIME, *range(LAM_P, LAM_L), LAM_MASS]
        self.node_rows += [LAM_L] if self.is_averaged else [LAM_T, LAM_L, *[L] * self.is_swept]
        self.node_rows += [DELTA_V]
        units = np.ones(layout.INTEGRATED)
        units[TIME], units[self.node_rows[2 * PAIRS - 1]] = bvp.estimate.duration, bvp.model["energy_scale"]
        self.units, self.sizes = units[self.node_rows], units[self.node_rows]
        self.sizes[[*range(PAIRS), -1]] *= bvp.change_of_orbit
        self.first_node = FIRST_TOUCH + len(formulation.touches)
        self._mesh = np.array(formulation.mesh)

    def unknowns_through(self, unknowns: np.ndarray, points: np.ndarray) -> np.ndarray:
        """With a point for each node."""
        return np.concatenate([unknowns[: self.first_node], points[:, self.node_rows].ravel()])

    def clocks(self, final: float) -> np.ndarray:
        """Of the nodes. An averaged flight has no phase to keep, so its nodes spread evenly from the first."""
        return np.linspace(self._mesh[0], final, len(self._mesh), endpoint=False) if self.is_averaged else self._mesh

    def growth_by_final(self, flown: Flown) -> np.ndarray:
        """How fast each segment lengthens with the final longitude."""
        moved = (self.clocks(1.0) - self.clocks(0.0))[flown.used]
        return np.asarray(np.diff([0.0, *moved, 1.0]))

    def _starts(
        self, unknowns: np.ndarray, first: np.ndarray, kept: np.ndarray | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The nodes in use, and each segment's first point."""
        final = unknowns[FINAL_LONGITUDE]
        clocks = self.clocks(final)
        room = np.minimum(clocks - first[L], final - clocks)
        stays = kept is not None and np.all(room[kept] > _LEAST_KEPT_SEGMENT)
        used = kept if kept is not None and stays else np.flatnonzero(room > _LEAST_SEGMENT)
        starts = np.zeros((1 + len(used), layout.POINT_ROWS))
        starts[0, : layout.THROTTLE] = first[: layout.THROTTLE]
        starts[:, L] = starts[:, CLOCK] = np.append(first[L], clocks[used])
        starts[1:, self.node_rows] = unknowns[self.first_node :].reshape(len(clocks), -1)[used]
        starts[:, layout.THROTTLE], starts[:, GIVEN] = 1.0, np.append(clocks[used], final)
        return used, starts

    def fly_all(self, batches: list[Batch], unknowns: np.ndarray) -> bool:
        """Say whether every segment arrived."""
        self.bvp.meter.check_clock()
        contacts, final = self.contacts(unknowns[:FIRST_TOUCH]), unknowns[FINAL_LONGITUDE]
        tasks = [self.propagator.segments_task(batch, contacts, final, self.nudge) for batch in batches]

        def work() -> None:
            for task in tasks:
                task()

        self._share_out(work)
        # The steps that lanes take together depend on how the threads shared them, so they are not counted.
        steps = sum(batch.steps for batch in batches if batch.starts.ndim > 2)
        self.bvp.meter.count(len(batches), steps * max(1, self.formulation.regularization.nodes))
        return all(batch.has_arrived for batch in batches)

    def touch_rows(self, unknowns: np.ndarray) -> np.ndarray:
        rows = self._touch_rows.copy()
        rows[:, TOUCH_XI], rows[:, TOUCH_PSI] = unknowns[FIRST_TOUCH : self.first_node], plan.UNMET_PSI
        return rows

    @cached_property
    def _touch_rows(self) -> np.ndarray:
        return touch_rows(self.contacts(np.zeros(self.first_node)))

    @cached_property
    def is_limit(self) -> np.ndarray:
        """For each touch."""
        return np.array([zone >= self.bvp.model.structure.zone_count for zone, _ in self.formulation.touches], bool)

    def fly(self, unknowns: np.ndarray, kept: np.ndarray | None = None) -> Flown | None:
        """The values alone, by the nodes `kept` if they can be; or None if the flight is lost."""
        slots, bvp = unknowns[None, :FIRST_TOUCH], self.bvp
        departure = self.propagator.evaluate(self.departure.address("lanes"), slots, layout.DEPARTURE_ROWS)
        if not unknowns[FINAL_LONGITUDE] - departure[0, L] < self.longest_span:
            return None
        used, starts = self._starts(unknowns, departure[0], kept)
        batch = Batch(starts, self.touch_rows(unknowns), len(used))
        if not self.fly_all([batch], unknowns):
            return None
        touches = batch.met_touches()
        met, has_jump = touches[:, TOUCH_MET], touches[:, TOUCH_XI] < -plan.LEAST_XI
        if np.any(np.where(self.is_limit, (met > 1) & has_jump, met != 1)):
            return None
        outputs = np.zeros(FIRST_TOUCH_PSI + len(touches))
        outputs[: plan.NORMALISATION] = outputs_of(self, departure, batch.ends[-1:])[0]
        outputs[plan.NORMALISATION] = (np.sum(unknowns[bvp.costate_slots] ** 2) - 1) / 2
        outputs[FIRST_TOUCH_PSI:] = touches[:, TOUCH_PSI]
        defects = (batch.ends[:-1] - starts[1:])[:, self.node_rows]
        if not np.isfinite(defects.sum() + outputs[self.rows].sum()):
            return None
        owners = np.where(met > 0, touches[:, TOUCH_FLIGHT], -1).astype(int)
        return Flown(unknowns, used, starts, batch.ends, defects, owners, outputs)
