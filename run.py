#!/usr/bin/env python3
"""Run trajopt from a checkout, with nothing installed but Python 3.11 or later.

    python run.py solve problems/eclipse-spiral.toml --out out    any trajopt command
    python run.py test [PYTEST ARGUMENTS]                         ruff, mypy, import-linter and pytest

The first run makes the environment `.venv` beside this file and installs trajopt in it.
It installs again whenever `pyproject.toml` changes.
"""

from __future__ import annotations

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")


def main(arguments: list[str]) -> int:
    if sys.version_info[:2] < OLDEST_PYTHON:
        sys.exit(f"trajopt needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if not arguments:
        print(__doc__)
        return 0
    if arguments[0] == "test":
        set_up(for_tests=True)
        return run_checks(arguments[1:])
    set_up(for_tests=False)
    return run_trajopt(arguments)


def set_up(*, for_tests: bool) -> None:
    """Make the environment and install in it, unless its stamp shows that this was done already."""
    # The checkout's path counts too: an editable install points at it.
    fingerprint = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = ENVIRONMENT / "installed-by-run-py"
    wanted = f"{fingerprint} dev" if for_tests else fingerprint
    if PYTHON.exists() and stamp.exists() and stamp.read_text(encoding="ascii").startswith(wanted):
        return
    print(f"Setting up {ENVIRONMENT}. This takes a minute or two, once.", file=sys.stderr, flush=True)
    if not has_pip():
        run_step(
            [sys.executable, "-m", "venv", str(ENVIRONMENT)],
            "Could not make the environment. On Debian or Ubuntu, install the python3-venv package.",
        )
    requirement = ".[dev]" if for_tests else "."
    run_step(
        [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", requirement],
        "Could not install trajopt; pip says why above.",
    )
    stamp.write_text(wanted, encoding="ascii")  # last, so that a set-up cut short is done again


def has_pip() -> bool:
    if not PYTHON.exists():
        return False
    return subprocess.run([str(PYTHON), "-m", "pip", "--version"], capture_output=True, check=False).returncode == 0


def run_step(command: list[str], failure: str) -> None:
    """Set-up talks on standard error only, so that `python run.py examples NAME > file` stays clean."""
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit(failure)


def run_checks(pytest_arguments: list[str]) -> int:
    """Run every check, even after one fails, so that one run shows all there is to mend."""
    checks = {
        "ruff check": [str(PYTHON), "-m", "ruff", "check"],
        "ruff format": [str(PYTHON), "-m", "ruff", "format", "--check"],
        "mypy": [str(PYTHON), "-m", "mypy"],
        "import-linter": [str(PROGRAMS / "lint-imports")],
        "pytest": [str(PYTHON), "-m", "pytest", *pytest_arguments],
    }
    failed = []
    for name, command in checks.items():
        print(f"== {name}", flush=True)
        if subprocess.call(command, cwd=ROOT):
            failed.append(name)
    print(f"Failed: {', '.join(failed)}" if failed else "All checks passed.")
    return 1 if failed else 0


def run_trajopt(arguments: list[str]) -> int:
    command = [str(PYTHON), "-P", "-m", "trajopt", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)  # so that signals and the exit code are trajopt's own
    with subprocess.Popen(command) as process:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the console sends Ctrl-C to trajopt too
        return process.wait()


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
