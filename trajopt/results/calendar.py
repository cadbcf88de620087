"""Dates of times of flight, and how the Earth then stands. A flight's seconds are uniform, and UTC's are not."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any, Literal

import numpy as np

from trajopt.errors import InputError

TimeSystem = Literal["UTC", "TAI", "TT", "TDB"]

DAY_S = 86400.0
DECIMALS = 6
DATE = re.compile(r"([0-9]{4})-([0-9]{2})-([0-9]{2})T([0-9]{2}):([0-9]{2}):([0-9]{2}\.[0-9]+)")


def dates(epoch: datetime, t_s: np.ndarray, system: TimeSystem) -> list[str]:
    """ISO 8601 dates, to the microsecond."""
    erfa, date = _erfa(), _atomic_date(epoch, t_s)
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


def to_the_second(date: str) -> str:
    """One of `dates`, rounded: a flight of whole days may end a microsecond before midnight."""
    with suppress(ValueError, OverflowError):  # inside a leap second, or at the end of the year 9999
        date = (datetime.fromisoformat(date) + timedelta(seconds=0.5)).isoformat()
    return f"{date[:10]} {date[11:19]}"


def seconds_to(epoch: datetime, date: datetime | str) -> float:
    """With any leap seconds. A date as text is one that `dates` gave in UTC, and any other raises ValueError."""
    if isinstance(date, str):
        if not (parts := DATE.fullmatch(date)):
            raise ValueError(f"{date!r} is not a date")
        *whole, second = parts.groups()
        *utc, status = _erfa().dtf2d(b"UTC", *map(int, whole), float(second))
        later = _erfa().utctai(*utc)[:2] if status >= 0 else (math.nan, math.nan)
    else:
        later = _atomic_date(date, 0.0)
    days, fraction = np.subtract(later, _atomic_date(epoch, 0.0))
    return float(days * DAY_S + fraction * DAY_S)


def earth_orientation(epoch: datetime, t_s: float) -> tuple[np.ndarray, float]:
    """The matrix from the GCRF to the true equator of date, and the Earth rotation angle, with UTC for UT1."""
    erfa, date = _erfa(), _atomic_date(epoch, t_s)
    return erfa.c2i06a(*erfa.taitt(*date)[:2]), float(erfa.era00(*erfa.taiutc(*date)[:2]))


def _atomic_date(epoch: datetime, t_s: np.ndarray | float) -> tuple[Any, Any]:
    """The two-part Julian date in TAI."""
    erfa = _erfa()
    utc = erfa.dtf2d(b"UTC", *epoch.timetuple()[:5], epoch.second + epoch.microsecond / 1e6)[:2]
    day, fraction, _ = erfa.utctai(*utc)
    whole_days, seconds = np.divmod(t_s, DAY_S)  # kept apart, so that a long flight loses no digits
    return day + whole_days, fraction + seconds / DAY_S


def _erfa() -> Any:
    """The bare functions, which do not warn of years past the last known leap second."""
    import erfa

    return erfa.ufunc
