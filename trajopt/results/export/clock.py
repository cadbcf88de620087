"""Calendar dates of times of flight. A flight's seconds are uniform, so UTC dates allow for leap seconds."""

from __future__ import annotations

from datetime import UTC, datetime
from typing import Literal

import numpy as np

from trajopt.errors import InputError
from trajopt.results.headlines import DAY_S
from trajopt.results.solution import Solution

TimeSystem = Literal["UTC", "TAI", "TT", "TDB"]

DECIMALS = 6


def epoch_of(solution: Solution, given: datetime | None) -> datetime | None:
    """The date of t = 0: the problem's own, or else the one given. A date with no time zone is UTC."""
    own = solution.problem.epoch
    if given is None:
        return own
    if not isinstance(given, datetime):
        raise InputError("must be a datetime", "epoch")
    given = given.astimezone(UTC) if given.tzinfo else given.replace(tzinfo=UTC)
    if own is not None and given != own:
        raise InputError(f"the problem has an epoch of its own, {own.isoformat()}; leave this one out", "epoch")
    return given


def dates(epoch: datetime, t_s: np.ndarray, system: TimeSystem) -> list[str]:
    """ISO 8601 dates, to the microsecond."""
    from erfa import ufunc as erfa  # the bare functions do not warn of years past the last known leap second

    utc = erfa.dtf2d(b"UTC", *epoch.timetuple()[:5], epoch.second + epoch.microsecond / 1e6)[:2]
    day, fraction, _ = erfa.utctai(*utc)
    whole_days, seconds = np.divmod(t_s, DAY_S)  # kept apart, so that a long flight loses no digits
    date = (day + whole_days, fraction + seconds / DAY_S)
    if system == "UTC":
        date = erfa.taiutc(*date)[:2]
    elif system != "TAI":
        date = erfa.taitt(*date)[:2]
    if system == "TDB":
        date = erfa.tttdb(*date, erfa.dtdb(*date, 0.0, 0.0, 0.0, 0.0))[:2]
    years, months, days, clocks, _ = erfa.d2dtf(system.encode(), DECIMALS, *date)
    if years.max() > 9999:
        raise InputError("the flight ends after the year 9999, which no date can state; move the epoch", "epoch")
    return [
        f"{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{part:0{DECIMALS}}"
        for year, month, day, (hour, minute, second, part) in zip(
            years.tolist(), months.tolist(), days.tolist(), clocks.tolist(), strict=True
        )
    ]
