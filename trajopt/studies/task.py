"""Solving one case. This is all that a worker does: it reads and writes no file of the sweep."""

from __future__ import annotations

import json
import time
from dataclasses import dataclass, replace
from importlib.metadata import version
from typing import Any

from trajopt.api import NoTransferError, solve
from trajopt.errors import InputError, TrajoptError
from trajopt.problem.model import Problem
from trajopt.results.solution import Solution
from trajopt.results.summary import Entries, solution_fields, summary_text


@dataclass(frozen=True)
class Task:
    """`guess` is the neighbour's summary, so a case starts alike whether that was just solved or read back."""

    problem: Problem
    guess: dict[str, Any] | None
    version: str


@dataclass(frozen=True, kw_only=True)
class Answer:
    """`summary` is the content of a transfer's `summary.json`; without one, `failure` says why there is none.

    An answer that is not `final` is not kept, so the next run solves that case again: it is a failure that says
    nothing about the problem, or it follows one.
    """

    summary: dict[str, Any] | None = None
    failure: str | None = None
    solve_s: float = 0.0
    warm: bool = False
    final: bool = True


def outline(summary: dict[str, Any], problem: Problem) -> Solution:
    """The solution of a summary, without its arcs and table. A damaged summary raises ValueError."""
    return Solution(**solution_fields(Entries(summary), problem.custom), arcs=(), table={})


def solve_case(task: Task) -> Answer:
    if (installed := version("trajopt-indirect")) != task.version:
        raise TrajoptError(f"a worker has trajopt {installed}, and this is {task.version}; install the same on each")
    problem, start = task.problem, time.perf_counter()
    # One thread a case unless asked, since the cases themselves fill the cores.
    threaded = replace(problem, solver=replace(problem.solver, threads=problem.solver.threads or 1))
    try:
        solution = solve(threaded, guess=None if task.guess is None else outline(task.guess, problem))
        answer = Answer(summary=json.loads(summary_text(replace(solution, problem=problem))))
    except (NoTransferError, InputError) as error:
        answer = Answer(failure=str(error))
    except Exception as error:  # noqa: BLE001 - one case must not end a night's run
        answer = Answer(failure=f"the solver stopped with {type(error).__name__}: {error}", final=False)
    return replace(answer, solve_s=time.perf_counter() - start, warm=task.guess is not None)
