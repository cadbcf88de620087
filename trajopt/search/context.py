"""What every stage of one search shares: the model, its scales and the crew."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable

from trajopt.flight.model import Model
from trajopt.search.crew import Crew, Item, Result
from trajopt.search.estimate import Estimate
from trajopt.search.formulation import VERY_LONG
from trajopt.symbolic.layout import SLOW_SLOTS

# On shorter flights, handing a task to another thread costs more than it saves.
_LEAST_SPAN_FOR_THREADS = 40.0


class Context:
    def __init__(self, model: Model, estimate: Estimate, crew: Crew) -> None:
        has_phase = model.arrival.shape.phase is not None
        scale = (estimate.delta_v + (1.0 if has_phase else 0.2)) / estimate.duration
        self.model, self.estimate, self.crew = model.with_parameters(energy_scale=scale), estimate, crew
        self.fuel, self.has_zones = model.minimises_fuel, model.structure.zone_count > 0
        self.free_departure, self.free_arrival = model.departure.shape.phase is None, not has_phase
        # Where an end leaves an element free, a transfer has near mirror images that swing it the other way.
        self.has_twins = min(len(end.shape.constraints) for end in (model.departure, model.arrival)) < SLOW_SLOTS
        self.tolerance, self.duration = model.problem.solver.tolerance, model.duration
        # The height, in radii, that a guarded flight aims to keep: 150 km at Earth, or less for a very low orbit.
        self.clearance = min(0.024, 0.6 * (estimate.periapsis - 1)) if estimate.periapsis > 1 else 0.01
        # An engine that outpulls gravity can all but stop the craft, and a flight then magnifies each step's error.
        self.is_steep = estimate.strength > 1 and estimate.closed
        # From 0 to 1, how rough the search may be. Over few revolutions, rival transfers differ much in cost.
        self.leeway = 0.0 if self.is_steep else min(1.0, 3 * estimate.delta_v) * min(1.0, 30 / estimate.span) ** 2

    def ranks_softly(self, span: float) -> bool:
        """Whether the scan's own costs rank the candidates well enough. A soft throttle blurs them more than a zone."""
        return span > VERY_LONG * (2 if self.fuel else 1)

    def error_growth(self, *, averaged: bool = False) -> float:
        """About how many times the tolerance of a step the error of a whole flight is."""
        return 10.0 if averaged else 8 + 0.3 * self.estimate.span

    def lasting(self, duration: float) -> Context:
        """The same search for another fixed duration."""
        other = copy.copy(self)
        other.duration = duration
        return other

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        return self.crew.map(function, items, heavy=self.estimate.span > _LEAST_SPAN_FOR_THREADS)
