"""Saving a result and loading it again, sound or damaged."""

import json
import pickle
import shutil
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import trajopt
from trajopt.results import decimals
from trajopt.results.solution import RecordedPhysics

FORMAT_1 = Path(__file__).parent / "format-1"


@pytest.fixture
def folder(saved, tmp_path):
    return Path(shutil.copytree(saved("earth-mars"), tmp_path / "result"))


def edit_summary(folder, **changes):
    file = folder / "summary.json"
    file.write_text(json.dumps(json.loads(file.read_text()) | changes))


def assert_same(first, second):
    for item in fields(first):
        np.testing.assert_equal(getattr(first, item.name), getattr(second, item.name), item.name)


@pytest.mark.parametrize("name", ["earth-mars", "eclipse-spiral"])
def test_a_result_loads_whole_and_flies_again_without_a_search(solved, saved, name, monkeypatch):
    solution, place = solved(name), saved(name)
    monkeypatch.setattr("trajopt.api.find", None)
    loaded = trajopt.load_solution(place)
    assert_same(loaded, solution)
    np.testing.assert_equal(vars(loaded.at(2e5)), vars(solution.at(2e5)))
    np.testing.assert_equal(loaded.switch_time_derivatives, solution.switch_time_derivatives)


def test_a_long_table_reads_back_bit_for_bit(long_spiral, tmp_path):
    long_spiral.save(tmp_path)
    assert_same(trajopt.load_solution(tmp_path), long_spiral)


@settings(derandomize=True, database=None, deadline=None)
@given(st.lists(st.floats(1e-97, 1e97) | st.floats(-1e97, -1e-97), min_size=1))
def test_quick_decimals_read_back_as_the_same_doubles(values):
    tens = 10.0 ** np.arange(-97, 98)
    column = np.concatenate([values, [0.0, -0.0], tens, np.nextafter(tens, 0), tens * (1 - 1e-13), tens * (1 + 2e-16)])
    assert decimals.fits(column)
    rows = [line.split(",") for line in decimals.csv_rows([np.arange(len(column)), column]).splitlines()]
    assert [int(row[0]) for row in rows] == list(range(len(column)))
    assert [float(row[1]).hex() for row in rows] == [value.hex() for value in column.tolist()]


def test_quick_decimals_decline_what_they_cannot_write():
    assert not any(decimals.fits(np.array([value])) for value in (np.inf, np.nan, 1e-200, 1e200, "text"))


def test_a_folder_of_format_1_still_loads_and_flies():
    """The folder was written by version 0.1.0. Never write it again: users hold folders like it."""
    solution = trajopt.load_solution(FORMAT_1)
    # A jump's time moves by rounding from one processor to another, so a row at a jump may fall on either side.
    advances = np.diff(solution.table["t_s"]) > 0
    within = np.append(advances, True) & np.append(True, advances)
    at = solution.at(solution.table["t_s"][within])
    assert solution.status == "optimal"
    assert solution.eclipses > 0
    assert at.position_km[:, 0] == pytest.approx(solution.table["x_km"][within], abs=1e-4)
    assert at.costates[:, 0] == pytest.approx(solution.table["lam_p"][within], rel=1e-7)


def test_every_key_and_column_of_format_1_is_still_written(folder):
    old, new = (json.loads((place / "summary.json").read_text()) for place in (FORMAT_1, folder))
    assert old.keys() <= new.keys()
    for name in ("trajectory.csv", "arcs.csv"):
        old, new = ((place / name).read_text().splitlines()[0] for place in (FORMAT_1, folder))
        assert new.startswith(old)


def test_an_averaged_result_is_never_passed_off_as_exact(solved, saved, spiral):
    place = saved("eclipse-spiral", method="averaged")
    loaded = trajopt.load_solution(place)
    assert_same(loaded, solved("eclipse-spiral", method="averaged"))
    assert (loaded.status, loaded.arcs, loaded.eclipses) == ("averaged", (), None)
    assert sorted(file.name for file in place.glob("[!.]*")) == ["mean-elements.csv", "summary.json"]
    assert "optimal" not in (place / "summary.json").read_text()
    assert loaded.table["a_km"][[0, -1]] == pytest.approx([6778, 20000], rel=1e-5)
    assert loaded.time_of_flight_s == pytest.approx(spiral.time_of_flight_s, rel=0.02)
    for ask in (lambda: loaded.at(0), lambda: loaded.switch_times_s, lambda: loaded.switch_time_derivatives):
        with pytest.raises(trajopt.InputError, match="averaged"):
            ask()


def test_custom_physics_is_kept_as_text_and_never_run(mars, tmp_path):
    text = {"acceleration": "1 / 0"}
    replace(mars, problem=replace(mars.problem, custom=RecordedPhysics(text, has_target=False))).save(tmp_path)
    loaded = trajopt.load_solution(tmp_path)
    assert (loaded.problem.custom.describe(), loaded.arcs, loaded.final_mass_kg) == (
        text,
        mars.arcs,
        mars.final_mass_kg,
    )
    with pytest.raises(trajopt.InputError, match="custom=physics"):
        loaded.at(0)


def test_custom_physics_is_refused_for_a_result_without_any(folder):
    with pytest.raises(trajopt.InputError, match=r"^custom: "):
        trajopt.load_solution(folder, custom=RecordedPhysics({}, has_target=False))


def test_a_solution_crosses_a_process_boundary(mars):
    mars.at(0)
    assert pickle.loads(pickle.dumps(mars)).at(1e6).mass_kg == mars.at(1e6).mass_kg  # noqa: S301 - our own bytes


def test_a_newer_format_is_refused_and_unknown_keys_are_not(folder):
    edit_summary(folder, added_later=1)
    trajopt.load_solution(folder)
    edit_summary(folder, format=3)
    with pytest.raises(trajopt.InputError, match=r"format 3.*upgrade"):
        trajopt.load_solution(folder)


@pytest.mark.parametrize("value", [None, "text", [[]], {"a": []}, float("nan")], ids=repr)
def test_any_spoilt_key_is_refused_or_harmless(folder, value):
    sound = json.loads((folder / "summary.json").read_text())
    harmless = {"name", "warnings", "failure", "custom", "method", "version", "inputs"}
    for key in sound.keys() - harmless:
        edit_summary(folder, **(sound | {key: value}))
        with pytest.raises(trajopt.InputError, match=r"summary\.json is damaged"):
            trajopt.load_solution(folder).at(0)


@pytest.mark.parametrize("name", ["summary.json", "trajectory.csv", "arcs.csv"])
@pytest.mark.parametrize("damage", ["missing", "empty", "cut", "last line lost", "binary"])
def test_a_damaged_file_is_named(folder, name, damage):
    content = (folder / name).read_bytes()
    (folder / name).unlink()
    shorter = b"".join(content.splitlines(keepends=True)[:-1])
    spoilt = {"empty": b"", "cut": content[:700], "last line lost": shorter, "binary": bytes(range(256))}
    if damage in spoilt:
        (folder / name).write_bytes(spoilt[damage])
    with pytest.raises(trajopt.InputError, match=name):
        trajopt.load_solution(folder)


def test_windows_line_ends_and_a_byte_order_mark_are_read(folder, mars):
    for file in folder.glob("[!.]*"):
        file.write_bytes(b"\xef\xbb\xbf" + file.read_bytes().replace(b"\n", b"\r\n"))
    assert_same(trajopt.load_solution(folder), mars)


def test_an_edited_problem_is_noticed_when_flown(folder):
    problem = json.loads((folder / "summary.json").read_text())["problem"]
    problem["spacecraft"]["thrust"] = "0.51 N"
    edit_summary(folder, problem=problem)
    with pytest.raises(trajopt.InputError, match="edited"):
        trajopt.load_solution(folder).at(0)
