"""The keys `file` and `object` in a problem, on the command line, and in a result."""

import json
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

import trajopt
from tests.orbit_files import writers as w
from trajopt import relative
from trajopt.cli import main
from trajopt.problem.file import load_with_warnings
from trajopt.problem.orbit_sources import sources_of
from trajopt.results.inputs import as_written
from trajopt.studies.plan import plan_sweep

LOW, HIGH = w.Ellipse(), w.Ellipse(a=26000.0)
PROBLEM = """
[body]
name = "earth"
[spacecraft]
thrust = "1 N"
isp = "1800 s"
[initial]
file = "data/start.opm"
[target]
a = "42164 km"
"""
ABOUT_THE_SUN = ("body.name=sun", "spacecraft.mass=1 t", "epoch=2027-03-21", "initial.planet=earth")


def state_of(orbit):
    return [*orbit.position_km, *orbit.velocity_km_s]


@pytest.fixture
def problem(tmp_path):
    (data := tmp_path / "case" / "data").mkdir(parents=True)
    (data / "start.opm").write_text(w.opm(LOW.state(), after=["MASS = 850"]))
    (data / "high.oem").write_text(w.oem(w.oem_segment(HIGH, range(-3000, 9000, 300))))
    (data / "craft.tle").write_text("".join(w.tle(w.satellite(number), f"CRAFT {number}") for number in (1, 2, 3)))
    (data / "testa.json").write_text(w.sbdb(w.ASTEROID))
    (path := data.parent / "problem.toml").write_text(PROBLEM)
    return path


def test_a_file_gives_the_state_the_epoch_and_the_mass(problem):
    found, warnings = load_with_warnings(problem, ())
    assert_allclose(state_of(found.initial), LOW.state(), atol=1e-12)
    assert (found.epoch, found.spacecraft.mass_kg, warnings) == (w.START, 850, ())
    typed = replace(found, initial=trajopt.load_orbit(problem.parent / "data" / "start.opm"))
    assert typed == found
    assert (typed.initial.source.table, typed.initial.source.frame) == ("initial", "GCRF")


def test_a_stated_mass_is_used_with_a_warning(problem):
    with pytest.warns(UserWarning, match="spacecraft.mass: is 900 kg, which is used, but initial.file gives 850 kg"):
        assert trajopt.load(problem, ["spacecraft.mass=900 kg"]).spacecraft.mass_kg == 900


@pytest.mark.parametrize(
    ("changes", "t_s"), [((), 0), (("epoch=2027-03-21T06:31",), 60), (("target.epoch=2027-03-21T06:32",), 120)]
)
def test_a_targets_ephemeris_is_read_at_its_own_epoch_or_else_the_problems(problem, changes, t_s):
    found = trajopt.load(problem, ["target.file=data/high.oem", *changes])
    assert (found.moving_target, found.target.epoch) == (True, w.START + timedelta(seconds=t_s))
    assert_allclose(state_of(found.target), HIGH.state(t_s), rtol=0, atol=1e-6)


def test_a_path_that_is_set_may_count_from_the_working_folder_or_have_backslashes(problem, monkeypatch):
    monkeypatch.chdir(problem.parents[1])
    targets = [
        trajopt.load(problem, [f"target.file={path}"]).target for path in ("case/data/high.oem", r"data\high.oem")
    ]
    assert targets == [trajopt.load_orbit("case/data/high.oem", epoch=w.START)] * 2


def test_elements_that_are_set_take_the_place_of_a_file(problem):
    found = trajopt.load(problem, ["target.file=data/craft.tle", "target.object=2"])
    assert found.target.source.name == "CRAFT 2 [2]"
    problem.write_text(PROBLEM.replace('a = "42164 km"', 'file = "data/craft.tle"\nobject = 2'))
    assert trajopt.load(problem, ["target.a=30000 km"]).target == trajopt.ClassicalOrbit(a_km=30000)


def test_a_state_that_is_changed_no_longer_claims_its_file(problem):
    found = trajopt.load(problem)
    assert (
        replace(found, initial=replace(found.initial, position_km=tuple(1.01 * LOW.state()[:3]))).initial.source is None
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (["body.name=mars"], r'initial.file: data/start.opm, line 6: the centre is "earth", but the body is "mars"'),
        (["target.file=data/testa.json"], 'target.file: .*the centre is "sun"'),
        (["target.file=lost.tle"], "target.file: .*lost.tle: no such file; the path counts from the problem file's"),
        (["target.file=https://example.org/a.tle"], "target.file: .*nothing is downloaded"),
        (["target.file=data/craft.tle"], r"target.object: .*several objects.*CRAFT 1 \[1\], CRAFT 2"),
        (["target.object=2"], "target.object: picks from a file"),
        (["target.file=data/high.oem", "target.e=0"], "target.e: does not go with target.file"),
        (["target.file=data/high.oem", "target.moving=false"], "target.moving: cannot be false"),
        (["target.file=data/high.oem", "epoch=2027-04-01"], r"^epoch: .*runs from .* add one under \[target\]"),
        (["initial.epoch=2027-04-01"], "initial.epoch: .*holds one state"),
        (["initial.file=data/high.oem"], "spacecraft.mass: is missing"),
        (["body.radius=7210 km"], "initial.file: puts the periapsis 7200 km"),
        (["initial.tle=a.tle"], 'did you mean "file"'),
    ],
)
def test_bad_input_names_the_key_and_the_fix(problem, changes, message):
    with pytest.raises(trajopt.InputError, match=message):
        trajopt.load(problem, changes)


def test_a_long_coast_in_low_orbit_without_j2_is_warned_of(problem):
    with pytest.warns(UserWarning, match="initial.file: its state is 2 days from the problem's epoch"):
        trajopt.load(problem, ["epoch=2027-03-23T06:30"])
    assert load_with_warnings(problem, ["epoch=2027-03-23T06:30", "forces.zonal=[1.08263e-3]"])[1] == ()


def test_an_epoch_left_over_from_before_a_new_opm_is_warned_of(problem):
    with pytest.warns(UserWarning, match="epoch: is before 2027-03-21T06:30:00.000000, the date of initial.file"):
        trajopt.load(problem, ["epoch=2027-03-21"])


def test_a_sweep_reads_each_date_and_each_object(problem):
    plan = plan_sweep(problem, "epoch=2027-03-21T06:30:2027-03-21T07:30:4", "target.file=data/high.oem")
    for case, t_s in zip(plan.problems, range(0, 3601, 1200), strict=True):
        assert_allclose(state_of(case.target), HIGH.state(t_s), rtol=1e-13)
    plan = plan_sweep(problem, "target.object=1:3:3", "target.file=data/craft.tle")
    assert [case.target.source.line for case in plan.problems] == [2, 5, 8]
    typed = plan_sweep(plan.sample, "spacecraft.thrust=1 N:2 N:2")
    assert sources_of(typed.problems[1]) == sources_of(plan.sample)


def test_an_assists_orbit_may_come_from_a_file(problem):
    assist = ("assist.planet=mars", "assist.min_altitude=200 km", "assist.orbit.file=data/testa.json")
    fuel = ("objective.minimize=fuel", "objective.duration=6 yr", "target.planet=jupiter")
    found = load_with_warnings(problem, [*ABOUT_THE_SUN, *fuel, *assist])[0]
    assert_allclose(state_of(found.assists[0].orbit), w.ASTEROID.state(), rtol=1e-10)
    shutil.rmtree(problem.parent / "data")
    assert as_written(found)["assist"][0]["orbit"] == {"file": "data/testa.json"}


def test_a_formation_brings_both_craft_to_one_date(problem):
    (problem.parent / "later.opm").write_text(w.opm(LOW.state(620), w.iso(600)))
    problem.write_text('[body]\nname = "earth"\n[chief]\nfile = "data/start.opm"\n[deputy]\nfile = "later.opm"')
    apart_km = np.linalg.norm(relative.load(problem).position_km(0.0))
    assert apart_km == pytest.approx(np.linalg.norm((LOW.state(20) - LOW.state())[:3]), rel=1e-9)


def test_convert_gives_the_centre_and_the_date(problem, capsys):
    data = problem.parent / "data"
    assert main(["convert", f"file={data / 'high.oem'}", "epoch=2027-03-21T06:31", "--after", "1 h", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["center"], found["epoch_utc"]) == ("earth", "2027-03-21T07:31:00.000000")
    assert_allclose([*found["cartesian"].values()], HIGH.state(3660).reshape(2, 3), rtol=0, atol=1e-5)
    assert main(["convert", f"file={data / 'testa.json'}", "--to", "classical"]) == 0
    assert re.search(
        r'centre Sun.*\nepoch = "2027-03-20T23:58:50.81\d+Z".*\ni = "12 deg"', capsys.readouterr().out, re.DOTALL
    )
    assert main(["convert", f"file={data / 'testa.json'}", "--body", "earth"]) == 2
    assert 'the centre of the file is "sun"' in capsys.readouterr().err


def test_a_problem_with_no_file_imports_no_reader(problems):
    script = "import sys, trajopt; trajopt.load(sys.argv[1]); print([m for m in sys.modules if 'orbit_files' in m])"
    command = [sys.executable, "-c", script, problems / "dated-target.toml"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip() == "[]"
