"""The Orbit Ephemeris Message: segments of rows, each with its own metadata."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from trajopt.orbit_files import times
from trajopt.orbit_files.ccsds.keywords import Entry, Keywords
from trajopt.orbit_files.faults import CUT_OFF, OrbitFileError, quoted
from trajopt.orbit_files.numbers import components, number
from trajopt.orbit_files.picking import Picker
from trajopt.orbit_files.records import MOST_ROWS, Rows, Segment
from trajopt.orbit_files.text import Text

# The standard has no keyword for the mass, so trajopt's own export gives it in comments.
_MASS = re.compile(r"Mass ([0-9.e+-]+) kg at ([0-9T:.-]+)")
_WORDS_IN_A_ROW = (7, 10)
_ROUNDING = times.SECOND // 100  # STOP_TIME may have other decimals than the rows


def oem_segments(entries: Iterator[Entry], text: Text, picker: Picker) -> Iterator[Segment]:
    part: _Part | None = None
    line, has_segment = 0, False
    for line, key, value in entries:
        if part and not key:
            part.add_row(value, line)
        elif key == "META_START":
            yield from part.segments(text) if part else ()
            keywords, has_segment = _block(entries, "META_STOP", line), True
            part = _Part(keywords) if keywords.is_wanted(picker) else None
        elif key == "COVARIANCE_START":
            _block(entries, "COVARIANCE_STOP", line)
        elif part and key == "COMMENT":
            part.add_comment(value, line)
        elif part or key == "META_STOP" or not (key or has_segment):
            raise OrbitFileError(f"{quoted(key or value)} has no META_START above it", line)
    if not has_segment:
        raise OrbitFileError(f"the message ends before its first META_START; {CUT_OFF}", line)
    yield from part.segments(text) if part else ()


def _block(entries: Iterator[Entry], end: str, start: int) -> Keywords:
    keywords = Keywords(start)
    for line, key, value in entries:
        if key == end:
            keywords.last_line = line
            return keywords
        keywords.add(line, key, value)
    raise OrbitFileError(f"the block that starts here has no {end}; it is damaged or cut off", start)


class _Part:
    """From one META_START to the next."""

    def __init__(self, keywords: Keywords) -> None:
        self._keywords, self._metadata = keywords, keywords.metadata()
        self._rows, self._masses = Rows(), list[tuple[times.Instant, float]]()
        self._last_numbers = ("", "")

    def add_row(self, row: str, line: int) -> None:
        words = row.split()
        if len(words) not in _WORDS_IN_A_ROW:
            raise OrbitFileError("a row needs a date and 6 or 9 numbers; this one is damaged or cut off", line)
        self._rows.add(times.from_iso(words[0], self._metadata.time_scale, line), components(words[1:7], line), line)
        self._last_numbers = self._last_numbers[1], words[-1]

    def add_comment(self, comment: str, line: int) -> None:
        if (found := _MASS.fullmatch(comment)) and len(self._masses) < MOST_ROWS:
            instant = times.from_iso(found[2], self._metadata.time_scale, line)
            self._masses.append((instant, number(found[1], "the mass", line)))

    def segments(self, text: Text) -> Iterator[Segment]:
        rows, metadata = self._rows, self._metadata
        if not rows:
            raise OrbitFileError(f"no rows follow this metadata; {CUT_OFF}", self._keywords.last_line)
        # A stop that is not on the grid of the rows lies under a step beyond the last.
        step = rows.instants[-1] - rows.instants[-2] if len(rows) > 1 else 0
        if (stop := self._instant("STOP_TIME")) and stop - rows.instants[-1] > max(step - _ROUNDING, _ROUNDING):
            stated = f"line {self._keywords['STOP_TIME'][0]} says that they run to {times.in_words(stop)}"
            reason = f"the rows end at {times.in_words(rows.instants[-1])}, but {stated}; {CUT_OFF}, or correct that"
            raise OrbitFileError(reason, rows.lines[-1])
        above, last = (len(word.lstrip("+-")) for word in self._last_numbers)
        if rows.lines[-1] == text.unended_line and last < above:
            doubt = f"it ends on line {text.unended_line} with no line end, so its last number may be cut off"
            metadata = replace(metadata, warnings=(doubt,))
        useable = self._instant("USEABLE_START_TIME"), self._instant("USEABLE_STOP_TIME")
        return rows.segments(metadata, useable=useable, masses_kg=sorted(self._masses))

    def _instant(self, key: str) -> times.Instant | None:
        return self._keywords.instant(key, self._metadata.time_scale) if key in self._keywords else None
