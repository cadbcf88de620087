"""Two-line element sets, with or without a line for the name."""

from __future__ import annotations

import re
from collections.abc import Iterator

from sgp4.alpha5 import from_alpha5
from sgp4.io import compute_checksum

from trajopt.orbit_files import times
from trajopt.orbit_files.faults import CUT_OFF, OrbitFileError, quoted
from trajopt.orbit_files.frames import Frame
from trajopt.orbit_files.mean_elements import BY_SGP4, MeanElements, check_ephemeris_type
from trajopt.orbit_files.numbers import number
from trajopt.orbit_files.picking import Picker
from trajopt.orbit_files.records import Metadata, Snapshot
from trajopt.orbit_files.text import Line, Text

FIRST_LINE = re.compile(r"1 ([A-Z]\d{4}| *\d{1,5})[A-Z ] ", re.ASCII)
SECOND_LINE = re.compile(r"2 ([A-Z]\d{4}| *\d{1,5}) +\d+\.\d", re.ASCII)

_LENGTH = 69
_FIRST_YEAR = 57  # of a year in two digits: nothing flew before 1957
_METADATA = Metadata(center="earth", frame=Frame.TEME, time_scale="UTC", assumptions=(BY_SGP4,))
_POINTS = {"1": (23,), "2": (11, 20, 37, 46, 54)}
_ANGLES = {"inclination": (8, 16), "node": (17, 25), "argument of perigee": (34, 42), "mean anomaly": (43, 51)}


def read_tle(text: Text, picker: Picker) -> Iterator[Snapshot]:
    lines, title = text.lines(), None
    for place, line in lines:
        if found := FIRST_LINE.match(line):
            second = next(lines, None)
            if second is None:
                raise OrbitFileError(f"line 1 of a TLE has no line 2 after it; {CUT_OFF}", place)
            if not second[1].startswith("2 "):
                raise OrbitFileError(f"line 2 of a TLE should stand here, not {quoted(second[1])}", second[0])
            name, code = title[1].removeprefix("0 ") if title else "", found[1].strip()
            if picker.takes(name, str(from_alpha5(code)), code, *_designators(line[9:17].strip())):
                yield _snapshot((place, line), second)
            elif second[0] == text.unended_line:
                _check_line(*second)
            title = None
        elif SECOND_LINE.match(line):
            raise OrbitFileError("line 2 of a TLE has no sound line 1 before it", place)
        elif not line.startswith(("#", "```")):
            title = place, line
    if title is not None:
        raise OrbitFileError(f"{quoted(title[1])} has no elements after it; {CUT_OFF}", title[0])


def _designators(short: str) -> tuple[str, ...]:
    """As the line has it, 98067A, and in full, 1998-067A."""
    return (short, f"{'20' if short[:2] < str(_FIRST_YEAR) else '19'}{short[:2]}-{short[2:]}") if short else ()


def _check_line(place: int, line: str) -> None:
    if len(line) < _LENGTH:
        cause = "it is cut off, or has lost some of its spaces"
        raise OrbitFileError(f"has {len(line)} characters, and a line of a TLE has {_LENGTH}; {cause}", place)
    if line[_LENGTH : _LENGTH + 1].strip() or not line[:_LENGTH].isascii():
        raise OrbitFileError(f"is not the {_LENGTH} plain characters of a line of a TLE; copy it again", place)
    if (stated := line[_LENGTH - 1]) != str(found := compute_checksum(line)):
        reason = f"the checksum is {quoted(stated)}, but the line adds up to {found}; it is damaged, so copy it again"
        raise OrbitFileError(reason, place)
    # A space counts for nothing in the checksum, so a field that has slipped must be caught by its point.
    if any(line[column] != "." for column in _POINTS[line[0]]):
        raise OrbitFileError("its fields are out of the columns of a TLE; copy it again", place)


def _snapshot(first: Line, second: Line) -> Snapshot:
    _check_line(*first)
    _check_line(*second)
    place, line = second
    if (own := line[2:7].lstrip(" 0")) != (above := first[1][2:7].lstrip(" 0")):
        raise OrbitFileError(f"is of object {quoted(own)}, and the line above is of {quoted(above)}", place)
    check_ephemeris_type(first[1][62], first[0])
    i, raan, argp, anomaly = (number(line[start:end], f"the {name}", place) for name, (start, end) in _ANGLES.items())
    e = number("." + line[26:33].replace(" ", "0"), "the eccentricity", place)
    rate = number(line[52:63], "the mean motion", place)
    elements = MeanElements(_epoch(*first), rate, e, i, raan, argp, anomaly, place)
    return Snapshot(_METADATA, elements.instant, first[0], elements.state)


def _epoch(place: int, line: str) -> times.Instant:
    try:
        year = int(line[18:20].replace(" ", "0"))
        day = times.day_of_year(year + (2000 if year < _FIRST_YEAR else 1900), int(line[20:23]))
        return times.from_day(day, number(line[23:32], "the epoch", place) * times.DAY_S, "UTC")
    except ValueError:
        raise OrbitFileError(f"the epoch {quoted(line[18:32])} is not a year and a day in it", place) from None
