"""What a sweep returns: its cases, their solutions and their plot."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from trajopt.errors import InputError, TrajoptError
from trajopt.problem.model import Problem
from trajopt.problem.spelling import parse_choice
from trajopt.results.arcs import arcs_of
from trajopt.results.columns import table_of
from trajopt.results.solution import Solution
from trajopt.studies.case import Case, figures_of
from trajopt.studies.plan import Plan
from trajopt.studies.task import Answer, outline

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """The outcome of `trajopt.sweep`.

    Attributes
    ----------
    cases
        One for each row. The last key changes fastest.
    """

    cases: tuple[Case, ...]
    _plan: Plan
    _answers: Mapping[int, Answer]
    _run_warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        failed = sum(case.status == "failed" for case in self.cases)
        return f"<Study of {' and '.join(self.cases[0].values)}: {len(self.cases)} cases, {failed} failed>"

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to know of the sweep as a whole."""
        return (*self._plan.warnings, *self._run_warnings)

    def solution(self, index: int) -> Solution:
        """A case's whole solution, flown again from its stored costates without a search.

        Parameters
        ----------
        index
            The case's number.

        Returns
        -------
        Solution
            That case's transfer.
        """
        if index not in self._answers:
            raise InputError(f"must be a case's number, from 0 to {len(self.cases) - 1}", "index")
        answer, problem = self._answers[index], self._plan.problems[index]
        if answer.summary is None or not isinstance(problem, Problem):
            raise TrajoptError(f"case {index} has no transfer: {answer.failure}")
        bare = outline(answer.summary, problem)
        return replace(bare, arcs=arcs_of(bare._flown), table=table_of(bare._flown))

    def plot(self, figure: str | None = None, ax: Axes | None = None) -> Axes:
        """Draw one of the cases' figures over the varied keys.

        Parameters
        ----------
        figure
            A field of `Case`, such as "delta_v_km_s"; by default, the cost.
        ax
            The axes to draw on; by default, those of a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes.
        """
        from trajopt.studies.figure import cost_of, draw

        name = parse_choice(figure or cost_of(self._plan), figures_of(self._plan), "figure")
        return draw(self._plan, self.cases, name, ax)
