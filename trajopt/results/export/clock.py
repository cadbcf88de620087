"""The dates of an export. A result's times count from departure, which may be later than its problem's epoch."""

from __future__ import annotations

from datetime import UTC, datetime

import numpy as np

from trajopt.errors import InputError
from trajopt.results.calendar import DAY_S, DECIMALS, TimeSystem, dates, seconds_to
from trajopt.results.solution import Solution

_J2000 = datetime(2000, 1, 1, 11, 58, 55, 816000, tzinfo=UTC)  # noon in TT
_J2000_JD = 2451545.0


def epoch_of(solution: Solution, given: datetime | None) -> datetime | None:
    """The problem's own epoch, or else the date given. A date with no time zone is UTC."""
    own = solution.problem.epoch
    if given is None:
        return own
    if not isinstance(given, datetime):
        raise InputError("must be a datetime", "epoch")
    given = given.astimezone(UTC) if given.tzinfo else given.replace(tzinfo=UTC)
    if own is not None and given != own:
        raise InputError(f"the problem has an epoch of its own, {own.isoformat()}; leave this one out", "epoch")
    return given


def required_epoch(solution: Solution, given: datetime | None, form: str) -> datetime:
    """For a form, such as "an OEM", that must have dates."""
    if (epoch := epoch_of(solution, given)) is None:
        raise InputError(f"{form} needs dates and this problem has no epoch; give one, such as 2030-01-01", "epoch")
    return epoch


def flight_dates(solution: Solution, epoch: datetime, t_s: np.ndarray, system: TimeSystem) -> list[str]:
    """Of times from departure."""
    return dates(epoch, _departure_s(solution) + t_s, system)


def ephemeris_times(solution: Solution, epoch: datetime, t_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Seconds of TDB from J2000, as SPICE counts; and by how much the rounding of so large a number made each late."""
    import erfa

    departure = seconds_to(_J2000, epoch) + _departure_s(solution)
    since = t_s + erfa.ufunc.dtdb(_J2000_JD, (departure + t_s) / DAY_S, 0.0, 0.0, 0.0, 0.0)
    times = departure + since
    return times, (times - departure) - since


def _departure_s(solution: Solution) -> float:
    """As a date can state it, so that times which were rounded for a file stay so."""
    return round(solution.departure_s, DECIMALS)
