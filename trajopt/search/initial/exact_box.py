"""The pure swarm's box: the exact model, with every necessary condition in the merit.

A free end is either a regular minimum, where lam_L = 0, or a corner on a zone's edge. A particle that would depart
inside a zone stands for the corner at its exit. On arrival, it is judged by whichever kind of end it is nearer to.
"""

from __future__ import annotations

import math
from functools import cached_property
from itertools import product

import numpy as np

from trajopt.bvp.conditions import imposed
from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.kernel import plan
from trajopt.bvp.merit import merits, outputs_of
from trajopt.bvp.regularization import Regularization
from trajopt.bvp.shooting import SingleShooting
from trajopt.search.context import Context
from trajopt.search.initial.swarm import LOST, SearchBox
from trajopt.symbolic import layout
from trajopt.symbolic.layout import MASS_SLOT, PHASE_SLOT, POINT_ROWS, L

_ORDER = 8  # of the integrator
_REGULAR = -1  # in place of a corner's zone
# An exit is bracketed by so many samples, so many times over: to 1e-10 rad, well inside `_ON_EDGE` in psi.
_SECTIONS, _NARROWINGS, _ON_EDGE = 16, 9, 1e-9
_DIFFERENCE = 1e-6  # rad
_CLEARANCE = 1e-12  # rad, so that rounding cannot put the flight's first point back in the zone


class ExactBox(SearchBox):
    """Its flights are integrated to `tolerance`."""

    def __init__(self, context: Context, tolerance: float) -> None:
        options, span_range = context.options.pure_swarm, context.bvp.estimate.span_range
        self._regularization = Regularization(tolerance)
        pace = options.pace + options.spare_steps / span_range[1]
        pace *= (options.tolerances[0] / tolerance) ** (1 / _ORDER)
        super().__init__(context, Formulation(self._regularization), span_range, pace=pace)

    def _ranges(self, *, averaged: bool) -> dict[int, tuple[float, float]]:
        reach = self.options.fuel_costate_range if self.bvp.fuel else 1.0
        most = self.context.options.pure_swarm.mass_costate_range * self.bvp.estimate.delta_v * reach
        return {MASS_SLOT: (0.0, most)} | super()._ranges(averaged=averaged)

    @cached_property
    def _systems(self) -> dict[tuple[int, int], SingleShooting]:
        """One for each way to end, by the zones of its corners at departure and on arrival."""
        bvp, zones = self.bvp, range(self.bvp.model.structure.zone_count)
        corners = [(Longitude.FREE, _REGULAR), *((Longitude.CORNER, zone) for zone in zones)]
        departures = corners if bvp.free_departure else [(Longitude.FIXED, _REGULAR)]
        arrivals = corners if bvp.free_arrival else [(Longitude.PHASE, _REGULAR)]
        return {
            (first, last): SingleShooting(bvp, Formulation(self._regularization, departure, arrival, first, last))
            for (departure, first), (arrival, last) in product(departures, arrivals)
        }

    def _psi(self, points: np.ndarray) -> np.ndarray:
        return self.shooting.propagator.observe(points[:, :POINT_ROWS])[:, layout.FIRST_ZONE :]

    def _is_approaching(self, points: np.ndarray, zone: int) -> np.ndarray:
        ahead = points.copy()
        ahead[:, L] += _DIFFERENCE
        return np.asarray(self._psi(ahead)[:, zone] < self._psi(points)[:, zone])

    def _way_out(self, points: np.ndarray) -> np.ndarray:
        """How far along its orbit each point is from leaving the zones. It is 0 where the whole orbit is in them."""
        passed, width, rows = np.zeros(len(points)), math.tau, np.arange(len(points))
        for _ in range(_NARROWINGS):
            width /= _SECTIONS
            samples = np.repeat(points, _SECTIONS, axis=0)
            samples[:, L] += (passed[:, None] + width * np.arange(1, _SECTIONS + 1)).ravel()
            clear = (self._psi(samples).min(axis=1) > 0).reshape(-1, _SECTIONS)
            passed += width * (first := clear.argmax(axis=1))
        return np.where(clear[rows, first], passed + width + _CLEARANCE, 0.0)

    def _placed(self, positions: np.ndarray) -> np.ndarray:
        unknowns = super()._placed(positions)
        if self.bvp.has_zones and self.bvp.free_departure:
            points = super().departures(unknowns)
            inside = self._psi(points).min(axis=1) < 0
            unknowns[inside, PHASE_SLOT] += self._way_out(points[inside])
        return unknowns

    def _departure_zones(self, points: np.ndarray) -> np.ndarray:
        if not (self.bvp.has_zones and self.bvp.free_departure):
            return np.full(len(points), _REGULAR)
        distances = np.abs(self._psi(points))
        return np.where(distances.min(axis=1) < _ON_EDGE, distances.argmin(axis=1), _REGULAR)

    def departures(self, unknowns: np.ndarray) -> np.ndarray:
        departures = super().departures(unknowns)
        zones = self._departure_zones(departures)
        for zone in set(zones.tolist()) - {_REGULAR}:
            system = self._systems[zone, _REGULAR]
            kernel = system.departure.address("lanes")
            departures[zones == zone] = system.propagator.evaluate(
                kernel, unknowns[zones == zone], layout.DEPARTURE_ROWS
            )
        return departures

    def _misses_by_ending(self, departures: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """A row for each of the systems, which is infinite where the particle departs otherwise."""
        zones, found = self._departure_zones(departures), np.full((len(self._systems), len(ends)), np.inf)
        for misses, ((first, last), system) in zip(found, self._systems.items(), strict=True):
            chosen = zones == first
            outputs = outputs_of(system, departures[chosen], ends[chosen])
            shares = [outputs[:, plan.DEPARTURE_SHARE]] if first != _REGULAR else []
            if last != _REGULAR:  # a flight that ends just inside has already made the full jump
                shares.append(outputs[:, layout.ARRIVAL_SHARE] + (outputs[:, layout.ARRIVAL_PHASE] < 0))
            excesses = [share - np.clip(share, 0.0, 1.0) for share in shares]
            residual = merits(outputs, imposed(self.bvp, system.formulation), 1.0)
            misses[chosen] = np.linalg.norm([residual, *excesses], axis=0)
            if last != _REGULAR:  # an exit is an edge too, but no corner of the cost
                misses[~self._is_approaching(ends, last)] = np.inf
        return np.where(np.isnan(found), np.inf, found)

    def _misses(self, departures: np.ndarray, ends: np.ndarray) -> np.ndarray:
        return np.asarray(self._misses_by_ending(departures, ends).min(axis=0))

    def merits(self, positions: np.ndarray) -> np.ndarray:
        found = super().merits(positions)
        if self.bvp.fuel:
            return found
        # Least-time costates scale freely. Unless their length is held, the swarm drifts along a ray into a wall.
        lengths = np.linalg.norm(self._in_ranges(positions)[:, self.bvp.costate_slots], axis=1)
        return np.where(found < LOST, np.hypot(found, lengths - 1), found)

    def formulation(self, position: np.ndarray) -> Formulation:
        """The one that this particle comes nearest to solving, at the finest tolerance."""
        departures = self._decoded(position[None])[1]
        nearest = self._misses_by_ending(departures, self._fly(departures[:, :POINT_ROWS])[0]).argmin()
        return list(self._systems.values())[nearest].formulation.regularized(tolerance=Regularization().tolerance)
