"""`trajopt solve`: the main job."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from trajopt.cli.terminal import plain, show_error, show_warning
from trajopt.cores import core_count
from trajopt.errors import InputError

if TYPE_CHECKING:
    from collections.abc import Callable

    from trajopt.cli.drawing import Images
    from trajopt.results.solution import Solution

_OPTIONS = ("seed", "guess", "method")


def solve(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The problem, a TOML file.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The result folder. An earlier result there is kept in DIR/previous/N."),
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="The search's random seed. The same seed gives the same answer.")
    ] = None,
    guess: Annotated[Path | None, typer.Option(metavar="DIR", help="An earlier result to start from.")] = None,
    method: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="shooting (a swarm, then exact shooting), swarm (the swarm alone) or averaged (a quick estimate).",
        ),
    ] = "shooting",
    changes: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help='Change a key, as in "spacecraft.thrust=0.3 N". Repeatable.'),
    ] = None,
    no_figures: Annotated[bool, typer.Option("--no-figures", help="Write only the summary and the tables.")] = False,
) -> None:
    """Find the transfer of least time or fuel.

    Prints a summary, and with --out writes the tables and figures. If there is no transfer it says why, keeps the
    best attempt marked as failed, and exits with 1.
    """
    from trajopt.problem.file import load_with_warnings
    from trajopt.storage import check_writable_folder

    problem, warnings = load_with_warnings(file, changes or ())
    if out is not None:
        check_writable_folder(out)
    for warning in warnings:
        show_warning(warning)

    from trajopt.cli.drawing import Drawing  # after the checks, so that bad input is refused at once

    has_figures = out is not None and not no_figures
    with Drawing(in_parallel=has_figures and (problem.solver.threads or core_count()) > 1) as drawing:
        from trajopt import api
        from trajopt.cli.progress import progress_display

        figures = drawing.images if has_figures else None
        try:
            with progress_display() as show:
                solution = api._solve(problem, seed, method, guess, show, verify=True, before_replay=drawing.begin)
        except api.NoTransferError as error:
            if error.best is not None:
                _hand_over(error.best, out, warnings, figures)
            elif out is not None:
                show_warning(f"no flight was completed, so {out} is left as it was")
            raise
        except InputError as error:
            raise (InputError(error.reason, f"--{error.key}") if error.key in _OPTIONS else error) from None
        if not _hand_over(solution, out, warnings, figures):
            raise typer.Exit(1)


def _hand_over(
    solution: "Solution", out: Path | None, warned: tuple[str, ...], figures: "Callable[[Solution], Images] | None"
) -> bool:
    """Save and print the result. False if it had to be saved elsewhere than in `out`."""
    from trajopt.storage import DivertedError, write_files

    diversion = None
    try:
        if out is not None:
            solution.save(out)  # first, so that a closed pipe or an interrupt during the figures loses nothing
    except DivertedError as error:
        diversion, out = error, error.kept[0]
    finally:
        print(*_summary_lines(solution), sep="\n", flush=True)
    for warning in solution.warnings:
        if warning not in warned:
            show_warning(warning)
    if diversion:
        show_error(str(diversion))
    if out is not None:
        if figures:
            write_files({out / name: image for name, image in figures(solution).items()})
        print(f"\nWritten to {plain(str(out))}", flush=True)
    return diversion is None


def _summary_lines(solution: "Solution") -> list[str]:
    from trajopt.problem.orbit_sources import sources_of
    from trajopt.results.headlines import OTHERS_HEADING, headlines, other_extremals, status_in_words
    from trajopt.results.orbit_sources import assumptions

    lines = [plain(solution.problem.name)] if solution.problem.name else []
    rows = headlines(solution)
    width = max(len(label) for label, _ in rows)
    lines += [status_in_words(solution), "", *(f"  {label:{width}}  {value}" for label, value in rows)]
    for source in sources_of(solution.problem):
        lines += ["", plain(f"[{source.table}] is {source.in_words()}")]
        lines += [plain(f"  assumed: {text}") for text in assumptions(source, solution.problem)]
    if others := other_extremals(solution):
        lines += ["", "Other extremals met"]
        lines += ["  " + "".join(f"{cell:17}" for cell in row).rstrip() for row in (OTHERS_HEADING, *others)]
    return lines
