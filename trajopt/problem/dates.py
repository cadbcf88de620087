"""Dates and times as people write them, read as UTC."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import UTC, date, datetime

from trajopt.errors import InputError
from trajopt.problem.numerals import plain_signs
from trajopt.problem.spelling import shown

__all__ = ["ADD_EPOCH", "parse_epoch"]

ADD_EPOCH = "add a line such as epoch = 2027-03-21 at the top of the file"

# Spelled out here, since `strptime` would follow the machine's language.
_MONTHS = "january february march april may june july august september october november december"
_DATE_FORMS = (
    r"(?P<year>\d{4})[-/. ](?P<month>\d\d?|[a-z]{3,9})[-/. ](?P<day>\d\d?)",
    r"(?P<day>\d\d?)[-/. ]+(?P<month>[a-z]{3,9})[-/., ]+(?P<year>\d{4})",
    r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})",
)
_CLOCK = r"(?:(?:t|,? +)(?P<clock>\d\d?:.*))?"
_FIX = "write the year first, as in 2027-03-21 or 2027-03-21T06:30:00Z"


def parse_epoch(value: object, key: str) -> datetime:
    """A date or date-time, quoted or not, as a datetime in UTC. One with no time zone is UTC already."""
    if isinstance(value, str):
        value = _from_text(value, key)
    if not isinstance(value, date):
        raise InputError(f"takes a date, not {shown(value)}; {_FIX}", key)
    moment = value if isinstance(value, datetime) else datetime(value.year, value.month, value.day, tzinfo=UTC)
    try:
        return moment.replace(tzinfo=UTC) if moment.utcoffset() is None else moment.astimezone(UTC)
    except OverflowError:
        raise InputError(f"{shown(value)} is outside the years 1 to 9999", key) from None


def _from_text(written: str, key: str) -> datetime:
    text = re.sub(r" ?(utc|gmt|z)$", "", " ".join(plain_signs(written).lower().split()))
    if re.match(r"\d\d?[-/.]\d\d?[-/.]\d\d", text):
        raise InputError(f"{shown(written)} could put the day or the month first; {_FIX}", key)
    if text.endswith(("tt", "tdb", "tai", "gps")):
        raise InputError(f"{shown(written)} is not in UTC; convert it to UTC", key)
    if re.search(r"23:59:60", text):
        raise InputError(f"{shown(written)} is inside a leap second; take the second before or after", key)
    for form in _DATE_FORMS:
        if parts := re.fullmatch(form + _CLOCK, text):
            clock = re.sub(r"^(?=\d:)", "0", parts["clock"] or "00:00").replace(" ", "")
            text = f"{parts['year']}-{_month_digits(parts['month'])}-{parts['day'].zfill(2)}T{clock}"
            break
    with suppress(ValueError):
        return datetime.fromisoformat(text.upper())
    raise InputError(f"{shown(written)} is not a date; {_FIX}", key)


def _month_digits(month: str) -> str:
    numbers = (str(number) for number, name in enumerate(_MONTHS.split(), 1) if name.startswith(month))
    return next(numbers, month).zfill(2)
