"""A small swarm whose particles shoot after every move, so that it follows the cheapest transfer, not the least miss.

The miss is zero on every extremal, so a swarm that knows nothing else gathers in the widest basin, whatever it costs.
Moves are Gaussian, as in a bare-bones swarm: a few generations give velocities no time to build.
"""

from __future__ import annotations

import numpy as np

from trajopt.bvp.iterate import Iterate
from trajopt.bvp.shooting import SingleShooting
from trajopt.search.heuristics import Heuristic
from trajopt.search.initial.seeding import Seeding
from trajopt.search.initial.swarm import LOST, SearchBox


class MemeticSwarm:
    """Each particle keeps the best iterate that it has shot to. The best of those that are solved leads."""

    def __init__(self, box: SearchBox) -> None:
        self.box, self.context, self.options = box, box.context, box.options
        options, bvp = self.options, box.bvp
        self._shooting = SingleShooting(bvp, box.shooting.formulation, steps_per_radian=options.smoothed_pace)
        change_of_orbit = min(1.0, self.context.options.corrector.roughness_a_delta_v * bvp.estimate.delta_v)
        self._goal = max(options.ranking_error * change_of_orbit, self._shooting.goal)
        self._bests: dict[int, Iterate] = {}
        self._seeding = Seeding.of(box)

    def _is_solved(self, iterate: Iterate) -> bool:
        return iterate.error <= max(self._goal, self._shooting.acceptable) and iterate.is_minimising

    def _rank(self, iterate: Iterate) -> tuple[bool, float]:
        return (False, iterate.objective) if self._is_solved(iterate) else (True, iterate.residual_norm)

    def _scattered(self, particle: int, generation: int) -> np.ndarray:
        """Places in the particle's own share of the spans: about the estimate if there is one, and else anywhere."""
        options, is_late = self.options, generation > 0
        places = self.context.rng.random((options.trials[is_late], self.box.dimensions))
        places[:, -1] = (particle + places[:, -1]) / options.particles
        return self._seeding.draw_in(places, self._seeding.options.scatters[is_late]) if self._seeding else places

    def _moved(self, particle: int, leader: Iterate) -> np.ndarray:
        """Places about the leader, as widely spread as the particle's own best is far from it."""
        context, options, box = self.context, self.options, self.box
        places = context.rng.random((options.trials[1], box.dimensions))
        centre, span = box.costate_position(leader.unknowns), box.span_position(leader)
        offset = box.costate_position(self._bests.get(particle, leader).unknowns) - centre
        if np.abs(offset).max() < options.separation:  # or it would only find the leader again
            offset = context.rng.random(len(centre)) - centre
        noise = context.rng.standard_normal((len(places), len(centre)))
        places[:, : len(centre)] = centre + options.own_share * offset + options.spread * np.abs(offset) * noise
        if box.bvp.fuel:
            places[:, -1] = np.clip(context.rng.normal(span, options.span_spread, len(places)), 0.0, 1.0)
        elif context.applies(Heuristic.SPAN_CUTOFF):
            places[:, -1] *= span
        return places

    def _start(self, move: int) -> np.ndarray | None:
        """The trial place that misses least, or None if all are lost."""
        generation, particle = divmod(move, self.options.particles)
        leader = min(filter(self._is_solved, self._bests.values()), key=self._rank, default=None)
        places = self._moved(particle, leader) if generation and leader else self._scattered(particle, generation)
        merits = self.box.merits(places)
        return self.box.unknowns(places)[merits.argmin()] if merits.min() < LOST else None

    def _shoot(self, start: np.ndarray | None) -> Iterate | None:
        return None if start is None else self._shooting.solve(start, self.options.descent, self._goal)

    def starts(self) -> list[np.ndarray]:
        """The particles' best unknowns, best first, once the flights are spent."""
        context, options = self.context, self.options
        last_flight = context.budget.flights + options.flights
        for first in range(0, options.flights, options.batch):
            if context.budget.flights >= last_flight:
                break
            moves = range(first, first + options.batch)
            found = context.map(self._shoot, [self._start(move) for move in moves])
            for move, iterate in zip(moves, found, strict=True):
                particle = move % options.particles
                if iterate:
                    self._bests[particle] = min(self._bests.get(particle, iterate), iterate, key=self._rank)
        return [iterate.unknowns for iterate in sorted(self._bests.values(), key=self._rank)]
