"""The equations of a mission. Each leg is shot from its junction, and must meet the state before the next.

The unknowns are the junctions' variables, then each leg's first costates, then the mass at each assist.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trajopt.bvp.extremal import Extremal
from trajopt.bvp.mission.problem import Mission
from trajopt.numerics.constrained_newton import Expansion
from trajopt.propagation.job import Outcome
from trajopt.propagation.propagator import FINEST_TOLERANCE, Propagator, ProximalTerm
from trajopt.propagation.trajectory import Trajectory
from trajopt.symbolic import layout
from trajopt.symbolic.layout import (
    COSTATES_AFTER,
    COSTATES_BEFORE,
    LAM_MASS,
    LAM_P,
    LAM_T,
    MASS,
    TIME,
    L,
    P,
)
from trajopt.symbolic.structure import Variant

COSTATES = 7  # of a leg, and as many defects
BEFORE, AFTER = slice(layout.STATE_BEFORE, layout.STATE_AFTER), slice(layout.STATE_AFTER, layout.EXCESS_BEFORE)
_ZONE_WIDTH, _WIDEST_ZONE = 0.3, 0.2  # for a unit of smoothing, and at most
_STEPS_A_RADIAN = 400.0
_NUDGE = 1e-6


@dataclass(frozen=True)
class Legs:
    """Many flights of a mission. Each array runs over the junctions or the legs, then over the flights."""

    inputs: np.ndarray
    junctions: np.ndarray
    starts: np.ndarray
    ends: np.ndarray


def junctions_at(mission: Mission, variables: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The inputs and outputs of each junction's kernel, with no costates, for each row of variables."""
    inputs = np.zeros((len(mission.junctions), len(variables), layout.JUNCTION_INPUTS))
    inputs[-1, :, layout.SHARE_SLOT] = 1.0
    for column, variable in enumerate(mission.variables):
        inputs[slice(None) if variable.junction is None else variable.junction, :, variable.slot] = variables[:, column]
    return inputs, _evaluated(mission, inputs)


def _evaluated(mission: Mission, inputs: np.ndarray) -> np.ndarray:
    return np.array([junction.evaluate(rows) for junction, rows in zip(mission.junctions, inputs, strict=True)])


def first_points(junctions: np.ndarray, turns: np.ndarray) -> np.ndarray:
    """Of each leg, at full mass and with no costates. It ends so many turns past the next junction's longitude."""
    after = junctions[:-1, :, AFTER]
    points = np.zeros((*after.shape[:2], layout.POINT_ROWS))
    points[..., : L + 1], points[..., TIME] = after[..., : L + 1], after[..., -1]
    points[..., MASS] = points[..., layout.THROTTLE] = 1.0
    points[..., layout.GIVEN] = junctions[1:, :, layout.STATE_BEFORE + L] + math.tau * turns
    return points


def unknowns_of(mission: Mission, extremal: Extremal) -> tuple[np.ndarray, np.ndarray]:
    """Those of a solution with the same junctions, and the turns with which each leg sweeps about as far as it did."""
    assert extremal.mission is not None
    unknowns, first = np.array(extremal.mission.unknowns), extremal.first_point
    legs = [
        (first[L], first[layout.GIVEN]),
        *((assist.next_leg[L], assist.next_leg[-1]) for assist in extremal.mission.assists),
    ]
    starts = first_points(junctions_at(mission, unknowns[None, : len(mission.variables)])[1], np.zeros(1))[:, 0]
    return unknowns, np.round((np.diff(legs).ravel() - starts[:, layout.GIVEN] + starts[:, L]) / math.tau)


def misses(starts: np.ndarray, ends: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """In the slow elements and the time. The size and the duration count by their logarithms."""
    found = ends[..., : L + 1] - wanted[..., : L + 1]
    found[..., P] = np.log(ends[..., P] / wanted[..., P])
    found[..., L] = np.log((ends[..., TIME] - starts[..., TIME]) / (wanted[..., -1] - starts[..., TIME]))
    return np.asarray(found)


def priced_misses(ends: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """What it would cost to remove the misses, to first order."""
    slow = np.sum(ends[..., LAM_P : LAM_P + L] * (ends[..., :L] - wanted[..., :L]), axis=-1)
    return np.asarray(slow + ends[..., LAM_T] * (ends[..., TIME] - wanted[..., -1]))


def smoothed_propagator(mission: Mission, smoothing: float, tolerance: float) -> Propagator:
    """One parameter leads from a strong engine with a quadratic cost and no mass flow to the exact one, at 0."""
    model = mission.model
    if not smoothing:
        return Propagator(model, model.exact, tolerance, steps_per_radian=_STEPS_A_RADIAN)
    model = model.with_parameters(
        thrust=model["thrust"] * (1 + smoothing),
        inverse_exhaust=model["inverse_exhaust"] / (1 + smoothing) ** 3,
        primer_width=smoothing,
        throttle_width=smoothing,
        zone_width=min(_ZONE_WIDTH * smoothing, _WIDEST_ZONE),
    )
    throttle: str = "soft" if mission.fuel else "full"
    variant = Variant(throttle=throttle, soft_zones=model.structure.zone_count > 0, soft_primer=True)  # type: ignore[arg-type]
    return Propagator(model, variant, tolerance, steps_per_radian=_STEPS_A_RADIAN)


class MissionShooting:
    """For one count of whole turns on each leg. The legs' tangents are exact, and the junctions' are differences."""

    def __init__(
        self, mission: Mission, turns: np.ndarray, smoothing: float, tolerance: float = FINEST_TOLERANCE
    ) -> None:
        self.mission, self.turns, self.smoothing, self.tolerance = mission, turns, smoothing, tolerance
        self.propagator = smoothed_propagator(mission, smoothing, tolerance)
        self.propagators = [self.propagator] * mission.legs
        self.proximal: Sequence[ProximalTerm | None] = [None] * mission.legs
        self.variables = len(mission.variables)
        self._masses = self.variables + COSTATES * mission.legs
        per_radian = {"date": 2 / max(mission.window, 2.0), "duration": 1 / max(mission.duration, 1.0)}
        per_radian["share"] = per_radian["duration"]
        self.scales = np.ones(self._masses + mission.legs - 1)
        self.scales[: self.variables] = [per_radian.get(variable.kind, 1.0) for variable in mission.variables]
        self.scales[self.variables + L : self._masses : COSTATES] = per_radian["duration"] * mission.legs
        self._nudges = _NUDGE * np.vstack([0 * self.scales, np.diag(self.scales), -np.diag(self.scales)])
        self._seeds = [
            [*range(MASS + 1)],
            [*range(LAM_P, LAM_MASS + 1)],
            *[[TIME]] * bool(mission.model.structure.user),
        ]
        self.cost_scale = min(mission.model["thrust"] * mission.duration, 1.0)

    def holding(self, terms: Sequence[ProximalTerm | None]) -> MissionShooting:
        """The exact equations with each leg's switches held. Their `value` leaves out the cost of that."""
        model, held = self.mission.model, copy.copy(self)
        held.proximal = terms
        held.propagators = [
            Propagator(model, model.exact, self.tolerance, steps_per_radian=_STEPS_A_RADIAN, proximal=term)
            for term in terms
        ]
        return held

    def trajectories(self, unknowns: np.ndarray) -> list[Trajectory]:
        return [*map(Trajectory, self.propagators, self.fly(unknowns[None]).starts[:, 0])]

    def fly(self, unknowns: np.ndarray) -> Legs:
        """The first row's flight, and to first order those of the others, which lie near it. A lost one ends in NaN."""
        mission, count = self.mission, len(unknowns)
        inputs, junctions = junctions_at(mission, unknowns[:, : self.variables])
        starts = first_points(junctions, self.turns[:, None])
        starts[..., LAM_P : LAM_MASS + 1] = (
            unknowns[:, self.variables : self._masses].reshape(count, -1, COSTATES).swapaxes(0, 1)
        )
        starts[1:, :, MASS] = unknowns[:, self._masses :].T
        ends = np.array([*map(self._linearized, self.propagators, starts)])
        ends[:, junctions[-1, :, layout.STATE_AFTER - 1] > mission.longest * (1 + 1e-12)] = np.nan
        mission.meter.count(mission.legs * len(self._seeds))

        inputs[1:, :, COSTATES_BEFORE : COSTATES_AFTER - 1] = ends[..., LAM_P:LAM_MASS]
        inputs[:-1, :, COSTATES_AFTER:-1] = starts[..., LAM_P:LAM_MASS]
        inputs[1:, :, COSTATES_AFTER - 1], inputs[:-1, :, -1] = ends[..., LAM_T], self._first_lam_t(starts, ends)
        return Legs(inputs, _evaluated(mission, inputs), starts, ends)

    def _linearized(self, propagator: Propagator, points: np.ndarray) -> np.ndarray:
        """The last points of one leg, by the first one's tangents."""
        changes, ends = points - points[0], np.zeros_like(points)
        for rows in self._seeds:
            block = np.zeros((layout.POINT_ROWS, layout.LANES))
            block[:, 0], block[rows, range(1, 1 + len(rows))] = points[0], 1.0
            if (flight := propagator.fly(block)).outcome != Outcome.ARRIVED:
                return np.full_like(points, np.nan)
            ends += changes[:, rows] @ flight.end[:, 1 : 1 + len(rows)].T
        ends[:, : layout.INTEGRATED] += changes[:, [layout.GIVEN]] * flight.end_rates
        if not self.mission.model.structure.user:
            ends[:, TIME] += changes[:, TIME]
        return np.asarray(ends + flight.end[:, 0])

    def _first_lam_t(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Only a user's physics can change it on the way. A flight of no length then gives it."""
        if not self.mission.model.structure.user:
            return ends[..., LAM_T]
        points = starts.reshape(-1, layout.POINT_ROWS).copy()
        points[:, layout.GIVEN] = points[:, L]
        return np.asarray(self.propagator.fly_many(points)[0][:, LAM_T].reshape(starts.shape[:2]))

    def slopes(self, legs: Legs) -> np.ndarray:
        """Of the cost by each variable, for each flight."""
        columns = [
            legs.junctions[:, :, item.slot].sum(axis=0)
            if item.junction is None
            else legs.junctions[item.junction, :, item.slot]
            for item in self.mission.variables
        ]
        return np.reshape(columns, (self.variables, legs.ends.shape[1])).T

    def defects(self, legs: Legs) -> np.ndarray:
        """For each flight: each leg's misses and that of lam_m, then the mass at each assist."""
        starts, ends = legs.starts, legs.ends
        found = np.empty((*ends.shape[:2], COSTATES))
        found[..., :-1], found[..., -1] = misses(starts, ends, legs.junctions[1:, :, BEFORE]), ends[..., LAM_MASS]
        found[:-1, :, -1] -= starts[1:, :, LAM_MASS]
        return np.hstack([*found, (ends[:-1, :, MASS] - starts[1:, :, MASS]).T])

    def value(self, legs: Legs) -> float:
        """The first flight's cost, with what its defects would add."""
        starts, ends, wanted = legs.starts[:, 0], legs.ends[:, 0], legs.junctions[1:, 0, BEFORE]
        running, flow = ends[:, layout.DELTA_V].sum(), self.propagator.model["inverse_exhaust"]
        if not self.smoothing:
            running = self.mission.fuel * (np.sum(starts[:, MASS] - ends[:, MASS]) / flow if flow else running)
        priced = priced_misses(ends, wanted).sum() + starts[1:, LAM_MASS] @ (ends[:-1, MASS] - starts[1:, MASS])
        return float(running + priced + self.mission.time_price * wanted[-1, -1])

    def expand(self, unknowns: np.ndarray) -> Expansion | None:
        """None where a leg is lost."""
        self.mission.meter.check_clock()
        legs = self.fly(unknowns + self._nudges)
        gradients = self.slopes(legs) * (self.scales[: self.variables] / self.cost_scale)
        rows = np.hstack([gradients, self.defects(legs)])
        if not np.isfinite(rows).all():
            return None
        ahead, behind = np.split(rows[1:], 2)
        jacobian = (ahead - behind).T / (2 * _NUDGE)
        return Expansion(unknowns, self.scales, self.value(legs), self.cost_scale, rows[0], jacobian, self.variables)
