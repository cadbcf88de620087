"""One point of the induced problem: a flight whose arcs have set lengths, and the ways in which it can change."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from trajopt.bvp.induced_problem import InducedProblem, LostFlightError, loose_edges
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE
from trajopt.bvp.problem import BoundaryValueProblem
from trajopt.bvp.switching import burns_of, switching_violation
from trajopt.propagation.trajectory import Trajectory
from trajopt.symbolic.layout import CLOCK, DEPARTURE_SLOTS, ENERGY_SLOT, HAMILTONIAN, LAM_T, PHASE_SLOT, L

SHORTEST_ARC = 2e-9  # rad; shooting would step over a shorter one
_NEW_ARC = 3 * SHORTEST_ARC
_ENERGY_PASSES = 2


class WrongSign(NamedTuple):
    """The most by which the switching function has the wrong sign: on which arc, and after what share of it."""

    size: float
    arc: int
    share: float


def _without_closed_arcs(arcs: np.ndarray) -> np.ndarray:
    """The neighbours of a closed arc are joined. The first and last coast stay, with no length."""
    kept, is_joining = [max(arcs[0], 0.0)], False
    for length in arcs[1:-1].tolist():
        if is_joining:
            kept[-1], is_joining = kept[-1] + max(length, 0.0), False
        elif not (is_joining := length < SHORTEST_ARC):
            kept.append(length)
    found = np.array([*kept[:-1], kept[-1] + arcs[-1]] if is_joining else [*kept, arcs[-1]])
    if len(found) == 1 or len(arcs) == 1:
        raise LostFlightError
    found[[0, -1]] *= found[[0, -1]] >= SHORTEST_ARC
    return found


class SwitchedFlight:
    """It never changes. Its `residual` has the boundary conditions, and then the slopes of its choices."""

    def __init__(self, problem: InducedProblem, slots: np.ndarray, arcs: np.ndarray) -> None:
        self.problem, self.slots, self.arcs = problem, slots, _without_closed_arcs(arcs)
        flown = problem.fly(slots[None], self.arcs[None])
        self.conditions, self.choices, self._starts = flown.conditions[0], flown.choices[0], flown.starts[0]
        self.residual, self._rates = np.append(self.conditions, flown.slopes), flown.rates[0]
        self.error = float(np.abs(self.residual).max())

    @staticmethod
    def like(
        bvp: BoundaryValueProblem, unknowns: np.ndarray, path: Trajectory, switches: Sequence[float] = ()
    ) -> SwitchedFlight:
        """From the unknowns of shooting and their path. A smoothed one needs its `switches` given."""
        problem, (first, last) = InducedProblem(bvp), path.nodes[[0, -1], CLOCK]
        switches = switches or [clock for burn in burns_of(path) for clock in (burn.start, burn.stop)]
        arcs = np.diff(np.clip([first, *switches, last], first, last))
        found = SwitchedFlight(problem, problem.converted(unknowns[None, :DEPARTURE_SLOTS])[0], arcs)
        return found._with_energy(path.nodes[0, LAM_T])

    @property
    def clocks(self) -> np.ndarray:
        """Of the arcs' edges."""
        return np.asarray(self._starts[0, L] + np.append(0.0, np.cumsum(self.arcs)))

    @property
    def unknowns(self) -> np.ndarray:
        """Those of shooting. They give the same flight where the slopes are zero, for lam_L then has no jumps."""
        found = np.zeros(FINAL_LONGITUDE + 1)
        found[:DEPARTURE_SLOTS], found[FINAL_LONGITUDE] = self.problem.converted(self.slots[None])[0], self.clocks[-1]
        return found

    @property
    def _energy(self) -> float:
        """The lam_t after the first burn. It must be kept when a change of the first arcs moves a jump."""
        return -float(self.problem.coasting.observe(self._starts[[2]])[0, HAMILTONIAN])

    def _with_energy(self, energy: float) -> SwitchedFlight:
        found = self
        for _ in range(_ENERGY_PASSES):
            slots = found.slots.copy()
            slots[ENERGY_SLOT] += (found._energy - energy) / self.problem.bvp.model["energy_scale"]
            found = SwitchedFlight(self.problem, slots, self.arcs)
        return found

    def carried_to(self, bvp: BoundaryValueProblem) -> SwitchedFlight:
        """In a related problem. Each burn keeps its impulse, and its centre or else its end of the flight."""
        old, new, arcs, slots = self.problem.bvp.model, bvp.model, self.arcs.copy(), self.slots.copy()
        freed, before = arcs[1::2] * (1 - old["thrust"] / new["thrust"]), np.full(len(arcs) // 2, 0.5)
        before[-1] += 0.5 * (arcs[-1] == 0)
        before[0] -= 0.5 * (arcs[0] == 0)
        arcs[:-1:2] += freed * before
        arcs[1::2] -= freed
        arcs[2::2] += freed * (1 - before)
        arcs[[0, -1]] *= self.arcs[[0, -1]] > 0
        slots[ENERGY_SLOT] *= old["energy_scale"] / new["energy_scale"]
        return SwitchedFlight(InducedProblem(bvp), slots, arcs)._with_energy(self._energy)

    def moved(self, step: np.ndarray) -> SwitchedFlight:
        """By a step in the slots, and then in the arcs."""
        slots, arcs = self.slots + step[:DEPARTURE_SLOTS], self.arcs + step[DEPARTURE_SLOTS:]
        found = SwitchedFlight(self.problem, slots, arcs)
        if (found.arcs[0] > 0) == (self.arcs[0] > 0):
            return found
        before = self if found.arcs[0] else SwitchedFlight(self.problem, slots, np.append(_NEW_ARC, found.arcs[1:]))
        return found._with_energy(before._energy)

    def wrong_sign(self) -> WrongSign:
        found = []
        for arc in np.flatnonzero(self.arcs).tolist():
            propagator = self.problem.thrusting if arc % 2 else self.problem.coasting
            violation = switching_violation(Trajectory(propagator, self._starts[arc]))
            found.append(WrongSign(violation.size, arc, (violation.clock - self._starts[arc, L]) / self.arcs[arc]))
        return max(found)

    def with_arc_at(self, place: WrongSign) -> SwitchedFlight:
        """With the engine switched the other way there, for hardly any time."""
        rest = self.arcs[place.arc] - _NEW_ARC
        parts = [place.share * rest, _NEW_ARC, (1 - place.share) * rest]
        arcs = np.concatenate([self.arcs[: place.arc], parts, self.arcs[place.arc + 1 :]])
        return SwitchedFlight(self.problem, self.slots, arcs)._with_energy(self._energy)

    def moves(self) -> tuple[np.ndarray, np.ndarray]:
        """Unit steps, as columns, in each slot and each choice; and the factor from its slope to the cost's, or 0.

        In these the equations are nearly linear, and as well scaled for a trim of a nanoradian as for the main burn.
        """
        bvp, rates, is_loose = self.problem.bvp, self._rates, loose_edges(self.arcs)
        unit, found = np.eye(len(rates)), []
        a_share = unit * (is_loose / rates)[:, None]
        for start in range(1, len(self.arcs), 2):
            edges = [start, stop := start + 1]
            if count := is_loose[edges].sum():
                found.append(((a_share[stop] - a_share[start]) / count, 1.0))
            if count == 2:
                rate = rates[edges].mean()
                found.append(((a_share[start] + a_share[stop]) * rate, self.arcs[start] * rate))
        for end, near, far, is_free in ((0, 1, 2, bvp.free_departure), (-1, -2, -3, bvp.free_arrival)):
            shift = unit[end] if is_loose[near] else unit[end] + unit[near] + a_share[far] * rates[near]
            if is_free or end:  # the target's own phase leaves the final longitude unknown, though no choice
                found.append((shift, float(is_free)))
        clocks, weights = map(np.array, zip(*found, strict=True))
        steps = np.zeros((PHASE_SLOT + len(unit), PHASE_SLOT + len(found)))
        steps[:PHASE_SLOT, :PHASE_SLOT] = np.eye(PHASE_SLOT)
        steps[PHASE_SLOT:, PHASE_SLOT:] = np.diff(clocks, prepend=0.0).T
        return steps, np.append(np.zeros(PHASE_SLOT), weights)
