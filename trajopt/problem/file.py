"""Problem files. `docs/problem-file.md` is their reference."""

from __future__ import annotations

import os
from collections.abc import Iterable

from trajopt.problem.decoding import read_toml
from trajopt.problem.model import Problem
from trajopt.problem.overrides import apply_overrides
from trajopt.problem.reading import problem_from_table
from trajopt.problem.writing import problem_to_table

__all__ = ["apply_overrides", "load", "problem_from_table", "problem_to_table", "read_toml"]


def load(path: str | os.PathLike[str], overrides: Iterable[str] = ()) -> Problem:
    """Read a problem file, with any changes such as "spacecraft.thrust=0.3 N" applied.

    Raises InputError, which names the key and the fix, if the file does not state a sound problem.
    """
    table = read_toml(path)
    return problem_from_table(apply_overrides(table, overrides) if overrides else table)
