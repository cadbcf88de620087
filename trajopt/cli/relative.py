"""`trajopt relative`: relative motion between two displaced orbits."""

import sys
from pathlib import Path
from typing import Annotated

import typer


def relative(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A TOML file with [body], [chief] and [deputy].")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder for the summary, tables and figures.")
    ] = None,
    duration: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help='The span of the time history, as in "3 year". By default one period, or ten revolutions.',
        ),
    ] = None,
    paper: Annotated[
        bool, typer.Option("--paper", help="Add the first-order bounds of Wang, Mengali, Quarta and Yuan.")
    ] = False,
) -> None:
    """Bound the relative motion of two craft on displaced orbits.

    Prints the exact least and most of each component, the distance and the elevation.
    """
    from trajopt.cli.terminal import plain, show_warning
    from trajopt.problem.units import Dimension, parse_quantity
    from trajopt.relative.analysis import analyse, check_duration
    from trajopt.relative.display import table_lines
    from trajopt.relative.file import load
    from trajopt.relative.kernel.library import routine
    from trajopt.relative.output import write_folder
    from trajopt.relative.paper import check_covered
    from trajopt.storage import check_writable_folder

    formation = load(file)
    duration_s = None if duration is None else parse_quantity(duration, Dimension.TIME, "--duration")
    if duration_s is not None:
        check_duration(formation, duration_s, "--duration")
    if paper:
        check_covered(formation, "--paper")
    if out is not None:
        check_writable_folder(out)

    if formation.resonance is not None:
        routine(announce=lambda line: print(line, file=sys.stderr, flush=True))
    analysis = analyse(formation, duration_s=duration_s, paper=paper)
    for warning in analysis.warnings:
        show_warning(warning)
    heading = [plain(formation.name)] if formation.name else []
    try:
        if out is not None:
            write_folder(analysis, out)  # first, so that a closed pipe loses nothing
    finally:
        print(*heading, *table_lines(analysis), sep="\n", flush=True)
    if out is not None:
        print(f"\nWritten to {plain(str(out))}")
