"""The constrained Newton method, on problems whose minima are known in closed form."""

import numpy as np
import pytest

from trajopt.numerics.constrained_newton import Expansion, NewtonOptions, minimise, restore


def expansions(residual, value, variables):
    def expand(unknowns):
        nudges = 1e-6 * np.eye(len(unknowns))
        jacobian = np.transpose([(residual(unknowns + step) - residual(unknowns - step)) / 2e-6 for step in nudges])
        return Expansion(
            unknowns, np.ones(len(unknowns)), value(unknowns), 1.0, residual(unknowns), jacobian, variables
        )

    return expand


def test_it_steps_off_a_maximum_at_which_every_equation_holds():
    # The cost is y^2/2 with y = cos(x) + 2. Its multiplier is y, so the gradient by x is -y sin(x).
    expand = expansions(
        lambda z: np.array([-z[1] * np.sin(z[0]), z[1] - np.cos(z[0]) - 2]),
        lambda z: z[1] * (np.cos(z[0]) + 2) - z[1] ** 2 / 2,
        variables=1,
    )
    found = minimise(expand, np.array([0.0, 3.0]), 1e-10, 1e-14, NewtonOptions())
    assert (abs(found.unknowns[0]), found.unknowns[1]) == pytest.approx((np.pi, 1.0))


def test_it_converges_where_only_the_design_variables_can_meet_the_constraint():
    # The least x^2 + y^2 on x + y = 2. The third unknown is the multiplier, on which no defect depends.
    expand = expansions(
        lambda z: np.array([2 * z[0] + z[2], 2 * z[1] + z[2], z[0] + z[1] - 2]),
        lambda z: z[0] ** 2 + z[1] ** 2 + z[2] * (z[0] + z[1] - 2),
        variables=2,
    )
    found = minimise(expand, np.array([3.0, -2.0, 0.0]), 1e-10, 1e-14, NewtonOptions())
    assert found.unknowns == pytest.approx([1.0, 1.0, -2.0])


def test_constraints_that_cannot_be_met_give_no_point():
    expand = expansions(lambda z: np.array([z[0], z[0] ** 2 + z[1] ** 2 + 1]), lambda _: 0.0, variables=1)
    assert restore(expand, np.array([1.0, 1.0]), 1e-8, 25, NewtonOptions()) is None
