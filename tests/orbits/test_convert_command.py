"""`trajopt convert`, as a user meets it."""

import json
import tomllib

import numpy as np
import pytest
from numpy.testing import assert_allclose

from trajopt.cli import main

OREKIT = [
    "a=24464560m",
    "e=0.7311",
    "i=0.122138rad",
    "argp=3.10686rad",
    "raan=1.00681 rad",
    "--mu=3.9860047e14 m^3/s^2",
]
OREKIT_POSITION_KM = [-1076.22532467967, -6765.89636432773, -332.308783350379]
BACKWARDS = ["position=10000km,0km,0km", "velocity=0km/s,-8km/s,0km/s"]
CIRCLE = ["a=7000km", "e=0", "i=0deg", "true_anomaly=0deg"]


@pytest.fixture
def converted(capsys):
    def converted(*words):
        assert main(["convert", *words, "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return converted


@pytest.mark.parametrize(
    "phase",
    [
        ["true_anomaly=0.44369564302687126rad"],
        ["mean_anomaly=0.048363rad"],
        ["true_anomaly=0deg", "--after", f"{0.048363 * (24464560**3 / 3.9860047e14) ** 0.5} s"],
    ],
)
def test_state_against_orekit(converted, phase):
    assert_allclose(converted(*OREKIT, *phase)["cartesian"]["position_km"], OREKIT_POSITION_KM, rtol=1e-12)


def test_retrograde_set_against_pykep(converted):
    state = ["position=[7000 km, 0 km, 1200 km]", "velocity=0m/s,7400m/s,1000m/s", "--mu=398600.435507 km^3/s^2"]
    found = converted(*state, "--retrograde", "--to", "equinoctial")["equinoctial"]
    assert_allclose([found["f"], found["h"]], [0.023503522645424418, 5.7388582924215195], rtol=1e-12)


@pytest.mark.parametrize("name", ["cartesian", "classical", "equinoctial", "equinoctial-n"])
@pytest.mark.parametrize("options", [[], ["--retrograde"]])
def test_printed_lines_are_toml_that_reads_back(converted, capsys, name, options):
    assert main(["convert", *OREKIT, "mean_anomaly=0.048363rad", "--to", name, *options]) == 0
    words = [f"{key}={value}" for key, value in tomllib.loads(capsys.readouterr().out).items()]
    assert_allclose(converted(*words, OREKIT[-1], *options)["cartesian"]["position_km"], OREKIT_POSITION_KM, rtol=1e-11)


def test_planet_against_horizons(converted):
    position = converted("planet=earth", "epoch=2000-01-01T11:58:55.816")["cartesian"]["position_km"]
    assert np.linalg.norm(position) == pytest.approx(1.471037269591841e8, abs=11.2)


def test_set_that_cannot_hold_the_orbit_is_left_out_with_a_warning(capsys):
    assert main(["convert", *BACKWARDS]) == 0
    printed = capsys.readouterr()
    assert 'i = "180 deg"' in printed.out
    assert "equinoctial" not in printed.out
    assert "--retrograde" in printed.err


@pytest.mark.parametrize(
    ("words", "start"),
    [
        (["a=7000", *CIRCLE[1:]], "a: "),
        (CIRCLE[:3], "true_anomaly: "),
        ([*CIRCLE, "e=0.1"], "e: "),
        ([*CIRCLE, "ecc=0.1"], "ecc: "),
        ([*CIRCLE, "mean_anomaly=1deg"], "true_anomaly: "),
        (["a=7000", "km"], '"km" is not KEY=VALUE'),
        (["position=1km,0km,0km", "velocity=1km/s,0km/s,0km/s"], "velocity: "),
        (["planet=mars"], "epoch: "),
        (["planet=earth", "epoch=2500-01-01"], "epoch: "),
        ([*CIRCLE, "--body", "vulcan"], "--body: "),
        ([*CIRCLE, "--mu", "-1 km^3/s^2"], "--mu: "),
        ([*CIRCLE, "--to", "polar"], "--to: "),
        ([*BACKWARDS, "--to", "equinoctial"], "--to: "),
        (["p=9000km", "f=1", "g=0", "h=0", "k=0", "true_longitude=0deg", "--to", "equinoctial-n"], "--to: a parabola"),
    ],
)
def test_bad_input_exits_2_and_names_the_key(capsys, words, start):
    assert main(["convert", *words]) == 2
    assert capsys.readouterr().err.startswith(f"error: {start}")
