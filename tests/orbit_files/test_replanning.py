"""A transfer that starts from a file, its result, and a new plan from part of the way along it.

The rest of an optimal transfer is optimal, so a new plan that starts on the old one must end as that did.
"""

import json
import shutil
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

import trajopt
from tests.orbit_files import writers as w
from trajopt.cli import main
from trajopt.results.report import sections

DAY_S = 86400


@pytest.fixture(scope="module")
def example(problems):
    return problems / "orbit-files" / "from-separation.toml"


@pytest.fixture(scope="module")
def first(example, tmp_path_factory):
    """The result folder of the example, whose orbit file is then gone."""
    folder = tmp_path_factory.mktemp("first")
    inputs = shutil.copytree(example.parent, folder / "inputs")
    opm = inputs / "separation.opm"
    opm.write_text(opm.read_text().replace("PATHFINDER", "<b>PATHFINDER"))
    solution = trajopt.solve(trajopt.load(inputs / example.name))
    shutil.rmtree(inputs)
    solution.save(folder / "out")
    return folder / "out"


def test_the_result_says_what_was_read_and_never_needs_the_file(first):
    summary = json.loads((first / "summary.json").read_text())
    (source,) = summary["orbit_files"]
    assert (source["file"], source["frame"], source["mass_kg"]) == ("separation.opm", "EME2000", 850)
    assert summary["inputs"]["initial"] == {"file": "separation.opm"}
    assert summary["problem"]["initial"].keys() == {"position", "velocity", "epoch"}
    loaded = trajopt.load_solution(first)
    assert trajopt.verify(loaded).passed
    assert np.allclose(loaded.at(0).position_km, [14210.250, 16935.100, 1045.700], rtol=0, atol=3e-3)
    html = sections.orbit_files(loaded)
    assert "&lt;b&gt;PATHFINDER" in html
    assert "frame bias" in html
    assert "separation.opm" in sections.inputs(loaded)


def test_the_verifier_checks_the_start_against_the_state_that_was_read(first):
    loaded = trajopt.load_solution(first)
    start = replace(loaded.problem.initial, position_km=(14211.0, 16935.1, 1045.7))
    assert not trajopt.verify(replace(loaded, problem=replace(loaded.problem, initial=start))).passed


def test_a_result_cannot_be_made_to_open_a_file(first, example, tmp_path):
    summary_file = shutil.copytree(first, tmp_path / "out") / "summary.json"
    summary = json.loads(summary_file.read_text())
    summary["problem"]["initial"] = {"file": str(example.with_name("separation.opm"))}
    summary_file.write_text(json.dumps(summary))
    with pytest.raises(trajopt.InputError, match="is not among the files that were read"):
        trajopt.load_solution(summary_file.parent)


def test_replanning_from_the_results_own_oem(first, example, tmp_path, capsys):
    earlier, oem = trajopt.load_solution(first), tmp_path / "plan.oem"
    trajopt.write_oem(earlier, oem)
    changes = ["--set", f"initial.file={oem}", "--set", "epoch=2027-03-23T06:30"]
    out = ["--guess", str(first), "--out", str(tmp_path / "out"), "--no-figures"]
    assert main(["solve", str(example), *changes, *out]) == 0
    assert "assumed: the transfer starts with the file's mass" in capsys.readouterr().out
    later = trajopt.load_solution(tmp_path / "out")
    assert later.problem.spacecraft.mass_kg == pytest.approx(850 - 2 * DAY_S / (1800 * 9.80665), rel=1e-10)
    assert later.time_of_flight_s + 2 * DAY_S == pytest.approx(earlier.time_of_flight_s, abs=0.01)
    assert (later.status, later.history[-1].stopped) == ("optimal", "from_guess")


def test_an_oem_follows_a_mass_flow_that_varies(first, tmp_path):
    earlier = trajopt.load_solution(first)
    curved = dict(earlier.table) | {"mass_kg": 850 - (earlier.table["t_s"] / DAY_S) ** 2}
    trajopt.write_oem(replace(earlier, table=curved), tmp_path / "plan.oem")
    start = trajopt.load_orbit(tmp_path / "plan.oem", epoch="2027-03-23T06:30")
    assert start.source.mass_kg == pytest.approx(846, abs=1e-4)


def test_replanning_from_a_new_opm_that_is_off_course(first, example, tmp_path):
    planned = trajopt.load_solution(first).at(DAY_S)
    state = [*planned.position_km, *planned.velocity_km_s * 0.999]
    (tmp_path / "new.opm").write_text(w.opm(state, w.iso(DAY_S), after=["MASS = 845.5 [kg]"]))
    problem = trajopt.load(example, [f"initial.file={tmp_path / 'new.opm'}"])
    later, afresh = trajopt.solve(problem, guess=first), trajopt.solve(problem)
    assert later.at(0).mass_kg == 845.5
    assert later.time_of_flight_s == pytest.approx(afresh.time_of_flight_s, rel=1e-7)
    assert 5 * sum(stage.flights for stage in later.history) < sum(stage.flights for stage in afresh.history)


@pytest.mark.slow
@pytest.mark.parametrize("fuel", [False, True])
def test_replanning_keeps_grazing_passes_and_switches(example, tmp_path, fuel):
    def goal(days):
        usual = ["shadow.model=cylinder", "target.a=42164 km", "target.i=0 deg", "spacecraft.thrust=2 N"]
        return usual + ["objective.minimize=fuel", f"objective.duration={18 - days} day"] * fuel

    gto = 'initial={a="24505 km", e=0.725, i="27 deg", raan="0 deg", argp="0 deg", true_anomaly="0 deg"}'
    earlier = trajopt.solve(trajopt.load(example, [*goal(0), gto, "epoch=2027-03-21", "spacecraft.mass=850 kg"]))
    trajopt.write_oem(earlier, tmp_path / "plan.oem", time_system="TDB")
    for days in (3.3, 11):
        start = [f"initial.file={tmp_path / 'plan.oem'}", f"epoch={earlier.problem.epoch + timedelta(days=days)}"]
        later = trajopt.solve(trajopt.load(example, [*goal(days), *start]), guess=earlier)
        assert later.final_mass_kg == pytest.approx(earlier.final_mass_kg, abs=1e-4)
        assert (later.status, later.history[-1].stopped) == ("optimal", "from_guess")
