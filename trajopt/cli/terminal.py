"""Printing on any console, with users' text kept as plain text."""

from __future__ import annotations

import io
import sys
import unicodedata

# Controls, lone surrogates, and line and paragraph separators; then the marks that reorder a line.
_UNSAFE_CATEGORIES = frozenset({"Cc", "Cs", "Zl", "Zp"})
_REORDERING = frozenset(map(chr, [*range(0x202A, 0x202F), *range(0x2066, 0x206A)]))


def plain(text: str) -> str:
    """The text on one line, with whatever a terminal would act on written as an escape.

    Pass it to `print`, or to rich wrapped in `rich.text.Text`, which reads no markup.
    """
    return "".join(
        ascii(character)[1:-1]
        if unicodedata.category(character) in _UNSAFE_CATEGORIES or character in _REORDERING
        else character
        for character in text
    )


def show_error(message: str) -> None:
    """Print an error on standard error."""
    _show("error", message)


def show_warning(message: str) -> None:
    """Print a warning on standard error."""
    _show("warning", message)


def tolerate_any_console() -> None:
    """Print an escape, instead of failing, for a character that the console's encoding lacks."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _show(label: str, message: str) -> None:
    # Later lines are indented, so that no part of a message can pass for a line of its own.
    print(f"{label}: " + "\n  ".join(map(plain, message.split("\n"))), file=sys.stderr)
