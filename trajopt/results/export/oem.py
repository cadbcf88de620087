"""The Orbit Ephemeris Message of CCSDS 502.0-B, version 2.0, in its keyword-value form."""

from __future__ import annotations

import os
import unicodedata
from datetime import UTC, datetime
from typing import get_args

import numpy as np

from trajopt.errors import InputError
from trajopt.orbits.ephemeris import axes_to_icrf
from trajopt.results.columns import POSITION, VELOCITY
from trajopt.results.export.clock import DECIMALS, TimeSystem, dates, epoch_of
from trajopt.results.export.output import require_transfer, write_file
from trajopt.results.solution import Solution

_LONGEST_NAME = 200  # the standard allows 254 characters in a line
_HIGHEST_DEGREE = 7
_STATE_LINE = "%s" + " %.15e" * 6  # the standard allows 16 digits


def write_oem(
    solution: Solution, path: str | os.PathLike[str], *, epoch: datetime | None = None, time_system: TimeSystem = "UTC"
) -> None:
    """Write the transfer as a CCSDS OEM, with a segment for each arc so that no reader interpolates across a switch.

    The frame is GCRF about Earth, and ICRF about any other body. `epoch` is the UTC date of t = 0, for a problem that
    has none.
    """
    write_file(path, oem_text(solution, epoch, time_system))


def oem_text(solution: Solution, epoch: datetime | None, time_system: str) -> str:
    require_transfer(solution)
    system = next((known for known in get_args(TimeSystem) if known == str(time_system).upper()), None)
    if system is None:
        raise InputError(f"cannot be {time_system!r}; choose one of {', '.join(get_args(TimeSystem))}", "time_system")
    if (body := solution.problem.body.name) is None:
        raise InputError("an OEM must name its centre, and this problem's body has no name", "body.name")
    if (epoch := epoch_of(solution, epoch)) is None:
        raise InputError("an OEM needs dates and this problem has no epoch; give one, such as 2030-01-01", "epoch")

    t_s, states = _states_at_written_times(solution, axes_to_icrf(body))
    stamps, arc_of_row, name = dates(epoch, t_s, system), solution.table["arc"], _ascii_line(solution.problem.name)
    lines = [
        "CCSDS_OEM_VERS = 2.0",
        f"COMMENT A low-thrust transfer found by trajopt {_ascii_line(solution.version)}; status {solution.status}",
        f"CREATION_DATE = {datetime.now(UTC):%Y-%m-%dT%H:%M:%S}",
        "ORIGINATOR = TRAJOPT",
    ]
    for arc in solution.arcs:
        rows = np.arange(*np.searchsorted(arc_of_row, [arc.index, arc.index + 1]))
        rows = rows[np.diff(t_s[rows], prepend=-1.0) > 0]
        if len(rows) < 2:  # shorter than a date can tell, so its neighbours already meet
            continue
        lines += [
            *("", "META_START", f"COMMENT Arc {arc.index}: {arc.kind}, ended by {arc.ended_by}"),
            *(f"OBJECT_NAME = {name}", "OBJECT_ID = UNKNOWN", f"CENTER_NAME = {body.upper()}"),
            *(f"REF_FRAME = {'GCRF' if body == 'earth' else 'ICRF'}", f"TIME_SYSTEM = {system}"),
            *(f"START_TIME = {stamps[rows[0]]}", f"STOP_TIME = {stamps[rows[-1]]}"),
            *("INTERPOLATION = HERMITE", f"INTERPOLATION_DEGREE = {min(_HIGHEST_DEGREE, 2 * len(rows) - 1)}"),
            *("META_STOP", ""),
            *(_STATE_LINE % (stamps[row], *state) for row, state in zip(rows, states[rows].tolist(), strict=True)),
        ]
    return "\n".join(lines) + "\n"


def _states_at_written_times(solution: Solution, rotation: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Dates are rounded, so each state is carried to its rounded time; interpolation would magnify the mismatch."""
    table = solution.table
    position, velocity = (np.column_stack([table[name] for name in names]) for names in (POSITION, VELOCITY))
    t_s = np.round(table["t_s"], DECIMALS)
    shift = (t_s - table["t_s"])[:, None]
    gravity = -solution.problem.body.mu_km3_s2 * position / np.linalg.norm(position, axis=1, keepdims=True) ** 3
    return t_s, np.hstack([(position + velocity * shift) @ rotation.T, (velocity + gravity * shift) @ rotation.T])


def _ascii_line(text: str) -> str:
    """A value is one line of printable ASCII. An equals sign or square brackets would be read as syntax."""
    letters = (c for c in unicodedata.normalize("NFKD", " ".join(text.split())) if not unicodedata.combining(c))
    line = "".join(letter if " " <= letter <= "~" else "?" for letter in letters)
    return line.translate(str.maketrans("=[]", "-()"))[:_LONGEST_NAME].strip() or "UNKNOWN"
