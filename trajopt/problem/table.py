"""One table of a TOML file, read key by key, with errors that name the key and the fix."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache

from trajopt.errors import InputError
from trajopt.problem.key_hints import key_advice, place
from trajopt.problem.numerals import parse_number
from trajopt.problem.spelling import Word, as_word, parse_choice, shown
from trajopt.problem.units import Dimension, parse_quantity

__all__ = ["Table", "canonical_key"]

_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@lru_cache(maxsize=256)
def canonical_key(key: str) -> str:
    """A key in the spelling of the manual: "True-Anomaly" is "true_anomaly"."""
    return re.sub(r"[-\s]+", "_", as_word(key))


class Table:
    """A table whose keys are all among `known`. `path` is its name in messages, empty for the top of the file.

    The readers raise InputError if the key is absent: test `"key" in table` first where it is optional.
    `layout` maps the file's tables to their keys, so that a key under the wrong heading can be pointed home.
    """

    def __init__(
        self, entries: object, known: Collection[str], path: str = "", layout: Mapping[str, Sequence[str]] | None = None
    ) -> None:
        if not isinstance(entries, Mapping):
            raise InputError(f"must be a table: a line [{path}], then its keys below", path or None)
        self.path = path
        self._layout = layout or {}
        self._entries: dict[str, object] = {}
        for written, value in entries.items():
            name = canonical_key(str(written))
            if name not in known:
                raise InputError(
                    f"unknown key; {key_advice(name, known, self._layout)}", self.key(shown(written).strip('"'))
                )
            if name in self._entries:
                raise InputError("is given twice, in different spellings; keep one", self.key(name))
            self._entries[name] = value

    def __contains__(self, name: str) -> bool:
        return name in self._entries

    def __getitem__(self, name: str) -> object:
        if name not in self._entries:
            raise InputError(f"is missing; add it {place(self.path)}", self.key(name))
        return self._entries[name]

    def key(self, name: str) -> str:
        """The full name of a key, as in "spacecraft.thrust"."""
        return f"{self.path}.{name}" if self.path else name

    def given(self, *names: str) -> list[str]:
        """Those of the keys that are present."""
        return [name for name in names if name in self._entries]

    def one_of(self, *names: str) -> str:
        """The single one of these rival keys that is present."""
        given = self.given(*names)
        if len(given) > 1:
            raise InputError(f"conflicts with {self.key(given[0])}; keep one of the two", self.key(given[1]))
        if not given:
            raise InputError(f"is missing; add one of {', '.join(names)} {place(self.path)}", self.key(names[0]))
        return given[0]

    def table(self, name: str, known: Collection[str], *, required: bool = False) -> Table:
        """A table inside this one; empty if it is left out and not required."""
        if required and name not in self:
            raise InputError(f"is missing; add a [{self.key(name)}] table", self.key(name))
        return Table(self._entries.get(name, {}), known, self.key(name), self._layout)

    def says(self, name: str, word: str) -> bool:
        """Whether the key is present and its value is this word."""
        return as_word(self._entries.get(name)) == word

    def quantity(self, name: str, dimension: Dimension, *, allow_infinite: bool = False) -> float:
        """A quantity, in `dimension.unit`."""
        return parse_quantity(self[name], dimension, self.key(name), allow_infinite=allow_infinite)

    def vector(self, name: str, dimension: Dimension) -> tuple[float, float, float]:
        """Three quantities, in `dimension.unit`."""
        items = self.items(name)
        if len(items) != 3:
            example = ", ".join(f'"{size} {dimension.customary_unit}"' for size in (1, 2, 3))
            raise InputError(f"takes three components, not {len(items)}, as in [{example}]", self.key(name))
        x, y, z = (parse_quantity(item, dimension, self.key(name)) for item in items)
        return x, y, z

    def number(self, name: str) -> float:
        """A finite number with no unit."""
        return parse_number(self[name], self.key(name))

    def integer(self, name: str) -> int:
        """A whole number."""
        value = self[name]
        if isinstance(value, int) and not isinstance(value, bool):
            return value
        number = self.number(name)
        if not number.is_integer():
            raise InputError(f"takes a whole number, not {shown(value)}", self.key(name))
        return int(number)

    def flag(self, name: str) -> bool:
        """True or false; false if it is left out."""
        value = self._entries.get(name, False)
        flag = _FLAGS.get(as_word(value), value)
        if not isinstance(flag, bool):
            raise InputError(f"takes true or false, not {shown(value)}", self.key(name))
        return flag

    def text(self, name: str) -> str:
        """Text, exactly as written."""
        value = self[name]
        if not isinstance(value, str):
            raise InputError(f"takes text in quotes, not {shown(value)}", self.key(name))
        return value

    def choice(self, name: str, choices: Collection[Word]) -> Word:
        """One of some words, in any letter case."""
        return parse_choice(self[name], choices, self.key(name))

    def items(self, name: str) -> list[object]:
        """A list; a lone value stands for a list of one."""
        value = self[name]
        return list(value) if isinstance(value, list | tuple) else [value]
