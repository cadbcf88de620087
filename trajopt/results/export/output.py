"""What every export shares: only real transfers leave, names stay plain text, and each file is written in one step."""

from __future__ import annotations

import os
import unicodedata
from pathlib import Path

from trajopt.errors import InputError
from trajopt.results.solution import Solution
from trajopt.storage import check_writable_file, write_files

_LONGEST_NAME = 200  # an OEM allows 254 characters in a line


def require_transfer(solution: Solution) -> None:
    """Another tool could not tell an estimate or a failed attempt from a transfer."""
    solution._require_exact("path or steering to export")
    if solution.status == "failed":
        raise InputError("this result is a failed attempt, not a transfer, so it is not exported")


def required_body(solution: Solution, form: str) -> str:
    """The central body's name, for a form such as "an OEM"."""
    if (body := solution.problem.body.name) is None:
        raise InputError(f"{form} must name its centre, and this problem's body has no name", "body.name")
    return body


def provenance(solution: Solution) -> str:
    return f"A low-thrust transfer found by trajopt {ascii_line(solution.version)}; status {solution.status}"


def ascii_line(text: str) -> str:
    """One line of printable ASCII. An equals sign or square brackets would be read as syntax."""
    letters = (c for c in unicodedata.normalize("NFKD", " ".join(text.split())) if not unicodedata.combining(c))
    line = "".join(letter if " " <= letter <= "~" else "?" for letter in letters)
    return line.translate(str.maketrans("=[]", "-()"))[:_LONGEST_NAME].strip() or "UNKNOWN"


def write_file(path: str | os.PathLike[str], content: str | bytes) -> None:
    check_writable_file(path, "path")
    write_files({Path(path): content})
