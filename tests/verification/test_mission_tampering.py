"""Each check of a mission catches the edit, or the wrong claim, that it is there for."""

import math
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
import sympy

import trajopt
from trajopt.custom import Acceleration, Physics, symbols

DAY_S = 86400.0
COSTATES = ("lam_p", "lam_f", "lam_g", "lam_h", "lam_k", "lam_L")


def failures(solution):
    return {check.name for check in trajopt.verify(solution).failures}


def claiming(solution, part, **changes):
    """The same rows, passed off as the answer to another problem."""
    problem = solution.problem
    return replace(solution, problem=replace(problem, **{part: replace(getattr(problem, part), **changes)}))


def with_rows(solution, change, *columns, rows=slice(None)):
    table = {name: column.copy() for name, column in solution.table.items()}
    for name in columns:
        table[name][rows] = change(table[name][rows])
    return replace(solution, table=table)


def in_window(solution, days_before, days_after):
    """The same flight on the same dates, as if it had been chosen from a window."""
    problem = solution.problem
    launch = replace(problem.launch, latest=problem.epoch + timedelta(days=days_after))
    problem = replace(problem, epoch=problem.epoch - timedelta(days=days_before), launch=launch)
    return replace(solution, problem=problem, departure_s=days_before * DAY_S)


@pytest.fixture(scope="module")
def launched(solved):
    return solved("mars-launch")


@pytest.fixture(scope="module")
def flyby(solved):
    return solved("asteroid-flyby")


@pytest.fixture(scope="module")
def dormant(solved):
    return solved("dormant-cruise")


@pytest.fixture(scope="module")
def assisted(solved):
    return solved("earth-return")


def test_untouched_missions_pass_every_check(launched, flyby):
    for solution in (launched, flyby):
        assert (solution.status, failures(solution)) == ("optimal", set())


@pytest.mark.slow
@pytest.mark.parametrize(
    "case",
    [
        ("mars-window",),
        ("mars-quickest",),
        ("mars-window", 'initial={p="1 au", f=0.01, g=0.02, h=0.004, k=0, true_longitude="160 deg"}'),
        (
            "mars-launch",
            'initial={a="1 au", e=0, i="0 deg", true_anomaly="free"}',
            'target={periapsis_altitude="1.3 au"}',
        ),
        ("mars-launch", "spacecraft.isp=inf s", "spacecraft.solar_power=true", "spacecraft.thrust=0.4 N"),
        ("asteroid-flyby", "objective.minimize=time"),  # the engine runs to the end, where the primer vanishes
        ("asteroid-flyby", "arrival.v_infinity=6 km/s"),
        ("dormant-cruise", "arrival.v_infinity=0.5 km/s", "objective.minimize=time"),
        ("two-assists",),
    ],
    ids=str,
)
def test_each_kind_of_mission_passes_every_check(solved, case):
    assert (solved(*case).status, failures(solved(*case))) == ("optimal", set())


@pytest.mark.slow
def test_a_users_force_and_zone_go_with_a_thruster(problems):
    push = Acceleration("orbit", (1e-9 * sympy.cos(symbols.t / 1e7), 0, 0))
    physics = Physics(accelerations=[push], no_thrust_zones=[sympy.Abs(symbols.t - 200 * DAY_S) < 10 * DAY_S])
    solution = trajopt.solve(replace(trajopt.load(problems / "dormant-cruise.toml"), custom=physics))
    assert (solution.status, solution.zone_passes, failures(solution)) == ("optimal", 1, set())
    assert {arc.zone for arc in solution.arcs if arc.kind == "zone"} == {1}


def test_a_ballistic_flyby_passes_with_no_costates(solved):
    solution = solved("mars-launch", "launch.c3=30 km^2/s^2", "arrival.v_infinity=free")
    assert (solution.thrust_arcs, solution.launch_multiplier, failures(solution)) == (0, 0.0, set())


def test_a_launch_is_held_to_its_speed_and_its_primer(launched):
    assert failures(claiming(launched, "launch", c3_km2_s2=3.99)) == {"launch speed"}
    assert "primer at launch" in failures(claiming(launched, "launch", c3_km2_s2=4.01))
    assert failures(replace(launched, launch_speed_km_s=1.9)) == {"launch speed"}
    assert failures(replace(launched, launch_multiplier=-launched.launch_multiplier)) == {
        "multiplier of the launch speed"
    }
    x, y, z = launched.launch_excess_km_s
    assert {"miss at the start", "primer at launch"} <= failures(replace(launched, launch_excess_km_s=(x, y, -z)))


def test_a_launcher_cannot_be_slipped_into_a_problem_that_has_none(launched):
    assert "launch speed" in failures(replace(launched, problem=replace(launched.problem, launch=None)))


def test_a_fixed_date_is_optimal_on_only_one_edge_of_a_window(launched):
    assert failures(in_window(launched, 10, 10)) == {"date of departure"}
    edges = [failures(in_window(launched, *days)) for days in ((0, 10), (10, 0))]
    assert sorted(edges, key=len) == [set(), {"date of departure"}]
    assert "launch window" in failures(in_window(launched, 10, -1))


def test_a_fixed_duration_is_not_passed_off_as_a_free_one(launched):
    assert failures(claiming(launched, "objective", duration_s=None, max_duration_s=400 * DAY_S)) == {"time of flight"}
    assert "max_duration" in failures(claiming(launched, "objective", duration_s=None, max_duration_s=379 * DAY_S))


def test_a_flyby_is_held_to_its_speed_and_its_target(flyby):
    assert failures(claiming(flyby, "arrival", v_infinity_km_s=0.99 * flyby.arrival_speed_km_s)) == {"arrival speed"}
    later = flyby.problem.target.epoch + timedelta(minutes=1)
    assert "miss at the target" in failures(claiming(flyby, "target", epoch=later))
    assert "primer at arrival" in failures(with_rows(flyby, lambda lam: lam + 1e-4, "lam_h"))


@pytest.mark.slow
def test_a_thruster_is_held_to_its_curves_and_its_power(dormant):
    assert (dormant.status, failures(dormant)) == ("optimal", set())
    thruster = dormant.problem.thruster
    stronger = claiming(dormant, "thruster", thrust_mn=tuple(1.001 * np.array(thruster.thrust_mn)))
    assert {"replay: summed defects", "state along the primer", "power columns"} <= failures(stronger)
    thirstier = claiming(dormant, "thruster", mass_flow_mg_s=tuple(1.001 * np.array(thruster.mass_flow_mg_s)))
    assert {"replay: mass", "columns of S and H"} <= failures(thirstier)
    needier = claiming(dormant, "thruster", min_power_kw=1.001 * thruster.min_power_kw)
    assert {"thrust with too little power", "edges of the power"} <= failures(needier)
    assert "edges of the power" in failures(claiming(dormant, "thruster", max_power_kw=1.001 * thruster.max_power_kw))
    assert failures(with_rows(dormant, lambda isp_s: isp_s + 1, "isp_s")) == {"power columns"}


@pytest.mark.slow
def test_the_jump_at_the_least_power_is_checked(dormant):
    arcs = tuple(replace(arc, xi=1.001 * arc.xi) for arc in dormant.arcs)
    assert failures(replace(dormant, arcs=arcs)) == {"costate jumps"}
    arcs = tuple(replace(arc, kind="coast") if arc.kind == "low power" else arc for arc in dormant.arcs)
    assert "edges of the power" in failures(replace(dormant, arcs=arcs))


def with_assist(solution, **changes):
    problem = solution.problem
    return replace(solution, problem=replace(problem, assists=(replace(problem.assists[0], **changes),)))


@pytest.mark.slow
def test_an_assist_is_held_to_its_planet_and_its_altitude(assisted):
    assert (assisted.status, failures(assisted)) == ("optimal", set())
    assert {"miss at an assist", "change of speed at an assist"} <= failures(with_assist(assisted, planet="venus"))
    assert "too sharp a turn" in failures(with_assist(assisted, min_altitude_km=501))
    assert "costates at an assist" in failures(with_assist(assisted, min_altitude_km=499))
    assert failures(replace(assisted, problem=replace(assisted.problem, assists=()))) == {"order of rows"}


@pytest.mark.slow
def test_the_costates_at_an_assist_are_checked(assisted):
    (joint,) = (arc.index for arc in assisted.arcs if arc.ended_by == "assist")
    after = assisted.table["arc"] > joint
    assert "sign of an assist's multiplier" in failures(with_rows(assisted, np.negative, *COSTATES))
    scaled = with_rows(assisted, lambda lam: 1.001 * lam, *COSTATES, rows=after)
    assert {"costates at an assist", "date of an assist"} <= failures(scaled)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "check"),
    [
        ({"planet": "mars"}, "assists against rows"),
        ({"altitude_km": 510.0}, "assists against rows"),
        ({"altitude_km": None}, "assists against rows"),
        ({"turn_deg": 73.0}, "assists against rows"),
        ({"excess_speed_km_s": math.pi}, "assists against rows"),
        ({"multiplier": 0.0}, "multipliers of the assists"),
        ({"multiplier": None}, "multipliers of the assists"),
        ({"date_utc": "2030-04-09T00:00:00.000000"}, "figures for a review"),
    ],
    ids=str,
)
def test_a_flattered_assist_is_caught(assisted, changes, check):
    assert failures(replace(assisted, assists=(replace(assisted.assists[0], **changes),))) == {check}
