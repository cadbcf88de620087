"""One input for each cause of failure that the campaign has shown; each file says what its cause is."""

import math
from pathlib import Path

import numpy as np
import pytest

import trajopt
from trajopt.search.context import Context
from trajopt.search.explorer import Explorer
from trajopt.search.initial.swarm import SearchBox
from trajopt.symbolic.layout import PHASE_SLOT

HARD = Path(__file__).parent / "hard"


@pytest.mark.parametrize(
    "name",
    [
        "narrow-valley",
        "eclipse-in-a-short-burn",
        "thrust-over-gravity",
        "folding-throttle",
        "steep-residual",
        pytest.param("runaway-node", marks=pytest.mark.slow),
        pytest.param("ending-in-shadow", marks=pytest.mark.slow),
        pytest.param("grazing-season", marks=pytest.mark.slow),
        pytest.param("gap-in-the-scan", marks=pytest.mark.slow),
        pytest.param("touch-at-apogee", marks=pytest.mark.slow),
        pytest.param("flat-switching", marks=pytest.mark.slow),
    ],
)
def test_it_is_solved_and_the_replay_agrees(name):
    solution = trajopt.solve(trajopt.load(HARD / f"{name}.toml"))
    assert solution.status == "optimal"
    assert trajopt.verify(solution).passed


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "mean-costates-crash",
        "stiff-guard",
        "faint-engine",
        "flat-arrival",
        "folding-thrust",
        "near-miss",
        "skimming",
        "guarded-wait",
        "powered-descent",
    ],
)
def test_a_transfer_is_found_and_the_replay_agrees(name):
    assert trajopt.verify(trajopt.solve(trajopt.load(HARD / f"{name}.toml"))).passed


@pytest.mark.parametrize(
    "name",
    [
        "one-turn-more",
        "averaged-twins",
        "through-the-surface",
        "near-twins",
        "faint-twins",
        "sunken-twins",
        "many-twins",
        "narrow-basin",
        pytest.param("long-twins", marks=pytest.mark.slow),
        pytest.param("pinned-arrival", marks=pytest.mark.slow),
        pytest.param("hidden-family", marks=pytest.mark.slow),
        pytest.param("round-or-eccentric", marks=pytest.mark.slow),
        pytest.param("sliding-family", marks=pytest.mark.slow),
        pytest.param("deep-diver", marks=pytest.mark.slow),
        pytest.param("forking-family", marks=pytest.mark.slow),
        pytest.param("fuel-turn-fewer", marks=pytest.mark.slow),
    ],
)
def test_three_seeds_agree(name):
    problem = trajopt.load(HARD / f"{name}.toml")
    spent = [trajopt.solve(problem, seed=seed).propellant_kg for seed in range(3)]
    assert spent == pytest.approx([spent[0]] * 3, rel=5e-4)


def test_half_of_the_swarm_leaves_from_the_far_half_of_an_ellipse():
    context = Context.of(trajopt.load(HARD / "leaving-near-apogee.toml"))
    rng = np.random.default_rng(0)
    box = SearchBox(context, Explorer(context).direct_formulation, context.bvp.estimate.span_range)
    anomalies = box.unknowns(rng.random((2000, box.dimensions)))[:, PHASE_SLOT] - math.radians(46.690 + 341.592)
    beyond_the_minor_axis = np.cos(anomalies) < -0.85475
    assert beyond_the_minor_axis.mean() == pytest.approx(0.5, abs=0.04)  # even in true anomaly, it would be 0.17


def test_a_transfer_whose_longitude_turns_back_is_saved_whole_and_verifies(tmp_path):
    solution = trajopt.solve(trajopt.load(HARD / "longitude-turns-back.toml"))
    assert (np.diff(solution.table["true_longitude_rad"]) < -1e-6).any()
    solution.save(tmp_path / "result")
    loaded = trajopt.load_solution(tmp_path / "result")
    assert loaded.status == "optimal"
    assert trajopt.verify(loaded).passed
    last = [solution.table[f"{axis}_km"][-1] for axis in "xyz"]
    assert loaded.at(solution.time_of_flight_s).position_km == pytest.approx(last, abs=1e-5)


def test_a_transfer_that_would_pass_through_earth_is_steered_over_it():
    solution = trajopt.solve(trajopt.load(HARD / "through-the-surface.toml"))
    assert solution.status == "feasible"
    assert "periapsis_guard" in solution.unmet
    assert solution.lowest_altitude_km == pytest.approx(61, abs=2)
    assert trajopt.verify(solution).passed


def test_where_no_extremal_is_found_the_quickest_transfer_and_a_coast_is_called_feasible(circles):
    duration_s = 1.5 * math.pi * math.sqrt(15000**3 / 398600.4418)
    solution = trajopt.solve(circles(10000, 20000, 5000, minimize="fuel", duration_s=duration_s))
    assert solution.status == "feasible"
    assert "switching_law" in solution.unmet
    assert trajopt.verify(solution).passed
