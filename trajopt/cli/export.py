"""`trajopt export`: a result in the forms that other tools read."""

from pathlib import Path
from typing import Annotated

import typer

from trajopt.cli.terminal import plain
from trajopt.errors import InputError

_OPTIONS = {"epoch": "--epoch", "time_system": "--time-system", "step_s": "--step"}


def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")],
    oem: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a CCSDS Orbit Ephemeris Message.")] = None,
    steering: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the steering table, as CSV.")] = None,
    epoch: Annotated[
        str | None, typer.Option(metavar="DATE", help="The UTC date of departure, if the problem has no epoch.")
    ] = None,
    time_system: Annotated[str, typer.Option(metavar="NAME", help="The OEM's dates: UTC, TAI, TT or TDB.")] = "UTC",
    step: Annotated[
        str | None, typer.Option(metavar="TIME", help='Space the steering table evenly, as in "60 s".')
    ] = None,
) -> None:
    """Export a result as a CCSDS OEM or a steering table."""
    _check_outputs(folder, {"--oem": oem, "--steering": steering})
    if step is not None and steering is None:
        raise InputError("spaces only the steering table; add --steering FILE, or leave it out", "--step")

    from trajopt.problem.dates import parse_epoch
    from trajopt.problem.units import Dimension, parse_quantity
    from trajopt.results.export.oem import oem_text
    from trajopt.results.export.steering import steering_text
    from trajopt.results.folder import load_solution
    from trajopt.storage import write_files

    date = None if epoch is None else parse_epoch(epoch, "--epoch")
    step_s = None if step is None else parse_quantity(step, Dimension.TIME, "--step")
    solution = load_solution(folder)
    try:  # both texts first, so that a refusal leaves no file behind
        texts = {oem: oem_text(solution, date, time_system)} if oem else {}
        texts |= {steering: steering_text(solution, date, step_s)} if steering else {}
    except InputError as error:
        raise InputError(error.reason, _OPTIONS.get(error.key or "", error.key)) from None
    write_files(texts)
    for path in texts:
        print(f"Written to {plain(str(path))}")


def _check_outputs(folder: Path, outputs: dict[str, Path | None]) -> None:
    from trajopt.results.folder import DATA_FILES
    from trajopt.storage import check_writable_file

    if not any(outputs.values()):
        raise InputError("say what to export: --oem FILE, --steering FILE, or both")
    taken = {(folder / name).resolve(): "is part of the result" for name in DATA_FILES}
    for option, path in outputs.items():
        if path is not None:
            check_writable_file(path, option)
            if path.resolve() in taken:
                raise InputError(f"{path} {taken[path.resolve()]}; choose another name", option)
            taken[path.resolve()] = f"is also given to {option}"
