"""The compiled method on test functions of Moré, Garbow and Hillstrom (1981), and on a system with a curve of roots."""

import math

import numba
import numpy as np
import pytest

from trajopt.jit.memory import OPTIONS, compiled, doubles, past
from trajopt.numerics.layout import ERROR, HEADER, PLAN_FIELDS, RESIDUAL_NORM, STATE, Places
from trajopt.numerics.levenberg_marquardt import begin, is_unfinished, trial_for
from trajopt.numerics.linear_model import decompose

ROSENBROCK, POWELL, CIRCLE, LOGARITHM = range(4)
PLAN = np.dtype([(name, "i8") for name in ("problem", *PLAN_FIELDS)])


@compiled
def row(plan, point, index, value, by_x, by_y):
    place = doubles(past(point, plan.system + 3 * index))
    place[0], place[1], place[2] = value, by_x, by_y


@compiled
def evaluate(plan, _data, point, _work):
    numbers, problem = doubles(point), plan.problem
    x, y = numbers[HEADER], numbers[HEADER + 1]
    if problem == ROSENBROCK:
        row(plan, point, 0, 10 * (y - x * x), -20 * x, 10.0)
        row(plan, point, 1, 1 - x, -1.0, 0.0)
    elif problem == POWELL:
        row(plan, point, 0, 1e4 * x * y - 1, 1e4 * y, 1e4 * x)
        row(plan, point, 1, math.exp(-x) + math.exp(-y) - 1.0001, -math.exp(-x), -math.exp(-y))
    elif problem == CIRCLE:  # the same equation twice
        row(plan, point, 0, x * x + y * y - 1, 2 * x, 2 * y)
        row(plan, point, 1, x * x + y * y - 1, 2 * x, 2 * y)
    elif x > 0:
        row(plan, point, 0, math.log(x), 1 / x, 0.0)
        row(plan, point, 1, y, 0.0, 1.0)
    else:
        return False
    numbers[RESIDUAL_NORM] = numbers[ERROR] = math.sqrt(numbers[plan.system] ** 2 + numbers[plan.system + 3] ** 2)
    return True


@compiled
def move(_plan, unknowns, step):
    for index in range(2):
        doubles(unknowns)[index] += doubles(step)[index]


try_step = trial_for(evaluate, move)


@numba.njit(**OPTIONS)
def solve(plan, point, work):
    evaluate(plan, 0, point, work)
    decompose(plan, point)
    begin(point, work, 100.0)
    while is_unfinished(point, work, 1e-12, 300, 300) and try_step(plan, 0, point, work, past(work, STATE)):
        pass


@pytest.mark.parametrize(
    ("problem", "start", "root"),
    [
        (ROSENBROCK, [-1.2, 1], [1, 1]),
        (POWELL, [0, 1], [1.098159e-5, 9.106146]),
        (CIRCLE, [3, 4], [0.6, 0.8]),  # steps of least norm lead to the nearest root
        (LOGARITHM, [10, 1], [1, 0]),  # Newton's step leads to where there is no value
    ],
)
def test_it_finds_the_root(problem, start, root):
    places = Places.after(HEADER, HEADER + 2, HEADER + 2, 2, 2)
    point, work = np.zeros(places.length), np.zeros(STATE + places.scratch_length)
    point[HEADER : HEADER + 2] = start
    solve(np.array([(problem, *places, 2)], PLAN)[0], point.ctypes.data, work.ctypes.data)
    assert point[HEADER : HEADER + 2] == pytest.approx(root, rel=1e-6, abs=1e-12)
