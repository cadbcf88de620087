"""A file as text, however it was saved, a bounded piece at a time."""

from __future__ import annotations

import codecs
import io
from collections.abc import Iterator
from typing import BinaryIO

from trajopt.orbit_files.faults import OrbitFileError

Line = tuple[int, str]

LONGEST_LINE = 1 << 16

_PIECE = 1 << 16
_PACKED = (b"\x1f\x8b", b"PK\x03\x04", b"BZh", b"\xfd7zXZ")
# What web pages and word processors put in. A byte-order mark turns up inside files that were joined.
_PLAIN = str.maketrans({"\N{NO-BREAK SPACE}": " ", "\N{MINUS SIGN}": "-", "\ufeff": "", "\N{ZERO WIDTH SPACE}": ""})


class Text:
    """Each call of `pieces` or `lines` starts again from the top. Every line end has become a line feed."""

    def __init__(self, file: BinaryIO) -> None:
        self._stream = io.TextIOWrapper(file, _encoding(file.read(64)), errors="replace")
        self.unended_line: int | None = None  # the last line, once it is read, if nothing ends it

    def close(self) -> None:
        self._stream.close()

    def pieces(self) -> Iterator[str]:
        self._stream.seek(0)
        while piece := self._stream.read(_PIECE):
            yield (piece if piece.isascii() else piece.translate(_PLAIN)).replace("\x1a", "")

    def head(self) -> str:
        """Enough of the start to tell the format by."""
        return next(self.pieces(), "")

    def lines(self) -> Iterator[Line]:
        """Those that are not blank, each with its number and with no space at its ends."""
        number, rest = 0, ""
        for piece in self.pieces():
            *whole, rest = (rest + piece).split("\n")
            for line in whole:
                number += 1
                if stripped := line.strip():
                    yield number, stripped
            if len(rest) > LONGEST_LINE:
                raise OrbitFileError(f"is longer than the limit of {LONGEST_LINE} characters", number + 1)
        if rest.strip():
            self.unended_line = number + 1
            yield number + 1, rest.strip()


def _encoding(start: bytes) -> str:
    if start.startswith(_PACKED):
        raise OrbitFileError("is compressed; unpack it first")
    if start.startswith(b"DAF/"):
        raise OrbitFileError("is a SPICE kernel, which is not read; give an OEM or a Horizons table of the object")
    for wide in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        if start.startswith(codecs.encode("\ufeff", wide)):
            return wide
    if b"\0" in start:  # UTF-16 with no mark has a zero byte beside each plain letter
        return "utf-16-be" if start.startswith(b"\0") else "utf-16-le"
    return "utf-8"
