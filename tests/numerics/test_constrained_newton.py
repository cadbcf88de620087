"""The constrained Newton method, on problems whose minima are known in closed form."""

import ctypes

import numpy as np
import pytest
from scipy.linalg import null_space

from trajopt.numerics.constrained_newton.interface import Expansion, NewtonOptions, minimise, restore
from trajopt.numerics.constrained_newton.records import POINT


class Equations:
    """Of Python functions, which the compiled method calls back."""

    cost_scale = 1.0

    def __init__(self, residual, value, variables, count):
        def expand(address):
            point = np.frombuffer((ctypes.c_char * POINT.itemsize).from_address(address), POINT)[0]
            z = point["unknowns"][:count]
            slopes = [(residual(z + step) - residual(z - step)) / 2e-6 for step in 1e-6 * np.eye(count)]
            point["residual"][:count], point["jacobian"][:count, :count] = residual(z), np.transpose(slopes)
            point["value"], point["is_found"] = value(z), 1

        self.scales, self.variables, self.expansions = np.ones(count), variables, 0
        self._function = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(expand)

    def addresses(self):
        return ctypes.cast(self._function, ctypes.c_void_p).value, 0

    def count(self, expansions):
        self.expansions += expansions


def test_it_steps_off_a_maximum_at_which_every_equation_holds():
    # The cost is y^2/2 with y = cos(x) + 2. Its multiplier is y, so the gradient by x is -y sin(x).
    expand = Equations(
        lambda z: np.array([-z[1] * np.sin(z[0]), z[1] - np.cos(z[0]) - 2]),
        lambda z: z[1] * (np.cos(z[0]) + 2) - z[1] ** 2 / 2,
        variables=1,
        count=2,
    )
    found = minimise(expand, np.array([0.0, 3.0]), 1e-10, 1e-14, NewtonOptions())
    assert (abs(found.unknowns[0]), found.unknowns[1]) == pytest.approx((np.pi, 1.0))


def test_it_converges_where_only_the_design_variables_can_meet_the_constraint():
    # The least x^2 + y^2 on x + y = 2. The third unknown is the multiplier, on which no defect depends.
    expand = Equations(
        lambda z: np.array([2 * z[0] + z[2], 2 * z[1] + z[2], z[0] + z[1] - 2]),
        lambda z: z[0] ** 2 + z[1] ** 2 + z[2] * (z[0] + z[1] - 2),
        variables=2,
        count=3,
    )
    found = minimise(expand, np.array([3.0, -2.0, 0.0]), 1e-10, 1e-14, NewtonOptions())
    assert found.unknowns == pytest.approx([1.0, 1.0, -2.0])


def test_constraints_that_cannot_be_met_give_no_point():
    expand = Equations(lambda z: np.array([z[0], z[0] ** 2 + z[1] ** 2 + 1]), lambda _: 0.0, variables=1, count=2)
    assert restore(expand, np.array([1.0, 1.0]), 1e-8, 25, NewtonOptions()) is None


@pytest.mark.parametrize("seed", range(5))
def test_one_restoring_step_is_the_shortest_that_meets_linear_constraints(seed):
    rng = np.random.default_rng(seed)
    matrix, sides = rng.normal(size=(9, 9)), 0.05 * rng.normal(size=9)
    matrix[8], sides[8] = matrix[7], sides[7]  # a constraint that is stated twice
    equations = Equations(lambda z: matrix @ z - sides, lambda _: 0.0, variables=3, count=9)
    found = restore(equations, np.zeros(9), 1e-9, 1, NewtonOptions())
    assert found.unknowns == pytest.approx(np.linalg.lstsq(matrix[3:], sides[3:])[0], abs=1e-9)
    assert equations.expansions == 2


@pytest.mark.parametrize("seed", range(5))
def test_the_least_curvature_is_that_of_the_reduced_hessian(seed):
    rng = np.random.default_rng(seed)
    root, slopes = rng.normal(size=(5, 5)), rng.normal(size=(2, 5))
    hessian, tangents = root + root.T, null_space(slopes)
    jacobian = np.block([[hessian, slopes.T], [slopes, np.zeros((2, 2))]])
    point = Expansion(np.zeros(7), np.ones(7), 0.0, 1.0, np.zeros(7), jacobian, variables=5)
    least = np.linalg.eigvalsh(tangents.T @ hessian @ tangents)[0]
    assert point.curves_more_than(least - 1e-3)
    assert not point.curves_more_than(least + 1e-3)
