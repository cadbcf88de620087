"""The OMM as the catalogues serve it in JSON and CSV: one flat record for each set of elements."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator

from trajopt.orbit_files.ccsds.keywords import NAMES, Keywords
from trajopt.orbit_files.ccsds.omm import omm_snapshot
from trajopt.orbit_files.faults import OrbitFileError
from trajopt.orbit_files.json_objects import json_objects
from trajopt.orbit_files.picking import Picker
from trajopt.orbit_files.records import Snapshot
from trajopt.orbit_files.text import LONGEST_LINE, Text

HEADING = re.compile(r"""([,;\t|])[ "]*MEAN_MOTION[ "]*(?:\1|$)|^[ "]*MEAN_MOTION[ "]*([,;\t|])""", re.IGNORECASE)

_DECIMAL_COMMA = re.compile(r"[+-]?\d*,\d+(?:e[+-]?\d+)?", re.IGNORECASE)


def read_omm_json(text: Text, picker: Picker) -> Iterator[Snapshot]:
    for line, record in json_objects(text, LONGEST_LINE):
        values = {key.upper(): value for key, value in record.items() if isinstance(value, str)}
        yield from _if_wanted(values, line, picker)


def read_omm_csv(text: Text, picker: Picker) -> Iterator[Snapshot]:
    """A spreadsheet may have put titles above it, and another separator and decimal mark in it."""
    heading: list[str] = []
    separator = heading_line = ""
    for place, line in text.lines():
        if not heading and (found := HEADING.search(line)):
            separator, heading_line = found[1] or found[2], line
            heading = [cell.strip().upper() for cell in _cells(line, separator, place)]
        elif heading and line != heading_line and line.strip(separator + '" ') and not line.startswith(("#", "```")):
            cells = _cells(line, separator, place)
            if len(cells) < len(heading) or "".join(cells[len(heading) :]).strip():
                counts = f"the heading has {len(heading)} columns, and this row has {len(cells)}"
                raise OrbitFileError(f"{counts}; it is damaged or cut off", place)
            yield from _if_wanted(dict(zip(heading, cells, strict=False)), place, picker)


def _cells(line: str, separator: str, place: int) -> list[str]:
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise OrbitFileError(f"is not a row of CSV ({error})", place) from None


def _if_wanted(values: dict[str, str], line: int, picker: Picker) -> Iterator[Snapshot]:
    keywords = Keywords(line)
    for key in NAMES:
        keywords.add(line, key, values.pop(key, "").strip())
    if keywords.is_wanted(picker):
        for key, value in ((key, value.strip()) for key, value in values.items()):
            keywords.add(line, key, value.replace(",", ".") if _DECIMAL_COMMA.fullmatch(value) else value)
        yield omm_snapshot(keywords)
