"""Numbers as orbit files write them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress

from trajopt.orbit_files.faults import OrbitFileError, quoted

_LARGEST = 1e30
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[ed][+-]?[0-9]+)?", re.IGNORECASE)


def number(text: str, name: str, line: int | None) -> float:
    """A finite number. Fortran writes its exponent with a D."""
    if not _NUMBER.fullmatch(text := text.strip()):
        raise OrbitFileError(f"{name} is {quoted(text)}, which is not a number", line)
    value = float(text.lower().replace("d", "e"))
    if abs(value) > _LARGEST:
        raise OrbitFileError(f"{name} is {quoted(text)}, which is too large", line)
    return value


def components(words: Sequence[str], line: int) -> list[float]:
    """Those of a row of an ephemeris, which may have a million."""
    with suppress(ValueError):
        values = [*map(float, words)]
        if sum(map(abs, values)) < _LARGEST:
            return values
    return [number(word, "a component of the state", line) for word in words]
