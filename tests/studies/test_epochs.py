"""A change of epoch warns of whatever is stated at t = 0 and so stays behind."""

import warnings
from dataclasses import replace

import pytest

import trajopt
from trajopt import api
from trajopt.cli import main
from trajopt.custom import Physics, symbols
from trajopt.studies import task
from trajopt.studies.plan import plan_sweep

DATES = "epoch=2027-01-01:2027-06-01:2"
EARTH, MARS = "initial.planet=earth", "target.planet=mars"
NO_EFFECT = "nothing in this problem depends on the epoch"


def subjects(messages):
    return [str(message).partition(" does not follow")[0].partition(";")[0] for message in messages]


@pytest.fixture
def dated(problems, tmp_path):
    """`dated("mars-chase")` is a copy of that shipped problem with an epoch."""

    def copy(name):
        file = tmp_path / f"{name}.toml"
        file.write_bytes(b"Epoch = 2027-01-01\n" + (problems / file.name).read_bytes())
        return file

    return copy


@pytest.fixture
def no_search(monkeypatch):
    """The warnings come before the search, so it can fail at once."""

    def fail(*_, **__):
        raise trajopt.NoTransferError("not searched")

    monkeypatch.setattr(api, "solve", fail)
    monkeypatch.setattr(task, "solve", fail)


@pytest.mark.parametrize(
    ("name", "changes", "expected"),
    [
        ("mars-chase", [EARTH], ["the target"]),
        ("mars-chase", [], ["the target", NO_EFFECT]),
        ("mars-chase", [EARTH, "target.moving="], ["the target"]),
        ("mars-chase", [MARS], ["the initial state"]),
        ("mars-chase", [EARTH, MARS], []),
        ("mars-chase", [EARTH, "target=", "target.a=1.5 au"], []),
        ("gto-geo", ["forces.third_bodies=[moon]"], ["the circular Sun"]),
        ("gto-geo", ["forces.third_bodies=[sun]"], [NO_EFFECT]),
        ("gto-geo", ["sun.model=ephemeris"], []),
        ("gto-geo", ["sun.model=ephemeris", "target.true_anomaly=1 rad", "target.moving=true"], ["the target"]),
    ],
)
def test_a_range_of_epochs_names_what_stays_behind(problems, name, changes, expected):
    assert subjects(plan_sweep(problems / f"{name}.toml", DATES, changes).warnings) == expected


def test_custom_physics_follows_the_date_only_through_the_sun(cnes):
    def warned(**physics):
        return subjects(plan_sweep(replace(trajopt.load(cnes), custom=Physics(**physics)), DATES).warnings)

    assert warned(target_equations=[symbols.f - 1e-9 * symbols.t]) == ["the custom target", NO_EFFECT]
    assert warned(thrust_factor=1 - 1e-9 * symbols.t) == [NO_EFFECT]
    assert warned(no_thrust_zones=[symbols.x * symbols.sun_x]) == []


@pytest.mark.parametrize(
    ("name", "changes", "expected"),
    [
        ("mars-chase", [EARTH, "epoch=2027-06-01"], ["the target"]),
        ("mars-chase", [MARS, "epoch=2027-06-01"], ["the initial state"]),
        ("mars-chase", [EARTH, "epoch=2027-01-01T00:00:00Z"], []),
        ("mars-chase", [EARTH, "epoch=2027-06-01", "Target.Position=[-1.5 au, 0 au, 0 au]"], []),
        ("gto-geo", ["epoch=2027-06-01"], ["the circular Sun"]),
        ("gto-geo", ["epoch=2027-06-01", "sun.longitude=70 deg"], []),
        ("gto-geo", ["epoch="], []),
    ],
)
def test_setting_another_epoch_warns_alike(dated, name, changes, expected):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        trajopt.load(dated(name), iter(changes))
    assert subjects(warning.message for warning in caught) == expected
    assert subjects(plan_sweep(dated(name), "spacecraft.mass=1 t:2 t:2", changes).warnings) == expected


@pytest.mark.filterwarnings("error")
def test_giving_a_file_its_first_epoch_is_no_slip(problems):
    assert trajopt.load(problems / "mars-chase.toml", ["epoch=2027-06-01", EARTH]).epoch.month == 6


@pytest.mark.parametrize(
    "command", [["solve", "--set", "epoch=2027-06-01"], ["sweep", "--vary", DATES, "--workers", "1"]]
)
def test_the_commands_warn_first(dated, tmp_path, capsys, no_search, command):
    main([*command, str(dated("mars-chase")), "--set", EARTH, "--out", str(tmp_path / "out")])
    message = capsys.readouterr().err
    assert message.startswith("warning: the target does not follow the epoch: with moving = true")
    assert message.count("does not follow") == 1


def test_a_python_sweep_warns_and_still_runs(problems, no_search):
    with pytest.warns(UserWarning, match="the target does not follow the epoch"):
        study = trajopt.sweep(problems / "mars-chase.toml", DATES, overrides=[EARTH], workers=1)
    assert (subjects(study.warnings), len(study.cases)) == (["the target"], 2)
