"""A SPICE kernel of ephemeris data, written by the SPICE toolkit itself through spiceypy."""

from __future__ import annotations

import os
import tempfile
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from trajopt.errors import InputError, TrajoptError
from trajopt.problem import limits
from trajopt.results.export.clock import ephemeris_times, required_epoch
from trajopt.results.export.output import ascii_line, provenance, require_transfer, required_body, write_file
from trajopt.results.export.segments import DEGREE, Segment, segments_of
from trajopt.results.export.states import carried
from trajopt.results.solution import Solution

DEFAULT_ID = -999
_FORM = "a SPICE kernel"
_PARTS = 2  # a kernel is compact, and twice the rows cut the error on a slim orbit from metres to millimetres
_MOST_ID = 2**31 - 1
_NAIF_IDS = {
    "sun": 10, "mercury": 199, "venus": 299, "earth": 399, "moon": 301, "mars": 499,
    "jupiter": 599, "saturn": 699, "uranus": 799, "neptune": 899,
}  # fmt: skip


def write_spk(
    solution: Solution, path: str | os.PathLike[str], *, epoch: datetime | None = None, naif_id: int = DEFAULT_ID
) -> None:
    """Write the transfer as a SPICE kernel, with a segment of type 13 for each arc. This needs the `spk` extra.

    The frame is SPICE's J2000, which stands for the ICRF. States are in km and km/s, and times in TDB.

    Parameters
    ----------
    solution
        A real transfer about a named body.
    path
        The file, which is replaced in one step. Kernels usually end in `.bsp`.
    epoch
        The UTC date of departure, for a problem that has no epoch.
    naif_id
        The number by which SPICE will know the craft. A spacecraft's is negative.
    """
    write_file(path, spk_bytes(solution, epoch, naif_id))


def spk_bytes(solution: Solution, epoch: datetime | None, naif_id: int) -> bytes:
    require_transfer(solution)
    body, epoch = required_body(solution, _FORM), required_epoch(solution, epoch, _FORM)
    naif_id = limits.whole(naif_id, -_MOST_ID, _MOST_ID, "naif_id")
    if naif_id in (0, *_NAIF_IDS.values()):
        raise InputError(f"is {naif_id}, which SPICE keeps for a natural body; take a negative number", "naif_id")
    spice, segments = _spiceypy(), segments_of(solution, body, _PARTS)
    comments = [provenance(solution), f"Name: {ascii_line(solution.problem.name)}"]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:  # SPICE writes only to a new file
        file = Path(folder, "transfer.bsp")
        try:
            handle = spice.spkopn(str(file), "trajopt", sum(len(line) + 1 for line in comments))
            try:
                spice.dafac(handle, comments)
                for segment in segments:
                    times, states = _rows(solution, epoch, segment)
                    if (count := len(times)) > 1:
                        name, degree = f"{segment.label}: {segment.arcs[0].kind}", min(DEGREE, 2 * count - 1)
                        about = (naif_id, _NAIF_IDS[body], "J2000", times[0], times[-1], name)
                        spice.spkw13(handle, *about, degree, count, states, times)
            finally:
                spice.dafcls(handle)
        except spice.SpiceyError as error:
            raise TrajoptError(f"SPICE could not write the kernel in {folder}: {error.long or error.short}") from error
        return file.read_bytes()


def _rows(solution: Solution, epoch: datetime, segment: Segment) -> tuple[np.ndarray, np.ndarray]:
    """Far from J2000, two rows a microsecond apart may round to one time."""
    times, late_s = ephemeris_times(solution, epoch, segment.t_s)
    rising = np.diff(times, prepend=-np.inf) > 0
    return times[rising], carried(segment.states, late_s, solution.problem.body.mu_km3_s2)[rising]


def _spiceypy() -> Any:
    try:
        import spiceypy
    except ImportError:
        raise InputError(f"{_FORM} needs spiceypy, which is not installed: pip install spiceypy") from None
    return spiceypy
