"""The text of `sweep.csv`."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable

from trajopt.studies.case import FIGURES, Case
from trajopt.studies.plan import Plan


def table_text(plan: Plan, cases: Iterable[Case]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    labels = [varied.label for varied in plan.ranges]
    writer.writerow(["case", *labels, "status", *FIGURES, "started_from", "solve_s", "message"])
    for case in cases:
        cells = [varied.cell(place) for varied, place in zip(plan.ranges, plan.places(case.index), strict=True)]
        figures = [getattr(case, name) for name in FIGURES]
        ending = [case.started_from, f"{case.solve_s:.3f}", _as_text(case.message)]
        writer.writerow([case.index, *cells, case.status, *figures, *ending])
    return text.getvalue()


def _as_text(message: str) -> str:
    """On one line, and never a formula to a spreadsheet."""
    line = " ".join("".join(letter if letter.isprintable() else " " for letter in message).split())
    return f"'{line}" if line.startswith(("=", "+", "-", "@")) else line
