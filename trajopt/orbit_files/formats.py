"""The formats, their size limits, and how each is told from the start of a file."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from trajopt.orbit_files import horizons, mpcorb, sbdb, tle
from trajopt.orbit_files.ccsds.messages import read_kvn, read_xml
from trajopt.orbit_files.ccsds.omm_tables import HEADING, read_omm_csv, read_omm_json
from trajopt.orbit_files.faults import OrbitFileError, quoted
from trajopt.orbit_files.picking import Picker
from trajopt.orbit_files.records import Record
from trajopt.orbit_files.stk import read_stk
from trajopt.orbit_files.text import Text

_CATALOGUE_BYTES = 1 << 30
_EPHEMERIS_BYTES = 256 << 20
_MESSAGE_BYTES = {"OPM": 16 << 20, "OMM": _CATALOGUE_BYTES, "OEM": _EPHEMERIS_BYTES}
_KNOWN = "a CCSDS OPM, OMM or OEM, a TLE, an STK ephemeris, a Horizons table, an SBDB answer or MPCORB lines"


class Format(NamedTuple):
    name: str
    read: Callable[[Text, Picker], Iterator[Record]]
    largest_bytes: int


def format_of(head: str) -> Format:
    """Raises OrbitFileError if it is none that is read."""
    if not (start := head.lstrip()):
        raise OrbitFileError("is empty")
    if "\0" in start:
        raise OrbitFileError(f"is not text, or is damaged; give {_KNOWN}")
    if start.startswith("<"):
        return _of_xml(head)
    if re.match(r"(\[\s*)?(\{|\])", start):
        return _of_json(start)
    for line in map(str.strip, start.split("\n")):
        if found := _of_line(line):
            return found
    if "MINOR PLANET CENTER ORBIT DATABASE" in start:
        return Format("MPCORB", mpcorb.read_mpcorb, _CATALOGUE_BYTES)
    place, first = head.count("\n") - start.count("\n") + 1, start.partition("\n")[0]
    raise OrbitFileError(f"{quoted(first)} starts no format that is read, or is cut off; give {_KNOWN}", place)


def _of_line(line: str) -> Format | None:
    if found := re.match(r"CCSDS_(\w{3})_VERS", line, re.ASCII | re.IGNORECASE):
        kind = found[1].upper()
        return Format(f"CCSDS {kind} (KVN)", read_kvn, _MESSAGE_BYTES.get(kind, _CATALOGUE_BYTES))
    if line.lower().startswith("stk.v."):
        return Format("STK ephemeris", read_stk, _EPHEMERIS_BYTES)
    if line.startswith(("Target body name", "$$SOE", "JPL/HORIZONS", "API SOURCE: NASA/JPL Horizons")):
        return Format("Horizons table", horizons.read_horizons, _EPHEMERIS_BYTES)
    if tle.FIRST_LINE.match(line) or tle.SECOND_LINE.match(line):
        return Format("TLE", tle.read_tle, _CATALOGUE_BYTES)
    if mpcorb.ORBIT_LINE.match(line):
        return Format("MPCORB", mpcorb.read_mpcorb, _CATALOGUE_BYTES)
    if HEADING.search(line):
        return Format("CCSDS OMM (CSV)", read_omm_csv, _CATALOGUE_BYTES)
    return None


def _of_xml(head: str) -> Format:
    if re.search(r"<(!doctype )?html", head, re.IGNORECASE):
        raise OrbitFileError("is a web page; save the data itself, as plain text")
    if found := re.search(r"[<:](opm|omm|oem)[\s>]", head):
        return Format(f"CCSDS {found[1].upper()} (XML)", read_xml, _MESSAGE_BYTES[found[1].upper()])
    return Format("XML", read_xml, _MESSAGE_BYTES["OPM"])  # whose reader says what is wrong with it


def _of_json(head: str) -> Format:
    if re.search(r'"result"\s*:|Horizons API', head):
        return Format("Horizons table (JSON)", horizons.read_horizons_json, horizons.LARGEST_JSON_BYTES)
    if re.search(r'"(orbit|object|phys_par|message)"\s*:|SBDB', head):
        return Format("SBDB (JSON)", sbdb.read_sbdb, sbdb.LARGEST_BYTES)
    return Format("CCSDS OMM (JSON)", read_omm_json, _CATALOGUE_BYTES)
