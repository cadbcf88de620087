"""A file that another program holds open costs neither the old output nor the new."""

import json
import shutil
import time
from contextlib import ExitStack

import pytest

import trajopt
from trajopt.cli import main
from trajopt.plots import save_figures

PNG = b"\x89PNG"


@pytest.fixture
def folder(saved, tmp_path):
    return shutil.copytree(saved("cnes-60n"), tmp_path / "out")


@pytest.fixture
def weaker(solved):
    return solved("cnes-60n", "spacecraft.thrust=58 N")


def visible(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir() if path.name != ".trajopt"}


@pytest.mark.parametrize("name", ["summary.json", "trajectory.csv", "arcs.csv", "path.png", "report.html"])
def test_any_open_file_leaves_both_results_whole(folder, weaker, held_open, name):
    for derived in ("path.png", "report.html"):
        (folder / derived).write_text("old")
    before = visible(folder)
    with held_open(folder / name), pytest.raises(trajopt.TrajoptError, match=f"{name} is open.* is in .*new-1$"):
        weaker.save(folder)
    assert visible(folder) == before | {"new-1": False}
    assert trajopt.load_solution(folder / "new-1").time_of_flight_s == weaker.time_of_flight_s


def test_solve_names_the_new_result_and_both_verify(problems, folder, held_open, capsys):
    command = ["solve", str(problems / "cnes-60n.toml"), "--set", "spacecraft.thrust=58 N", "--out", str(folder)]
    with held_open(folder / "trajectory.csv"):
        assert main(command) == 1
    assert f"the new result is in {folder / 'new-1'}" in capsys.readouterr().err
    for place, thrust_n in ((folder, 60), (folder / "new-1", 58)):
        assert trajopt.verify(place).passed
        assert trajopt.load_solution(place).problem.spacecraft.thrust_n == thrust_n
    assert (folder / "new-1" / "path.png").read_bytes().startswith(PNG)
    assert not (folder / "path.png").exists()


def test_a_diverted_result_outlives_later_ones(folder, solved, weaker, held_open):
    with held_open(folder / "arcs.csv"):
        for solution, spare in ((weaker, "new-1"), (solved("cnes-60n"), "new-2")):
            with pytest.raises(trajopt.TrajoptError, match=spare):
                solution.save(folder)
    weaker.save(folder)
    places = (".", "previous/1", "new-1", "new-2")
    assert [trajopt.load_solution(folder / place).problem.spacecraft.thrust_n for place in places] == [58, 60, 58, 60]


def test_a_file_held_for_a_moment_is_waited_for(folder, weaker, held_open, monkeypatch):
    with ExitStack() as scanner:
        scanner.enter_context(held_open(folder / "trajectory.csv"))
        monkeypatch.setattr(time, "sleep", lambda _: scanner.close())
        weaker.save(folder)
    assert trajopt.load_solution(folder).time_of_flight_s == weaker.time_of_flight_s


def test_a_folder_in_the_way_of_a_file_does_not_cost_the_result(weaker, tmp_path):
    (tmp_path / "arcs.csv").mkdir()
    with pytest.raises(trajopt.TrajoptError, match=r"arcs\.csv cannot be replaced \(it is a folder\).*new-1"):
        weaker.save(tmp_path)
    assert trajopt.load_solution(tmp_path / "new-1").time_of_flight_s == weaker.time_of_flight_s


def test_an_open_export_is_kept_and_the_others_are_written(folder, tmp_path, held_open, capsys):
    oem, steering = tmp_path / "a.oem", tmp_path / "a.csv"
    oem.write_text("old")
    with held_open(oem):
        assert main(["export", str(folder), "--epoch=2030-01-01", f"--oem={oem}", f"--steering={steering}"]) == 1
    assert f"the new file is {tmp_path / 'a.new-1.oem'}" in capsys.readouterr().err
    assert oem.read_text() == "old"
    assert (tmp_path / "a.new-1.oem").read_text().startswith("CCSDS_OEM_VERS")
    assert steering.read_text().startswith("utc,t_s")


def test_an_open_report_and_figure_are_both_named(folder, held_open, capsys):
    for name in ("elements.png", "report.html"):
        (folder / name).write_text("old")
    with held_open(folder / "elements.png"), held_open(folder / "report.html"):
        assert main(["report", str(folder)]) == 1
    message, files = capsys.readouterr().err, visible(folder)
    assert "elements.new-1.png" in message
    assert "report.new-1.html" in message
    assert files["elements.png"] == files["report.html"] == b"old"
    assert files["elements.new-1.png"][:4] == files["path.png"][:4] == PNG
    assert files["report.new-1.html"].startswith(b"<!DOCTYPE html>")


@pytest.mark.parametrize(
    ("name", "write", "start"),
    [
        ("path.png", lambda solution, path: save_figures(solution, path.parent), PNG),
        ("steering.csv", trajopt.write_steering, b"t_s,"),
    ],
)
def test_python_callers_are_told_the_new_name(weaker, tmp_path, held_open, name, write, start):
    path, spare = tmp_path / name, name.replace(".", ".new-1.")
    path.write_text("old")
    with held_open(path), pytest.raises(trajopt.TrajoptError, match=spare):
        write(weaker, path)
    assert (path.read_text(), (tmp_path / spare).read_bytes()[:4]) == ("old", start)


def test_relative_motion_keeps_both_results(problems, tmp_path, held_open, capsys):
    command = ["relative", str(problems / "displaced-generic.toml"), "--out", str(tmp_path)]
    assert main(command) == 0
    before, table = visible(tmp_path), capsys.readouterr().out.partition("\nWritten")[0]
    with held_open(tmp_path / "history.csv"):
        assert main([*command, "--duration", "1 day"]) == 1
    printed = capsys.readouterr()
    assert printed.out == table
    assert str(tmp_path / "new-1") in printed.err
    assert visible(tmp_path) == before | {"new-1": False}
    assert visible(tmp_path / "new-1").keys() == before.keys()
    assert json.loads((tmp_path / "new-1" / "summary.json").read_bytes()) == json.loads(before["summary.json"])
