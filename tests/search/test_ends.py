"""Mixes of fixed and free elements, judged by the Cartesian replay and by what freedom must do to the cost."""

import math
from dataclasses import replace

import pytest

import trajopt

FULL = {"a_km": 24000, "e": 0.3, "i_rad": 0.5, "raan_rad": 1.0, "argp_rad": 2.0, "true_anomaly_rad": 0.5}
TARGET = {"a_km": 30000, "e": 0.15, "i_rad": 0.35, "raan_rad": 1.3, "argp_rad": 2.5, "true_anomaly_rad": 4.0}


def transfer(initial_free=(), target_free=(), **more):
    return trajopt.Problem(
        body=trajopt.Body.named("earth"),
        spacecraft=trajopt.Spacecraft(mass_kg=1000, thrust_n=8, exhaust_velocity_km_s=30),
        initial=trajopt.ClassicalOrbit(**FULL | dict.fromkeys(initial_free)),
        target=trajopt.ClassicalOrbit(**TARGET | dict.fromkeys(target_free)),
        **more,
    )


def checked(problem):
    solution = trajopt.solve(problem)
    assert solution.status == "optimal"
    assert trajopt.verify(solution).passed
    return solution


@pytest.fixture(scope="module")
def all_fixed():
    return checked(transfer())


@pytest.mark.parametrize(
    ("initial_free", "target_free"),
    [
        ((), ("raan_rad", "true_anomaly_rad")),
        ((), ("e", "argp_rad")),
        (("raan_rad",), ("true_anomaly_rad",)),
        (("argp_rad", "true_anomaly_rad"), ("i_rad",)),
    ],
)
def test_freeing_elements_never_costs_time(all_fixed, initial_free, target_free):
    assert checked(transfer(initial_free, target_free)).time_of_flight_s < all_fixed.time_of_flight_s


def test_a_retrograde_equatorial_transfer_mirrors_the_prograde_one(circles):
    prograde = checked(circles(20000, 30000, 10, first_deg=10, last_deg=0))
    retrograde = checked(circles(20000, 30000, 10, first_deg=170, last_deg=180))
    assert retrograde.time_of_flight_s == pytest.approx(prograde.time_of_flight_s, rel=1e-8)


def test_a_revolution_count_is_kept_even_where_another_is_quicker(solved):
    free = solved("cnes-10n")
    for count in (5, 6):
        solution = checked(replace(free.problem, objective=trajopt.Objective(revolutions=count)))
        assert math.floor(solution.revolutions) == count
        assert solution.time_of_flight_s > free.time_of_flight_s


def test_a_moving_target_under_oblateness_is_met():
    checked(transfer(moving_target=True, forces=trajopt.Forces(zonal=(1.08263e-3,))))
