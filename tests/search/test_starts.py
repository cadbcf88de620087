"""Restarts and guesses spare the search work, and its swarms go on while the best looks dear."""

import numpy as np
import pytest

import trajopt
from trajopt.problem.file import problem_from_table
from trajopt.search.context import Context
from trajopt.search.explorer import Explorer


def test_restarts_of_one_family_do_not_start_its_scan_again(problems):
    lines = []
    trajopt.solve(trajopt.load(problems / "eclipse-spiral.toml"), progress=lines.append)
    assert 1 <= sum(line.startswith("searching revolutions and phases") for line in lines) <= 3


@pytest.fixture(scope="module")
def touching(problems):
    solution = trajopt.solve(trajopt.load(problems / "gto-geo-touch.toml"))
    assert any(arc.ended_by == "touch" for arc in solution.arcs)
    return solution


@pytest.mark.parametrize("changes", [[], ["spacecraft.mass=1201 kg"]])
def test_a_guess_with_a_touch_starts_a_search(problems, touching, changes):
    problem = trajopt.load(problems / "gto-geo-touch.toml", changes)
    solution = trajopt.solve(problem, guess=touching)
    assert [stage.name for stage in solution.history] == ["warm start", "end"]
    assert solution.status == "optimal"
    scale = problem.spacecraft.mass_kg / touching.problem.spacecraft.mass_kg
    assert solution.time_of_flight_s == pytest.approx(scale * touching.time_of_flight_s, rel=3e-3)


@pytest.mark.parametrize("seed", [0, 1])
def test_the_averaged_search_finds_the_family_that_j2_helps_and_keeps_one_that_clears_the_floor(seed):
    molniya = {"a": "26561.137 km", "e": 0.71861, "i": "63.4 deg", "raan": "117.829 deg", "argp": "270 deg"}
    table = {
        "body": {"name": "earth"},
        "spacecraft": {"mass": "1000 kg", "thrust": "0.04725 N", "isp": "3210 s"},
        "initial": molniya | {"true_anomaly": "309.002 deg"},
        "target": {"a": "24464.071 km", "e": 0.72351, "i": "60.568 deg", "raan": "120.631 deg", "argp": "269.772 deg"},
        "forces": {"zonal": [0.00108263]},
        "objective": {"minimize": "fuel", "duration": "117980593 s"},
    }
    with np.errstate(all="ignore"):
        cheapest, *others = Explorer(Context.of(problem_from_table(table), seed)).averaged.solutions(1)
    assert cheapest.breaks_limits()
    assert any(not other.breaks_limits() and other.objective > 3 * cheapest.objective for other in others)
