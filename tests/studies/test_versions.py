"""A sweep's folder outlives the version that began it.

`format-1` was written by the first release, and must never be written again: two transfers and a failure.
"""

import importlib.metadata
import json
import shutil
import sys
from pathlib import Path

import pytest

import trajopt
from trajopt.cli import main
from trajopt.problem.writing import problem_to_table
from trajopt.studies import task

VARY, CHANGES = "spacecraft.thrust=56 N:60 N:3", ["spacecraft.dry_mass=1338 kg"]
STORED_TIMES_S = [55029.92701390472, 54105.62956730742, None]


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(Path(__file__).with_name("format-1"), tmp_path / "sweep")


@pytest.fixture
def replace_everywhere(monkeypatch):
    def replace(function, other):
        trajopt.sweep  # noqa: B018 - imports every module that may hold it
        for name, module in list(sys.modules.items()):
            if name.startswith("trajopt.") and vars(module).get(function.__name__) is function:
                monkeypatch.setattr(module, function.__name__, other)

    return replace


@pytest.fixture(params=["a new number", "a new key", "a new spelling"])
def later_release(request, replace_everywhere):
    def written_later(problem):
        table = problem_to_table(problem)
        if request.param == "a new key":  # one that reads as its default, and that the folder does not have
            table["objective"].setdefault("planar", False)
        elif request.param == "a new spelling":
            table["solver"]["time_limit"] = f"{problem.solver.time_limit_s / 60} min"
        return table

    replace_everywhere(importlib.metadata.version, lambda _: "7.0.0")
    replace_everywhere(problem_to_table, written_later)


def records(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*.json")}


def test_a_released_folder_reopens_and_nothing_is_solved(cnes, folder, later_release, monkeypatch):
    monkeypatch.setattr(task, "solve", None)
    before = records(folder)
    study = trajopt.sweep(cnes, VARY, folder, overrides=CHANGES, workers=1)
    assert [case.time_of_flight_s for case in study.cases] == STORED_TIMES_S
    assert "needs 163.424 kg of propellant" in study.cases[2].message
    assert records(folder) == before
    assert trajopt.verify(study.solution(0)).passed


def test_a_released_folder_is_finished_by_a_later_version(cnes, folder, later_release):
    for name in ("0.json", "2.json"):
        (folder / "cases" / name).unlink()
    study = trajopt.sweep(cnes, VARY, folder, overrides=CHANGES, workers=1)
    assert (study.cases[0].started_from, study.cases[2].status) == (1, "failed")
    assert study.cases[0].time_of_flight_s == pytest.approx(STORED_TIMES_S[0], rel=1e-7)
    finished = records(folder)
    assert trajopt.sweep(cnes, VARY, folder, overrides=CHANGES, workers=1).cases == study.cases
    assert records(folder) == finished


def test_a_later_version_still_names_a_real_change(cnes, folder, later_release):
    with pytest.raises(trajopt.InputError, match=r"objective\.revolutions was left out and is now 1"):
        trajopt.sweep(cnes, VARY, folder, overrides=[*CHANGES, "objective.revolutions=1"])


@pytest.mark.parametrize("changes", [[], ["spacecraft.dry_mass=1490 kg"]], ids=["transfers", "failures"])
def test_sweeps_that_share_only_their_first_case_are_told_apart(cnes, tmp_path, changes):
    vary = "spacecraft.mass=1500 kg:1600 kg:2"
    trajopt.sweep(cnes, vary, tmp_path, overrides=changes, workers=1)
    with pytest.raises(trajopt.InputError, match=r'in case 1, spacecraft\.thrust was "60\.0 N" and is now "64\.0 N"'):
        trajopt.sweep(cnes, vary, tmp_path, overrides=[*changes, "spacecraft.acceleration=4e-5 km/s^2"])


def test_a_newer_format_asks_for_an_upgrade(cnes, folder, capsys):
    manifest = folder / "sweep.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_bytes()) | {"format": 2}))
    assert main(["sweep", str(cnes), "--vary", VARY, "--set", *CHANGES, "--out", str(folder)]) == 2
    assert "has format 2, and this trajopt reads up to 1; upgrade trajopt" in capsys.readouterr().err
