"""Whether a problem that some version of trajopt stored is the one that is now asked for."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from trajopt.errors import InputError
from trajopt.problem.file import problem_from_table, problem_to_table
from trajopt.problem.model import CustomPhysics, Problem
from trajopt.problem.orbit_file import OrbitFiles
from trajopt.problem.spelling import shown


def statement(problem: Problem) -> dict[str, Any]:
    """All that the answer depends on. A file's comments, order and spelling are not among that."""
    table = problem_to_table(replace(problem, solver=replace(problem.solver, threads=None)))
    return table | ({"custom": problem.custom.describe()} if problem.custom else {})


def restated(stored: Mapping[str, Any], custom: CustomPhysics | None) -> dict[str, Any]:
    """A stored problem's statement as this version would write it. A key that is newer than it takes its default."""
    table = {key: value for key, value in stored.items() if key != "custom"}
    with suppress(InputError):  # then it is another problem, and its own keys show how
        table = statement(problem_from_table(table, custom, OrbitFiles(may_open=False)))
    table.pop("custom", None)  # the physics was lent only so that the rest would read
    return table | ({"custom": stored["custom"]} if "custom" in stored else {})


def difference(earlier: Mapping[str, Any], present: Mapping[str, Any]) -> str | None:
    """The first key that differs, in words, or None if none does."""
    was, now = dict(_leaves(earlier)), dict(_leaves(present))
    key = next((key for key in (*now, *was) if was.get(key) != now.get(key)), None)
    return key and f"{key} was {_spelled(was.get(key))} and is now {_spelled(now.get(key))}"


def _leaves(value: object, key: str = "") -> Iterator[tuple[str, object]]:
    if isinstance(value, Mapping):
        for name, inner in value.items():
            yield from _leaves(inner, f"{key}.{name}".lstrip("."))
    elif isinstance(value, list) and value and isinstance(value[0], Mapping):
        yield from _leaves(dict(enumerate(value, 1)), key)
    else:
        yield key, value


def _spelled(value: object) -> str:
    if isinstance(value, list):
        return " with ".join(map(shown, value))
    return "left out" if value is None else shown(value)
