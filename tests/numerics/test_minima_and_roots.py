"""The reduced gradient on problems of Hock and Schittkowski, and the root finders on the cosine's fixed point."""

import math

import numpy as np
import pytest

from trajopt.numerics.reduced_gradient import DescentOptions, minimise
from trajopt.numerics.roots import illinois, secant

DOTTIE = 0.7390851332151607
PROBLEMS = {  # the objective, the constraints, a start and the minimum
    6: (lambda x: (1 - x[0]) ** 2, lambda x: 10 * (x[1] - x[0] ** 2), [-1.2, 1], [1, 1]),
    7: (lambda x: np.log(1 + x[0] ** 2) - x[1], lambda x: (1 + x[0] ** 2) ** 2 + x[1] ** 2 - 4, [2, 2], [0, 3**0.5]),
    28: (
        lambda x: (x[0] + x[1]) ** 2 + (x[1] + x[2]) ** 2,
        lambda x: x[0] + 2 * x[1] + 3 * x[2] - 1,
        [-4, 1, 1],
        [0.5, -0.5, 0.5],
    ),
}


@pytest.mark.parametrize("number", PROBLEMS)
def test_the_reduced_gradient_finds_the_published_minimum(system, number):
    objective, constraints, start, minimum = PROBLEMS[number]
    surface = system(constraints)

    def restore(last, unknowns, _length):
        found = surface.solve(unknowns)
        return found if found and objective(found.unknowns) < objective(last.unknowns) else None

    def gradient(point):
        return system(objective).evaluate(point.unknowns).jacobian[0]

    found = minimise(surface, surface.solve(start, 30), gradient, restore, DescentOptions())
    assert found.unknowns == pytest.approx(minimum, abs=1e-4)


def falling(x):
    return math.cos(x) - x


def test_illinois_converges_where_false_position_keeps_one_end():
    def between(first, second, share):
        return first + share * (second - first)

    assert illinois(0.0, 1.5, falling, between, 1e-13, 8) == pytest.approx(DOTTIE, abs=1e-12)
    assert illinois(0.0, 1.5, falling, lambda *_: None, 1e-13, 8) is None


def test_the_secant_method_keeps_to_its_longest_step_and_never_ends_further_off():
    steps = []

    def moved(x, step):
        steps.append(step)
        return x + step

    assert secant(-0.5, falling, moved, (0.1, 0.4), 1e-12, 12) == pytest.approx(DOTTIE, abs=1e-11)
    assert max(steps) == 0.4
    assert secant(1.0, falling, lambda x, step: x + step if step > 0 else None, (0.1, 0.4), 1e-12, 12) == 1.0
