"""The ephemeris file of Ansys STK, `.e`, as times, positions and velocities."""

from __future__ import annotations

import os
from datetime import datetime

import numpy as np

from trajopt.results.calendar import DECIMALS
from trajopt.results.export.clock import flight_dates, required_epoch
from trajopt.results.export.output import ascii_line, provenance, require_transfer, required_body, write_file
from trajopt.results.export.segments import DEGREE, segments_of
from trajopt.results.solution import Solution

_FORM = "an STK ephemeris"
_PARTS = 2  # STK expects 90 points a revolution, and a result has at least 48
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")  # in any locale
_TIME = f"%.{DECIMALS}f"
_STATE_LINE = _TIME + " %.16e" * 6


def write_stk(solution: Solution, path: str | os.PathLike[str], *, epoch: datetime | None = None) -> None:
    """Write the transfer as an STK ephemeris, with a segment boundary at each switch.

    The axes are the ICRF's, states are in m and m/s, and the scenario epoch is the date of departure.

    Parameters
    ----------
    solution
        A real transfer about a named body.
    path
        The file, which is replaced in one step. STK looks for the ending `.e`.
    epoch
        The UTC date of departure, for a problem that has no epoch.
    """
    write_file(path, stk_text(solution, epoch))


def stk_text(solution: Solution, epoch: datetime | None) -> str:
    require_transfer(solution)
    body, epoch = required_body(solution, _FORM), required_epoch(solution, epoch, _FORM)
    segments = segments_of(solution, body, _PARTS)
    date, clock = flight_dates(solution, epoch, np.zeros(1), "UTC")[0].split("T")
    year, month, day = date.split("-")
    boundaries_s = [*(segment.t_s[0] for segment in segments), segments[-1].t_s[-1]]
    lines = [
        *("stk.v.11.0", "", f"# {provenance(solution)}", f"# Name: {ascii_line(solution.problem.name)}"),
        *("", "BEGIN Ephemeris", ""),
        f"NumberOfEphemerisPoints {sum(len(segment.t_s) for segment in segments)}",
        f"ScenarioEpoch {day} {_MONTHS[int(month) - 1]} {year} {clock}",
        *("InterpolationMethod Lagrange", f"InterpolationSamplesM1 {DEGREE}"),
        *(f"CentralBody {body.capitalize()}", "CoordinateSystem ICRF", "DistanceUnit Meters"),
        *("", "BEGIN SegmentBoundaryTimes", *(_TIME % t_s for t_s in boundaries_s), "END SegmentBoundaryTimes"),
        *("", "EphemerisTimePosVel"),
    ]
    for segment in segments:
        lines += [
            "",
            *(_STATE_LINE % tuple(row) for row in np.column_stack([segment.t_s, 1e3 * segment.states]).tolist()),
        ]
    return "\n".join([*lines, "", "END Ephemeris", ""])
