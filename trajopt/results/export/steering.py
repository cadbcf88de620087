"""The steering table: where the thrust points and how fast it turns, for attitude work."""

from __future__ import annotations

import os
from datetime import datetime

import numpy as np

from trajopt.errors import InputError
from trajopt.problem import limits
from trajopt.results.columns import DIRECTION
from trajopt.results.csv_files import table_text
from trajopt.results.export.clock import epoch_of, flight_dates
from trajopt.results.export.output import require_transfer, write_file
from trajopt.results.solution import Solution

_MOST_ROWS = 2_000_000
_CARRIED = ("t_s", "arc", "throttle", "thrust_n", "mass_kg", *DIRECTION, "alpha_deg", "beta_deg")


def write_steering(
    solution: Solution, path: str | os.PathLike[str], *, epoch: datetime | None = None, step_s: float | None = None
) -> None:
    """Write the thrust direction as CSV: in inertial and in orbit axes, as angles, and its rate of turn.

    Parameters
    ----------
    solution
        A real transfer.
    path
        The file, which is replaced in one step.
    epoch
        The UTC date of departure, for a problem that has no epoch. With either, a column of dates comes first.
    step_s
        Gives a row at every multiple of this time, in s, and at both ends of each arc. By default the rows are those
        of `solution.table`.
    """
    write_file(path, steering_text(solution, epoch, step_s))


def steering_text(solution: Solution, epoch: datetime | None, step_s: float | None) -> str:
    require_transfer(solution)
    epoch = epoch_of(solution, epoch)
    table = {name: solution.table[name] for name in _CARRIED} if step_s is None else _evenly(solution, step_s)
    direction = np.column_stack([table[name] for name in DIRECTION])
    alpha, beta = np.radians(table["alpha_deg"]), np.radians(table["beta_deg"])
    dated = {} if epoch is None else {"utc": np.array(flight_dates(solution, epoch, table["t_s"], "UTC"))}
    derived = {
        "u_radial": np.cos(beta) * np.sin(alpha),
        "u_transverse": np.cos(beta) * np.cos(alpha),
        "u_normal": np.sin(beta),
        "azimuth_deg": np.degrees(np.arctan2(table["uy"], table["ux"])) % 360,
        "elevation_deg": np.degrees(np.arctan2(table["uz"], np.hypot(table["ux"], table["uy"]))),
        "turn_rate_deg_s": _turn_rate_deg_s(table["t_s"], direction, table["arc"]),
    }
    return table_text(dated | table | derived)


def _evenly(solution: Solution, step_s: float) -> dict[str, np.ndarray]:
    step_s, table = limits.positive(step_s, "step_s", "s"), solution.table
    if solution.time_of_flight_s / step_s > _MOST_ROWS:
        least_s = solution.time_of_flight_s / _MOST_ROWS
        raise InputError(f"would give more than {_MOST_ROWS} rows; take a step over {least_s:.3g} s", "step_s")
    joints = np.flatnonzero(np.diff(table["arc"]))
    ends = np.sort([0, *joints, *(joints + 1), len(table["arc"]) - 1])
    times = np.arange(0.0, solution.time_of_flight_s, step_s)
    times = np.setdiff1d(times[times < table["t_s"][-1]], table["t_s"][ends])
    at, places = solution.at(times), np.searchsorted(table["t_s"][ends], times)
    between = (
        *(times, table["arc"][ends][places], at.throttle, at.thrust_n, at.mass_kg, *at.direction.T),
        *(np.degrees(at.alpha_rad), np.degrees(at.beta_rad)),
    )
    return {name: np.insert(table[name][ends], places, new) for name, new in zip(_CARRIED, between, strict=True)}


def _turn_rate_deg_s(t_s: np.ndarray, direction: np.ndarray, arc: np.ndarray) -> np.ndarray:
    """The mean rate in inertial axes from each row to the next; an arc's last row repeats the one before."""
    here, there = direction[:-1], direction[1:]
    angle = np.degrees(np.arctan2(np.linalg.norm(np.cross(here, there), axis=1), (here * there).sum(axis=1)))
    elapsed = np.diff(t_s)
    rate = np.append(np.divide(angle, elapsed, out=np.zeros_like(angle), where=elapsed > 0), 0.0)
    last_rows = np.flatnonzero(np.append(arc[1:] != arc[:-1], True))
    rate[last_rows] = rate[last_rows - 1]
    return rate
