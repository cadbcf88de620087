"""`trajopt eclipses`: the eclipses of a coasting orbit or of a result."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from trajopt.cli.outputs import check_outputs
from trajopt.cli.terminal import plain, show_warning
from trajopt.errors import InputError

if TYPE_CHECKING:
    from trajopt.eclipses.study import EclipseStudy

_OPTIONS = {"duration_s": "--duration", "overrides": "--set"}
_MOST_PASSES_SHOWN = 40


def eclipses(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="A problem file, which needs no spacecraft or target; or a result folder."),
    ],
    duration: Annotated[
        str | None, typer.Option(metavar="TIME", help='How long the orbit coasts, as in "30 day" or "1 year".')
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="CSV", help="Write every pass to this file.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="PNG", help="Draw the durations and the beta angle.")] = None,
    changes: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help='Change a key, as in "initial.raan=90 deg". Repeatable.'),
    ] = None,
) -> None:
    """List the eclipses of a coasting orbit, or of a solved transfer.

    Prints a summary and the first passes through each shadow, with the beta angle.
    """
    from trajopt.problem.units import Dimension, parse_quantity

    is_result = file.is_dir()
    if duration is None and not is_result:
        raise InputError('is missing; say how long the orbit coasts, as in --duration "30 day"', "--duration")
    duration_s = None if duration is None else parse_quantity(duration, Dimension.TIME, "--duration")
    if plot is not None and plot.suffix.lower() != ".png":
        raise InputError("takes the name of a PNG file; end it with .png", "--plot")
    check_outputs(file, {"--out": out, "--plot": plot})

    from trajopt.eclipses.finding import study_of
    from trajopt.propagation.kernels import announcing
    from trajopt.results.csv_files import table_text
    from trajopt.results.folder import load_solution
    from trajopt.storage import write_files

    try:
        with announcing(lambda line: print(line, file=sys.stderr, flush=True)):
            study = study_of(load_solution(file) if is_result else file, duration_s, changes or ())
    except InputError as error:
        raise InputError(error.reason, _OPTIONS.get(error.key or "", error.key)) from None
    for warning in study.warnings:
        show_warning(warning)
    files: dict[Path, str | bytes] = {out: table_text(study.table)} if out else {}
    files |= {plot: study._png()} if plot else {}
    try:
        write_files(files)  # first, so that a closed pipe loses nothing
    finally:
        print(*_lines(study), sep="\n", flush=True)
    if files:
        print("", *(f"Written to {plain(str(path))}" for path in files), sep="\n")


def _lines(study: "EclipseStudy") -> list[str]:
    from trajopt.eclipses.wording import PASS_HEADING, listed_passes

    lines = [*([plain(study.name), ""] if study.name else []), *_aligned(study._headlines())]
    if rows := listed_passes(study.table, _MOST_PASSES_SHOWN):
        lines += ["", *_aligned([PASS_HEADING, *rows])]
    if (count := len(study.table["kind"])) > len(rows):
        lines.append(f"  These are the first {len(rows)} of {count} rows; --out writes them all.")
    return lines


def _aligned(rows: list[tuple[str, str]] | list[tuple[str, ...]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
