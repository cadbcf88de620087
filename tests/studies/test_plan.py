"""Ranges as people write them, the neighbours, and quick refusals. Nothing here is solved."""

import math
import re
from datetime import UTC, datetime, timedelta

import pytest

import trajopt
from trajopt.cli import main
from trajopt.studies.plan import plan_sweep
from trajopt.studies.ranges import parse_range


@pytest.mark.parametrize(
    ("written", "texts"),
    [
        ("spacecraft.thrust=0.2 N:0.4 N:3", ["0.2 N", "0.3 N", "0.4 N"]),
        ("Spacecraft.Thrust = 400mN : 0,2 N : 3", ["400 mN", "300 mN", "200 mN"]),
        ("initial.raan=−0.3°:0.1°:5", ["-0.3 °", "-0.2 °", "-0.1 °", "0 °", "0.1 °"]),
        ("objective.revolutions=3:5:3", ["3", "4", "5"]),
        ("epoch=2028-02-28:2028-03-01:3", ["2028-02-28T00:00:00Z", "2028-02-29T00:00:00Z", "2028-03-01T00:00:00Z"]),
        ("epoch=2027-01-01T06:30:00Z:2027-01-02:2", ["2027-01-01T06:30:00Z", "2027-01-02T00:00:00Z"]),
        ("epoch=2027-01-01:2027-01-01T03:00:00+01:00:2", ["2027-01-01T00:00:00Z", "2027-01-01T02:00:00Z"]),
    ],
)
def test_range_values(written, texts):
    found = parse_range(written)
    assert [found.text(place) for place in range(len(found.values))] == texts


def test_each_case_is_the_file_with_its_values_set(problems):
    file = problems / "gto-geo-penumbra.toml"
    plan = plan_sweep(file, ["epoch=2027-01-01:2027-01-03:3", "initial.raan=0 deg:90 deg:2"], ["spacecraft.mass=1 t"])
    expected = [(datetime(2027, 1, 1, tzinfo=UTC) + timedelta(day), node) for day in range(3) for node in (0, 90)]
    assert [(case.epoch, round(math.degrees(case.initial.raan_rad))) for case in plan.problems] == expected
    assert {case.spacecraft.mass_kg for case in plan.problems} == {1000.0}
    assert not plan.warnings


def test_a_file_keeps_what_it_states_while_another_key_varies(problems):
    plan = plan_sweep(problems / "eclipse-spiral.toml", "spacecraft.mass=500 kg:1000 kg:2")
    assert [case.spacecraft.thrust_n for case in plan.problems] == pytest.approx([4.9, 9.8])  # its acceleration


@pytest.mark.parametrize("shape", [(2,), (9,), (10,), (24,), (2, 2), (11, 3), (4, 20)])
def test_every_case_reaches_a_full_search_through_adjacent_cases(cnes, shape):
    keys = ("spacecraft.thrust=1 N:2 N", "spacecraft.mass=1 t:2 t")
    plan = plan_sweep(cnes, [f"{key}:{count}" for key, count in zip(keys, shape, strict=False)])
    roots = set()
    for first in range(len(plan.problems)):
        index, steps = first, 0
        while (neighbour := plan.neighbour(index)) is not None:
            assert math.dist(plan.places(index), plan.places(neighbour)) == 1
            index, steps = neighbour, steps + 1
            assert steps <= 4 * len(shape)
        roots.add(index)
    assert len(roots) == math.prod(math.ceil(count / 9) for count in shape)


def test_a_date_that_changes_nothing_draws_a_warning(problems):
    (warning,) = plan_sweep(problems / "gto-geo.toml", "epoch=2027-01-01:2027-06-01:3").warnings
    assert "sun.model" in warning


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["spacecraft.thrust=1 N:2 N"], "--vary: .* is not KEY=START:STOP:COUNT"),
        (["spacecraft.thrust=1 N:2 N:1"], "--vary: the count must be a whole number from 2 to 10000"),
        (["spacecraft.thrust=1 N:2 N:99999999999"], "--vary: the count"),
        (["spacecraft.trust=1 N:2 N:3"], 'spacecraft.trust: unknown key; did you mean "thrust"'),
        (["spacecraft.thrust=1:2:3"], "spacecraft.thrust: .* has no unit"),
        (["spacecraft.thrust=1:2 N:3"], 'spacecraft.thrust: needs its unit at both ends, as in "1 N:2 N"'),
        (["spacecraft.thrust=1 N:2 km:3"], "spacecraft.thrust: cannot convert"),
        (["spacecraft.thrust=1 km:2 km:3"], "spacecraft.thrust: .* measures a length"),
        (["spacecraft.thrust=1 N:nan N:3"], "spacecraft.thrust: .* must be finite"),
        (["spacecraft.thrust=1 N:1000 mN:3"], "spacecraft.thrust: .* move START and STOP apart"),
        (["shadow.model=1:2:3"], "shadow.model: is not a number"),
        (["epoch=2027-01-01:soon:3"], "epoch: .* is not a date"),
        (["initial.f=0:0.5:3", "--vary", "initial.F=0:0.2:3"], "--vary: initial.f is given twice"),
        (["initial.f=0:0.5:101", "--vary", "initial.g=0:0.2:100"], "--vary: makes 10100 cases"),
        (["initial.f=0:0.5:2", "--vary", "initial.g=0:0.2:2", "--vary", "initial.h=0:1:2"], "--vary: .* not 3"),
        (["initial.f=0:0.1:2", "--workers", "0"], "--workers: must be a whole number"),
        (["initial.f=0:0.1:2", "--workers", "2", "--scheduler", "x"], "--workers: .* leave it out"),
        (["initial.f=0:0.1:2", "--seed", "-1"], "solver.seed: must be a whole number"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(cnes, tmp_path, capsys, arguments, message):
    assert main(["sweep", str(cnes), "--out", str(tmp_path / "out"), "--vary", *arguments]) == 2
    assert re.search(message, capsys.readouterr().err)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("vary", [{"spacecraft.thrust": [1, 2]}, None, [], [3]])
def test_python_callers_are_shown_the_form(cnes, vary):
    with pytest.raises(trajopt.InputError) as refusal:
        trajopt.sweep(cnes, vary)
    assert refusal.value.key == "vary"
