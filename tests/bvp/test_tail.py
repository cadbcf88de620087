"""Shooting that flies only a flight's last turns, against shooting that flies it all."""

from contextlib import closing

import numpy as np
import pytest

import trajopt
from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.bvp.regularization import Regularization
from trajopt.bvp.tail import TailShooting
from trajopt.search.context import Context
from trajopt.search.initial.guess import unknowns_of


@pytest.fixture(scope="module")
def systems(problems):
    problem = trajopt.load(problems / "cnes-700mn.toml")
    with closing(Context.of(problem)) as context:
        unknowns = unknowns_of(context, trajopt.solve(problem)._extremal)[:FIRST_TOUCH]
        formulation = Formulation(Regularization(1e-11), arrival=Longitude.PARAMETER)
        yield context.shooting(formulation), TailShooting.near(context.bvp, formulation, unknowns, 30.0), unknowns


def test_a_later_arrival_is_flown_as_by_the_whole_flight(systems):
    whole, tail, unknowns = systems
    later = unknowns + 3.0 * np.eye(FIRST_TOUCH)[FINAL_LONGITUDE]
    exact, quick = whole.evaluate(later), tail.evaluate(later)
    assert tail.reach(quick) == 0
    np.testing.assert_allclose(quick.residual, exact.residual, atol=1e-7)
    np.testing.assert_allclose(quick.jacobian, exact.jacobian, rtol=1e-4, atol=1e-6)


def test_its_error_is_of_second_order_in_its_reach(systems):
    whole, tail, unknowns = systems

    def error(size):
        moved = unknowns + size * np.eye(FIRST_TOUCH)[1]
        quick = tail.evaluate(moved)
        assert tail.reach(quick) == pytest.approx(size)
        return np.linalg.norm(quick.residual - whole.evaluate(moved).residual)

    assert error(2e-3) / error(1e-3) == pytest.approx(4, rel=0.1)
