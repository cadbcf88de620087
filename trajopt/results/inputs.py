"""The problem in the user's own words and units, where it came from a file."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date, time
from typing import Any

from trajopt.errors import InputError
from trajopt.problem.file import problem_from_table
from trajopt.problem.model import Problem
from trajopt.problem.orbit_file import OrbitFiles
from trajopt.problem.orbit_sources import sources_of


def as_written(problem: Problem) -> dict[str, Any] | None:
    """The file's tables, safe for JSON. None if there was no file, or they no longer state this very problem."""
    if problem._written is None:
        return None
    try:
        table: dict[str, Any] = _for_json(problem._written)
        files = OrbitFiles(kept=sources_of(problem), may_open=False)
        return table if problem_from_table(table, problem.custom, files) == problem else None
    except (InputError, RecursionError):
        return None


def _for_json(value: object) -> Any:
    if isinstance(value, Mapping):
        return {key: _for_json(item) for key, item in value.items()}
    if isinstance(value, list):
        return [*map(_for_json, value)]
    return value.isoformat() if isinstance(value, date | time) else value
