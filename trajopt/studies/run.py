"""`trajopt.sweep`: handing out the cases as their neighbours finish, and keeping what comes back."""

from __future__ import annotations

import os
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from importlib.metadata import version

from trajopt.cores import core_count
from trajopt.errors import InputError
from trajopt.problem import limits
from trajopt.problem.model import Problem
from trajopt.storage import DivertedError, write_files
from trajopt.studies.case import Case, case_of
from trajopt.studies.cluster import Cluster
from trajopt.studies.journal import FIGURE, TABLE, Journal
from trajopt.studies.plan import Plan, plan_sweep
from trajopt.studies.study import Study
from trajopt.studies.table import LiveTable, table_text
from trajopt.studies.task import Answer, Task
from trajopt.studies.workers import LocalProcesses, ThisProcess, Workers

__all__ = ["sweep"]


def sweep(
    problem: Problem | str | os.PathLike[str],
    vary: str | Iterable[str],
    out: str | os.PathLike[str] | None = None,
    *,
    overrides: Iterable[str] = (),
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str], None] | None = None,
) -> Study:
    """Solve a problem over the range of one key, or the grid of two.

    Parameters
    ----------
    problem
        A `Problem`, or the path of a problem file.
    vary
        One or two ranges, such as "spacecraft.thrust=0.2 N:0.4 N:5".
    out
        A folder. With it each case is kept as it finishes, the same call resumes, and a table and a figure are written.
    overrides
        Changes to keys in every case, as in `trajopt.load`.
    workers
        The count of processes; by default, one a core.
    scheduler
        The address of a Dask cluster to run on instead. The answers are the same.
    progress
        Is called with a line of text as each case finishes.

    Returns
    -------
    Study
        The cases. One with no transfer is a row with the status "failed".

    Raises
    ------
    InputError
        For bad input, and if `out` holds another sweep.
    """
    plan = plan_sweep(problem, vary, overrides)
    for warning in plan.warnings:  # now, and not after a night's run
        warnings.warn(warning, stacklevel=2)
    study = run_plan(plan, out, workers=workers, scheduler=scheduler, progress=progress)
    for warning in study._run_warnings:
        warnings.warn(warning, stacklevel=2)
    return study


def run_plan(
    plan: Plan,
    out: str | os.PathLike[str] | None,
    *,
    workers: int | None,
    scheduler: str | None,
    progress: Callable[[str], None] | None,
) -> Study:
    report = progress or (lambda _: None)
    if workers is not None and scheduler is not None:
        raise InputError("counts processes on this machine; leave it out when there is a scheduler", "workers")
    count = core_count() if workers is None else limits.whole(workers, 1, limits.MAX_THREADS, "workers")
    journal = None if out is None else Journal(out, plan)
    answers, total = dict(_known_answers(plan, journal)), len(plan.problems)
    cases = {index: case_of(plan, index, answer) for index, answer in answers.items()}
    tally = Counter(case.status for case in cases.values())
    report(f"{len(answers)} of {total} cases done")

    left = total - len(answers)
    with closing(_workers(min(count, left), scheduler if left else None, report)) as executor:
        if journal:
            journal.begin()
        table = journal and LiveTable(journal.folder / TABLE, plan, report)
        for index, answer in _solve_the_rest(plan, answers, executor):
            case = cases[index] = case_of(plan, index, answer)
            if journal and answer.final:
                journal.record(index, answer)
            if table:
                table.refresh(cases.values())
            tally[case.status] += 1
            failed = f", {tally['failed']} failed" if tally["failed"] else ""
            report(f"{len(cases)} of {total} cases done{failed}; {', '.join(case.values.values())}: {case.status}")

    in_order = tuple(cases[index] for index in range(total))
    remarks = [*_unkept_cases(answers), *_write_overview(journal, plan, in_order)] if journal else []
    return Study(in_order, plan, answers, tuple(remarks))


def _unkept_cases(answers: Mapping[int, Answer]) -> list[str]:
    if not (unkept := [index for index, answer in answers.items() if not answer.final]):
        return []
    cause = f"case {unkept[0]} could not be run"
    return [f"{cause}; the next run solves again each such case and those that start from it, {len(unkept)} in all"]


def _write_overview(journal: Journal, plan: Plan, cases: Sequence[Case]) -> list[str]:
    """Write the table and the figure, and say where they went if a program holds the earlier ones open."""
    from trajopt.studies.figure import sheet_png  # late, so that Matplotlib does not delay the first case

    remarks = []
    for name, render in ((TABLE, table_text), (FIGURE, sheet_png)):
        try:
            write_files({journal.folder / name: render(plan, cases)})
        except DivertedError as diversion:
            remarks.append(str(diversion))
    return remarks


def _known_answers(plan: Plan, journal: Journal | None) -> Iterator[tuple[int, Answer]]:
    for index, problem in enumerate(plan.problems):
        if isinstance(problem, InputError):
            yield index, Answer(failure=str(problem))
        elif journal and (answer := journal.recall(index, problem)):
            yield index, answer


def _workers(count: int, scheduler: str | None, report: Callable[[str], None]) -> Workers:
    if scheduler is not None:
        return Cluster(scheduler, report)
    return LocalProcesses(count) if count > 1 else ThisProcess()


def _solve_the_rest(plan: Plan, answers: dict[int, Answer], executor: Workers) -> Iterator[tuple[int, Answer]]:
    """Add each missing answer to `answers`, and yield it."""
    installed = version("trajopt-indirect")
    followers: defaultdict[int | None, list[int]] = defaultdict(list)
    for index in range(len(plan.problems)):
        if index not in answers:
            followers[plan.neighbour(index)].append(index)

    def release(neighbour: int | None) -> None:
        guess = None if neighbour is None else answers[neighbour].summary
        for index in followers.pop(neighbour, ()):
            problem = plan.problems[index]
            assert isinstance(problem, Problem)  # the others have their answer from the start
            executor.submit(index, Task(problem, guess, installed))

    for neighbour in (None, *answers):
        release(neighbour)
    while len(answers) < len(plan.problems):
        index, answer = executor.next_answer()
        if (neighbour := plan.neighbour(index)) is not None and not answers[neighbour].final:
            answer = replace(answer, final=False)  # it may start otherwise once that neighbour is solved
        answers[index] = answer
        yield index, answer
        release(index)
