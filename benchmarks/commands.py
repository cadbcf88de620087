"""Whole commands, each in a new process."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile

from benchmarks.environment import PROBLEMS
from benchmarks.timing import BenchmarkError


def command(*arguments: str, **environment: str) -> str:
    """Run trajopt, and return its progress lines."""
    words = [sys.executable, "-P", "-m", "trajopt", *arguments]
    done = subprocess.run(words, capture_output=True, text=True, env=os.environ | environment, check=False)
    if done.returncode:
        raise BenchmarkError(f"trajopt {arguments[0]} failed: {done.stderr.strip()[-300:]}")
    return done.stderr


def solve(name: str, *options: str, **environment: str) -> str:
    """`trajopt solve` of a shipped problem, with a result folder."""
    with tempfile.TemporaryDirectory() as out:
        return command("solve", str(PROBLEMS / f"{name}.toml"), "--out", out, *options, **environment)
