"""Kills, damage and changed problems."""

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest

import trajopt
from trajopt.cli import main
from trajopt.studies import task, workers


@pytest.fixture
def folder(study, finished_folder, tmp_path):
    return Path(shutil.copytree(finished_folder, tmp_path / "copy"))


@pytest.fixture
def solves(monkeypatch):
    """The thrust of each problem that is solved in this process."""
    seen = []

    def solve(problem, guess):
        seen.append(problem.spacecraft.thrust_n)
        return trajopt.solve(problem, guess=guess)

    monkeypatch.setattr(task, "solve", solve)
    return seen


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def rows_of(table):
    return list(csv.DictReader(table.read_text(encoding="utf-8").splitlines()))


def stop_in_mid_run(file, vary, out, stop):
    """Run the command on two workers, stop it after its third case, and return its code and its last words."""
    command = [sys.executable, "-m", "trajopt", "sweep", str(file), "--vary", vary, "--out", str(out), "--workers=2"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        next(line for line in process.stderr if " 3 of " in line)
        children = psutil.Process(process.pid).children()
        stop(process)
        # The workers share this pipe, so it closes only when they too have ended.
        last_words = process.communicate(timeout=60)[1]
    assert len(children) >= 2
    return process.returncode, last_words


def test_finished_cases_survive_a_kill_and_the_same_call_resumes(study, cnes, thrusts, tmp_path, solves):
    stop_in_mid_run(cnes, thrusts, tmp_path, subprocess.Popen.kill)
    kept = {path: path.read_bytes() for path in tmp_path.glob("cases/*.json")}
    assert 3 <= len(kept) < 12
    assert trajopt.sweep(cnes, thrusts, tmp_path, workers=1).cases == study.cases
    assert len(solves) == 12 - len(kept)
    assert kept.items() <= contents(tmp_path).items()


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
def test_ctrl_c_ends_the_workers_quietly(cnes, tmp_path):
    vary = "spacecraft.thrust=20 N:60 N:200"
    code, last_words = stop_in_mid_run(cnes, vary, tmp_path, lambda process: os.killpg(process.pid, signal.SIGINT))
    assert code == 130
    assert "Traceback" not in last_words
    assert "leaked" not in last_words


def test_a_worker_that_dies_is_replaced(study, cnes, thrusts):
    strangers, killed = set(psutil.Process().children()), []

    def kill_the_workers_once(line):
        if line.startswith("3 of"):
            started = set(psutil.Process().children()) - strangers
            killed.extend(child for child in started if "popen_loky" in " ".join(child.cmdline()))
            for child in killed:
                child.kill()

    assert trajopt.sweep(cnes, thrusts, workers=2, progress=kill_the_workers_once).cases == study.cases
    assert killed or sys.platform == "win32"


def test_a_case_that_always_kills_its_worker_is_a_failure(monkeypatch):
    monkeypatch.setattr(workers, "solve_case", os._exit)
    executor = workers.LocalProcesses(2)
    try:
        executor.submit(7, 1)
        assert executor.next_answer() == (7, workers.WORKER_DIED)
    finally:
        executor.close()


def test_cases_that_follow_a_dead_worker_are_solved_again(study, cnes, thrusts, tmp_path, solves, monkeypatch):
    def die_at_42_n(case):
        return workers.WORKER_DIED if case.problem.spacecraft.thrust_n == 42 else task.solve_case(case)

    with monkeypatch.context() as patch:
        patch.setattr(workers, "solve_case", die_at_42_n)
        assert main(["sweep", str(cnes), "--vary", thrusts, "--out", str(tmp_path), "--workers=1"]) == 0
    assert [row["status"] for row in rows_of(tmp_path / "sweep.csv")[:4]] == ["optimal", "optimal", "failed", "optimal"]
    solves.clear()
    assert trajopt.sweep(cnes, thrusts, tmp_path, workers=1).cases == study.cases
    assert solves == [42, 40, 38]


def test_a_saved_case_follows_its_new_answer(study, cnes, thrusts, folder):
    study.solution(5).save(folder / "cases" / "00")
    command = ["sweep", str(cnes), "--vary", thrusts, "--out", str(folder), "--save-cases"]
    assert main(command) == main(command) == 0
    assert trajopt.load_solution(folder / "cases" / "00").time_of_flight_s == study.cases[0].time_of_flight_s
    assert [path.relative_to(folder).as_posix() for path in folder.rglob("previous/*")] == ["cases/00/previous/1"]


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_table_that_is_open_for_a_while_catches_up(study, cnes, thrusts, folder, held_open):
    for path in sorted(folder.glob("cases/*.json"))[:3]:
        path.unlink()
    (folder / "sweep.csv").write_text("early")
    with ExitStack() as spreadsheet:
        spreadsheet.enter_context(held_open(folder / "sweep.csv"))

        def close_it_later(line):
            if line.startswith("11 of"):
                spreadsheet.close()

        assert trajopt.sweep(cnes, thrusts, folder, workers=1, progress=close_it_later).cases == study.cases
    assert len(rows_of(folder / "sweep.csv")) == 12
    assert not list(folder.glob("*new*"))


@pytest.mark.parametrize("name", ["sweep.csv", "sweep.png", "sweep.json"])
def test_a_file_that_stays_open_does_not_end_the_sweep(study, cnes, thrusts, folder, held_open, capsys, name):
    (folder / "cases" / "00.json").unlink()
    before, spare = (folder / name).read_bytes(), folder / name.replace(".", ".new-1.")
    with held_open(folder / name):
        assert main(["sweep", str(cnes), "--vary", thrusts, "--out", str(folder)]) == 0
    assert (folder / name).read_bytes() == before
    assert spare.exists() == (f"the new file is {spare}" in capsys.readouterr().err) == (name != "sweep.json")
    rows = rows_of(spare if name == "sweep.csv" else folder / "sweep.csv")
    assert [float(row["time_of_flight_s"]) for row in rows] == [case.time_of_flight_s for case in study.cases]


def test_workers_end_without_being_hunted_down(study, cnes, tmp_path):
    # With no psutil, joblib clears up after a worker that it thinks has crashed by running taskkill or pgrep.
    script = """if True:
        import os, sys, trajopt
        sys.modules["psutil"] = None
        def forget_the_programs(line):
            if line.startswith("3 of"):
                os.environ["PATH"] = ""
        study = trajopt.sweep(sys.argv[1], "spacecraft.thrust=58 N:60 N:3", workers=2, progress=forget_the_programs)
        print(*(case.status for case in study.cases))
    """
    done = subprocess.run([sys.executable, "-c", script, cnes], capture_output=True, text=True, check=False)
    assert (done.stdout.split(), done.stderr) == (["optimal"] * 3, "")


def test_only_damaged_or_foreign_cases_are_solved_again(study, cnes, thrusts, folder, solves):
    cases = folder / "cases"
    (cases / "00.json").write_bytes((cases / "00.json").read_bytes()[:200])
    shutil.copy(cases / "02.json", cases / "01.json")
    for name, change in (("04.json", {"fingerprint": "another sweep's"}), ("05.json", {"summary": {"status": 3}})):
        (cases / name).write_text(json.dumps(json.loads((cases / name).read_text()) | change))
    assert trajopt.sweep(cnes, thrusts, folder, workers=1).cases == study.cases
    assert sorted(solves) == [38, 40, 46, 48]


def test_comments_spelling_and_threads_are_no_change(study, cnes, thrusts, folder, tmp_path, solves):
    edited = tmp_path / "edited.toml"
    edited.write_text(cnes.read_text(encoding="utf-8").replace('mass = "1500 kg"', 'Mass = "1.5 t"  # wet'))
    assert trajopt.sweep(edited, thrusts, folder, overrides=["solver.threads=2"], workers=1).cases == study.cases
    assert not solves


@pytest.mark.parametrize(
    ("vary", "changes", "message"),
    [
        (None, ["spacecraft.mass=1400 kg"], 'spacecraft.mass was "1500.0 kg" and is now "1400.0 kg"'),
        (None, ["solver.seed=1"], "solver.seed was 0 and is now 1"),
        ("spacecraft.thrust=38 N:62 N:13", [], "the range was .*60 N:12.* and is now .*62 N:13"),
    ],
)
def test_a_changed_sweep_is_refused_and_the_old_one_kept(cnes, thrusts, folder, vary, changes, message):
    before = contents(folder)
    with pytest.raises(trajopt.InputError, match=message):
        trajopt.sweep(cnes, vary or thrusts, folder, overrides=changes)
    assert contents(folder) == before


def test_a_table_of_the_users_own_is_not_overwritten(cnes, thrusts, tmp_path):
    (tmp_path / "sweep.csv").write_text("mine")
    with pytest.raises(trajopt.InputError, match="choose another folder"):
        trajopt.sweep(cnes, thrusts, tmp_path)
    assert contents(tmp_path) == {tmp_path / "sweep.csv": b"mine"}
