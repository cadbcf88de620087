"""What one search has found so far. The stages read and change it."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from trajopt.bvp.extremal import Extremal
from trajopt.bvp.iterate import Iterate
from trajopt.search.candidate import by_objective
from trajopt.search.context import Context
from trajopt.search.explorer import Explorer
from trajopt.search.history import Stop
from trajopt.search.refinement.incumbents import Incumbents
from trajopt.symbolic.layout import FLOOR


class Search:
    """`run` takes a search through its stages; a stage that needs a related problem solved calls it too.

    The search ends as soon as a transfer costs under `good_enough`.
    """

    def __init__(
        self, context: Context, run: Callable[[Search], Stop], guess: Extremal | None = None, good_enough: float = 0.0
    ) -> None:
        self.context, self.run, self.guess, self.good_enough = context, run, guess, good_enough
        self.explorer, self.incumbents = Explorer(context), Incumbents(context)
        self.round, self.effort = 0, 1
        self.cost_before_round = math.inf
        self.restored = 0  # how many of the smoothed incumbents restoration has seen
        self.weaker_cost = math.inf  # the least delta-v of a weaker engine, which this one can always match
        self.held_cost = math.inf  # a transfer must cost less for its own switches to be held and released
        self.mirrored_cost = math.inf  # a transfer must cost less for its mirror image to be tried
        self.saddle_cost = math.inf  # an extremal must cost less for the search to step off it
        self.minimum_time: Search | None = None

    @cached_property
    def penalised(self) -> Explorer:
        """The explorer under the exterior penalty, which begins well within the limits that have been broken."""
        is_broken = np.arange(self.context.bvp.model.structure.limit_count) == FLOOR
        if self.past_limits:
            is_broken = self.past_limits[0].clearances < 0
        return Explorer(self.context, tuple((is_broken * self.context.options.penalty.height).tolist()))

    @property
    def explorers(self) -> list[Explorer]:
        """The plain one, and the penalised one if it has been needed."""
        return [self.explorer, *filter(None, [vars(self).get("penalised")])]

    @property
    def past_limits(self) -> list[Iterate]:
        """The solutions found with no penalty that break a limit, cheapest first."""
        judged = [item.iterate for item in self.incumbents.judged if "limits" in item.extremal.unmet]
        unpenalised = (iterate for iterate in judged if not iterate.regularization.penalty_width)
        return sorted([*self.explorer.past_limits, *unpenalised], key=by_objective)

    @property
    def rests_on_homotopy(self) -> bool:
        """Whether the burns are too short for the swarms, and a weaker engine has led to a transfer."""
        return self.context.has_short_burns and self.explorer.has_nothing and self.incumbents.has_minimum

    @property
    def has_met_saddle(self) -> bool:
        return math.isfinite(self.saddle_cost)

    @property
    def rests_on_saddle(self) -> bool:
        """Whether nothing has beaten an extremal that is no minimum. A step off it may only have found it again."""
        return self.has_met_saddle and self.saddle_cost <= self.incumbents.cost

    @property
    def is_near_impulsive_limit(self) -> bool:
        """There the count of burns hardly matters, so different ones cost the same."""
        return self.incumbents.releases_agree and self.incumbents.cost < self.weaker_cost

    def begin_round(self, effort: int) -> None:
        self.round, self.effort, self.cost_before_round = self.round + 1, effort, self.incumbents.cost

    def costs(self) -> tuple[float | None, float | None]:
        """The best transfer's cost, and the best candidate's objective."""
        smoothed = min(explorer.archive.least_objective for explorer in self.explorers)
        cost = self.incumbents.cost
        return cost if math.isfinite(cost) else None, smoothed if math.isfinite(smoothed) else None
