"""The keywords of one message, or of one segment's metadata, read with errors that name the line."""

from __future__ import annotations

from dataclasses import replace

from trajopt.orbit_files import times
from trajopt.orbit_files.centers import center_named
from trajopt.orbit_files.faults import OrbitFileError, quoted
from trajopt.orbit_files.frames import frame_named
from trajopt.orbit_files.numbers import number
from trajopt.orbit_files.picking import Picker
from trajopt.orbit_files.records import Metadata

Entry = tuple[int, str, str]  # a line, a keyword and its value; a row of an ephemeris has no keyword

NAMES = ("OBJECT_NAME", "OBJECT_ID", "NORAD_CAT_ID")
STATE = {"X": "km", "Y": "km", "Z": "km", "X_DOT": "km/s", "Y_DOT": "km/s", "Z_DOT": "km/s"}

_MOST_KEYWORDS = 1000
_UNITS = {"km": {"m": 1e-3}, "km/s": {"m/s": 1e-3}}  # the standard allows only the first, but metres are met
_NO_NAME = ("UNKNOWN", "N/A", "NONE", "TBD")


class Keywords:
    """`line` is where they start. A keyword with no value counts as missing."""

    def __init__(self, line: int) -> None:
        self.line = self.last_line = line
        self._entries: dict[str, tuple[int, str]] = {}
        self._repeats: dict[str, int] = {}

    def add(self, line: int, key: str, value: str) -> None:
        self.last_line = line
        if key in self._entries:
            self._repeats.setdefault(key, line)
        elif len(self._entries) == _MOST_KEYWORDS:
            raise OrbitFileError(f"the message has more than {_MOST_KEYWORDS} keywords", line)
        if value:
            self._entries[key] = line, value

    def __contains__(self, key: str) -> bool:
        return key in self._entries

    def __getitem__(self, key: str) -> tuple[int, str]:
        """Its line and its value."""
        if key not in self._entries:
            reason = f"the record that ends here has no {key}; the file is cut off, or that keyword must be added"
            raise OrbitFileError(reason, self.last_line)
        if key in self._repeats:
            raise OrbitFileError(f"{key} is given a second time in one record; keep one", self._repeats[key])
        return self._entries[key]

    def last(self, key: str) -> tuple[int, str]:
        """Of a keyword that may be repeated, or left out."""
        return self._entries.get(key, (self.line, ""))

    def number(self, key: str, unit: str = "") -> float:
        line, value = self[key]
        size, _, rest = value.partition("[")
        written = rest.removesuffix("]").strip().lower()
        factor = 1.0 if written in ("", "n/a", unit) else _UNITS.get(unit, {}).get(written)
        if factor is None:
            raise OrbitFileError(f"{key} is in {quoted(written)}, and must be in {unit or 'no unit'}", line)
        return number(size, key, line) * factor

    def instant(self, key: str, scale: str) -> times.Instant:
        line, value = self[key]
        return times.from_iso(value, scale, line)

    def mass_kg(self) -> float | None:
        """Producers write 0 for a mass that they do not know."""
        return mass if "MASS" in self and (mass := self.number("MASS", "kg")) > 0 else None

    def is_wanted(self, picker: Picker) -> bool:
        name, designator, catalogued = (self.last(key)[1] for key in NAMES)
        designator = "" if designator.upper() in _NO_NAME else designator
        if catalogued:
            return picker.takes(name, catalogued.removesuffix(".0"), designator)  # as pandas may save it
        # Craft that are not yet launched often share one made-up designator, so it tells none apart.
        return picker.takes(
            f"{name} [{designator}]" if name and designator else name or designator, "", name, designator
        )

    def metadata(self) -> Metadata:
        (center_line, center_name), (frame_line, frame), (scale_line, scale_name) = (
            self[key] for key in ("CENTER_NAME", "REF_FRAME", "TIME_SYSTEM")
        )
        center, scale = center_named(center_name, center_line), times.scale_named(scale_name, scale_line)
        found = Metadata(
            center=center, center_line=center_line, frame=frame_named(frame, center, frame_line), time_scale=scale
        )
        return (
            replace(found, frame_epoch=self.instant("REF_FRAME_EPOCH", scale)) if "REF_FRAME_EPOCH" in self else found
        )

    def doubts_of_the_end(self, unended_line: int | None, *used: str) -> tuple[str, ...]:
        """A number with nothing after it, not even a line end, may have lost digits."""
        last = (key for key in used if key in self and self[key][0] == unended_line and "]" not in self[key][1])
        return tuple(f"it ends on line {unended_line} with no line end, so {key} may be cut off" for key in last)
