"""The XML notation, streamed as the entries that the same message has in KVN. No entity is ever expanded."""

from __future__ import annotations

from collections.abc import Iterator
from xml.parsers import expat

from trajopt.orbit_files.ccsds.keywords import STATE, Entry, Keywords
from trajopt.orbit_files.faults import CUT_OFF, OrbitFileError
from trajopt.orbit_files.text import LONGEST_LINE, Text

_DEEPEST = 32
_LONGEST_TAG_BYTES = 1 << 20
_MESSAGES = {kind: f"CCSDS_{kind.upper()}_VERS" for kind in ("opm", "omm", "oem", "ocm")}
_OPENERS = {"metadata": "META_START", "covarianceMatrix": "COVARIANCE_START"}
_CLOSERS = {"metadata": "META_STOP", "covarianceMatrix": "COVARIANCE_STOP"}


def xml_entries(text: Text) -> Iterator[Entry]:
    stream = _Stream()
    for piece in text.pieces():
        yield from stream.feed(piece)
    yield from stream.feed("", is_last=True)


class _Stream:
    def __init__(self) -> None:
        parser = self._parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        parser.StartDoctypeDeclHandler = self._refuse_doctype  # entities can be declared nowhere else
        self._entries: list[Entry] = []
        self._fed = self._lines_skipped = self._depth = 0
        self._text = self._unit = self._message = ""
        self._row: Keywords | None = None

    def feed(self, piece: str, *, is_last: bool = False) -> list[Entry]:
        if not self._fed:  # XML allows nothing above its declaration, not even a blank line
            self._lines_skipped += piece.count("\n") - (piece := piece.lstrip()).count("\n")
        self._fed += len(data := piece.encode())
        try:
            self._parser.Parse(data, is_last)
        except expat.ExpatError as error:
            cause = f"is not valid XML ({expat.ErrorString(error.code)})"
            reason = f"the XML ends before it is closed; {CUT_OFF}" if is_last else cause
            raise OrbitFileError(reason, error.lineno + self._lines_skipped) from None
        if self._fed - self._parser.CurrentByteIndex > _LONGEST_TAG_BYTES:
            raise OrbitFileError("a tag or a comment here is longer than the limit of 1 MiB", self._line())
        entries, self._entries = self._entries, []
        return entries

    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._lines_skipped

    def _refuse_doctype(self, *_: object) -> None:
        raise OrbitFileError("has a DOCTYPE, which no CCSDS message needs; remove it and its entities", self._line())

    def _characters(self, text: str) -> None:
        self._text = (self._text + text).lstrip()
        if len(self._text) > LONGEST_LINE:
            raise OrbitFileError(f"a value is longer than the limit of {LONGEST_LINE} characters", self._line())

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._text, self._unit, name = "", attributes.get("units", ""), tag.rpartition(":")[2]
        self._depth += 1
        if self._depth > _DEEPEST:
            raise OrbitFileError("the XML is nested too deeply", self._line())
        if name in _MESSAGES:
            self._message = name
            self._entries.append((self._line(), _MESSAGES[name], attributes.get("version", "")))
        elif self._message == "oem" and name in _OPENERS:
            self._entries.append((self._line(), _OPENERS[name], ""))
        elif self._message == "oem" and name == "stateVector":
            self._row = Keywords(self._line())

    def _end(self, tag: str) -> None:
        name, value, self._text = tag.rpartition(":")[2], self._text.rstrip(), ""
        self._depth -= 1
        if name.isupper():
            entry = self._line(), name, f"{value} [{self._unit}]" if self._unit and value else value
            if self._row is not None:
                self._row.add(*entry)
            elif self._message:
                self._entries.append(entry)
        elif name == self._message:
            self._message = ""
        elif self._message == "oem" and name in _CLOSERS:
            self._entries.append((self._line(), _CLOSERS[name], ""))
        elif name == "stateVector" and (row := self._row) is not None:
            numbers = (repr(row.number(key, unit)) for key, unit in STATE.items())
            self._entries.append((row.line, "", " ".join([row["EPOCH"][1], *numbers])))
            self._row = None
