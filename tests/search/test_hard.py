"""One input for each cause of failure that the campaign has shown; each file says what its cause is."""

import math
from pathlib import Path

import pytest

import trajopt

HARD = Path(__file__).parent / "hard"


@pytest.mark.parametrize(
    "name",
    [
        "narrow-valley",
        "eclipse-in-a-short-burn",
        pytest.param("gap-in-the-scan", marks=pytest.mark.slow),
        pytest.param("touch-at-apogee", marks=pytest.mark.slow),
        pytest.param("flat-switching", marks=pytest.mark.slow),
    ],
)
def test_it_is_solved_and_the_replay_agrees(name):
    solution = trajopt.solve(trajopt.load(HARD / f"{name}.toml"))
    assert solution.status == "optimal"
    assert trajopt.verify(solution).passed


def test_a_transfer_that_would_pass_through_earth_is_steered_over_it():
    solution = trajopt.solve(trajopt.load(HARD / "through-the-surface.toml"))
    assert solution.status == "feasible"
    assert solution.lowest_altitude_km > 0
    assert trajopt.verify(solution).passed


def test_where_no_extremal_is_found_the_quickest_transfer_and_a_coast_is_called_feasible(circles):
    duration_s = 1.5 * math.pi * math.sqrt(15000**3 / 398600.4418)
    solution = trajopt.solve(circles(10000, 20000, 5000, minimize="fuel", duration_s=duration_s))
    assert solution.status == "feasible"
    assert "switching_law" in solution.unmet
    assert trajopt.verify(solution).passed
