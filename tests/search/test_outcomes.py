"""What the search says when there is no transfer, and that its answer depends on the seed alone."""

from dataclasses import replace

import numpy as np
import pytest

import trajopt


def with_settings(problem, **settings):
    return replace(problem, solver=trajopt.SolverSettings(**settings))


def test_the_answer_does_not_depend_on_the_thread_count(problems):
    problem = trajopt.load(problems / "cnes-700mn.toml")
    one, three = (trajopt.solve(with_settings(problem, threads=count), seed=3) for count in (1, 3))
    assert one.time_of_flight_s == three.time_of_flight_s
    np.testing.assert_array_equal(one.initial_costates, three.initial_costates)


def test_too_short_a_duration_gives_the_minimum_time(solved):
    quickest = solved("cnes-60n")
    goal = trajopt.Objective(minimize="fuel", duration_s=0.9 * quickest.time_of_flight_s)
    with pytest.raises(trajopt.NoTransferError, match="below the minimum time") as caught:
        trajopt.solve(replace(quickest.problem, objective=goal))
    assert caught.value.minimum_time_s == pytest.approx(quickest.time_of_flight_s, rel=1e-8)
    assert caught.value.best.status == "failed"


def test_too_little_propellant_gives_the_amount_needed(solved):
    solution = solved("earth-mars")
    with pytest.raises(trajopt.NoTransferError, match="propellant") as caught:
        trajopt.solve(replace(solution.problem, spacecraft=replace(solution.problem.spacecraft, dry_mass_kg=700)))
    assert caught.value.propellant_needed_kg == pytest.approx(solution.propellant_kg, rel=1e-8)


def test_a_spent_time_limit_keeps_an_attempt(problems):
    with pytest.raises(trajopt.NoTransferError, match="time limit") as caught:
        trajopt.solve(with_settings(trajopt.load(problems / "cnes-700mn.toml"), time_limit_s=1e-3))
    assert caught.value.best.status == "failed"


def test_an_engine_that_would_burn_the_whole_spacecraft_is_out_of_reach(circles):
    with pytest.raises(trajopt.NoTransferError, match="out of reach"):
        trajopt.solve(circles(7000, 42164, 20, exhaust_km_s=0.3))


def test_the_pure_swarm_gets_near_and_says_how_near(problems):
    with pytest.raises(trajopt.NoTransferError, match="swarm alone") as caught:
        trajopt.solve(with_settings(trajopt.load(problems / "bryson-ho.toml"), generations=150), method="swarm")
    best = caught.value.best
    assert 1e-8 < best.residuals["target_orbit"] < 0.02
    assert best.time_of_flight_s == pytest.approx(3.32, rel=0.1)


def test_other_extremals_are_listed_with_their_cost(solved):
    solution = solved("earth-dionysus")
    assert solution.others
    assert all(other.final_mass_kg < solution.final_mass_kg for other in solution.others)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["gto-geo-fuel", "gto-geo-fuel-eclipses"])
def test_least_fuel_over_hundreds_of_switches(solved, name):
    solution = solved(name)
    assert solution.status == "optimal"
    assert solution.revolutions >= 150
    assert sum(arc.ended_by == "switching function" for arc in solution.arcs) >= 300
    assert trajopt.verify(solution).passed
