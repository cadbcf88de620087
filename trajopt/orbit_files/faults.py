"""What is wrong with a file, and where."""

from __future__ import annotations

from typing import Literal

Culprit = Literal["file", "object", "epoch"]

CUT_OFF = "the file is cut off, so fetch it again"

_LONGEST_QUOTE = 48


class OrbitFileError(ValueError):
    """`line` is None where no one line is at fault. `culprit` is the key that the user must change."""

    def __init__(self, reason: str, line: int | None = None, culprit: Culprit = "file") -> None:
        super().__init__(reason, line, culprit)
        self.reason, self.line, self.culprit = reason, line, culprit

    def __str__(self) -> str:
        return self.reason if self.line is None else f"line {self.line}: {self.reason}"


def printable(text: str, longest: int = _LONGEST_QUOTE) -> str:
    """A file's text on one short line."""
    words = " ".join(text.split())
    short = words if len(words) <= longest else words[: longest - 3] + "..."
    return "".join(letter if letter.isprintable() else "?" for letter in short)


def quoted(text: str) -> str:
    return f'"{printable(text)}"'
