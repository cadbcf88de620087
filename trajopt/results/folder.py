"""Reading a result folder back, without a search."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from trajopt.errors import InputError
from trajopt.problem.model import CustomPhysics
from trajopt.results.columns import EXACT_COLUMNS, MEAN_COLUMNS, THRUSTER_COLUMNS
from trajopt.results.csv_files import parse_arcs, parse_table
from trajopt.results.saving import ARCS, DATA_FILES, MEAN_ELEMENTS, REPORT, SUMMARY, TRAJECTORY
from trajopt.results.solution import Solution
from trajopt.results.summary import parse_summary, solution_fields

__all__ = ["DATA_FILES", "REPORT", "load_solution"]


def load_solution(folder: str | os.PathLike[str], custom: CustomPhysics | None = None) -> Solution:
    """Read a result folder. Nothing is searched for, and nothing in it is run.

    Parameters
    ----------
    folder
        One that `trajopt solve --out` or `Solution.save` wrote.
    custom
        The physics that the result was found with, if any; the folder holds that only as text. The figures, arcs and
        table load without it, but what needs the dynamics, such as `Solution.at`, does not work.

    Returns
    -------
    Solution
        The result, as it was saved.

    Raises
    ------
    InputError
        If the folder is not a result, is damaged, or has a newer format.
    """
    place = Path(folder)
    if not os.path.isfile(place / SUMMARY):  # noqa: PTH113 - unlike Path.is_file, it never raises
        fault = f"has no {SUMMARY}" if os.path.isdir(place) else "is not a folder"  # noqa: PTH112
        raise InputError(f"{place} {fault}; give a folder that `trajopt solve --out` wrote")
    with _reading(place / SUMMARY) as content:
        summary = parse_summary(content)
        stored = solution_fields(summary, custom)
        table_rows, arc_rows = summary.take("table_rows", int), summary.take("arc_rows", int)
    averaged = stored["averaged"]
    exact_columns = (*EXACT_COLUMNS, *(THRUSTER_COLUMNS if stored["problem"].thruster else ()))
    with _reading(place / (MEAN_ELEMENTS if averaged else TRAJECTORY)) as content:
        table = parse_table(content.decode("utf-8-sig"), MEAN_COLUMNS if averaged else exact_columns)
        _require_rows(len(table["t_s"]), table_rows)
    if averaged:
        return Solution(**stored, arcs=(), table=table)
    with _reading(place / ARCS) as content:
        arcs = parse_arcs(content.decode("utf-8-sig"))
        _require_rows(len(arcs), arc_rows)
    return Solution(**stored, arcs=arcs, table=table)


def _require_rows(found: int, stated: int) -> None:
    if found != stated:
        raise ValueError(f"it has {found} rows where {SUMMARY} states {stated}")


@contextmanager
def _reading(file: Path) -> Iterator[bytes]:
    """Yield a file's content, and turn any fault found in it into an error that names the file."""
    try:
        if not file.is_file():
            raise InputError(f"{file} is missing; copy the whole result folder, or solve the problem again")
        yield file.read_bytes()
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None
    except ValueError as error:
        raise InputError(
            f"{file} is damaged: {str(error).rstrip('.')}; restore it, or solve the problem again"
        ) from None
