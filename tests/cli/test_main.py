"""Exit codes, Ctrl-C, consoles and the shipped examples."""

import os
import signal
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from trajopt.cli import main
from trajopt.cli.terminal import plain
from trajopt.errors import InputError, TrajoptError

ROOT = Path(__file__).parents[2]


def python(*arguments, **environment):
    return subprocess.run([sys.executable, *arguments], capture_output=True, env=os.environ | environment, check=False)


def test_version_is_that_of_the_project():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
    assert python("-m", "trajopt", "--version").stdout.split() == [b"trajopt", version.encode()]


def test_help_imports_nothing_heavy():
    done = python("-X", "importtime", "-m", "trajopt", "--help")
    imported = {line.rpartition(b"|")[2].strip().decode() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "typer" in imported
    assert not imported & {"numpy", "scipy", "sympy", "numba", "matplotlib", "pint", "rich"}


@pytest.mark.parametrize(("stated", "expected"), [({}, b"1"), ({"OMP_NUM_THREADS": "3"}, b"None")])
def test_linear_algebra_has_one_thread_unless_the_user_says_otherwise(monkeypatch, stated, expected):
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        monkeypatch.delenv(name, raising=False)
    script = "import os; from trajopt.cli import main; main(); print(os.environ.get('OPENBLAS_NUM_THREADS'))"
    assert python("-c", script, "--version", **stated).stdout.split()[-1] == expected


@pytest.mark.parametrize(("error", "code"), [(InputError("is bad", "a.b"), 2), (TrajoptError("a.b: is bad"), 1)])
def test_errors_become_exit_codes(monkeypatch, capsys, error, code):
    def fail():
        raise error

    monkeypatch.setattr("trajopt.cli.examples._shipped_folder", fail)
    assert main(["examples"]) == code
    assert capsys.readouterr() == ("", "error: a.b: is bad\n")


def test_wrong_usage_exits_2(capsys):
    assert main(["examples", "--no-such-option"]) == 2
    assert "--no-such-option" in capsys.readouterr().err


def test_examples_lists_and_prints_every_shipped_problem(capsys):
    files = {path.stem: path for path in (ROOT / "problems").glob("*.toml")}
    assert main(["examples"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == sorted(files)
    assert main(["examples", "Eclipse-Spiral.toml"]) == 0
    assert capsys.readouterr().out == files["eclipse-spiral"].read_text(encoding="utf-8")


def test_an_unknown_example_gets_the_nearest(capsys):
    assert main(["examples", "eclipse_spirl"]) == 2
    assert 'did you mean "eclipse-spiral"?' in capsys.readouterr().err


def test_an_ascii_console_gets_escapes():
    script = "from trajopt.cli.terminal import *; tolerate_any_console(); print(plain('\\u0394v'))"
    assert python("-c", script, PYTHONIOENCODING="ascii").stdout.strip() == rb"\u0394v"


def test_users_text_cannot_drive_the_terminal():
    assert plain("[red]Δv\x1b[2J\r\n\x9b\u202e") == r"[red]Δv\x1b[2J\r\n\x9b\u202e"


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")
@pytest.mark.parametrize(
    ("work", "last_words"),
    [("while True: pass", b"cleaned up\n"), ("hashlib.pbkdf2_hmac('sha256', b'', b'', 2**31 - 1)", b"")],
    ids=["python", "native"],
)
def test_ctrl_c_exits_130_without_waiting_for_the_job(work, last_words):
    script = f"""
import hashlib, signal
from trajopt.cli import main
from trajopt.cli.app import app

@app.command()
def work():
    try:
        print("working", flush=True)
        {work}
    finally:
        print("cleaned up", flush=True)

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits SIGINT ignored
main(["work"])
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline() == b"working\n"
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=60)  # the native call would take many minutes
        finally:
            process.kill()
    assert (process.returncode, err.strip()) == (130, b"Interrupted.")
    assert last_words in out
