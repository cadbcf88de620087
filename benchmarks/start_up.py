"""What a command costs beside its search: `--help`, a warm solve's overhead, and the first compilation."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import trajopt
from benchmarks.environment import PROBLEMS
from benchmarks.table import Row, duration
from benchmarks.timing import BenchmarkError, least_seconds
from trajopt.search.strategy import find

_PROBLEMS = ("eclipse-spiral", "gto-geo-light")


def _command(*arguments: str, **environment: str) -> str:
    """Run trajopt in a new process, and return its progress lines."""
    command = [sys.executable, "-m", "trajopt", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment, check=False)
    if done.returncode:
        raise BenchmarkError(f"trajopt {arguments[0]} failed: {done.stderr.strip()[-300:]}")
    return done.stderr


def _solve(name: str, **environment: str) -> str:
    with tempfile.TemporaryDirectory() as out:
        arguments = ("--out", out, "--no-figures", "--set", "solver.threads=1")
        return _command("solve", str(PROBLEMS / f"{name}.toml"), *arguments, **environment)


def _row(work: str, ours: str, seconds: float, at_most: float) -> Row:
    return Row(work=work, ours=ours, threads="1", value=seconds, unit="s", at_most=at_most)


def measure(*, quick: bool) -> Iterator[Row]:
    seconds = least_seconds(partial(_command, "--help"), 0.0 if quick else 2.0)
    yield _row("`trajopt --help`", duration(seconds), seconds, 0.3)

    warm_s = {}
    for name in _PROBLEMS[:1] if quick else _PROBLEMS:
        problem = trajopt.load(PROBLEMS / f"{name}.toml", ["solver.threads=1"])
        # Timed in this warm process, so that whatever the search imports or loads counts as overhead.
        search_s = least_seconds(partial(find, problem, seed=problem.solver.seed), 0.0)
        warm_s[name] = least_seconds(partial(_solve, name), 0.0)
        ours = f"{duration(warm_s[name])} in all, {duration(search_s)} of it searching"
        yield _row(f"A warm solve of `{name}`, outside its search and figures", ours, warm_s[name] - search_s, 1.5)

    name = _PROBLEMS[0]
    with tempfile.TemporaryDirectory() as cache:
        start = time.perf_counter()
        progress = _solve(name, TRAJOPT_CACHE=cache)
        cold_s, built = time.perf_counter() - start, len(list(Path(cache).iterdir()))
    ours = f"{duration(cold_s)} in all; {built} libraries built, {progress.count('compiling')} announced"
    yield _row(f"Compiling in the first solve of `{name}`", ours, cold_s - warm_s[name], 60)
