"""The closing stage: monotonic basin hopping from the best transfer, at narrower widths than those of the swarms.

Some families exist only where the throttle and the zones' edges are narrow, and others lie next to the best but have
basins too small for a swarm.

References
----------
R. H. Leary, Global optimization on funneling landscapes, J. Global Optim. 18 (2000).
C. G. E. Boender and A. H. G. Rinnooy Kan, Bayesian stopping rules for multistart global optimization methods, Math.
Program. 37 (1987).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import cycle, islice

import numpy as np

from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel.plan import FIRST_TOUCH
from trajopt.bvp.regularization import Regularization
from trajopt.search.active_set.ends import impose_transversality
from trajopt.search.candidate import Candidate, by_objective, least_objective
from trajopt.search.context import Context
from trajopt.search.explorer import Explorer
from trajopt.search.heuristics import Heuristic
from trajopt.search.history import Stop
from trajopt.search.homotopy.longitude import near_least_arrival
from trajopt.search.initial.restarts import hopped, hopped_far
from trajopt.search.options.starts import StoppingRule
from trajopt.search.sameness import is_same
from trajopt.search.stages.outcomes import of_refining
from trajopt.search.state import Search

Move = Callable[[Context, np.ndarray], np.ndarray]


class _Hopping:
    """`minima` has the distinct local minima met in each model, and `descents` counts the hops that led to one."""

    def __init__(self, search: Search, explorer: Explorer) -> None:
        self.context, self.explorer, self.incumbents = search.context, explorer, search.incumbents
        self.options, smooth = search.context.options.hopping, explorer.schedule.smooth
        narrow = replace(
            smooth,
            throttle_width=smooth.throttle_width / self.options.throttle_divisor,
            zone_width=smooth.zone_width / self.options.zone_divisor,
        )
        self.minima: dict[Regularization, list[Iterate]] = {narrow: [], smooth: []}
        self.descents = 0

    @property
    def unseen_share(self) -> float:
        """Boender and Rinnooy Kan's estimate of the share of the hops that would lead to a new minimum."""
        count = max(map(len, self.minima.values()))
        return count * (count + 1) / (self.descents * (self.descents - 1)) if self.descents > 1 else math.inf

    def _origin(self) -> np.ndarray:
        rng, others = self.context.rng, sorted(self.explorer.archive.candidates, key=by_objective)
        if others[1:] and rng.random() < self.options.others_share:
            return others[rng.integers(1, min(len(others), 1 + self.options.others))].unknowns
        return self.incumbents.judged[0].iterate.unknowns

    def _minimum_from(self, start: tuple[Regularization, np.ndarray]) -> Iterate | None:
        context, (model, unknowns), cost = self.context, start, self.incumbents.cost
        arrival = Longitude.PARAMETER if context.bvp.free_arrival else Longitude.PHASE
        found = self.explorer.multistart.shoot_from(Formulation(model, arrival=arrival), unknowns[:FIRST_TOUCH])
        if not (found and found.is_converged and found.objective < self.options.descended * cost):
            return None
        if (found := near_least_arrival(context, found)).objective > self.options.competitive * cost:
            return None
        found = impose_transversality(context, found)
        return found if found.has_stated_revolutions else None

    def begin(self) -> None:
        """With the best transfer's own counterpart in each model, which need not be refined again."""
        starts = [(model, self.incumbents.judged[0].iterate.unknowns) for model in self.minima]
        for found in filter(None, self.context.map(self._minimum_from, starts)):
            if is_same(found, self.incumbents.judged[0].iterate, self.options.counterpart):
                self.minima[found.regularization].append(found)

    def go_on(self, moves: list[Move], until: StoppingRule) -> None:
        """A batch of each move in turn."""
        budget = self.context.budget
        least_steps = budget.steps + self.options.least_steps
        most_steps = until.steps + (1 + until.share_of_steps) * budget.steps
        for move in islice(cycle(moves), until.batches):
            if budget.steps > most_steps or (self.unseen_share < until.unseen_share and budget.steps > least_steps):
                break
            self._hop(move)

    def _hop(self, move: Move) -> None:
        context, models = self.context, islice(cycle(self.minima), self.options.batch)
        starts = [(model, move(context, self._origin())) for model in models]
        for found in sorted(filter(None, context.map(self._minimum_from, starts)), key=by_objective):
            known, self.descents = self.minima[found.regularization], self.descents + 1
            if any(is_same(found, old, self.options.same_minimum) for old in known):
                continue
            known.append(found)
            is_promising = found.objective < least_objective(known) * (1 + self.options.margin)
            if is_promising and not self.explorer.breaks_limits(found):
                self.incumbents.refine_best([Candidate.of(found)])


def _is_hard_rendezvous(context: Context) -> bool:
    """One of least fuel has families that no scan joins. Hops would dwarf the search for an easy one."""
    bvp = context.bvp
    return bvp.fuel and not bvp.free_arrival and context.budget.steps > context.options.hopping.hard_steps


def _may_hide_better(search: Search) -> bool:
    """One round has confirmed a lone family, but burns that are free to move have others at a narrow throttle."""
    context, bvp = search.context, search.context.bvp
    if search.rests_on_saddle:
        return True
    burns_can_move = bvp.fuel and (bvp.free_arrival or bvp.estimate.duty < context.options.hopping.spare_duty)
    longest = context.options.spans.many_passes if bvp.has_zones else context.options.spans.many
    return context.span < longest and (search.round > 1 or burns_can_move or _is_hard_rendezvous(context))


def _explorer(search: Search) -> Explorer | None:
    """The penalised one if it has found anything, for plain flights are lost on the way to a family at a limit."""
    context, best = search.context, search.incumbents.judged[0].iterate
    zones = context.bvp.model.structure.zone_count
    meets_limit = best.regularization.penalty_width or max(best.formulation.zones) >= zones
    plain, *penalised = search.explorers
    is_cheap = context.is_short or not meets_limit
    if penalised and penalised[0].archive.candidates and is_cheap and context.applies(Heuristic.PENALISED_HOPPING):
        return penalised[0]
    return plain if plain.archive.candidates and not meets_limit else None


def hop_basins(search: Search) -> Stop | None:
    context, options, before = search.context, search.context.options.hopping, search.incumbents.cost
    explorer = _explorer(search) if _may_hide_better(search) and not context.bvp.min_burn else None
    if not (explorer and context.applies(Heuristic.BASIN_HOPPING)):
        return None
    context.history.report("hopping from the best transfer")
    is_hard = context.is_short and (explorer.multistart.mostly_fails or _is_hard_rendezvous(context))
    hopping = _Hopping(search, explorer)
    hopping.begin()
    hopping.go_on([hopped], options.near)
    if is_hard and context.applies(Heuristic.FAR_HOPS):
        hopping.go_on([hopped_far, hopped_far, hopped], options.far)
    return of_refining(search.incumbents, before)
