"""The Orbit Ephemeris Message of CCSDS 502.0-B, version 2.0, in its keyword-value form."""

from __future__ import annotations

import os
from datetime import UTC, datetime
from itertools import islice
from typing import get_args

import numpy as np

from trajopt.errors import InputError
from trajopt.results.calendar import TimeSystem
from trajopt.results.export.clock import flight_dates, required_epoch
from trajopt.results.export.masses import mass_comments
from trajopt.results.export.output import ascii_line, provenance, require_transfer, required_body, write_file
from trajopt.results.export.segments import DEGREE, segments_of
from trajopt.results.solution import Solution

_STATE_LINE = "%s" + " %.15e" * 6  # the standard allows 16 digits


def write_oem(
    solution: Solution, path: str | os.PathLike[str], *, epoch: datetime | None = None, time_system: TimeSystem = "UTC"
) -> None:
    """Write the transfer as a CCSDS OEM, with a segment for each arc so that no reader interpolates across a switch.

    The frame is GCRF about Earth, and ICRF about any other body. States are in km and km/s.

    Parameters
    ----------
    solution
        A real transfer about a named body.
    path
        The file, which is replaced in one step.
    epoch
        The UTC date of departure, for a problem that has no epoch.
    time_system
        That of the dates: "UTC", "TAI", "TT" or "TDB".
    """
    write_file(path, oem_text(solution, epoch, time_system))


def oem_text(solution: Solution, epoch: datetime | None, time_system: str) -> str:
    require_transfer(solution)
    system = next((known for known in get_args(TimeSystem) if known == str(time_system).upper()), None)
    if system is None:
        raise InputError(f"cannot be {time_system!r}; choose one of {', '.join(get_args(TimeSystem))}", "time_system")
    body, epoch = required_body(solution, "an OEM"), required_epoch(solution, epoch, "an OEM")

    segments, name = segments_of(solution, body), ascii_line(solution.problem.name)
    all_stamps = iter(flight_dates(solution, epoch, np.concatenate([segment.t_s for segment in segments]), system))
    lines = [
        "CCSDS_OEM_VERS = 2.0",
        f"COMMENT {provenance(solution)}",
        f"CREATION_DATE = {datetime.now(UTC):%Y-%m-%dT%H:%M:%S}",
        "ORIGINATOR = TRAJOPT",
    ]
    for segment in segments:
        stamps, arcs = list(islice(all_stamps, len(segment.t_s))), segment.arcs
        degree = min(DEGREE, len(stamps) // 2 * 2 - 1)  # lower only for an arc of a few microseconds; Hermite's is odd
        lines += [
            *("", "META_START", f"COMMENT {segment.label}: {arcs[0].kind}, ended by {arcs[-1].ended_by}"),
            *(f"OBJECT_NAME = {name}", "OBJECT_ID = UNKNOWN", f"CENTER_NAME = {body.upper()}"),
            *(f"REF_FRAME = {'GCRF' if body == 'earth' else 'ICRF'}", f"TIME_SYSTEM = {system}"),
            *(f"START_TIME = {stamps[0]}", f"STOP_TIME = {stamps[-1]}"),
            *("INTERPOLATION = HERMITE", f"INTERPOLATION_DEGREE = {degree}"),
            *("META_STOP", "", *mass_comments(solution, segment.t_s, stamps)),
            *(_STATE_LINE % (stamp, *state) for stamp, state in zip(stamps, segment.states.tolist(), strict=True)),
        ]
    return "\n".join(lines) + "\n"
