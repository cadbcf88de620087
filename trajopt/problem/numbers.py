"""The numbers that a problem's tables state, by key, and the problem with one of them changed."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

from trajopt.errors import InputError
from trajopt.problem.dates import parse_epoch
from trajopt.problem.model import Problem
from trajopt.problem.numerals import parse_number, split_number
from trajopt.problem.orbit_file import OrbitFiles
from trajopt.problem.orbit_sources import sources_of
from trajopt.problem.reading import problem_from_table, with_number_changed
from trajopt.problem.table import canonical_key
from trajopt.problem.units import Dimension, dimensions_of, format_quantity, parse_quantity

_NOT_NUMBERS = {"name", "format", "solver", "revolutions", "object", "file", "local_time"}
_DATES = ("epoch", "latest")
_CUSTOM = "custom.parameters."
_Path = tuple[str | int, ...]


@dataclass(frozen=True)
class Number:
    """`value` is in `unit`, and is None for a date, which changes by seconds. A step is a share of `size`."""

    key: str
    value: float | None
    unit: str
    size: float
    path: _Path = ()
    dimension: Dimension | None = None


def _leaves(entry: Any, path: _Path) -> Iterator[tuple[_Path, Any]]:
    if isinstance(entry, Mapping | list):
        for name, inner in entry.items() if isinstance(entry, Mapping) else enumerate(entry):
            if isinstance(name, int) or canonical_key(name) not in _NOT_NUMBERS:
                yield from _leaves(inner, (*path, name))
    else:
        yield path, entry


def _with_leaf(entry: Any, path: _Path, leaf: object) -> Any:
    """A copy that shares all but the way to that leaf."""
    if not path:
        return leaf
    found: Any = list(entry) if isinstance(entry, list) else dict(entry)
    found[path[0]] = _with_leaf(entry[path[0]], path[1:], leaf)
    return found


def _key(path: _Path) -> str:
    """The assists count from 1, as they do in `--set`."""
    parts = [f".{canonical_key(part)}" if isinstance(part, str) else f"[{part}]" for part in path]
    if parts[0] == ".assist" and isinstance(path[1], int):
        parts[1] = f".{path[1] + 1}"
    return "".join(parts)[1:]


def _number(path: _Path, written: Any) -> Number | None:
    key = _key(path)
    if key.rpartition(".")[2] in _DATES:
        return Number(key, None, "s", 1.0, path)
    with suppress(InputError):
        value = parse_number(written, key)
        return Number(
            key, value, "", max(abs(value), float(key.startswith(("initial", "target", "assist")))) or 1.0, path
        )
    skipped = Dimension.POWER if key.startswith(("power", "thruster")) else None
    with suppress(InputError):
        for dimension in dimensions_of(split_number(str(written), key)[1], key):
            if dimension is not skipped:
                value = parse_quantity(written, dimension, key)
                size = 1.0 if dimension is Dimension.ANGLE else abs(value) or 1.0
                return Number(key, value, dimension.unit, size, path, dimension)
    return None


class Numbers:
    """Of `table`, which states `problem`; and the parameters of its custom physics."""

    def __init__(self, problem: Problem, table: Mapping[str, Any]) -> None:
        self._problem, self._table = problem, table
        self._files = OrbitFiles(kept=sources_of(problem), may_open=False)
        found = [*filter(None, (_number(path, written) for path, written in _leaves(table, ())))]
        vectors = [number for number in found if number.dimension and isinstance(number.path[-1], int)]
        for number in vectors:
            length = math.hypot(*(other.value or 0.0 for other in vectors if other.path[:-1] == number.path[:-1]))
            found[found.index(number)] = replace(number, size=length)
        parameters: Mapping[str, float] = getattr(problem.custom, "parameters", {})
        found += [Number(_CUSTOM + name, value, "", abs(value) or 1.0) for name, value in parameters.items()]
        self.by_key = {number.key: number for number in found}

    def changed(self, number: Number, step: float) -> Problem:
        """Raises InputError if that is no problem."""
        custom: Any = self._problem.custom
        if number.key.startswith(_CUSTOM):
            assert number.value is not None
            return replace(
                self._problem, custom=custom.with_parameters(**{number.key.removeprefix(_CUSTOM): number.value + step})
            )
        if number.value is None:
            written = dict(_leaves(self._table, ()))[number.path]
            new: object = parse_epoch(written, number.key) + timedelta(seconds=step)
        else:
            new = format_quantity(number.value + step, number.dimension) if number.dimension else number.value + step
        table = _with_leaf(self._table, number.path, new)
        if number.key.endswith("epoch"):  # other parts take their date from it
            return problem_from_table(table, custom, self._files)
        return with_number_changed(self._problem, table, str(number.path[0]), self._files)
