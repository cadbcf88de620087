"""The keyword-value notation."""

from __future__ import annotations

from collections.abc import Iterator

from trajopt.orbit_files.ccsds.keywords import Entry
from trajopt.orbit_files.faults import OrbitFileError, quoted
from trajopt.orbit_files.text import Text

_MARKERS = ("META_START", "META_STOP", "COVARIANCE_START", "COVARIANCE_STOP")


def kvn_entries(text: Text) -> Iterator[Entry]:
    has_begun = False
    for place, line in text.lines():
        if line[0] in "0123456789+-.":
            yield place, "", line
        elif line[:7].upper() == "COMMENT":
            yield place, "COMMENT", line[7:].strip()
        elif (parts := line.partition("="))[1]:
            has_begun = True
            yield place, parts[0].rstrip().upper() or "=", parts[2].lstrip()
        elif line.upper() in _MARKERS:
            yield place, line.upper(), ""
        elif has_begun and not line.startswith(("#", "```")):
            raise OrbitFileError(f"{quoted(line)} is not KEYWORD = value; the line is damaged or cut off", place)
