"""The Orbit Ephemeris Message of CCSDS 502.0-B, version 2.0, in its keyword-value form."""

from __future__ import annotations

import math
import os
import unicodedata
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from itertools import islice
from typing import get_args

import numpy as np

from trajopt.errors import InputError
from trajopt.orbits.ephemeris import axes_to_icrf
from trajopt.results.arcs import Arc
from trajopt.results.calendar import DECIMALS, TimeSystem, dates
from trajopt.results.columns import POSITION, VELOCITY
from trajopt.results.export.clock import epoch_of
from trajopt.results.export.masses import mass_comments
from trajopt.results.export.output import require_transfer, write_file
from trajopt.results.solution import RecordedPhysics, Solution

_LONGEST_NAME = 200  # the standard allows 254 characters in a line
_DEGREE = 7
_STRAIGHT_S = 0.1  # an arc this short is a line, and a polynomial's velocity would be the rounding of its positions
_STATE_LINE = "%s" + " %.15e" * 6  # the standard allows 16 digits


def write_oem(
    solution: Solution, path: str | os.PathLike[str], *, epoch: datetime | None = None, time_system: TimeSystem = "UTC"
) -> None:
    """Write the transfer as a CCSDS OEM, with a segment for each arc so that no reader interpolates across a switch.

    The arcs either side of a limit's touch share one segment, since the thrust runs on there unchanged.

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

    segments, name = list(_segments(solution)), _ascii_line(solution.problem.name)
    rotation = axes_to_icrf(body)
    all_stamps = iter(dates(epoch, np.concatenate([t_s for _, t_s, _ in segments]), system))
    lines = [
        "CCSDS_OEM_VERS = 2.0",
        f"COMMENT A low-thrust transfer found by trajopt {_ascii_line(solution.version)}; status {solution.status}",
        f"CREATION_DATE = {datetime.now(UTC):%Y-%m-%dT%H:%M:%S}",
        "ORIGINATOR = TRAJOPT",
    ]
    for arcs, t_s, states in segments:
        stamps = list(islice(all_stamps, len(t_s)))
        turned = np.hstack([states[:, :3] @ rotation.T, states[:, 3:] @ rotation.T])
        degree = min(_DEGREE, len(t_s) // 2 * 2 - 1)  # lower only for an arc of a few microseconds; Hermite's is odd
        span = f"Arcs {arcs[0].index} to {arcs[-1].index}" if arcs[1:] else f"Arc {arcs[0].index}"
        lines += [
            *("", "META_START", f"COMMENT {span}: {arcs[0].kind}, ended by {arcs[-1].ended_by}"),
            *(f"OBJECT_NAME = {name}", "OBJECT_ID = UNKNOWN", f"CENTER_NAME = {body.upper()}"),
            *(f"REF_FRAME = {'GCRF' if body == 'earth' else 'ICRF'}", f"TIME_SYSTEM = {system}"),
            *(f"START_TIME = {stamps[0]}", f"STOP_TIME = {stamps[-1]}"),
            *("INTERPOLATION = HERMITE", f"INTERPOLATION_DEGREE = {degree}"),
            *("META_STOP", "", *mass_comments(solution, t_s, stamps)),
            *(_STATE_LINE % (stamp, *state) for stamp, state in zip(stamps, turned.tolist(), strict=True)),
        ]
    return "\n".join(lines) + "\n"


def _joined_at_limits(arcs: Iterable[Arc]) -> list[list[Arc]]:
    runs: list[list[Arc]] = []
    for arc in arcs:
        continues = runs and runs[-1][-1].limit and runs[-1][-1].kind == arc.kind
        runs.append([*runs.pop(), arc] if continues else [arc])
    return runs


def _segments(solution: Solution) -> Iterator[tuple[list[Arc], np.ndarray, np.ndarray]]:
    """Each segment's arcs with the times and states to write.

    Hermite's degree n needs only (n + 1) / 2 rows, but Orekit asks for n + 1, and other readers lose accuracy with a
    lower degree. So a short arc gains rows.
    """
    t_s, states = _states_at_written_times(solution)
    for arcs in _joined_at_limits(solution.arcs):
        rows = np.arange(*np.searchsorted(solution.table["arc"], [arcs[0].index, arcs[-1].index + 1]))
        rows = rows[np.diff(t_s[rows], prepend=-1.0) > 0]
        if len(rows) > _DEGREE:
            yield arcs, t_s[rows], states[rows]
        elif len(rows) > 1:  # else it is shorter than a date can tell, so its neighbours already meet
            yield arcs, *_subdivided(solution, t_s[rows], states[rows])


def _subdivided(solution: Solution, t_s: np.ndarray, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """An arc's rows, with enough more flown between them."""
    shares = np.linspace(0, 1, math.ceil(_DEGREE / (len(t_s) - 1)), endpoint=False)[1:]
    between = np.setdiff1d(np.round(t_s[:-1, None] + np.diff(t_s)[:, None] * shares, DECIMALS), t_s)
    if not len(between):
        return t_s, states
    if isinstance(solution.problem.custom, RecordedPhysics):
        added = _interpolated(t_s, states, between)
    else:
        flown = solution.at(between)
        added = np.hstack([flown.position_km, flown.velocity_km_s])
    places = np.searchsorted(t_s, between)
    return np.insert(t_s, places, between), np.insert(states, places, added, axis=0)


def _interpolated(t_s: np.ndarray, states: np.ndarray, wanted_s: np.ndarray) -> np.ndarray:
    """From the Hermite polynomial through all the rows, for a result that cannot be flown again."""
    from scipy.interpolate import KroghInterpolator

    if t_s[-1] - t_s[0] < _STRAIGHT_S:
        return np.column_stack([np.interp(wanted_s, t_s, column) for column in states.T])
    polynomial = KroghInterpolator(np.repeat(t_s - t_s[0], 2), states.reshape(-1, 3))
    return np.hstack(polynomial.derivatives(wanted_s - t_s[0], 2))


def _states_at_written_times(solution: Solution) -> tuple[np.ndarray, np.ndarray]:
    """Dates are rounded, so each state is carried to its rounded time; interpolation would magnify the mismatch."""
    table = solution.table
    position, velocity = (np.column_stack([table[name] for name in names]) for names in (POSITION, VELOCITY))
    t_s = np.round(table["t_s"], DECIMALS)
    shift = (t_s - table["t_s"])[:, None]
    gravity = -solution.problem.body.mu_km3_s2 * position / np.linalg.norm(position, axis=1, keepdims=True) ** 3
    return t_s, np.hstack([position + velocity * shift, velocity + gravity * shift])


def _ascii_line(text: str) -> str:
    """A value is one line of printable ASCII. An equals sign or square brackets would be read as syntax."""
    letters = (c for c in unicodedata.normalize("NFKD", " ".join(text.split())) if not unicodedata.combining(c))
    line = "".join(letter if " " <= letter <= "~" else "?" for letter in letters)
    return line.translate(str.maketrans("=[]", "-()"))[:_LONGEST_NAME].strip() or "UNKNOWN"
