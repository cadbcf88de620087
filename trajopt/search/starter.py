"""Solving one soft model: swarms and rivals supply the starts, and shooting takes each as far as it goes."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from trajopt.search.context import Context
from trajopt.search.formulation import Formulation
from trajopt.search.newton import is_converged, rough_goal, trusted
from trajopt.search.rivals import rivals_of
from trajopt.search.seeding import SearchBox, swarm_starts
from trajopt.search.shooting import Shooter
from trajopt.search.shot import Shot

SpanRange = tuple[float, float]


class Starter:
    """It also keeps what the failed starts tell: `nearest` is the one that came closest."""

    def __init__(self, context: Context, rng: np.random.Generator) -> None:
        self.context, self.rng, self.settings = context, rng, context.model.problem.solver
        self.nearest: Shot | None = None
        self.diving_cost = math.inf  # the least among near misses that the floor of the search may have stopped
        self._starts = self._lost = 0
        self._shooters: dict[Formulation, Shooter] = {}

    @property
    def mostly_fails(self) -> bool:
        return 2 * self._lost > self._starts

    def starts(self, formulation: Formulation, span_range: SpanRange, effort: int, count: int) -> list[np.ndarray]:
        """One swarm's best places. Larger efforts use larger swarms."""
        level = formulation.level
        nodes = level.nodes // (1 if self.context.has_zones or level.guard_width else 2)
        box = SearchBox(
            self.context, formulation.at(tolerance=min(100 * level.tolerance, 3e-4), nodes=nodes), span_range
        )
        size, generations = self.settings.swarm_size or 48 * effort, self.settings.generations or min(8 * effort, 28)
        return swarm_starts(box, self.rng, size, generations, count, bands=1 if effort == 1 else 4)

    def shoot_from(self, formulation: Formulation, start: np.ndarray) -> Shot | None:
        if formulation not in self._shooters:
            self._shooters[formulation] = Shooter(self.context, formulation, steps_per_radian=80)
        shooter = self._shooters[formulation]
        if formulation.level.nodes:
            return shooter.attempt(start, flights=80, patience=14)
        goal = max(shooter.goal, rough_goal(self.context))
        shot = shooter.attempt(start, flights=80, patience=20, goal=goal)
        if shot is None or not shooter.goal < shot.error <= goal:
            return shot
        return trusted(shot) or shooter.improve(shot, shooter.goal, 60, 0.2, 20)

    def solutions(self, formulation: Formulation, span_range: SpanRange, effort: int, count: int) -> list[Shot]:
        """What shooting reaches from one swarm's best places, cheapest first."""
        heavy = formulation.level.nodes > 0 or self.context.estimate.span > 40
        starts = self.starts(formulation, span_range, effort, count)
        shoot = partial(self.shoot_from, formulation)
        first = 4 if heavy else 3
        tries = self.context.crew.map(shoot, starts[:first], heavy=heavy)
        # Where the swarm's best places all lead to one solution, so will the rest.
        costs = [shot.cost if shot and is_converged(shot) else math.nan for shot in tries]
        if not (costs and np.ptp(costs) < 5e-4 * costs[0] and (formulation.level.nodes or count <= 7)):
            tries += self.context.crew.map(shoot, starts[first:], heavy=heavy)
        self._starts += len(tries)
        self._lost += sum(not (shot and is_converged(shot)) for shot in tries)
        shots = sorted(filter(None, tries), key=lambda shot: shot.size)
        if not any(map(is_converged, shots)) and not heavy:
            shots[:3] = [shot.shooter.improve(shot, shot.shooter.goal, 400, 0.1, 120) for shot in shots[:3]]
        missed = [shot for shot in shots if not is_converged(shot) and shot.error < 0.1][:2]
        if self.context.estimate.periapsis < 2:
            self.diving_cost = min([self.diving_cost, *(shot.cost for shot in missed if shot.lowest < 0.7)])
        self.nearest = min(filter(None, [self.nearest, *shots]), key=lambda shot: shot.size, default=None)
        return sorted(filter(is_converged, shots), key=lambda shot: shot.cost)

    def rivals(self, formulation: Formulation, unknowns: np.ndarray) -> list[Shot]:
        """What shooting reaches from the rivals of these unknowns, cheapest first."""
        averaged = formulation.level.nodes > 0
        starts = rivals_of(self.context, unknowns, self.rng, averaged=averaged)
        heavy = averaged or self.context.estimate.span > 40
        shots = self.context.crew.map(partial(self.shoot_from, formulation), starts, heavy=heavy)
        return sorted(filter(is_converged, filter(None, shots)), key=lambda shot: shot.cost)
