"""The induced problem of a bang-bang control: the conditions of optimality with the switches among the unknowns.

Shooting finds each switch as a root of the switching function. Where that is flat, the roots hang on the last digits of
the costates. Here the arcs' lengths are given instead, and the switching function at their edges is a residual.

References
----------
H. Maurer, C. Buskens, J.-H. R. Kim and C. Y. Kaya, Optimization methods for the verification of second order
sufficient conditions for bang-bang controls, Optim. Control Appl. Meth. 26 (2005).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from trajopt.bvp.equations import ShootingEquations
from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.problem import BoundaryValueProblem
from trajopt.bvp.regularization import Regularization
from trajopt.propagation.job import Outcome
from trajopt.propagation.propagator import ProximalTerm
from trajopt.symbolic import layout
from trajopt.symbolic.layout import ENERGY_SLOT, GIVEN, LAM_L, POINT_ROWS, SWITCHING, THROTTLE, THRUST, TIME, L

_FAR = 1e9  # rad; references so far off keep the engine on, or off
_SHORT_BURN = 1e-5  # rad; across a shorter one, the change of the switching function is lost in rounding
_CLEAR = 1e-7  # the least psi that is outside a zone

Choice = tuple[np.ndarray, np.ndarray]  # its value in each flight, and the cost's slope by it


class LostFlightError(Exception):
    """A flight has no burn, or does not arrive, or a zone settles where one of its burns starts or stops."""


@dataclass(frozen=True)
class Flights:
    """Each array has a row for each flight.

    Attributes
    ----------
    conditions
        The weighted misses of the boundary conditions.
    choices, slopes
        Each burn's share of the impulse and the longitude of its centre, then the free longitudes of the ends; and the
        relative slope of the cost by each. A centre's is over its burn's share. A burn at an end has no centre.
    starts
        The first point of each arc.
    rates
        At the edges of the arcs, the share of the impulse that a radian of thrust gives.
    """

    conditions: np.ndarray
    choices: np.ndarray
    slopes: np.ndarray
    starts: np.ndarray
    rates: np.ndarray


def loose_edges(arcs: np.ndarray) -> np.ndarray:
    """Which of the arcs' edges can move alone: all but those of burns that the flight's ends cut off."""
    return np.array([True, arcs[0] > 0, *[True] * (len(arcs) - 3), arcs[-1] > 0, True])


class InducedProblem:
    """Flies many flights at once, arc by arc: a coast, a burn, and so on to a last coast.

    A burn is held by one longitude and its duration, so lam_L jumps only by the change of the engine's gain across it.
    Were both edges held in longitude, it would jump at each by so much as to turn a strong engine's thrust.
    """

    def __init__(self, bvp: BoundaryValueProblem) -> None:
        arrival = Longitude.FIXED if bvp.free_arrival else Longitude.PHASE
        off, on = (
            ShootingEquations(bvp, Formulation(Regularization(proximal=ProximalTerm(far, 1.0)), arrival=arrival))
            for far in ((_FAR, 2 * _FAR), (-_FAR, _FAR))
        )
        self.bvp, self._equations = bvp, off
        self.coasting, self.thrusting = off.propagator, on.propagator

    def _departure(self, slots: np.ndarray) -> np.ndarray:
        return self.coasting.evaluate(self._equations.departure.address("lanes"), slots, layout.DEPARTURE_ROWS)

    def converted(self, slots: np.ndarray) -> np.ndarray:
        """From the departure slots of shooting to those used here, or back.

        Here the energy's slot holds the slope at departure, lest lam_L swing with a strong engine's part of H. Their
        sum depends only on the other slots.
        """
        found = slots.copy()
        found[:, ENERGY_SLOT] = self._departure(slots)[:, layout.DEPARTURE_SLOPE]
        return found

    def _are_clear(self, points: np.ndarray) -> bool:
        return not self.bvp.has_zones or self.coasting.observe(points)[:, layout.FIRST_ZONE :].min() > _CLEAR

    def _along(self, points: np.ndarray, lengths: np.ndarray, *, is_burn: bool) -> np.ndarray:
        points[:, GIVEN], points[:, THROTTLE] = points[:, L] + lengths, is_burn
        if not lengths.any():
            return points.copy()
        ends, outcomes = (self.thrusting if is_burn else self.coasting).fly_many(points)
        if (outcomes != Outcome.ARRIVED).any() or (is_burn and not self._are_clear(np.vstack([points, ends]))):
            raise LostFlightError
        return ends

    def _jumped(self, ignitions: np.ndarray, cutoffs: np.ndarray) -> np.ndarray:
        before, after = (self.coasting.observe(points)[:, [SWITCHING, THRUST]] for points in (ignitions, cutoffs))
        points = cutoffs.copy()
        points[:, THROTTLE] = 0.0
        rates = self.coasting.rates(points)
        points[:, LAM_L] += (before.prod(axis=1) - after.prod(axis=1)) * rates[:, TIME] / rates[:, L]
        return points

    def _starts(self, first: np.ndarray, arcs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The first point of each arc; and the points at all their edges, before any jump."""
        starts, edges = [first.copy()], [first]
        for index, lengths in enumerate(arcs.T):
            edges.append(self._along(starts[-1], lengths, is_burn=index % 2 == 1))
            has_centre = index % 2 and arcs[0, index - 1] and arcs[0, index + 1]
            starts.append(self._jumped(*edges[-2:]) if has_centre else edges[-1].copy())
        return np.stack(starts[:-1], axis=1), np.stack(edges, axis=1)

    def _burns(self, edges: np.ndarray, arcs: np.ndarray) -> list[Choice]:
        kernel, is_loose = self.coasting.library.address("events_lanes"), loose_edges(arcs[0])
        switching, rising = self.coasting.evaluate(kernel, edges.reshape(-1, POINT_ROWS), 2).T.reshape(2, len(arcs), -1)
        found = []
        for start in range(1, arcs.shape[1], 2):
            if loose := [edge for edge in (start, start + 1) if is_loose[edge]]:
                impulse = (edges[:, start + 1, TIME] - edges[:, start, TIME]) * self.bvp.model["thrust"]
                found.append((impulse / self.bvp.estimate.delta_v, -switching[:, loose].mean(axis=1)))
            if len(loose) == 2:
                secant = np.diff(switching[:, loose]).ravel() / arcs[:, start]
                slope = secant if arcs[0, start] > _SHORT_BURN else rising[:, loose].mean(axis=1)
                found.append((edges[:, loose, L].mean(axis=1), -slope))
        return found

    def fly(self, slots: np.ndarray, arcs: np.ndarray) -> Flights:
        """`arcs` are lengths in the clock. The flights must agree in which of their coasts have none."""
        bvp, equations = self.bvp, self._equations
        bvp.meter.check_clock()
        bvp.meter.count(len(slots))
        departure = self._departure(self.converted(slots))
        starts, edges = self._starts(departure[:, :POINT_ROWS], arcs)
        arrival = self.coasting.evaluate(equations.arrival.address("lanes"), edges[:, -1], layout.ARRIVAL_ROWS)
        if bvp.duration:
            arrival[:, layout.ARRIVAL_TIME] = arrival[:, layout.ARRIVAL_TIME] / bvp.duration - 1

        pace = self.coasting.rates(edges.reshape(-1, POINT_ROWS))[:, TIME].reshape(len(slots), -1)
        scale, choices = bvp.model["energy_scale"] / bvp.estimate.delta_v * pace, self._burns(edges, arcs)
        choices += [(edges[:, 0, L], departure[:, layout.DEPARTURE_SLOPE] * scale[:, 0])] * bvp.free_departure
        choices += [(edges[:, -1, L], -arrival[:, layout.ARRIVAL_SLOPE] * scale[:, -1])] * bvp.free_arrival
        table: np.ndarray = np.reshape(choices, (-1, 2, len(slots)))
        values, slopes = table[:, 0].T, table[:, 1].T
        rates = pace * bvp.model["thrust"] / bvp.estimate.delta_v
        return Flights(arrival[:, equations.rows] * equations.weights, values, slopes, starts, rates)
