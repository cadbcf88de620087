"""Solving one smoothed model: swarms and restarts supply the starts, and shooting takes each as far as it goes."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from operator import attrgetter

import numpy as np

from trajopt.bvp.formulation import Formulation
from trajopt.bvp.iterate import Iterate, Shooting
from trajopt.bvp.shooting import SingleShooting
from trajopt.search.candidate import converged
from trajopt.search.context import Context
from trajopt.search.corrector import predicted_solution, rough_error
from trajopt.search.heuristics import Heuristic
from trajopt.search.initial.memetic_swarm import MemeticSwarm
from trajopt.search.initial.restarts import perturbed
from trajopt.search.initial.swarm import SearchBox, swarm_starts
from trajopt.search.sameness import is_same

SpanRange = tuple[float, float]

_by_residual = attrgetter("residual_norm")


class Multistart:
    """It also keeps what the failed starts tell: `nearest` is the one that came closest."""

    def __init__(self, context: Context) -> None:
        self.context, self.options = context, context.options.starts
        self.nearest: Iterate | None = None
        self.tried = self.solved = 0
        self._systems: dict[Formulation, Shooting] = {}
        self._restarted: set[tuple[Formulation, bytes]] = set()

    @property
    def mostly_fails(self) -> bool:
        return 2 * self.solved < self.tried

    def count_at(self, effort: int) -> int:
        return self.options.count + self.options.count_an_effort * effort

    def starts(self, formulation: Formulation, span_range: SpanRange, effort: int, count: int) -> list[np.ndarray]:
        """One swarm's best places. The first direct swarm is memetic, unless the user sizes it; the others only fly."""
        context, options, regularization = self.context, self.context.options.swarm, formulation.regularization
        settings, has_edges = context.bvp.model.problem.solver, context.bvp.has_zones or regularization.penalty_width
        rough = formulation.regularized(
            tolerance=min(options.tolerance_factor * regularization.tolerance, options.loosest_tolerance),
            nodes=regularization.nodes // (1 if has_edges else 2),
        )
        box = SearchBox(context, rough, span_range)
        if effort == 1 and not (regularization.is_averaged or settings.swarm_size or settings.generations):
            return MemeticSwarm(box).starts()[:count]
        size = settings.swarm_size or options.size * effort
        generations = settings.generations or min(options.generations * effort, options.most_generations)
        bands = options.bands if effort > 1 and context.applies(Heuristic.BANDED_SWARM) else 1
        return swarm_starts(box, size, generations, count, bands)

    def shoot_from(self, formulation: Formulation, start: np.ndarray) -> Iterate | None:
        context, options = self.context, self.options
        if formulation not in self._systems:
            self._systems[formulation] = SingleShooting(context.bvp, formulation, steps_per_radian=options.pace)
        shooting = self._systems[formulation]
        if formulation.regularization.is_averaged:
            return shooting.solve(start, options.averaged)
        goal = max(shooting.goal, rough_error(context))
        iterate = shooting.solve(start, options.direct, goal)
        if iterate is None or not shooting.goal < iterate.error <= goal:
            return iterate
        return predicted_solution(context, iterate) or iterate.shooting.improve(iterate, options.finishing)

    def shoot_all(self, formulation: Formulation, starts: Iterable[np.ndarray]) -> list[Iterate | None]:
        averaged = formulation.regularization.is_averaged
        return self.context.map(partial(self.shoot_from, formulation), starts, averaged=averaged)

    def solutions(self, formulation: Formulation, span_range: SpanRange, effort: int, count: int) -> list[Iterate]:
        """What shooting reaches from one swarm's best places, cheapest first."""
        context, options, averaged = self.context, self.options, formulation.regularization.is_averaged
        starts = self.starts(formulation, span_range, effort, count)
        first = options.first_batch + (averaged or context.span > context.options.spans.few)
        tries = self.shoot_all(formulation, starts[:first])
        may_drop = (averaged or count <= options.most_dropped_count) and self._agree(tries)
        if not (may_drop and context.applies(Heuristic.EARLY_AGREEMENT)):
            tries += self.shoot_all(formulation, starts[first:])
        found = converged(tries)
        self.tried, self.solved = self.tried + max(len(tries), first), self.solved + len(found)  # some were lost
        self.nearest = min(filter(None, [self.nearest, *tries]), key=_by_residual, default=None)
        return found

    def _agree(self, tries: list[Iterate | None]) -> bool:
        solved = converged(tries)
        return len(solved) == len(tries) > 0 and is_same(solved[-1], solved[0], self.context.options.sameness.start)

    def restarts(self, formulation: Formulation, unknowns: np.ndarray) -> list[Iterate]:
        """What shooting reaches from those perturbations of these unknowns that are new, cheapest first."""
        starts = perturbed(self.context, unknowns, averaged=formulation.regularization.is_averaged)
        fresh = {key: start for start in starts if (key := (formulation, start.tobytes())) not in self._restarted}
        self._restarted |= fresh.keys()
        return converged(self.shoot_all(formulation, fresh.values()))
