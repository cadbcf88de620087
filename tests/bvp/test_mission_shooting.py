"""A mission's equations against differences of its flights and of its cost."""

import numpy as np
import pytest

import trajopt
from trajopt.bvp.mission.problem import Mission
from trajopt.bvp.mission.shooting import MissionShooting
from trajopt.numerics.constrained_newton.interface import expand
from trajopt.search.budget import Budget
from trajopt.search.mission.homotopy import descend, sharpened
from trajopt.search.mission.options import MissionOptions
from trajopt.search.mission.swarm import swarm_starts


def minimum_of(problem, smoothing):
    mission, options = Mission(problem, Budget(600)), MissionOptions()
    start = swarm_starts(mission, options.first_smoothing, options.swarm, np.random.default_rng(0))[0]
    return sharpened(
        descend(mission, start.turns, start.unknowns, options.first_smoothing, options), smoothing, options
    )


def differences(function, point, step):
    return np.transpose(
        [
            (function(point.unknowns + move) - function(point.unknowns - move)) / (2 * step)
            for move in np.diag(step * point.scales)
        ]
    )


@pytest.mark.parametrize("name", ["mars-quickest", pytest.param("earth-return", marks=pytest.mark.slow)])
def test_the_junction_conditions_are_the_gradient_of_the_cost(problems, name):
    found = minimum_of(trajopt.load(problems / f"{name}.toml"), 1.0)
    shooting, count = MissionShooting(found.shooting.mission, found.shooting.turns, 1.0), found.point.variables

    def with_legs_solved(unknowns):
        for _ in range(8):
            point = expand(shooting, unknowns)
            step = np.linalg.solve(point.jacobian[count:, count:], point.defects)
            unknowns = unknowns - point.scales * np.r_[np.zeros(count), step]
        return point

    aside = np.r_[np.full(count, 0.02), np.zeros(len(found.point.unknowns) - count)]
    point = with_legs_solved(found.point.unknowns + found.point.scales * aside)
    slopes = differences(lambda unknowns: with_legs_solved(unknowns).value, point, 1e-4)[:count] / point.scale
    assert np.abs(slopes).max() > 1e-3
    assert point.residual[:count] == pytest.approx(slopes, rel=1e-4, abs=1e-7)


@pytest.mark.slow
def test_the_jacobian_holds_across_the_power_cap_and_the_least_power(problems):
    found = minimum_of(trajopt.load(problems / "dormant-cruise.toml"), 1e-3)
    exact = MissionShooting(found.shooting.mission, found.shooting.turns, 0.0)
    point, (path,) = expand(exact, found.point.unknowns), exact.trajectories(found.point.unknowns)
    assert {"CAP", "ENTRY", "EXIT"} <= {leg.ended_by.name for leg in path.legs[:-1]}
    slopes = differences(lambda unknowns: expand(exact, unknowns).residual, point, 1e-7)
    assert point.jacobian == pytest.approx(slopes, rel=1e-3, abs=1e-4)
