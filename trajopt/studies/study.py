"""What a sweep returns: its cases, as objects and as a table."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal

from trajopt.errors import InputError, TrajoptError
from trajopt.problem.model import Problem
from trajopt.problem.spelling import parse_choice
from trajopt.results.arcs import arcs_of
from trajopt.results.columns import table_of
from trajopt.results.solution import Solution
from trajopt.studies.plan import Plan
from trajopt.studies.task import Answer, outline

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FIGURES = (
    *("time_of_flight_s", "final_mass_kg", "propellant_kg", "delta_v_km_s", "revolutions"),
    *("eclipses", "thrust_arcs", "lowest_altitude_km"),
)


@dataclass(frozen=True, kw_only=True)
class Case:
    """One row of a sweep. `values` holds each varied key as a problem file would write it.

    The figures are those of `Solution`, or None if the case failed. `started_from` is the index of the neighbour whose
    answer was the guess, or None for a full search. `message` says why it failed, or holds the solution's warnings.
    """

    index: int
    values: Mapping[str, str]
    status: Literal["optimal", "feasible", "failed"]
    time_of_flight_s: float | None
    final_mass_kg: float | None
    propellant_kg: float | None
    delta_v_km_s: float | None
    revolutions: float | None
    eclipses: int | None
    thrust_arcs: int | None
    lowest_altitude_km: float | None
    started_from: int | None
    solve_s: float = field(compare=False)
    message: str


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """The outcome of `trajopt.sweep`. In `cases` the last key changes fastest."""

    cases: tuple[Case, ...]
    _plan: Plan
    _answers: Mapping[int, Answer]

    def __repr__(self) -> str:
        failed = sum(case.status == "failed" for case in self.cases)
        return f"<Study of {' and '.join(self.cases[0].values)}: {len(self.cases)} cases, {failed} failed>"

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to know of the sweep as a whole."""
        return self._plan.warnings

    def solution(self, index: int) -> Solution:
        """A case's whole solution, flown again from its stored costates without a search."""
        if index not in self._answers:
            raise InputError(f"must be a case's number, from 0 to {len(self.cases) - 1}", "index")
        answer, problem = self._answers[index], self._plan.problems[index]
        if answer.summary is None or not isinstance(problem, Problem):
            raise TrajoptError(f"case {index} has no transfer: {answer.failure}")
        bare = outline(answer.summary, problem)
        return replace(bare, arcs=arcs_of(bare._flown), table=table_of(bare._flown))

    def plot(self, figure: str | None = None, ax: Axes | None = None) -> Axes:
        """Draw one of the cases' figures, such as "delta_v_km_s", and return the axes. By default it is the cost."""
        from trajopt.studies.figure import cost_of, draw

        return draw(self._plan, self.cases, parse_choice(figure or cost_of(self._plan), FIGURES, "figure"), ax)


def case_of(plan: Plan, index: int, answer: Answer) -> Case:
    summary = answer.summary or {}
    return Case(
        index=index,
        values=plan.values(index),
        status=summary.get("status", "failed"),
        **{name: summary.get(name) for name in FIGURES},
        started_from=plan.neighbour(index) if answer.warm else None,
        solve_s=answer.solve_s,
        message=answer.failure or "; ".join(map(str, summary.get("warnings") or ())),
    )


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
