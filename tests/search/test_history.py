"""The history of a search, and what progress, failures and the report make of it."""

import json
import shutil

import pytest

import trajopt
from trajopt.search.heuristics import Heuristic
from trajopt.search.options import Options
from trajopt.search.strategy import find


def test_each_stage_has_its_flights_costs_and_reason(solved):
    solution = solved("cnes-10n")
    first, *_, last = solution.history
    assert (first.name, first.round, first.stopped, first.best_cost) == ("swarm", 1, "better_candidate", None)
    assert first.flights > Options().swarm.flights  # the swarm's own, and then shooting's
    assert first.smoothed_cost == pytest.approx(solution.time_of_flight_s, rel=0.02)
    assert (last.name, last.stopped) == ("end", "confirmed")
    assert last.best_cost == pytest.approx(solution.time_of_flight_s, rel=1e-12)


def test_the_cost_of_least_fuel_is_the_delta_v(solved):
    solution = solved("earth-mars")
    assert solution.history[-1].best_cost == pytest.approx(solution.delta_v_km_s, rel=1e-12)


def test_the_history_is_saved_and_read_back_and_may_be_missing(solved, saved, tmp_path):
    assert trajopt.load_solution(saved("earth-mars")).history == solved("earth-mars").history
    folder = shutil.copytree(saved("earth-mars"), tmp_path / "older")
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    assert {"name", "flights", "best_cost", "stopped"} <= summary.pop("history")[0].keys()
    (folder / "summary.json").write_text(json.dumps(summary), encoding="utf-8")
    assert trajopt.load_solution(folder).history == ()


def test_progress_shows_the_best_cost_so_far(problems):
    lines = []
    solution = trajopt.solve(trajopt.load(problems / "size-and-shape.toml"), progress=lines.append)
    assert any(line.endswith("days (smoothed)") for line in lines)
    assert any(line.endswith(f"best so far {solution.time_of_flight_s / 86400:.6g} days") for line in lines)


def test_a_failure_says_which_stage_gave_up_and_why(circles):
    with pytest.raises(trajopt.NoTransferError) as caught:
        trajopt.solve(circles(7000, 42164, 20, exhaust_km_s=0.3))
    history = caught.value.best.history
    assert any(f'the stage "{stage.name}" gave up: {stage.reason}' in str(caught.value) for stage in history[:-1])
    assert history[-1].stopped == "rounds_spent"


def test_a_heuristic_is_counted_when_it_acts_and_can_be_switched_off(problems):
    problem, restarts = trajopt.load(problems / "cnes-10n.toml"), Heuristic.RESTARTS
    usual, without = (find(problem, seed=0, options=Options(frozenset(off))).history[0] for off in ((), [restarts]))
    assert usual.heuristics[restarts.key] >= 1
    assert restarts.key not in without.heuristics
    assert without.flights < usual.flights


def test_the_manual_gives_the_gain_of_every_heuristic(problems):
    page = (problems.parent / "docs" / "heuristics.md").read_text(encoding="utf-8")
    assert [heuristic.key for heuristic in Heuristic if f"`{heuristic.key}`" not in page] == []
