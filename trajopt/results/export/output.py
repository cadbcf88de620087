"""What every export shares: only real transfers leave, and each file is written in one step."""

from __future__ import annotations

import os
from pathlib import Path

from trajopt.errors import InputError
from trajopt.results.solution import Solution
from trajopt.storage import check_writable_file, write_files


def require_transfer(solution: Solution) -> None:
    """Another tool could not tell an estimate or a failed attempt from a transfer."""
    solution._require_exact("path or steering to export")
    if solution.status == "failed":
        raise InputError("this result is a failed attempt, not a transfer, so it is not exported")


def write_file(path: str | os.PathLike[str], text: str) -> None:
    check_writable_file(path, "path")
    write_files({Path(path): text})
