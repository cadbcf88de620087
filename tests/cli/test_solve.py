"""`trajopt solve`, as a user runs it."""

import json
import os
import subprocess
import sys
from contextlib import suppress

import pytest

import trajopt
from trajopt.cli import main


@pytest.fixture
def solve(problems, capsys):
    """Run the command on a shipped problem; return its exit code, output and errors."""

    def run(name, *options):
        code = main(["solve", str(problems / f"{name}.toml"), *map(str, options)])
        return code, *capsys.readouterr()

    return run


def names_in(folder):
    return {path.name for path in folder.glob("[!.]*")}


def test_a_solve_prints_a_summary_and_writes_tables_and_figures_which_a_second_keeps(solve, tmp_path):
    code, output, errors = solve("earth-mars", "--out", tmp_path, "--seed", 3)
    assert code == 0
    assert all(words in output for words in ("optimal", "348.795 days", "603.94", "km/s"))
    assert "swarm" in errors
    assert "\x1b" not in output + errors
    data = {"summary.json", "trajectory.csv", "arcs.csv"}
    figures = {f"{name}.png" for name in ("path", "elements", "steering", "costates", "switching")}
    assert names_in(tmp_path) == data | figures

    (tmp_path / "notes.txt").write_text("mine")
    options = ("--guess", tmp_path, "--set", "spacecraft.thrust=0.52 N", "--no-figures")
    assert solve("earth-mars", "--out", tmp_path, *options)[0] == 0
    assert names_in(tmp_path) == data | {"previous", "notes.txt"}
    assert names_in(tmp_path / "previous" / "1") == data | figures
    earlier, later = map(trajopt.load_solution, (tmp_path / "previous" / "1", tmp_path))
    assert (earlier.seed, later.seed, later.problem.spacecraft.thrust_n) == (3, 0, 0.52)
    assert later.final_mass_kg > earlier.final_mass_kg


def test_without_out_nothing_is_written_and_a_name_stays_one_plain_line(solve, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code, output, _ = solve("bryson-ho", "--set", r'name="[red]a\nb\u001b[2J"')
    assert (code, output.splitlines()[0]) == (0, r"[red]a\nb\x1b[2J")
    assert "3.32 s" in output
    assert not list(tmp_path.iterdir())


def test_no_transfer_exits_1_and_keeps_the_attempt_marked_failed(solve, tmp_path):
    code, output, errors = solve("earth-mars", "--out", tmp_path, "--set", "spacecraft.dry_mass=900 kg", "--no-figures")
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (code, summary["status"], summary["unmet"]) == (1, "failed", ["propellant"])
    assert "failed" in output
    assert f"error: {summary['failure']}" in errors
    assert "396.06 kg" in errors


def test_the_swarm_alone_reports_the_error_it_reaches(solve, tmp_path):
    options = ("--method", "swarm", "--set", "solver.generations=20", "--no-figures")
    code, output, _ = solve("bryson-ho", "--out", tmp_path, *options)
    attempt = trajopt.load_solution(tmp_path)
    assert (code, attempt.status, attempt.method) == (1, "failed", "swarm")
    assert f"{attempt.residuals['target_orbit']:.1e}" in output


def test_an_averaged_estimate_is_labelled(solve):
    code, output, _ = solve("eclipse-spiral", "--method", "averaged")
    assert (code, output.splitlines()[1].split(":")[0]) == (0, "averaged")
    assert "optimal" not in output


@pytest.mark.parametrize(
    ("options", "key"),
    [
        (["--out", "a-file/out"], "--out"),
        (["--seed", "-1"], "--seed"),
        (["--method", "newton"], "--method"),
        (["--guess", "nowhere"], "--guess"),
        (["--guess", ".", "--method", "swarm"], "--guess"),
        (["--set", "spacecraft.thrust=0.3"], "spacecraft.thrust"),
    ],
)
def test_bad_input_exits_2_before_any_search(solve, tmp_path, monkeypatch, options, key):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("trajopt.api.find", None)
    (tmp_path / "a-file").touch()
    code, output, errors = solve("earth-mars", *options)
    assert (code, output) == (2, "")
    assert errors.startswith(f"error: {key}")
    assert names_in(tmp_path) == {"a-file"}


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_live_line_and_its_cursor_back(problems):
    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "trajopt", "solve", problems / "bryson-ho.toml"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=theirs, env=os.environ | {"TERM": "xterm"}) as run:
        os.close(theirs)
        shown = b""
        with open(ours, "rb", buffering=0) as terminal, suppress(OSError):  # noqa: PTH123 - the end reads as an error
            while chunk := terminal.read(4096):
                shown += chunk
        output = run.stdout.read()
    assert run.returncode == 0
    assert shown.rindex(b"\x1b[?25h") > shown.rindex(b"\x1b[?25l")
    assert any(word in shown for word in (b"swarm", b"revolutions", b"model"))  # whichever stages a refresh caught
    assert b"optimal" in output
    assert b"\x1b" not in output


def test_a_likely_slip_is_told_once(solve):
    code, _, errors = solve("cnes-60n", "--set", "forces.zonal=[-0.00108263]")
    assert (code, errors.count("forces.zonal")) == (0, 1)
