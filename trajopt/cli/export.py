"""`trajopt export`: a result in the forms that other tools read."""

from pathlib import Path
from typing import Annotated

import typer

from trajopt.cli.outputs import check_outputs
from trajopt.cli.terminal import plain
from trajopt.errors import InputError

_OPTIONS = {"epoch": "--epoch", "time_system": "--time-system", "step_s": "--step", "naif_id": "--naif-id"}


def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")],
    oem: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a CCSDS Orbit Ephemeris Message.")] = None,
    stk: Annotated[Path | None, typer.Option(metavar="FILE", help="Write an STK ephemeris (.e).")] = None,
    spk: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a SPICE kernel (.bsp). Needs spiceypy.")
    ] = None,
    steering: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the steering table, as CSV.")] = None,
    epoch: Annotated[
        str | None, typer.Option(metavar="DATE", help="The UTC date of departure, if the problem has no epoch.")
    ] = None,
    time_system: Annotated[str, typer.Option(metavar="NAME", help="The OEM's dates: UTC, TAI, TT or TDB.")] = "UTC",
    naif_id: Annotated[
        int | None, typer.Option(metavar="N", help="The craft's number in the SPICE kernel; by default -999.")
    ] = None,
    step: Annotated[
        str | None, typer.Option(metavar="TIME", help='Space the steering table evenly, as in "60 s".')
    ] = None,
) -> None:
    """Export a result as a CCSDS OEM, an STK ephemeris, a SPICE kernel or a steering table."""
    outputs = {"--oem": oem, "--stk": stk, "--spk": spk, "--steering": steering}
    if not any(outputs.values()):
        raise InputError(f"say what to export: one or more of {' FILE, '.join(outputs)} FILE")
    check_outputs(folder, outputs)
    if step is not None and steering is None:
        raise InputError("spaces only the steering table; add --steering FILE, or leave it out", "--step")
    if naif_id is not None and spk is None:
        raise InputError("numbers the craft only in a SPICE kernel; add --spk FILE, or leave it out", "--naif-id")
    if time_system.upper() != "UTC" and oem is None and (stk or spk):
        reason = "sets only an OEM's dates: an STK ephemeris has UTC, and a SPICE kernel TDB; leave it out"
        raise InputError(reason, "--time-system")

    from trajopt.problem.dates import parse_epoch
    from trajopt.problem.units import Dimension, parse_quantity
    from trajopt.results.export.oem import oem_text
    from trajopt.results.export.spk import DEFAULT_ID, spk_bytes
    from trajopt.results.export.steering import steering_text
    from trajopt.results.export.stk import stk_text
    from trajopt.results.folder import load_solution
    from trajopt.storage import write_files

    date = None if epoch is None else parse_epoch(epoch, "--epoch")
    step_s = None if step is None else parse_quantity(step, Dimension.TIME, "--step")
    solution, contents = load_solution(folder), dict[Path, str | bytes]()
    try:  # every content first, so that a refusal leaves no file behind
        contents |= {oem: oem_text(solution, date, time_system)} if oem else {}
        contents |= {stk: stk_text(solution, date)} if stk else {}
        contents |= {spk: spk_bytes(solution, date, DEFAULT_ID if naif_id is None else naif_id)} if spk else {}
        contents |= {steering: steering_text(solution, date, step_s)} if steering else {}
    except InputError as error:
        raise InputError(error.reason, _OPTIONS.get(error.key or "", error.key)) from None
    write_files(contents)
    for path in contents:
        print(f"Written to {plain(str(path))}")
