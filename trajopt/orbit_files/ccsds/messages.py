"""Parting a stream of entries into its messages. A catalogue is many messages, one after another."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

from trajopt.orbit_files.ccsds.keywords import Entry, Keywords
from trajopt.orbit_files.ccsds.kvn import kvn_entries
from trajopt.orbit_files.ccsds.oem import oem_segments
from trajopt.orbit_files.ccsds.omm import omm_snapshot
from trajopt.orbit_files.ccsds.opm import opm_snapshot
from trajopt.orbit_files.ccsds.xml_entries import xml_entries
from trajopt.orbit_files.faults import OrbitFileError, quoted
from trajopt.orbit_files.picking import Picker
from trajopt.orbit_files.records import Record
from trajopt.orbit_files.text import Text

_SINGLE_STATES = {"CCSDS_OPM_VERS": opm_snapshot, "CCSDS_OMM_VERS": omm_snapshot}


def read_kvn(text: Text, picker: Picker) -> Iterator[Record]:
    return _records(kvn_entries(text), text, picker)


def read_xml(text: Text, picker: Picker) -> Iterator[Record]:
    return _records(xml_entries(text), text, picker)


def _records(entries: Iterator[Entry], text: Text, picker: Picker) -> Iterator[Record]:
    opening = (0, 0, "")

    def opening_of(entry: Entry) -> tuple[int, int, str]:
        """With a count, since the messages of an XML file may all be on one line."""
        nonlocal opening
        if entry[1].startswith("CCSDS_"):
            opening = opening[0] + 1, entry[0], entry[1]
        return opening

    for (_, start, kind), message in groupby(entries, opening_of):
        if kind == "CCSDS_OEM_VERS":
            yield from oem_segments(message, text, picker)
        elif kind in _SINGLE_STATES:
            keywords = _gathered(message, start)
            if keywords.is_wanted(picker):
                yield _SINGLE_STATES[kind](keywords, text.unended_line)
            elif "MEAN_ANOMALY" not in keywords and "Z_DOT" not in keywords:
                raise OrbitFileError("the message that ends here has no whole state; it is cut off", keywords.last_line)
        elif kind:
            raise OrbitFileError(f"a message of {quoted(kind)} is not read; give an OPM, an OMM or an OEM", start)


def _gathered(message: Iterator[Entry], start: int) -> Keywords:
    keywords = Keywords(start)
    for line, key, value in message:
        if not key:
            raise OrbitFileError(f"{quoted(value)} is not KEYWORD = value", line)
        keywords.add(line, key, value)
    return keywords
