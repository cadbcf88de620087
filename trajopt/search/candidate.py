"""A point of a smoothed model from which an exact extremal may be refined."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from trajopt.bvp.formulation import Formulation
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE
from trajopt.search.sameness import Solved

by_objective = attrgetter("objective")


@dataclass(frozen=True, eq=False)
class Candidate:
    """A local minimum, or a meeting with the target, often interpolated between two solutions of a scan."""

    formulation: Formulation
    unknowns: np.ndarray
    objective: float
    span: float

    @staticmethod
    def of(iterate: Iterate) -> Candidate:
        return Candidate(iterate.formulation.with_fixed_ends, iterate.unknowns, iterate.objective, iterate.span)

    @staticmethod
    def between(before: Iterate, after: Iterate, share: float, objective: float | None = None) -> Candidate:
        if objective is None:
            objective = before.objective + share * (after.objective - before.objective)
        unknowns = before.unknowns + share * (after.unknowns - before.unknowns)
        span = before.span + share * (after.span - before.span)
        return Candidate(before.formulation.with_fixed_ends, unknowns, objective, span)

    def later_by(self, angle: float) -> Candidate:
        """A guess at the one that arrives so much further on."""
        unknowns = self.unknowns.copy()
        unknowns[FINAL_LONGITUDE] += angle
        return replace(self, unknowns=unknowns, span=self.span + angle)


def least_objective(solutions: Iterable[Solved]) -> float:
    return min(map(by_objective, solutions), default=math.inf)


def converged(iterates: Iterable[Iterate | None]) -> list[Iterate]:
    """Those that are solutions, cheapest first."""
    return sorted((iterate for iterate in iterates if iterate and iterate.is_converged), key=by_objective)
