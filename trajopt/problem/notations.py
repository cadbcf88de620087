"""Values with a notation of their own: a time of day, a longitude east or west, and a share."""

from __future__ import annotations

import re
from datetime import time

from trajopt.errors import InputError
from trajopt.problem.numerals import parse_number, plain_signs, split_number
from trajopt.problem.spelling import shown
from trajopt.problem.units import Dimension, parse_quantity

_CLOCK = r"([0-9]{1,2})[:h]([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))? ?(?:([ap])\.?m\.?)?"
_COMPASS = r"(?i)(.{0,60}?(?:[0-9 °º.]|deg|degrees|rad)) ?(e|w|east|west)"


def parse_local_time(value: object, key: str) -> float:
    """Hours from midnight, of "10:30", "10:30:15", "1:30 pm" or "10.5 h"."""
    written = value.isoformat() if isinstance(value, time) else value
    text = plain_signs(written).strip().lower() if isinstance(written, str) else ""
    if (clock := re.fullmatch(_CLOCK, text)) and (not clock[4] or 1 <= int(clock[1]) <= 12):
        hours = int(clock[1]) % 12 + 12 * (clock[4] == "p") if clock[4] else int(clock[1])
        return hours + (60 * int(clock[2]) + float(clock[3] or 0)) / 3600
    if re.fullmatch(r"[0-9][0-9.,e+-]* ?(h|hr|hrs|hour|hours)", text):
        return split_number(text, key)[0]
    raise InputError(f'takes a time of day such as "10:30" or "10.5 h", not {shown(value)}', key)


def format_local_time(hours: float) -> str:
    """Text that `parse_local_time` reads back bit for bit."""
    clock = "{:02}:{:02}".format(*divmod(round(60 * hours), 60))
    return clock if parse_local_time(clock, "") == hours else f"{hours!r} h"


def parse_longitude(value: object, key: str) -> float:
    """An east longitude in rad, of "19.2 deg", "19.2 deg E" or "75 W"."""
    compass = _compass(value)
    if compass is None:
        return parse_quantity(value, Dimension.ANGLE, key)
    number, unit = split_number(compass[1], key)
    if number < 0:
        raise InputError(f"{shown(value)} has both a sign and a side; keep one of the two", key)
    angle = parse_quantity(f"{number!r} {unit or 'deg'}", Dimension.ANGLE, key)
    return -angle if compass[2].lower().startswith("w") else angle


def has_compass_side(value: object) -> bool:
    """Whether a longitude is written as east or west."""
    return _compass(value) is not None


def _compass(value: object) -> re.Match[str] | None:
    return re.fullmatch(_COMPASS, plain_signs(value).strip()) if isinstance(value, str) else None


def parse_share(value: object, key: str) -> float:
    """A plain number, of 0.95 or "95 %"."""
    if isinstance(value, str) and value.strip().endswith("%"):
        return parse_number(value.strip().removesuffix("%"), key) / 100
    return parse_number(value, key)
