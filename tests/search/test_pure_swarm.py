"""The swarm alone: it reaches the extremals that shooting finds, and its convergence is kept and drawn."""

import json
import shutil

import numpy as np
import pytest

import trajopt
from trajopt.bvp.formulation import Longitude
from trajopt.bvp.shooting import SingleShooting
from trajopt.cli import main
from trajopt.plots import plot_convergence
from trajopt.search.context import Context
from trajopt.search.initial.exact_box import ExactBox
from trajopt.symbolic.layout import FIRST_ZONE


@pytest.mark.parametrize("name", ["earth-mars", "cnes-60n"])
def test_it_finds_the_extremal_without_a_step_of_shooting(problems, solved, monkeypatch, name):
    expected, run = solved(name), SingleShooting._run

    def only_fly(shooting, task, numbers, correction, goal):
        assert correction.evaluations == 0
        return run(shooting, task, numbers, correction, goal)

    monkeypatch.setattr(SingleShooting, "_run", only_fly)
    solution = trajopt.solve(trajopt.load(problems / f"{name}.toml"), method="swarm")
    assert (solution.status, solution.history[-1].stopped) == ("optimal", "conditions_met")
    assert solution.delta_v_km_s == pytest.approx(expected.delta_v_km_s, rel=1e-6)
    assert trajopt.verify(solution).passed


@pytest.mark.slow
def test_it_finds_a_corner_on_the_edge_of_the_shadow(solved):
    solution = solved("eclipse-spiral", method="swarm")
    assert solution.status == "optimal"
    assert "departure_corner" in solution.residuals
    assert trajopt.verify(solution).passed


def test_a_particle_that_would_depart_in_the_shadow_departs_from_its_exit(problems):
    box = ExactBox(Context.of(trajopt.load(problems / "eclipse-spiral.toml")), 1e-8)
    positions = np.random.default_rng(0).random((200, box.dimensions))
    points = np.array([box.shooting.first_point(unknowns) for unknowns in box.unknowns(positions)])
    psi = box.shooting.propagator.observe(points)[:, FIRST_ZONE]
    assert psi.min() > 0
    assert np.mean(psi < 1e-9) == pytest.approx(0.39, abs=0.1)  # the shadow's share of an orbit of 6778 km
    assert box.formulation(positions[psi.argmin()]).departure == Longitude.CORNER
    assert box.formulation(positions[psi.argmax()]).departure == Longitude.FREE


def test_each_generation_has_its_merit_even_if_the_swarm_fails(problems):
    with pytest.raises(trajopt.NoTransferError) as caught:
        trajopt.solve(trajopt.load(problems / "bryson-ho.toml", ["solver.generations=30"]), method="swarm")
    merits = caught.value.best.swarm_merits
    assert len(merits) == 31
    assert (np.diff(merits) <= 0).all()
    assert merits[-1] < merits[0]


def test_the_report_draws_the_convergence_from_the_folder(solved, saved, tmp_path):
    folder = shutil.copytree(saved("bryson-ho", method="swarm"), tmp_path / "result")
    curve = plot_convergence(trajopt.load_solution(folder)).lines[0]
    assert tuple(curve.get_ydata()) == solved("bryson-ho", method="swarm").swarm_merits
    assert main(["report", str(folder)]) == 0
    assert '<section id="convergence">' in (folder / "report.html").read_text(encoding="utf-8")


def test_another_method_has_no_convergence_to_draw(solved):
    with pytest.raises(trajopt.InputError, match="swarm"):
        plot_convergence(solved("bryson-ho"))


@pytest.mark.parametrize("merits", [3, ["1"], [None], [float("nan")]])
def test_damaged_merits_are_refused(saved, tmp_path, merits):
    file = shutil.copytree(saved("bryson-ho", method="swarm"), tmp_path / "result") / "summary.json"
    file.write_text(json.dumps(json.loads(file.read_text()) | {"swarm_merits": merits}))
    with pytest.raises(trajopt.InputError, match="swarm_merits"):
        trajopt.load_solution(file.parent)
