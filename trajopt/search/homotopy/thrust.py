"""The homotopy in thrust, from a weaker engine's transfer."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.iterate import Iterate, Shooting
from trajopt.bvp.problem import BoundaryValueProblem
from trajopt.bvp.regularization import Regularization
from trajopt.numerics.natural_parameter import SecantPredictor, natural_continuation
from trajopt.numerics.reduced_gradient import minimise
from trajopt.search.candidate import Candidate
from trajopt.search.context import Context
from trajopt.search.corrector import converge
from trajopt.search.homotopy.parameter import follow_parameter
from trajopt.search.homotopy.target import unknowns_for
from trajopt.symbolic.layout import ARRIVAL_COST


def descend(context: Context, start: Iterate) -> Iterate:
    """The cheapest transfer near one whose formulation is `constraints_only`, and no further past a limit.

    The initial costates then only describe the steering. Fewer equations must hold, so it works where shooting folds.
    """
    options, shooting = context.options.thrust, start.shooting

    def restore(last: Iterate, unknowns: np.ndarray, length: float) -> Iterate | None:
        found = shooting.solve(unknowns, replace(options.restoring, radius=options.restoring.radius * length))
        if found and found.error <= shooting.acceptable and found.objective < last.objective:
            return found if found.clearances.min() >= min(last.clearances.min(), options.clearance) else None
        return None

    def gradient(iterate: Iterate) -> np.ndarray:
        return np.asarray(iterate.output_slopes[ARRIVAL_COST] / iterate.objective)

    return minimise(shooting, start, gradient, restore, options.descent)


class ThrustHomotopy:
    """The way from the thrust of `weak`, at parameter 0, to that of the context, at 1."""

    def __init__(self, context: Context, weak: BoundaryValueProblem, regularization: Regularization) -> None:
        self.context, self.weak, self.options = context, weak, context.options.thrust
        arrival = Longitude.PARAMETER if context.bvp.free_arrival else Longitude.PHASE
        self.formulation = Formulation(replace(regularization, tolerance=self.options.tolerance), arrival=arrival)

    def _context_at(self, share: float) -> Context:
        weak, strong = self.weak, self.context.bvp
        thrust = weak.model["thrust"] * (strong.model["thrust"] / weak.model["thrust"]) ** share
        rough = replace(strong.estimate, span_range=(strong.estimate.span_range[0], weak.estimate.span_range[1]))
        return self.context.about(
            BoundaryValueProblem(strong.model.with_parameters(thrust=thrust), rough, strong.meter)
        )

    def _start(self, candidate: Candidate, formulation: Formulation) -> Iterate | None:
        unknowns = unknowns_for(self.context.bvp, self.weak, candidate)
        return converge(self._context_at(0.0), formulation, unknowns, self.context.options.corrector.far)

    def extremal_from(self, candidate: Candidate) -> Iterate | None:
        """The full thrust's solution on the family of one of the weak engine's, or near where that family ends."""
        if (start := self._start(candidate, self.formulation)) is None:
            return None

        def shooting_at(share: float) -> Shooting:
            return self._context_at(share).shooting(self.formulation)

        last = follow_parameter(self.context, start, shooting_at, self.options.steps)[0]
        return converge(self.context, self.formulation, last.unknowns, self.options.arrival)

    def transfer_from(self, candidate: Candidate) -> Iterate | None:
        """Where the family of extremals ends, go on with the quickest flight that reaches the target at each thrust."""
        formulation = replace(self.formulation, constraints_only=True)
        if (start := self._start(candidate, formulation)) is None:
            return None

        def correct(predicted: Iterate, last: Iterate) -> Iterate | None:
            found = predicted.shooting.improve(predicted, self.options.feasible)
            if found.error > found.shooting.acceptable:
                return None
            return found if (found := descend(self.context, found)).objective < last.objective else None

        predictor = SecantPredictor(lambda share: self._context_at(share).shooting(formulation))
        branch = natural_continuation(descend(self.context, start), predictor, correct, self.options.feasible_steps)
        last = branch.follow()
        return last.point if last.parameter == 1 else None
