"""Tables of numbers and of arcs as CSV. Floats are written so that they read back bit for bit."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from typing import get_args

import numpy as np

from trajopt.results import decimals
from trajopt.results.arcs import Arc, Ending, Kind
from trajopt.results.columns import WHOLE_COLUMNS

_ROWS_AT_ONCE = 4096
_ARC_COLUMNS = tuple("arc" if item.name == "index" else item.name for item in fields(Arc))
_FIRST_ARC_COLUMNS = _ARC_COLUMNS[: _ARC_COLUMNS.index("limit")]  # an older file has no more
_ARC_NUMBERS = _FIRST_ARC_COLUMNS[_ARC_COLUMNS.index("start_s") :]
_LIMIT = re.compile(r"floor|ceiling|path_constraints\[[0-9]+\]|")


def table_text(table: Mapping[str, np.ndarray]) -> str:
    """Columns of numbers, or of text that needs no quoting, under a line of their names."""
    columns = list(table.values())
    count = len(columns[0])
    write = decimals.csv_rows if count > _ROWS_AT_ONCE and all(map(decimals.fits, columns)) else _shortest_rows
    blocks = (write([part[row : row + _ROWS_AT_ONCE] for part in columns]) for row in range(0, count, _ROWS_AT_ONCE))
    return "".join([",".join(table) + "\n", *blocks])


def _shortest_rows(columns: Sequence[np.ndarray]) -> str:
    """With no more digits than each number needs: kinder to the eye, but slow."""
    row = ",".join(["%s"] * len(columns)) + "\n"
    return "".join([row % values for values in zip(*(column.tolist() for column in columns), strict=True)])


def parse_table(text: str, names: Sequence[str]) -> dict[str, np.ndarray]:
    """The named columns. A fault raises ValueError."""
    heading, _, body = text.partition("\n")
    found = heading.strip().split(",")
    _require_columns(found, names)
    if not body.strip():
        raise ValueError("it has no rows")
    columns = np.loadtxt(body.splitlines(), delimiter=",", comments=None, usecols=[*map(found.index, names)], ndmin=2).T
    table = dict(zip(names, columns, strict=True))
    for name, column in table.items():
        if not (np.isfinite(column) | (np.isinf(column) & (name == "a_km"))).all():  # a parabola's a is infinite
            raise ValueError(f"the column {name} holds a value that is not finite")
    # A column edited to hold fractions stays as it is, for `verify` to find.
    whole = {name: table[name] for name in WHOLE_COLUMNS if name in table}
    return table | {name: column.astype(int) for name, column in whole.items() if _is_whole(column)}


def arcs_text(arcs: Iterable[Arc]) -> str:
    rows = (["" if value is None else str(value) for value in vars(arc).values()] for arc in arcs)
    return "".join(",".join(row) + "\n" for row in (_ARC_COLUMNS, *rows))


def parse_arcs(text: str) -> tuple[Arc, ...]:
    """A fault raises ValueError."""
    reader = csv.DictReader(io.StringIO(text, newline=None), restval="")
    try:
        _require_columns(reader.fieldnames or (), _FIRST_ARC_COLUMNS)
        return tuple(map(_arc, reader))
    except csv.Error as error:
        raise ValueError(str(error)) from None


def _arc(row: Mapping[str, str]) -> Arc:
    kind = next((kind for kind in get_args(Kind) if kind == row["kind"]), None)
    ending = next((ending for ending in get_args(Ending) if ending == row["ended_by"]), None)
    if kind is None or ending is None:
        raise ValueError(f"arc {row['arc']} has an unknown kind or ending")
    numbers = {name: float(row[name]) for name in _ARC_NUMBERS}
    if not all(map(math.isfinite, numbers.values())):
        raise ValueError(f"arc {row['arc']} holds a value that is not finite")
    if not _LIMIT.fullmatch(limit := row.get("limit", "")):
        raise ValueError(f"arc {row['arc']} has an unknown limit")
    zone = int(row["zone"]) if row["zone"] else None
    return Arc(index=int(row["arc"]), kind=kind, ended_by=ending, zone=zone, limit=limit or None, **numbers)


def _require_columns(found: Sequence[str], wanted: Sequence[str]) -> None:
    if missing := [name for name in wanted if name not in found]:
        raise ValueError(f"the column {missing[0]} is missing")


def _is_whole(column: np.ndarray) -> bool:
    return bool(np.all((column == np.round(column)) & (np.abs(column) < 2**31)))
