"""Sensitivities against differences of costs that are solved again."""

import json
import math
from dataclasses import replace

import pytest

import trajopt
from trajopt.custom import Acceleration, Physics, symbols
from trajopt.results.analysis import numbers_of
from trajopt.results.report.worth import worth

QUICK = ("cnes-60n", "earth-mars", "mars-launch")
SLOW = (
    *(
        "cnes-10n-fuel",
        "cnes-10n-fuel-free-time",
        "cnes-10n-ceiling",
        "plane-change-floor",
        "mars-chase",
        "eclipse-spiral",
    ),
    *(
        "eclipse-fuel-6-days",
        "gto-geo-touch",
        "restart-delay",
        "dated-target",
        "leo-drag",
        "drifting-plane",
        "geo-slot",
    ),
    *("mars-window", "mars-quickest", "belt-solar-electric", "dormant-cruise", "earth-return"),
)


def cost_of(figures, solution):
    return figures.time_of_flight_s if solution.costates_of == "time" else figures.final_mass_kg


@pytest.mark.parametrize("name", [*QUICK, *(pytest.param(name, marks=pytest.mark.slow) for name in SLOW)])
def test_each_agrees_with_the_neighbouring_extremals(solved, name):
    solution = solved(name)
    numbers = numbers_of(solution.problem).by_key
    assert "spacecraft.mass" in solution.sensitivities
    for key, slope in solution.sensitivities.items():
        size = solution.units.time_s if numbers[key].value is None else numbers[key].size
        noise = 1e-6 * cost_of(solution, solution) / size
        assert slope == pytest.approx(cost_of(solution.derivatives(key), solution), rel=1e-4, abs=noise), key


def test_they_are_those_of_new_searches_in_the_stated_units(solved):
    solution = solved("earth-mars")
    thrust_n = solution.problem.spacecraft.thrust_n
    more, less = (solved("earth-mars", f"spacecraft.thrust={thrust_n + step} N") for step in (1e-4, -1e-4))
    moved = solution.derivatives("spacecraft.thrust")
    assert solution.sensitivities["spacecraft.thrust"] == pytest.approx(
        (more.final_mass_kg - less.final_mass_kg) / 2e-4, rel=1e-4
    )
    assert moved.switch_times_s == pytest.approx((more.switch_times_s - less.switch_times_s) / 2e-4, rel=1e-3)
    assert moved.initial_costates == pytest.approx((more.initial_costates - less.initial_costates) / 2e-4, rel=1e-3)


def test_scaling_the_thrust_with_the_mass_changes_nothing(solved):
    solution = solved("cnes-60n")
    slopes, craft = solution.sensitivities, solution.problem.spacecraft
    assert slopes["spacecraft.thrust"] * craft.thrust_n == pytest.approx(
        -slopes["spacecraft.mass"] * craft.mass_kg, rel=1e-5
    )


@pytest.mark.slow
def test_a_users_parameter_has_one(problems):
    import sympy

    push = sympy.Symbol("push")
    physics = Physics(accelerations=[Acceleration("orbit", (push * 42000 / symbols.r, 0, 0))], parameters={push: 2e-6})
    solution = trajopt.solve(replace(trajopt.load(problems / "cnes-60n.toml"), custom=physics))
    more, less = (
        trajopt.solve(replace(solution.problem, custom=physics.with_parameters(push=value)))
        for value in (2.01e-6, 1.99e-6)
    )
    expected = (more.time_of_flight_s - less.time_of_flight_s) / 2e-8
    assert solution.sensitivities["custom.parameters.push"] == pytest.approx(expected, rel=1e-4)


def test_the_inclinations_have_them_where_a_little_more_would_turn_the_axes(solved):
    initial = ("a=20000 km", "e=0.3", "i=85 deg", "raan=10 deg", "argp=20 deg", "true_anomaly=0 deg")
    polar = ("initial=", "target=", *(f"initial.{line}" for line in initial), "target.a=30000 km", "target.e=0.1")
    less, solution, more = (solved("cnes-60n", *polar, f"target.i={deg} deg") for deg in (94.999, 95, 95.001))
    expected = (more.time_of_flight_s - less.time_of_flight_s) / math.radians(0.002)
    assert solution.sensitivities["target.i"] == pytest.approx(expected, rel=1e-4)


def test_a_round_targets_eccentricity_has_none_for_the_cost_has_a_corner_there(solved):
    assert "target.e" not in solved("eclipse-spiral").sensitivities
    assert "target.a" in solved("eclipse-spiral").sensitivities


def test_the_summary_keeps_them_and_the_report_ranks_them(solved, saved):
    solution, summary = solved("earth-mars"), json.loads((saved("earth-mars") / "summary.json").read_text())
    again = trajopt.load_solution(saved("earth-mars"))
    assert summary["sensitivities"] == dict(solution.sensitivities) == dict(again.sensitivities)
    assert (summary["second_order"]["verdict"], again.second_order) == ("minimum", solution.second_order)
    html = worth(again)
    assert 0 < html.index("objective.duration") < html.index("spacecraft.thrust")


def test_an_unknown_key_is_refused_with_the_known_ones(solved):
    with pytest.raises(trajopt.InputError, match=r"spacecraft\.thrust"):
        solved("cnes-60n").derivatives("thrust")
