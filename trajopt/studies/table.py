"""`sweep.csv`: its text, and keeping it up to date while the sweep runs."""

from __future__ import annotations

import csv
import io
import time
from collections.abc import Callable, Iterable
from pathlib import Path

from trajopt.storage import write_atomically
from trajopt.studies.case import Case, figures_of
from trajopt.studies.plan import Plan

_REFRESH_S = 1.0
_RETRY_S = 5.0  # longer, since each refused write holds up the next case for a moment


class LiveTable:
    """Only a view of the cases, each of which has its own file, so a write that fails does not end the sweep."""

    def __init__(self, path: Path, plan: Plan, report: Callable[[str], None]) -> None:
        self._path, self._plan, self._report = path, plan, report
        self._due, self._behind = 0.0, False

    def refresh(self, cases: Iterable[Case]) -> None:
        if time.monotonic() < self._due:
            return
        try:
            write_atomically(self._path, table_text(self._plan, sorted(cases, key=lambda case: case.index)))
            self._behind = False
        except OSError as error:
            if not self._behind:
                self._report(f"cannot update {self._path} ({error.strerror}); it catches up once it is closed")
            self._behind = True
        self._due = time.monotonic() + (_RETRY_S if self._behind else _REFRESH_S)


def table_text(plan: Plan, cases: Iterable[Case]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    labels, names = [varied.label for varied in plan.ranges], figures_of(plan)
    writer.writerow(["case", *labels, "status", *names, "started_from", "solve_s", "message"])
    for case in cases:
        cells = [varied.cell(place) for varied, place in zip(plan.ranges, plan.places(case.index), strict=True)]
        figures = [getattr(case, name) for name in names]
        ending = [case.started_from, f"{case.solve_s:.3f}", _as_text(case.message)]
        writer.writerow([case.index, *cells, case.status, *figures, *ending])
    return text.getvalue()


def _as_text(message: str) -> str:
    """On one line, and never a formula to a spreadsheet."""
    line = " ".join("".join(letter if letter.isprintable() else " " for letter in message).split())
    return f"'{line}" if line.startswith(("=", "+", "-", "@")) else line
