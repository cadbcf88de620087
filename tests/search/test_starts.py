"""Restarts and guesses spare the search work, and its swarms go on while the best looks dear."""

from pathlib import Path

import numpy as np
import pytest

import trajopt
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
def test_the_averaged_search_finds_the_family_that_j2_helps(seed):
    context = Context.of(trajopt.load(Path(__file__).parent / "hard" / "years-over-the-floor.toml"), seed)
    with np.errstate(all="ignore"):
        cheapest = Explorer(context).averaged.solutions(1)[0]
    assert cheapest.breaks_limits()
    assert cheapest.objective * context.bvp.model.units.speed_km_s < 0.6  # the family that fights J2 needs 2.5 km/s
