"""The search for missions: published and independent optima, its laws, and the causes of failure that were cured."""

import pytest

import trajopt
from benchmarks.campaign.missions import draw_mission


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_jupiter_by_mars_has_the_mass_and_the_date_of_jiang_baoyin_and_li(problems, seed):
    solution = trajopt.solve(trajopt.load(problems / "jupiter-by-mars.toml"), seed=seed, verify=True)
    assert solution.status == "optimal"
    assert solution.final_mass_kg == pytest.approx(16021.6417, abs=0.05)
    assert solution.assists[0].t_s / 86400 == pytest.approx(853.695, abs=0.05)


def test_a_flat_switching_function_reaches_the_mass_of_direct_collocation(solved):
    assert solved("mars-launch").final_mass_kg == pytest.approx(884.287, abs=0.01)


@pytest.mark.slow
def test_no_fixed_date_in_a_window_is_better_than_the_free_one(solved):
    free = solved("mars-window")
    for date in ("2028-10-20", "2028-11-02", "2028-11-16", "2028-12-01"):
        assert solved("mars-window", "launch.latest=", f"epoch={date}").final_mass_kg < free.final_mass_kg + 1e-6


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_a_quickest_mission_with_a_slack_leg_is_at_least_a_transfer():
    assert trajopt.solve(draw_mission(1025).problem, verify=True).time_of_flight_s < 2.44e7


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_a_target_that_the_last_assist_reaches_is_given_a_short_last_leg():
    solution = trajopt.solve(draw_mission(1274).problem, verify=True)
    assert solution.time_of_flight_s < 161 * 86400
    assert solution.assists[0].t_s == pytest.approx(0.998 * solution.time_of_flight_s)
    assert any("last assist alone" in note for note in solution.notes)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_a_target_that_the_launch_reaches_is_named_as_the_cause():
    with pytest.raises(trajopt.NoTransferError, match="launch alone"):
        trajopt.solve(draw_mission(1148).problem)


def test_a_mission_with_one_basin_needs_only_small_swarms(solved):
    assert sum(stage.flights for stage in solved("mars-launch").history) < 4000


def test_a_guess_spares_the_swarm(problems, solved):
    problem = trajopt.load(problems / "mars-launch.toml", ["objective.duration=385 day"])
    warm = trajopt.solve(problem, guess=solved("mars-launch"))
    assert "swarm" not in [stage.name for stage in warm.history]
    assert warm.final_mass_kg == pytest.approx(trajopt.solve(problem).final_mass_kg, abs=1e-5)


def test_too_weak_an_engine_is_named_as_the_cause(problems):
    with pytest.raises(trajopt.NoTransferError, match="times its thrust"):
        trajopt.solve(trajopt.load(problems / "mars-launch.toml", ["spacecraft.thrust=0.05 N"]))


def test_only_the_default_method_flies_a_mission(problems):
    with pytest.raises(trajopt.InputError, match="method"):
        trajopt.solve(trajopt.load(problems / "mars-launch.toml"), method="averaged")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("number", "status", "final_mass_kg"),
    [
        pytest.param(16, "optimal", 908.4525, id="a maximum on the window's edge"),
        pytest.param(19, "optimal", 890.8521, id="a particle that falls straight in"),
        pytest.param(42, "optimal", 833.9160, id="each switch magnifies the error of the last"),
        pytest.param(1079, "feasible", 965.4865, id="a throttle that stays part open"),
        pytest.param(1085, "feasible", 909.1677, id="a homotopy that stalls"),
        pytest.param(1503, "optimal", 755.1712, id="the exact descent stalls just short of the target"),
        pytest.param(58, "feasible", 865.2943, id="a coast on the point of birth"),
    ],
)
def test_a_hard_draw_costs_no_more_than_is_known(number, status, final_mass_kg):
    solution = trajopt.solve(draw_mission(number).problem, verify=True)
    assert solution.status in (status, "optimal")
    assert solution.final_mass_kg > final_mass_kg - 0.01
