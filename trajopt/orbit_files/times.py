"""Dates in the time scales of orbit files. An `Instant` counts microseconds of TAI, so instants can be subtracted."""

from __future__ import annotations

import re
from calendar import isleap
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache

from erfa import ufunc as erfa  # the bare functions do not warn of years past the last known leap second

from trajopt.orbit_files.faults import OrbitFileError, quoted
from trajopt.orbit_files.numbers import number

Instant = int

SECOND = 1_000_000
DAY_S = 86400

_DAY = DAY_S * SECOND
_JULIAN_DAY_0 = 1721424.5  # days are counted as `date.toordinal` counts them
_DAYS = range(date(1000, 1, 1).toordinal(), date(9999, 1, 1).toordinal())
_TT_AHEAD_S = 32.184
_AHEAD_OF_TAI_S = {"TAI": 0.0, "TT": _TT_AHEAD_S, "GPS": -19.0}
_SCALES = ("UTC", "TAI", "TT", "TDB", "GPS", "UT1")
_OTHER_NAMES = {"TDT": "TT", "ET": "TDB", "CT": "TDB", "UT": "UTC"}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = r"(\d\d?):(\d\d):(\d\d?(?:\.\d*)?)"
_ISO = re.compile(rf"(\d{{4}})-(?:(\d\d)-(\d\d)|(\d{{3}}))[T ]{_CLOCK}(?:Z|\+00:?00)?", re.ASCII | re.IGNORECASE)
_GREGORIAN = re.compile(rf"(\d\d?)\s+([a-z]{{3}})\s+(\d{{4}})\s+{_CLOCK}", re.ASCII | re.IGNORECASE)


def scale_named(name: str, line: int | None) -> str:
    scale = _OTHER_NAMES.get(name.upper(), name.upper())
    if scale not in _SCALES:
        raise OrbitFileError(f"the time scale {quoted(name)} is unknown; have it written in {', '.join(_SCALES)}", line)
    return scale


def from_iso(text: str, scale: str, line: int | None) -> Instant:
    """Of a date such as 2027-03-21T06:30:00.5, or 2027-080T06:30:00.5 by the day of the year."""
    if parts := _ISO.fullmatch(text):
        year, month, day, of_year, *clock = parts.groups()
        with suppress(ValueError):
            days = (
                day_of_year(int(year), int(of_year)) if of_year else date(int(year), int(month), int(day)).toordinal()
            )
            return from_day(days, _seconds(clock, days, scale), scale)
    raise OrbitFileError(f"{quoted(text)} is not a date such as 2027-03-21T06:30:00", line)


def from_gregorian(text: str, scale: str, line: int) -> Instant:
    """Of a date such as 21 Mar 2027 06:30:00.5."""
    if parts := _GREGORIAN.fullmatch(text):
        day, month, year, *clock = parts.groups()
        with suppress(ValueError):
            days = date(int(year), _MONTHS.index(month.lower()) + 1, int(day)).toordinal()
            return from_day(days, _seconds(clock, days, scale), scale)
    raise OrbitFileError(f"{quoted(text)} is not a date such as 21 Mar 2027 06:30:00", line)


def from_julian(text: str, scale: str, line: int | None) -> Instant:
    if not _DAYS.start <= number(text, "the Julian date", line) - _JULIAN_DAY_0 < _DAYS.stop - 1:
        raise OrbitFileError(f"the Julian date {quoted(text)} is outside the years 1000 to 9998", line)
    # A float would keep a Julian date only to 40 microseconds.
    days, fraction = divmod(Decimal(text.strip().lower().replace("d", "e")) - Decimal(_JULIAN_DAY_0), 1)
    return from_day(int(days), float(fraction * DAY_S), scale)


def from_day(day: int, seconds: float, scale: str) -> Instant:
    """Of the seconds into a day that `date.toordinal` numbers."""
    if day not in _DAYS:
        raise ValueError("the year is out of range")
    return day * _DAY + round((seconds - _ahead_of_tai_s(scale, day, seconds)) * SECOND)


def day_of_year(year: int, day: int) -> int:
    if not 1 <= day <= 365 + isleap(year):
        raise ValueError("the year has no such day")
    return date(year, 1, 1).toordinal() + day - 1


def from_utc(moment: datetime) -> Instant:
    day = moment.toordinal()
    seconds = 3600 * moment.hour + 60 * moment.minute + moment.second + moment.microsecond / SECOND
    return day * _DAY + round((seconds - _ahead_of_tai_s("UTC", day, seconds)) * SECOND)


def to_utc(instant: Instant) -> datetime:
    """A leap second, which a `datetime` cannot hold, comes out as the second after it."""
    day, seconds = _utc_day(instant)
    return datetime.fromordinal(day).replace(tzinfo=UTC) + timedelta(seconds=seconds)


def in_words(instant: Instant) -> str:
    return to_utc(instant).isoformat().replace("+00:00", "Z")


def is_in_range(instant: Instant) -> bool:
    return instant // _DAY in _DAYS


def julian_tt(instant: Instant) -> tuple[float, float]:
    day, rest = divmod(instant, _DAY)
    return _JULIAN_DAY_0 + day, (rest / SECOND + _TT_AHEAD_S) / DAY_S


def julian_ut1(instant: Instant) -> tuple[float, float]:
    """With UTC for UT1."""
    day, seconds = _utc_day(instant)
    return _JULIAN_DAY_0 + day, seconds / DAY_S


def _seconds(clock: list[str], day: int, scale: str) -> float:
    hour, minute, second = int(clock[0]), int(clock[1]), float(clock[2])
    is_last_minute = (hour, minute) == (23, 59) and scale == "UTC"
    leap_s = _ends_of_day_s("UTC", day)[1] - _ends_of_day_s("UTC", day + 1)[0] if is_last_minute else 0.0
    # Some writers round 59.9999996 s up without carrying.
    if hour > 23 or minute > 59 or second > 60 + max(leap_s, 0.0):
        raise ValueError("the day has no such time")
    return 3600 * hour + 60 * minute + second


def _utc_day(instant: Instant) -> tuple[int, float]:
    day = instant // _DAY
    if instant < day * _DAY - round(_ahead_of_tai_s("UTC", day, 0.0) * SECOND):
        day -= 1
    seconds = (instant - day * _DAY) / SECOND
    return day, seconds + _ahead_of_tai_s("UTC", day, seconds + _ahead_of_tai_s("UTC", day, seconds))


def _ahead_of_tai_s(scale: str, day: int, seconds: float) -> float:
    if scale in _AHEAD_OF_TAI_S:
        return _AHEAD_OF_TAI_S[scale]
    first, last = _ends_of_day_s(scale, day)
    return first + (last - first) * seconds / DAY_S


@lru_cache(maxsize=64)
def _ends_of_day_s(scale: str, day: int) -> tuple[float, float]:
    """How far TDB or UTC is ahead of TAI as a day starts and ends. A line between them is good to 0.1 microsecond."""
    if scale == "TDB":
        first, last = _TT_AHEAD_S + erfa.dtdb(_JULIAN_DAY_0 + day, [0.0, 1.0], 0.0, 0.0, 0.0, 0.0)
    else:
        year, month, of_month, *_ = erfa.jd2cal(_JULIAN_DAY_0, day)
        first, last = -erfa.dat(year, month, of_month, [0.0, 1.0])[0]
    return float(first), float(last)
