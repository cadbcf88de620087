"""Problem files. `docs/problem-file.md` is their reference."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable

from trajopt.problem.decoding import read_toml
from trajopt.problem.model import Problem
from trajopt.problem.orbit_file import beside_problem
from trajopt.problem.overrides import apply_overrides, freeing_warnings
from trajopt.problem.parts import settle
from trajopt.problem.plausibility import doubts
from trajopt.problem.reading import problem_from_table
from trajopt.problem.redating import override_warnings
from trajopt.problem.writing import problem_to_table

__all__ = ["apply_overrides", "load", "load_with_warnings", "problem_from_table", "problem_to_table", "read_toml"]


def load(path: str | os.PathLike[str], overrides: Iterable[str] = ()) -> Problem:
    """Read a problem file.

    It warns if a change of epoch leaves part of the problem behind, or a value looks like a slip of a sign or a unit.

    Parameters
    ----------
    path
        A TOML file, in which each quantity states its own unit.
    overrides
        Changes to its keys, such as "spacecraft.thrust=0.3 N".

    Returns
    -------
    Problem
        The problem, checked.

    Raises
    ------
    InputError
        If the file does not state a sound problem. It names the key and the fix.
    """
    problem, cautions = load_with_warnings(path, overrides)
    for caution in cautions:
        warnings.warn(caution, stacklevel=2)
    return problem


def load_with_warnings(path: str | os.PathLike[str], overrides: Iterable[str]) -> tuple[Problem, tuple[str, ...]]:
    """As `load`, for a caller that shows the warnings itself."""
    table, changes = read_toml(path), [overrides] if overrides and isinstance(overrides, str) else list(overrides or ())
    files, changes = beside_problem(path, changes)
    problem = problem_from_table(written := apply_overrides(table, changes) if changes else table, files=files)
    settle(problem, _written=written)
    return problem, (*override_warnings(table, changes, problem), *freeing_warnings(table, changes), *doubts(problem))
