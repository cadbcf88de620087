"""`trajopt sweep`: one problem over a range of one or two keys."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from trajopt.cli.terminal import plain, show_warning
from trajopt.errors import InputError, TrajoptError

if TYPE_CHECKING:
    from trajopt.studies.case import Case
    from trajopt.studies.journal import Journal
    from trajopt.studies.study import Study

_OPTIONS = ("vary", "out", "workers", "scheduler")
_MOST_ROWS_SHOWN = 50
_DAY_S = 86400.0


def sweep(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The problem, a TOML file.")],
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=START:STOP:COUNT",
            help='As in "spacecraft.thrust=0.2 N:0.4 N:5" or epoch=2027-01-01:2027-12-15:24. Twice for a grid.',
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The sweep's folder. The same command resumes in it.")],
    changes: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a key in every case. Repeatable.")
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="The random seed of every case's search.")] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="How many cases to solve at once. One a core if left out.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Solve on this Dask cluster, which must be a trusted one.")
    ] = None,
    save_cases: Annotated[
        bool, typer.Option("--save-cases", help="Also write each transfer's whole result folder, in DIR/cases.")
    ] = False,
) -> None:
    """Solve a problem over a range of one or two keys.

    Each case starts from a neighbour's answer. Writes sweep.csv and sweep.png. A case with no transfer is a row marked
    as failed; the exit code is 1 only if every case fails.
    """
    from trajopt.studies.plan import plan_sweep

    try:
        plan = plan_sweep(file, vary, [*(changes or ()), *([] if seed is None else [f"solver.seed={seed}"])])
        for warning in plan.warnings:
            show_warning(warning)

        from trajopt.cli.progress import progress_display  # after the checks, so that bad input is refused at once
        from trajopt.studies.journal import Journal
        from trajopt.studies.run import run_plan

        with progress_display() as show:
            study = run_plan(plan, out, workers=workers, scheduler=scheduler, progress=show)
            if save_cases:
                show("writing each case's result folder")
                _save_cases(study, Journal(out, plan))
    except InputError as error:
        raise (InputError(error.reason, f"--{error.key}") if error.key in _OPTIONS else error) from None

    print(*map(plain, _summary_lines(plan.sample.name, study)), f"\nWritten to {plain(str(out))}", sep="\n", flush=True)
    for warning in study._run_warnings:
        show_warning(warning)
    failed = [case for case in study.cases if case.status == "failed"]
    if len(failed) == len(study.cases):
        raise TrajoptError(f"no case has a transfer; case 0: {failed[0].message}")
    if failed:
        show_warning(f"{len(failed)} of {len(study.cases)} cases failed; case {failed[0].index}: {failed[0].message}")


def _save_cases(study: "Study", journal: "Journal") -> None:
    for case in study.cases:
        folder = journal.folder / journal.case_name(case.index)
        summary = study._answers[case.index].summary
        if summary is not None and not _holds(folder, summary):
            study.solution(case.index).save(folder)


def _holds(folder: Path, summary: dict[str, Any]) -> bool:
    """Whether a result folder has this very transfer: a case that is solved again may find another."""
    try:
        saved = json.loads((folder / "summary.json").read_bytes())
        return all(saved[key] == summary[key] for key in ("time_of_flight_s", "initial_costates"))
    except (OSError, ValueError, LookupError, TypeError):
        return False


def _summary_lines(name: str, study: "Study") -> list[str]:
    statuses = [case.status for case in study.cases]
    counts = ", ".join(f"{statuses.count(status)} {status}" for status in sorted(set(statuses), reverse=True))
    lines = [*([name] if name else []), f"{len(statuses)} cases: {counts}"]
    if len(statuses) > _MOST_ROWS_SHOWN:
        return lines
    heading = ["case", *study.cases[0].values, "status", "time (days)", "propellant (kg)", "revolutions"]
    rows = [heading, *map(_cells, study.cases)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [*lines, "", *("  " + "   ".join(map(str.ljust, row, widths)).rstrip() for row in rows)]


def _cells(case: "Case") -> list[str]:
    figures = ["", "", ""]
    if case.time_of_flight_s is not None:
        figures = [f"{case.time_of_flight_s / _DAY_S:.7g}", f"{case.propellant_kg:.7g}", f"{case.revolutions:.3f}"]
    return [str(case.index), *case.values.values(), case.status, *figures]
