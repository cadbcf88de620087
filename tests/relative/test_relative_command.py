"""`trajopt relative` and its file, as a user meets them."""

import csv
import json
import os
import re
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from trajopt import relative
from trajopt.cli import main
from trajopt.orbits.bodies import AU_KM

from .reference import PROBLEMS, QUANTITIES, in_au, quantities_in_time

MU = 398600.4418
CHIEF = 'a = "42164 km"\ne = 0\ni = "0 deg"\ntrue_anomaly = "0 deg"'
DEPUTY = 'p = "42100 km"\nf = 0.001\ng = 0\nh = 0\nk = 0\ntrue_longitude = "1 deg"\ndisplacement = "35 km"'


@pytest.fixture
def write(tmp_path):
    def write(chief=CHIEF, deputy=DEPUTY, top="", end="", body="earth"):
        path = tmp_path / "formation.toml"
        text = f'{top}\n[body]\nname = "{body}"\n[chief]\n{chief}\n[deputy]\n{deputy}\n{end}\n'
        path.write_text(text, encoding="utf-8")
        return str(path)

    return write


def read_csv(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_resonant_search_is_compiled_once_and_says_so(tmp_path):
    def run(name):
        command = [sys.executable, "-X", "importtime", "-m", "trajopt", "relative", str(PROBLEMS / f"{name}.toml")]
        environment = os.environ | {"TRAJOPT_CACHE": str(tmp_path)}
        done = subprocess.run(command, capture_output=True, text=True, env=environment, check=True)
        return done.stdout, {"compiling", "numba", "llvmlite"} & set(done.stderr.split())

    assert not run("displaced-quasi-periodic")[1]
    table, words = run("displaced-periodic")
    assert words == {"compiling", "numba", "llvmlite"}
    assert run("displaced-periodic") == (table, {"llvmlite"})


def test_result_folder(tmp_path, capsys):
    problem = PROBLEMS / "displaced-periodic.toml"
    relative.bounds(relative.load(problem))  # so that there is no compilation to announce
    assert main(["relative", str(problem), "--out", str(tmp_path), "--paper"]) == 0
    printed = capsys.readouterr()
    assert re.search(r"distance \(au\) +0.025791836 +0.041551386", printed.out)
    assert re.search(r"deputy thrust \(mm/s\^2\) +0.118602", printed.out)
    assert not printed.err

    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    assert in_au(summary["bounds"]["y_km"]) == pytest.approx([-0.029472718, 0.036427754], abs=1e-9)
    assert in_au(summary["paper_bounds"]["y_km"]) == pytest.approx([-0.029475761, 0.036434596], abs=1e-9)
    table = read_csv(tmp_path / "bounds.csv")
    assert [float(row["value"]) for row in table[:10]] == np.ravel(list(summary["bounds"].values())).tolist()

    history = read_csv(tmp_path / "history.csv")
    times, *columns = (np.array([float(row[name]) for row in history]) for name in ("t_s", *QUANTITIES))
    assert times[-1] == summary["period_s"]
    assert_allclose(columns, quantities_in_time(relative.load(problem), times), atol=1e-5, rtol=0)
    for figure in ("path.png", "components.png"):
        assert (tmp_path / figure).read_bytes().startswith(b"\x89PNG")


def test_generic_example_against_brute_force():
    found = relative.bounds(relative.load(PROBLEMS / "displaced-generic.toml"))
    assert (found.x_km.least, found.x_km.most) == pytest.approx([-633039271.6557167, 383735049.49540067], abs=0.1)
    assert found.distance_km.least == pytest.approx(90993125.82279383, abs=0.1)
    assert found.elevation_deg.least == pytest.approx(-49.84276727356, abs=1e-8)


def test_craft_that_never_part_with_an_awkward_name_are_saved(write, tmp_path):
    name = r"$\frac{ [bold] cost"
    formation = relative.load(write(deputy=CHIEF, top=f"name = '{name}'", end="[motion]\nresonance = [1, 1]"))
    relative.save(formation, tmp_path / "out", duration_s=3600)
    summary = json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))
    assert summary["name"] == name
    assert summary["holding_acceleration_km_s2"] == {"chief": [0, 0], "deputy": [0, 0]}
    assert "meet" in summary["warnings"][0]


@pytest.mark.parametrize(
    "chief",
    [
        'a = "42164 km"\ne = 0\ni = "180 deg"\ntrue_anomaly = "0 deg"',
        'periapsis_altitude = "35785.863 km"\napoapsis_altitude = "35785.863 km"\ni = "180 deg"\ntrue_anomaly = "0 °"',
        f'position = ["42164 km", "0 km", "0 km"]\nvelocity = ["0 km/s", "{-((MU / 42164) ** 0.5)} km/s", "0 km/s"]',
    ],
)
def test_retrograde_orbit_in_each_form(write, chief):
    craft = relative.load(write(chief + '\ndisplacement = "10 km"')).chief
    assert craft.mean_motion_rad_s == pytest.approx((MU / 42164**3) ** 0.5, rel=1e-12)
    assert_allclose(craft.state(craft.period_s / 4)[:3], [0, -42164, -10], atol=1e-7)


def test_mean_motion_stands_for_p_only_when_p_is_left_out(write):
    rate = 'mean_motion = "1 rev/day"'
    formation = relative.load(write(f"{CHIEF}\n{rate}", DEPUTY.replace('p = "42100 km"', rate)))
    assert formation.chief.a_km == 42164
    assert formation.chief.period_s == pytest.approx(86400)
    assert formation.deputy.a_km == pytest.approx((MU * (86400 / 2 / np.pi) ** 2) ** (1 / 3))


def test_planet_as_chief_against_table_1_of_the_paper(write):
    path = write('planet = "earth"', DEPUTY.replace("42100 km", "1 au"), top="epoch = 2016-01-01", body="sun")
    earth = relative.load(path).chief
    assert np.degrees(earth.true_longitude_rad) == pytest.approx(99.764, abs=0.01)
    assert earth.p_km / AU_KM == pytest.approx(0.9995, abs=1e-3)


def test_small_ellipse_above_the_pole_is_allowed(write):
    assert main(["relative", write(deputy=DEPUTY.replace("42100 km", "100 km").replace("35 km", "20000 km"))]) == 0


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({"deputy": CHIEF + '\ndisplacement = "5 km"'}, [], "add resonance = [1, 1]"),
        ({"chief": CHIEF.replace("e = 0", 'e = 0.2\nargp = "0 deg"')}, ["--paper"], "doubtful"),
    ],
)
def test_warnings(write, capsys, changes, options, words):
    assert main(["relative", write(**changes), *options]) == 0
    assert words in capsys.readouterr().err


@pytest.mark.parametrize(
    ("changes", "options", "key"),
    [
        ({"deputy": DEPUTY.replace("g = 0", "g = 1.2")}, [], "deputy.g"),
        ({"chief": CHIEF.replace("e = 0", 'e = 1\nargp = "0 deg"')}, [], "chief.e"),
        (
            {"chief": 'position = ["9000 km", "0 km", "0 km"]\nvelocity = ["0 km/s", "12 km/s", "0 km/s"]'},
            [],
            "chief.velocity",
        ),
        ({"chief": CHIEF + '\nmean_motion = "0 rad/s"'}, [], "chief.mean_motion"),
        ({"deputy": DEPUTY + '\nmean_motion = "-1 deg/day"'}, [], "deputy.mean_motion"),
        (
            {"deputy": DEPUTY + '\nmean_motion = "2 rev/day"', "end": "[motion]\nresonance = [1, 1]"},
            [],
            "motion.resonance",
        ),
        ({"end": "[motion]\nresonance = [1.5, 1]"}, [], "motion.resonance"),
        ({"end": "[motion]\nresonance = [100000, 100001]"}, [], "motion.resonance"),
        ({"deputy": DEPUTY.replace('"35 km"', "35")}, [], "deputy.displacement"),
        ({"deputy": DEPUTY.replace("displacement", "displacment")}, [], "deputy.displacment"),
        ({"deputy": DEPUTY.replace('"1 deg"', '"free"')}, [], "deputy.true_longitude"),
        ({"deputy": DEPUTY.replace("42100 km", "4210 km")}, [], "deputy.p"),
        ({"chief": 'planet = "mars"'}, [], "chief.planet"),
        ({"top": "format = 2"}, [], "format"),
        ({}, ["--duration", "-1 day"], "--duration"),
        ({}, ["--duration", "1e6 day"], "--duration"),
        ({"end": "[motion]\nresonance = [2, 3]"}, ["--paper"], "--paper"),
    ],
)
def test_bad_input_exits_2_and_names_the_key(write, tmp_path, capsys, changes, options, key):
    assert main(["relative", write(**changes), "--out", str(tmp_path / "out"), *options]) == 2
    assert capsys.readouterr().err.startswith(f"error: {key}: ")
    assert not (tmp_path / "out").exists()
