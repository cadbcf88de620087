"""Slips of a sign or a unit that leave a legal problem draw one warning, which names the key."""

import warnings
from dataclasses import replace

import pytest

import trajopt
from trajopt.cli import main

STATE = ['initial.position=["7000 km", "0 km", "0 km"]', 'initial.velocity=["0 km/s", "7.6 km/s", "0 km/s"]']


def warnings_on_loading(path, changes=()):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        trajopt.load(path, changes)
    return [str(item.message) for item in caught]


@pytest.mark.parametrize(
    ("changes", "start", "words"),
    [
        (["forces.zonal=[-1.08263e-3]"], "forces.zonal: J2 is -0.00108263", "minus C20"),
        (["forces.zonal=[4.8417e-4]"], "forces.zonal: J2", "sqrt(5)"),
        (["forces.zonal=[1.08263e-2]"], "forces.zonal: J2", "0.001083"),
        (["forces.zonal=[1.08263e-3, 2.53e-6]"], "forces.zonal: J3", "minus C30"),
        (["forces.zonal=[1.08263e-3, -2.53e-6, -5.4e-7]"], "forces.zonal: J4", "sqrt(9)"),
        (["body.name=venus", "forces.zonal=[-4e-6]"], "forces.zonal: J2", "change its sign"),
        (["body.mu=3.986e8 km^3/s^2", "spacecraft.thrust=10 N"], "body.mu", "398600.4"),
        (["body.radius=6378 m"], "body.radius", "6378.137 km"),
        (["spacecraft.exhaust_velocity=19600 km/s"], "spacecraft.exhaust_velocity", "unit"),
        (["spacecraft.isp=19.6 s"], "spacecraft.exhaust_velocity", "isp of 19.6 s"),
        (
            ["spacecraft.thrust=350 N", "spacecraft.mass=1200 kg", "spacecraft.isp=1800 s"],
            "spacecraft.thrust",
            "2.57 kW",
        ),
        (["target.a=42164000 km"], "target.a", "unit"),
        ([STATE[0], STATE[1].replace("7.6", "7600")], "initial.velocity", "escape speed"),
        ([STATE[0].replace("7000", "7000000"), STATE[1]], "initial.position", "unit"),
        (["initial.argp=178 rad"], "initial.argp", '"deg"'),
        (["sun.longitude=280 rad"], "sun.longitude", '"deg"'),
        (["sun.obliquity=23.44 rad"], "sun.obliquity", '"deg"'),
        (["sun.obliquity=-23.44 deg"], "sun.obliquity", "seasons"),
        (["sun.period=365.25 h"], "sun.period", "365 days"),
    ],
)
def test_a_slip_draws_one_warning(problems, changes, start, words):
    (warning,) = warnings_on_loading(problems / "gto-geo.toml", changes)
    assert warning.startswith(start)
    assert words in warning


@pytest.mark.parametrize(
    "changes",
    [
        ["forces.zonal=[1.08263e-3, -2.5327e-6, -1.6196e-6]"],
        ["forces.zonal=[0, -2.5327e-6]"],
        ["body.radius=6371 km"],
        ["spacecraft.thrust=4000 N", "spacecraft.isp=320 s"],
        ["spacecraft.isp=inf s"],
        ["target.a=1500000 km"],
        ["initial.argp=360 deg"],
        ["sun.period=1e6 yr"],
        STATE,
    ],
    ids=str,
)
def test_an_unusual_but_sound_value_draws_none(problems, changes):
    assert warnings_on_loading(problems / "gto-geo.toml", changes) == []


def test_no_shipped_problem_draws_one(problems):
    transfers = [path for path in problems.glob("*.toml") if not path.name.startswith("displaced")]
    assert len(transfers) > 15
    assert [warning for path in transfers for warning in warnings_on_loading(path)] == []


def test_the_result_and_the_command_give_the_warning(solved, problems, capsys):
    solution = solved("earth-mars")
    slipped = replace(solution, problem=replace(solution.problem, forces=trajopt.Forces(zonal=(-2e-7,))))
    assert slipped.warnings[0].startswith("forces.zonal: J2 is -2e-07")
    assert main(["solve", str(problems / "earth-mars.toml"), "--set", "body.radius=695700 m"]) == 0
    assert "warning: body.radius: is 695.7 km" in capsys.readouterr().err
