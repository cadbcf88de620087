"""What every part of one search shares: the problem, the options, the budget, the threads and the history."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from trajopt.bvp.formulation import Formulation
from trajopt.bvp.iterate import Shooting
from trajopt.bvp.limits import has_other_limits
from trajopt.bvp.problem import BoundaryValueProblem
from trajopt.bvp.shooting import SingleShooting
from trajopt.problem.model import Problem
from trajopt.search.budget import Budget
from trajopt.search.executor import Executor, Item, Result
from trajopt.search.heuristics import Heuristic
from trajopt.search.history import History, Progress
from trajopt.search.options import Options

if TYPE_CHECKING:
    from trajopt.bvp.multiple.shooting import MultipleShooting


@dataclass(frozen=True)
class Context:
    bvp: BoundaryValueProblem
    options: Options
    budget: Budget
    executor: Executor
    history: History
    rng: np.random.Generator

    @staticmethod
    def of(
        problem: Problem, seed: int = 0, progress: Progress | None = None, options: Options | None = None
    ) -> Context:
        budget = Budget(problem.solver.time_limit_s)
        bvp = BoundaryValueProblem.of(problem, budget)
        executor, history = Executor(problem.solver.threads), History(bvp.model, budget, progress)
        return Context(bvp, options or Options(), budget, executor, history, np.random.default_rng(seed))

    def about(self, other: BoundaryValueProblem | Problem) -> Context:
        """The context of a related problem within the same search."""
        return replace(self, bvp=BoundaryValueProblem.of(other, self.budget) if isinstance(other, Problem) else other)

    def close(self) -> None:
        self.budget.cancel()
        self.executor.close()

    def applies(self, heuristic: Heuristic) -> bool:
        """Whether a rule is switched on. Ask last, when the rule would act, for this also counts it."""
        if heuristic in self.options.disabled:
            return False
        self.history.count(heuristic)
        return True

    def shooting(self, formulation: Formulation) -> Shooting:
        if not formulation.mesh:
            return SingleShooting(self.bvp, formulation)
        return self.multiple_shooting(formulation)

    def multiple_shooting(self, formulation: Formulation) -> MultipleShooting:
        from trajopt.bvp.multiple.shooting import MultipleShooting  # late: it imports SciPy

        averaged = formulation.regularization.is_averaged
        return MultipleShooting(self.bvp, formulation, partial(self.share, averaged=averaged))

    def share(self, task: Callable[[], None], *, averaged: bool = False) -> None:
        """Call a task that draws its flights from a queue, once in each thread."""
        self.map(lambda _: task(), range(self.executor.threads), averaged=averaged)

    def map(self, function: Callable[[Item], Result], items: Iterable[Item], *, averaged: bool = False) -> list[Result]:
        """On several threads, unless the flights are so short that handing them on costs more than it saves."""
        return self.executor.map(function, items, heavy=averaged or self.span > self.options.spans.few)

    @property
    def span(self) -> float:
        """The estimated one."""
        return self.bvp.estimate.span

    @property
    def is_short(self) -> bool:
        return self.span < self.options.spans.direct

    @property
    def can_average(self) -> bool:
        return self.bvp.estimate.closed and self.span > self.options.spans.arc

    @property
    def has_short_burns(self) -> bool:
        return self.bvp.fuel and self.bvp.estimate.duty < self.options.short_burns.most_duty

    @property
    def may_meet_limits(self) -> bool:
        """If not, the floor is so far below both orbits that only the verdict looks at it."""
        return has_other_limits(self.bvp.model) or self.bvp.estimate.periapsis < self.options.limits.watched_periapsis

    @property
    def outpulls_gravity(self) -> bool:
        """Such an engine can all but stop the craft, and a flight then magnifies each step's error."""
        return self.bvp.estimate.strength > 1 and self.bvp.estimate.closed

    def is_very_long(self, span: float) -> bool:
        """Whether one revolution more or less hardly changes the cost, and every solve is dear."""
        return span > (self.options.spans.most if self.bvp.fuel else self.options.spans.very_many)
