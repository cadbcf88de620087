"""The swarm's view of a formulation: a box of parameters, a merit for each particle, and starts for shooting."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from trajopt.bvp.conditions import imposed
from trajopt.bvp.estimate import free_element_ranges
from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.bvp.merit import merits, outputs_of
from trajopt.bvp.problem import BoundaryValueProblem
from trajopt.bvp.shooting import SingleShooting
from trajopt.orbits.kepler import eccentric_to_true
from trajopt.propagation.job import Outcome
from trajopt.search.context import Context
from trajopt.symbolic import layout
from trajopt.symbolic.layout import ENERGY_SLOT, GIVEN, LANES, MASS_SLOT, PHASE_SLOT, POINT_ROWS, L

LOST = 1e3  # the merit of a flight that does not arrive, plus the share of the way that it had left
OUT_OF_PLANE = ("h", "k", "i", "raan")


def fixed_arrival_longitude(bvp: BoundaryValueProblem) -> float | None:
    """The final longitude up to whole turns, where the problem fixes it and the clock is L."""
    model = bvp.model
    if model.arrival.shape.phase != "longitude" or model["swept_clock"]:
        return None
    if not model.arrival.shape.moving:
        return model.arrival.wanted[L]
    return None if model.duration is None else float(model.tables["target"].at(model.duration)[L])


class SearchBox:
    """Particles in the unit box as unknowns.

    The merit leaves to shooting what that meets easily: the mass costate, and the longitudes of the exact model.
    """

    def __init__(
        self, context: Context, formulation: Formulation, span_range: tuple[float, float], *, pace: float | None = None
    ) -> None:
        self.context, self.span_range = context, span_range
        self.bvp, self.options, regularization = context.bvp, context.options.swarm, formulation.regularization
        bvp, averaged = self.bvp, regularization.is_averaged
        stiff = averaged or regularization.zone_width or regularization.penalty_width
        pace = pace or (self.options.smoothed_pace if stiff else self.options.pace)
        self.shooting = SingleShooting(bvp, formulation, steps_per_radian=pace)

        phased = not (bvp.free_arrival or averaged or formulation.arrival == Longitude.PARAMETER)
        counted = averaged and bvp.revolutions is not None
        self._final_longitude = fixed_arrival_longitude(bvp) if phased or counted else None
        stationary = Longitude.FREE if averaged and not counted else Longitude.FIXED
        judged = replace(formulation, departure=Longitude.FIXED, arrival=Longitude.PHASE if phased else stationary)
        self._conditions = [pair for pair in imposed(bvp, judged) if pair[0].name != "mass_costate"]

        ranges = self._ranges(averaged=averaged)
        self._slots, (self._low, self._high) = list(ranges), np.array(list(ranges.values())).T
        self.dimensions = len(ranges)

    def _ranges(self, *, averaged: bool) -> dict[int, tuple[float, float]]:
        bvp, model, options = self.bvp, self.bvp.model, self.options
        reach, kinds = options.fuel_costate_range if bvp.fuel else 1.0, model.departure.shape.constraints
        planar = model.problem.objective.planar
        ranges = {slot: (-reach, reach) for slot, kind in enumerate(kinds) if not (planar and kind in OUT_OF_PLANE)}
        ranges |= dict(enumerate(free_element_ranges(model), len(kinds)))
        if bvp.fuel and bvp.duration is None:
            ranges[ENERGY_SLOT] = (0.0, 0.0)
        else:
            either_sign = bvp.fuel or model.arrival.shape.moving or model.arrival.shape.drifting
            ranges[ENERGY_SLOT] = options.energy_range if either_sign else options.least_time_energy_range
        if bvp.free_departure and not averaged:
            ranges[PHASE_SLOT] = (0.0, math.tau)
        return ranges | {FINAL_LONGITUDE: self.span_range}

    def close_in_on(self, unknowns: np.ndarray, share: float) -> None:
        """Shrink the box about these unknowns to a share of its width, but for the phase and the span."""
        near = [index for index, slot in enumerate(self._slots) if slot < PHASE_SLOT]
        centre, reach = unknowns[self._slots][near], share / 2 * (self._high - self._low)[near]
        self._low[near], self._high[near] = centre - reach, centre + reach

    def costate_position(self, unknowns: np.ndarray) -> np.ndarray:
        """Where unknowns lie along the axes before the phase and the span. They may be outside the box."""
        slots = [slot for slot in self._slots if slot < PHASE_SLOT]
        low, width = self._low[: len(slots)], (self._high - self._low)[: len(slots)]
        return np.asarray((unknowns[..., slots] - low) / np.where(width > 0, width, np.inf))

    def span_position(self, iterate: Iterate) -> float:
        """The nearest place to an iterate along the last axis."""
        return float(np.interp(iterate.span, self.span_range, (0.0, 1.0)))

    def departures(self, unknowns: np.ndarray) -> np.ndarray:
        return self.shooting.propagator.evaluate(
            self.shooting.departure.address("lanes"), unknowns, layout.DEPARTURE_ROWS
        )

    def _even_in_eccentric_anomaly(self, points: np.ndarray) -> np.ndarray:
        """The points' longitudes, read as eccentric ones. An ellipse spends most of its time in a small true angle."""
        shape = points[:, layout.F] + 1j * points[:, layout.G]
        apse, eccentricity = np.angle(shape), np.fmin(np.abs(shape), self.options.most_eccentricity)
        return np.asarray(apse + eccentric_to_true(points[:, L] - apse, eccentricity))

    def _in_ranges(self, positions: np.ndarray) -> np.ndarray:
        unknowns = np.zeros((len(positions), FIRST_TOUCH))
        unknowns[:, self._slots] = self._low + positions * (self._high - self._low)
        return unknowns

    def _placed(self, positions: np.ndarray) -> np.ndarray:
        """The unknowns of each particle, but with its span in place of the final longitude."""
        bvp, count = self.bvp, len(self.bvp.model.departure.shape.constraints)
        unknowns = self._in_ranges(positions)
        if MASS_SLOT not in self._slots:  # lam_m falls to zero at about the rate that delta-v is gained
            primer = 1 if bvp.fuel else np.linalg.norm(unknowns[:, :count], axis=1)
            unknowns[:, MASS_SLOT] = bvp.estimate.delta_v * primer
        if not bvp.fuel:
            unknowns[:, bvp.costate_slots] /= np.linalg.norm(unknowns[:, bvp.costate_slots], axis=1, keepdims=True)
        if PHASE_SLOT in self._slots:
            unknowns[:, PHASE_SLOT] = self._even_in_eccentric_anomaly(self.departures(unknowns))
        return unknowns

    def _decoded(self, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The unknowns of each particle, and what the departure kernel makes of them."""
        unknowns = self._placed(positions)
        departures = self.departures(unknowns)
        first, final = departures[:, L], departures[:, L] + unknowns[:, FINAL_LONGITUDE]
        if (fixed := self._final_longitude) is not None:
            least = np.ceil((first + self.span_range[0] - fixed) / math.tau)
            most = np.floor((first + self.span_range[1] - fixed) / math.tau)
            turns = np.minimum(least + np.floor(positions[:, -1] * (most - least + 1)), np.maximum(most, least))
            final = fixed + math.tau * turns
        unknowns[:, FINAL_LONGITUDE] = departures[:, GIVEN] = final
        return unknowns, departures

    def unknowns(self, positions: np.ndarray) -> np.ndarray:
        return self._decoded(positions)[0]

    def _fly(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        executor, nodes = self.context.executor, self.shooting.formulation.regularization.nodes
        work = len(points) * (self.options.radians_a_node * nodes or self.span_range[1])
        chunks = int(min(executor.threads, work / self.options.radians_a_thread, len(points) / LANES))
        # The longest go first, so that the lanes and the threads all finish together.
        order = np.argsort(points[:, L] - points[:, GIVEN])
        ends, outcomes = np.empty_like(points), np.empty(len(points), int)
        ends[order], outcomes[order] = self.shooting.propagator.fly_many(
            points[order], lambda task: executor.map(lambda _: task(), range(max(chunks, 1)))
        )
        self.context.budget.count(len(points))
        return ends, outcomes

    def _misses(self, departures: np.ndarray, ends: np.ndarray) -> np.ndarray:
        outputs = outputs_of(self.shooting, departures, ends)
        return merits(outputs, self._conditions, self.options.transversality_weight)

    def merits(self, positions: np.ndarray) -> np.ndarray:
        self.context.budget.check_clock()
        departures = self._decoded(positions)[1]
        points = np.ascontiguousarray(departures[:, :POINT_ROWS])
        ends, outcomes = self._fly(points)
        with np.errstate(all="ignore"):
            found = self._misses(departures, ends)
            flown = (ends[:, layout.CLOCK] - points[:, L]) / (points[:, GIVEN] - points[:, L])
        arrived = (outcomes == Outcome.ARRIVED) & (found < LOST)
        return np.asarray(np.where(arrived, found, LOST + np.fmin(1 - flown, 1.0)))


def swarm_starts(box: SearchBox, size: int, generations: int, count: int, bands: int = 1) -> list[np.ndarray]:
    """The best places that a swarm finds, no two of them close together.

    With `bands`, each stretch of the ring keeps to its own share of the spans, and gives its share of the starts.
    """
    from trajopt.numerics.swarm import ParticleSwarm  # late: it is slow to import, and a warm start needs no swarm

    band = np.arange(size) * bands // size

    def placed(positions: np.ndarray) -> np.ndarray:
        return np.column_stack([positions[:, :-1], (band + positions[:, -1]) / bands]) if bands > 1 else positions

    swarm = ParticleSwarm(lambda positions: box.merits(placed(positions)), size, box.dimensions, 1, box.context.rng)
    swarm.run(generations)
    positions, values = placed(swarm.best_positions), swarm.best_merits
    chosen: list[int] = []
    open_places = values < LOST
    while open_places.any() and len(chosen) < count:
        places = np.flatnonzero(open_places)
        taken = np.bincount(band[chosen], minlength=bands)
        chosen.append(places[np.lexsort((values[places], taken[band[places]]))[0]])
        open_places &= np.abs(positions - positions[chosen[-1]]).max(axis=1) > box.options.separation
    return list(box.unknowns(positions[chosen])) if chosen else []
