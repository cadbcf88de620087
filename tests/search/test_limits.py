"""Limits in which the answer is known in closed form: Hohmann's, Edelbaum's, and the minimum time."""

import math
from dataclasses import replace

import pytest

import trajopt

MU = 398600.4418


def hohmann(first_km, last_km):
    a = (first_km + last_km) / 2
    burns = [abs(math.sqrt(MU * (2 / r - 1 / a)) - math.sqrt(MU / r)) for r in (first_km, last_km)]
    return sum(burns), math.pi * math.sqrt(a**3 / MU)


def edelbaum(first_km, last_km, turn_deg):
    first, last = math.sqrt(MU / first_km), math.sqrt(MU / last_km)
    return math.sqrt(first**2 + last**2 - 2 * first * last * math.cos(math.pi / 2 * math.radians(turn_deg)))


def test_growing_thrust_approaches_hohmann_from_above(circles):
    impulsive, half_period = hohmann(10000, 20000)
    excess = []
    for thrust_n in (200, 400, 1000):
        solution = trajopt.solve(circles(10000, 20000, thrust_n, minimize="fuel", duration_s=1.5 * half_period))
        assert (solution.status, solution.thrust_arcs) == ("optimal", 2)
        excess.append(solution.delta_v_km_s / impulsive - 1)
    assert excess[0] > excess[1] > excess[2] > 0
    assert excess[2] < 1e-3


def test_coasts_vanish_as_the_duration_falls_to_the_minimum_time(solved):
    quickest = solved("cnes-60n")
    shares = []
    for stretch in (1.2, 1.02, 1.001):
        goal = trajopt.Objective(minimize="fuel", duration_s=stretch * quickest.time_of_flight_s)
        solution = trajopt.solve(replace(quickest.problem, objective=goal))
        assert solution.status == "optimal"
        shares.append(sum(arc.end_s - arc.start_s for arc in solution.arcs if arc.kind == "coast") / goal.duration_s)
    assert shares[0] > shares[1] > shares[2] > 0
    assert shares[2] < 0.03
    assert solution.propellant_kg == pytest.approx(quickest.propellant_kg, rel=0.03)


@pytest.mark.parametrize("inclination_deg", [0, 28.5])
def test_the_averaged_model_is_edelbaum_at_equal_inclinations(circles, inclination_deg):
    problem = circles(7000, 42164, 0.3, first_deg=inclination_deg, last_deg=inclination_deg, exhaust_km_s=math.inf)
    estimate = trajopt.solve(problem, method="averaged")
    assert estimate.status == "averaged"
    assert estimate.delta_v_km_s == pytest.approx(edelbaum(7000, 42164, 0), rel=1e-6)
    assert estimate.time_of_flight_s == pytest.approx(edelbaum(7000, 42164, 0) / 0.3e-6, rel=1e-6)


def test_the_averaged_model_is_edelbaum_for_a_pure_small_turn_and_better_with_raising(circles):
    """Edelbaum holds the yaw's size constant over a revolution. That is optimal only for a pure turn."""
    turn = trajopt.solve(circles(20000, 20000, 0.01, first_deg=11, last_deg=10), method="averaged")
    assert turn.delta_v_km_s == pytest.approx(edelbaum(20000, 20000, 1), rel=1e-3)
    both = trajopt.solve(circles(7000, 42164, 0.3, first_deg=28.5), method="averaged")
    assert 0.96 < both.delta_v_km_s / edelbaum(7000, 42164, 28.5) < 1


def test_the_averaged_estimate_is_near_the_exact_answer_with_eclipses_and_j2(solved):
    exact = solved("gto-geo-light")
    estimate = trajopt.solve(exact.problem, method="averaged")
    assert estimate.time_of_flight_s == pytest.approx(exact.time_of_flight_s, rel=5e-3)


def test_without_mass_flow_least_fuel_is_least_delta_v(circles):
    impulsive, half_period = hohmann(10000, 20000)
    problem = circles(10000, 20000, 1000, exhaust_km_s=math.inf, minimize="fuel", duration_s=1.5 * half_period)
    solution = trajopt.solve(problem)
    assert solution.propellant_kg == 0
    assert impulsive < solution.delta_v_km_s < 1.02 * impulsive
