"""Continuation on Bratu's problem, on a circle and on Lambert's function."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.special import lambertw

from trajopt.numerics.continuation import AdaptiveStep, Branch, BranchEnd, Step, StepSchedule
from trajopt.numerics.natural_parameter import SecantPredictor, TangentPredictor, natural_continuation
from trajopt.numerics.pseudo_arclength import ArclengthOptions, PseudoArclength

NODES = 40
BRATU_FOLD = 3.513830719  # from the closed form of u'' + lambda exp(u) = 0 on the unit interval


def bratu(u, strength):
    padded = np.concatenate([[0], u, [0]])
    return np.diff(padded, 2) * (NODES + 1) ** 2 / 100 + strength * np.exp(u) / 100


def by_arclength(curve, start, heading, most):
    def correct(predicted, _length):
        return curve.solve(predicted.unknowns)

    stepper = PseudoArclength(curve, start, np.array(heading, float), correct, ArclengthOptions())
    return Branch(start, stepper, AdaptiveStep(first=most / 8, least=1e-6, most=most))


def in_parameter(system_at, start, predictor=lambda system_at: TangentPredictor(system_at, 0.0)):
    def correct(predicted, _last):
        return predicted.system.solve(predicted.unknowns)

    control = AdaptiveStep(first=1.0, least=1e-4)
    return natural_continuation(system_at(0.0).evaluate(start), predictor(system_at), correct, control)


def test_arclength_passes_the_fold_of_bratus_problem(system):
    curve = system(lambda x: bratu(x[:-1], x[-1]))
    branch, strengths = by_arclength(curve, curve.evaluate(np.zeros(NODES + 1)), np.eye(NODES + 1)[-1], 0.1), []
    upper = branch.follow(until=lambda point: strengths.append(point.unknowns[-1]) or point.unknowns[:-1].max() > 4)
    assert branch.end == BranchEnd.STOPPING_RULE
    assert max(strengths) == pytest.approx(BRATU_FOLD, rel=1e-3)
    assert upper.unknowns[-1] < 1.1


def test_natural_continuation_stalls_at_that_fold(system):
    branch = in_parameter(lambda share: system(lambda u: bratu(u, 5 * share)), np.zeros(NODES))
    assert 5 * branch.follow().parameter == pytest.approx(BRATU_FOLD, rel=2e-3)
    assert branch.end == BranchEnd.STALLED


@pytest.mark.parametrize("predictor", [lambda system_at: TangentPredictor(system_at, 0.0), SecantPredictor])
def test_natural_continuation_reaches_a_root_that_newton_alone_does_not(system, predictor):
    branch = in_parameter(lambda share: system(lambda w: w * np.exp(w) - 50 * share), [0.0], predictor)
    last = branch.follow()
    assert (last.parameter, branch.end) == (1, BranchEnd.PATH_ENDS)
    assert last.point.unknowns[0] == pytest.approx(lambertw(50).real, abs=1e-10)
    assert branch.steps[0].solution is None


def test_a_closed_curve_is_followed_once(system):
    circle = system(lambda x: x @ x - 1)
    branch = by_arclength(circle, circle.evaluate([1, 0]), [0, 1], 0.2)
    length = sum(np.linalg.norm(after.unknowns - before.unknowns) for before, after in pairwise(branch))
    assert length == pytest.approx(2 * np.pi, abs=0.25)
    assert branch.end == BranchEnd.PATH_ENDS


@pytest.mark.parametrize(
    ("most_steps", "visited", "end"),
    [(9, [0, 1, 3, 4, 7], BranchEnd.STALLED), (2, [0, 1, 3], BranchEnd.OUT_OF_STEPS)],
)
def test_a_schedule_crosses_the_gaps_that_its_sizes_span(most_steps, visited, end):
    def step(place, size):
        return Step(place + size if place + size in (1, 3, 4, 7, 11) else None, size)

    branch = Branch(0, step, StepSchedule((1, 2, 3), most_steps))
    assert (list(branch), branch.end) == (visited, end)
