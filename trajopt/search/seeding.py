"""The swarm's view of a formulation: a box of parameters, a cost for each particle, and starts for shooting."""

from __future__ import annotations

import math

import numpy as np

from trajopt.flight.flyer import Flyer
from trajopt.flight.job import Outcome
from trajopt.orbits.kepler import eccentric_to_true
from trajopt.search.context import Context
from trajopt.search.estimate import free_element_ranges
from trajopt.search.formulation import Formulation, Hold
from trajopt.search.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.search.shooting import Shooter
from trajopt.search.swarm import ParticleSwarm
from trajopt.symbolic import layout
from trajopt.symbolic.layout import ENERGY_SLOT, GIVEN, LANES, MASS_SLOT, PHASE_SLOT, POINT_ROWS, SLOW_SLOTS, TIME, L

_LOST = 1e3  # the cost of a flight that does not arrive
_OUT_OF_PLANE = ("h", "k", "i", "raan")
_CHUNK_RADIANS = 3000.0  # less work than this is not worth handing to another thread


def arrival_anchor(context: Context) -> float | None:
    """The final longitude up to whole turns, where the problem fixes it and the clock is L."""
    model = context.model
    if model.arrival.shape.phase != "longitude" or model["swept_clock"]:
        return None
    if not model.arrival.shape.moving:
        return model.arrival.wanted[L]
    return None if model.duration is None else float(model.tables["target"].at(model.duration)[L])


def _crowded_at_apoapsis(points: np.ndarray) -> np.ndarray:
    """The points' longitudes, read as eccentric ones. An ellipse spends most of its time in a small true angle."""
    shape = points[:, layout.F] + 1j * points[:, layout.G]
    apse = np.angle(shape)
    return np.asarray(apse + eccentric_to_true(points[:, L] - apse, np.fmin(np.abs(shape), 0.95)))


class SearchBox:
    """Particles in the unit box as unknowns. With `complete`, the cost holds every necessary condition."""

    def __init__(
        self, context: Context, formulation: Formulation, span_range: tuple[float, float], *, complete: bool = False
    ) -> None:
        self.context, self.complete, self.span_range = context, complete, span_range
        # A particle that needs more steps is lost, and the whole generation would wait for it.
        level = formulation.level
        pace = 30 if level.nodes or level.zone_width or level.guard_width else 10
        self.shooter = Shooter(context, formulation, steps_per_radian=6 + 600 / span_range[1] if complete else pace)
        self._averaged, model = formulation.level.nodes > 0, context.model
        self._phased = not (context.free_arrival or self._averaged or formulation.arrival == Hold.LOOSE)
        counted = self._averaged and model.problem.objective.revolutions is not None
        self._anchor = arrival_anchor(context) if self._phased or counted else None

        reach = 1.5 if context.fuel else 1.0
        ranges = {
            slot: (-reach, reach)
            for slot, kind in enumerate(model.departure.shape.constraints)
            if not (model.problem.objective.planar and kind in _OUT_OF_PLANE)
        }
        ranges |= dict(enumerate(free_element_ranges(model), len(model.departure.shape.constraints)))
        if context.fuel and model.duration is None:
            ranges[ENERGY_SLOT] = (0.0, 0.0)
        else:
            ranges[ENERGY_SLOT] = (-1.5, 1.5) if context.fuel or model.arrival.shape.moving else (0.0, 2.0)
        if complete:
            ranges[MASS_SLOT] = (0.0, 3 * context.estimate.delta_v * reach)
        if context.free_departure and not self._averaged:
            ranges[PHASE_SLOT] = (0.0, math.tau)
        ranges[FINAL_LONGITUDE] = span_range
        self._slots, (self._low, self._high) = list(ranges), np.array(list(ranges.values())).T
        self.dimensions = len(ranges)

    def close_in_on(self, unknowns: np.ndarray, share: float) -> None:
        """Shrink the box about these unknowns to a share of its width, but for the phase and the span."""
        near = [index for index, slot in enumerate(self._slots) if slot < PHASE_SLOT]
        centre, reach = unknowns[self._slots][near], share / 2 * (self._high - self._low)[near]
        self._low[near], self._high[near] = centre - reach, centre + reach

    def _departures(self, unknowns: np.ndarray) -> np.ndarray:
        return self.shooter.flyer.evaluate(self.shooter.departure.address("lanes"), unknowns, layout.DEPARTURE_ROWS)

    def _first_points(self, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        shooter, count = self.shooter, len(self.context.model.departure.shape.constraints)
        unknowns = np.zeros((len(positions), FIRST_TOUCH))
        unknowns[:, self._slots] = self._low + positions * (self._high - self._low)
        if not self.complete:  # lam_m falls to zero at about the rate that delta-v is gained
            unknowns[:, MASS_SLOT] = self.context.estimate.delta_v * (
                1 if self.context.fuel else np.linalg.norm(unknowns[:, :count], axis=1)
            )
        if not self.context.fuel:
            unknowns[:, shooter.costate_slots] /= np.linalg.norm(
                unknowns[:, shooter.costate_slots], axis=1, keepdims=True
            )
        if PHASE_SLOT in self._slots:
            unknowns[:, PHASE_SLOT] = _crowded_at_apoapsis(self._departures(unknowns))
        departures = self._departures(unknowns)
        first, final = departures[:, L], departures[:, L] + unknowns[:, FINAL_LONGITUDE]
        if self._anchor is not None:
            least, most = (
                np.ceil((first + self.span_range[0] - self._anchor) / math.tau),
                np.floor((first + self.span_range[1] - self._anchor) / math.tau),
            )
            turns = np.minimum(least + np.floor(positions[:, -1] * (most - least + 1)), np.maximum(most, least))
            final = self._anchor + math.tau * turns
        unknowns[:, FINAL_LONGITUDE] = departures[:, GIVEN] = final
        return unknowns, np.ascontiguousarray(departures[:, :POINT_ROWS]), departures[:, layout.DEPARTURE_SLOPE]

    def unknowns(self, positions: np.ndarray) -> np.ndarray:
        return self._first_points(positions)[0]

    def _fly(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        flyer: Flyer = self.shooter.flyer
        work = len(points) * (flyer.variant.averaged * 3 * self.shooter.formulation.level.nodes or self.span_range[1])
        chunks = int(min(self.context.crew.threads, work / _CHUNK_RADIANS, len(points) / LANES))
        # The longest go first, so that the lanes and the threads all finish together.
        order, crew = np.argsort(points[:, L] - points[:, GIVEN]), self.context.crew
        ends, outcomes = np.empty_like(points), np.empty(len(points), int)
        ends[order], outcomes[order] = flyer.fly_many(
            points[order], lambda task: crew.map(lambda _: task(), range(max(chunks, 1)))
        )
        return ends, outcomes

    def costs(self, positions: np.ndarray) -> np.ndarray:
        context, shooter = self.context, self.shooter
        context.crew.check_clock()
        _, points, departure_slopes = self._first_points(positions)
        ends, outcomes = self._fly(points)
        figures = shooter.flyer.evaluate(shooter.arrival.address("lanes"), ends, layout.ARRIVAL_ROWS)
        with np.errstate(all="ignore"):
            reach, side = shooter.weights[0], 1.0 if self.complete else 0.3
            terms = [
                reach * figures[:, :SLOW_SLOTS],
                side * figures[:, layout.TRANSVERSALITY : layout.TRANSVERSALITY + SLOW_SLOTS],
            ]
            if duration := context.model.duration:
                terms.append(reach * np.log(ends[:, [TIME]] / duration))
            else:
                energy = figures[:, [layout.ARRIVAL_ENERGY]]
                terms.append(side * energy if context.fuel else np.minimum(energy, 0.0))
            if self._phased:
                terms.append(shooter.phase_weight * figures[:, [layout.ARRIVAL_PHASE]])
            elif self.complete or (self._averaged and context.model.problem.objective.revolutions is None):
                terms.append(side * figures[:, [layout.ARRIVAL_SLOPE]])
            if self.complete:
                terms += [figures[:, [layout.ARRIVAL_MASS]], departure_slopes[:, None] * context.free_departure]
            costs = np.linalg.norm(np.hstack(terms), axis=1)
            flown = (ends[:, layout.CLOCK] - points[:, L]) / (points[:, GIVEN] - points[:, L])
        arrived = (outcomes == Outcome.ARRIVED) & (costs < _LOST)
        return np.asarray(np.where(arrived, costs, _LOST + np.fmin(1 - flown, 1.0)))


def swarm_starts(
    box: SearchBox, rng: np.random.Generator, size: int, generations: int, count: int, bands: int = 1
) -> list[np.ndarray]:
    """The best places that a swarm finds, no two of them close together.

    With `bands`, each stretch of the ring keeps to its own share of the spans, and gives its share of the starts.
    """
    band = np.arange(size) * bands // size

    def placed(positions: np.ndarray) -> np.ndarray:
        return np.column_stack([positions[:, :-1], (band + positions[:, -1]) / bands]) if bands > 1 else positions

    swarm = ParticleSwarm(lambda positions: box.costs(placed(positions)), size, box.dimensions, 1, rng)
    swarm.run(generations)
    positions, costs = placed(swarm.best_positions), swarm.best_costs
    chosen: list[int] = []
    open_places = costs < _LOST
    while open_places.any() and len(chosen) < count:
        places = np.flatnonzero(open_places)
        taken = np.bincount(band[chosen], minlength=bands)
        chosen.append(places[np.lexsort((costs[places], taken[band[places]]))[0]])
        open_places &= np.abs(positions - positions[chosen[-1]]).max(axis=1) > 0.12
    return list(box.unknowns(positions[chosen])) if chosen else []
