"""Thrust that sunlight or a user's factor takes past the stated one is reported and warned of."""

import json
from dataclasses import replace

import pytest
import sympy

import trajopt
from trajopt.custom import Physics
from trajopt.custom import symbols as s
from trajopt.orbits.bodies import AU_KM, SUN_RADIUS_KM

SUNWARD = trajopt.Problem(
    body=trajopt.Body.named("sun"),
    spacecraft=trajopt.Spacecraft(mass_kg=1000, thrust_n=0.5, exhaust_velocity_km_s=30, solar_power=True),
    initial=trajopt.EquinoctialOrbit(p_km=AU_KM, f=0, g=0, h=0, k=0, true_longitude_rad=0),
    target=trajopt.ClassicalOrbit(a_km=0.5 * AU_KM, e=0),
)


def test_solar_power_near_the_sun_is_warned_of_and_its_greatest_thrust_reported(tmp_path):
    solution = trajopt.solve(SUNWARD)
    (warning,) = solution.warnings
    wanted_n = 0.5 * (AU_KM / (solution.lowest_altitude_km + SUN_RADIUS_KM)) ** 2
    assert solution.greatest_thrust_n == pytest.approx(wanted_n, rel=1e-9)
    assert f"reaches {wanted_n:.4g} N" in warning
    assert "solar_power has no cap" in warning

    solution.save(tmp_path)
    assert json.loads((tmp_path / "summary.json").read_text())["greatest_thrust_n"] == solution.greatest_thrust_n
    assert trajopt.load_solution(tmp_path).warnings == solution.warnings
    trajopt.write_report(solution, tmp_path / "report.html")
    assert f"{wanted_n:.5g} N" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert trajopt.verify(solution).failures == ()
    assert not trajopt.verify(replace(solution, greatest_thrust_n=0.5))["summary against rows"].passed


def test_solar_power_away_from_the_sun_draws_no_warning():
    solution = trajopt.solve(replace(SUNWARD, target=trajopt.ClassicalOrbit(a_km=1.2 * AU_KM, e=0)))
    assert solution.warnings == ()
    assert solution.greatest_thrust_n == pytest.approx(0.5, rel=1e-3)


def test_an_averaged_estimate_is_warned_of_too():
    solution = trajopt.solve(replace(SUNWARD, spacecraft=replace(SUNWARD.spacecraft, thrust_n=0.02)), method="averaged")
    assert "solar_power has no cap" in solution.warnings[0]
    assert solution.greatest_thrust_n == pytest.approx(0.08, rel=1e-3)


def test_the_peak_of_a_thrust_factor_is_found_between_the_rows():
    physics = Physics(thrust_factor=1 + 0.5 * sympy.exp(-(((s.t - 5e6) / 1e6) ** 2)))
    solution = trajopt.solve(
        replace(SUNWARD, spacecraft=replace(SUNWARD.spacecraft, solar_power=False), custom=physics)
    )
    assert "custom.thrust_factor" in solution.warnings[0]
    assert solution.table["thrust_n"].max() < 0.75 * (1 - 1e-6)
    assert solution.greatest_thrust_n == pytest.approx(0.75, rel=1e-10)


def test_a_constant_thrust_is_its_own_greatest(solved):
    solution = solved("earth-mars")
    assert solution.greatest_thrust_n == solution.problem.spacecraft.thrust_n
