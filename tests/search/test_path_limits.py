"""Floors and ceilings as state constraints: against collocation, and against the laws that a limit must obey."""

from dataclasses import replace

import numpy as np
import pytest

import trajopt
from trajopt.search.strategy import find


def flights(solution):
    return sum(stage.flights for stage in solution.history)


def test_the_touches_of_a_floor_give_the_time_of_direct_collocation(solved):
    solution = solved("plane-change-floor")
    assert solution.status == "optimal"
    assert solution.time_of_flight_s == pytest.approx(184842.3, rel=2e-5)  # the mesh left that a little short
    assert solution.lowest_altitude_km == pytest.approx(500, abs=1e-4)
    assert all(arc.xi < 0 for arc in solution.arcs if arc.limit)


def test_limits_that_are_never_met_change_nothing(solved):
    free, limited = solved("cnes-10n"), solved("cnes-10n", "limits.min_altitude=100 km", "limits.max_radius=90000 km")
    assert limited.time_of_flight_s == pytest.approx(free.time_of_flight_s, rel=1e-12)
    assert flights(limited) < 1.2 * flights(free)


def test_a_result_with_touches_is_its_own_quick_guess_and_its_neighbours(solved):
    solution = solved("plane-change-floor")
    again = trajopt.solve(solution.problem, guess=solution)
    assert again.time_of_flight_s == pytest.approx(solution.time_of_flight_s, rel=1e-9)
    higher = trajopt.solve(replace(solution.problem, limits=trajopt.Limits(min_altitude_km=520)), guess=solution)
    assert higher.status == "optimal"
    assert higher.history[-1].stopped == "from_guess"
    assert higher.time_of_flight_s - solution.time_of_flight_s == pytest.approx(
        20 * solution.limits["floor"].price, rel=0.1
    )


@pytest.mark.slow
def test_hundreds_of_touches_take_multiple_shooting_and_the_result_rebuilds_from_its_nodes(solved, tmp_path):
    solution = solved("gto-geo-ceiling", "limits.max_radius=42200 km")
    assert solution.status == "optimal"
    assert solution.limits["ceiling"].touches > 200
    solution.save(tmp_path / "result")
    loaded = trajopt.load_solution(tmp_path / "result")
    assert len(loaded._record["nodes"]) > 50
    times = solution.table["t_s"][::500]
    assert loaded.at(times).position_km == pytest.approx(solution.at(times).position_km, abs=1e-5)
    assert trajopt.verify(loaded).passed
    assert flights(trajopt.solve(loaded.problem, guess=loaded)) < 40


@pytest.mark.slow
def test_multiple_shooting_gives_one_answer_on_any_number_of_threads(problems):
    problem = trajopt.load(problems / "gto-molniya-floor.toml")
    one, two = (find(replace(problem, solver=trajopt.SolverSettings(threads=n)), seed=0).best for n in (1, 2))
    assert one.restarts is not None
    assert np.array_equal(one.restarts, two.restarts)


@pytest.mark.slow
def test_the_averaged_estimate_keeps_within_a_ceiling(solved):
    estimate, exact = solved("gto-geo-ceiling", method="averaged"), solved("gto-geo-ceiling")
    assert estimate.time_of_flight_s == pytest.approx(exact.time_of_flight_s, rel=0.01)
    assert np.max(estimate.table["a_km"] * (1 + estimate.table["e"])) == pytest.approx(50000, rel=2e-3)


@pytest.mark.slow
def test_a_ceiling_that_leaves_too_little_time_says_so(solved):
    with pytest.raises(trajopt.NoTransferError, match="loosen the limits") as caught:
        solved("cnes-10n-ceiling", "limits.max_radius=46700 km", "objective.minimize=fuel", "objective.duration=85 h")
    assert caught.value.minimum_time_s > 85 * 3600 > solved("cnes-10n").time_of_flight_s


@pytest.mark.slow
def test_a_ceiling_that_leaves_no_transfer_in_the_revolutions_asked_for_says_so(solved):
    assert solved("cnes-10n", "objective.revolutions=4").status == "optimal"
    with pytest.raises(trajopt.NoTransferError, match=r"within the limits: .* rises to a radius of 5\d{4}.* km"):
        solved("cnes-10n", "objective.revolutions=4", "limits.max_radius=46600 km")
