"""It is the flight that must lie within the years of the ephemerides, not the search's padding."""

from dataclasses import replace
from datetime import datetime

import pytest

import trajopt
from trajopt.orbits.ephemeris import planet_state
from trajopt.research import Dynamics

DAY_S = 86400.0
HOMEWARD = trajopt.Problem(
    body=trajopt.Body.named("sun"),
    spacecraft=trajopt.Spacecraft(mass_kg=1000, thrust_n=0.5, exhaust_velocity_km_s=20),
    initial=trajopt.Planet("mars"),
    target=trajopt.Planet("earth"),
    objective=trajopt.Objective(minimize="fuel", duration_s=1200 * DAY_S),
    epoch=datetime(2092, 1, 1),
)


@pytest.mark.parametrize("epoch", [datetime(2092, 1, 1), datetime(2097, 9, 17), datetime(1898, 1, 1)], ids=str)
def test_a_flight_that_meets_earth_within_its_years_is_solved(epoch):
    solution = trajopt.solve(replace(HOMEWARD, epoch=epoch))
    assert (solution.status, trajopt.verify(solution).failures) == ("optimal", ())
    assert solution.at(1200 * DAY_S).position_km == pytest.approx(planet_state("earth", epoch, 1200 * DAY_S)[:3], abs=5)


def test_a_quickest_flight_is_refused_only_if_it_ends_too_late():
    quickest = replace(HOMEWARD, objective=trajopt.Objective())
    assert trajopt.solve(replace(quickest, epoch=datetime(2098, 1, 1))).time_of_flight_s < 3 * 365 * DAY_S
    with pytest.raises(
        trajopt.InputError, match=r"Earth holds for the years 1900 to 2100, but is needed for 210[12]\."
    ) as error:
        trajopt.solve(replace(quickest, epoch=datetime(2100, 11, 1)))
    assert error.value.key == "epoch"


def in_real_shadow(epoch):
    return trajopt.Problem(
        body=trajopt.Body.named("earth"),
        spacecraft=trajopt.Spacecraft(mass_kg=500, thrust_n=15, exhaust_velocity_km_s=20),
        initial=trajopt.EquinoctialOrbit(p_km=11500, f=0.03, g=0.2, h=0.16, k=0.07, true_longitude_rad=1.7),
        target=trajopt.ClassicalOrbit(a_km=17000, e=0.1),
        shadow="cylinder",
        epoch=epoch,
    )


@pytest.mark.parametrize("epoch", [datetime(1900, 1, 1, 1), datetime(2100, 12, 31)], ids=str)
def test_the_first_and_last_days_of_the_suns_ephemeris_are_solved_verified_and_flown_again(epoch, tmp_path):
    solution = trajopt.solve(in_real_shadow(epoch))
    solution.save(tmp_path)
    assert trajopt.verify(tmp_path).failures == ()
    assert trajopt.load_solution(tmp_path).at(solution.time_of_flight_s).mass_kg == pytest.approx(
        solution.final_mass_kg
    )


def test_a_flight_that_outlasts_the_suns_ephemeris_is_refused():
    problem = in_real_shadow(datetime(2100, 12, 31, 22))
    with pytest.raises(trajopt.InputError, match="1900 to 2100"):
        trajopt.solve(problem)
    with pytest.raises(trajopt.InputError, match="1900 to 2100"):
        Dynamics(problem, horizon_s=DAY_S)
