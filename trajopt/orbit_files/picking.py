"""Picking one object out of a file, by its name or its number."""

from __future__ import annotations

from trajopt.orbit_files.faults import OrbitFileError, printable, quoted

_MOST_LISTED = 12
_LONGEST_LABEL = 80


class Picker:
    """A reader asks it about each object in turn. It keeps only a few names, however long the catalogue is."""

    def __init__(self, wanted: str | None) -> None:
        self._wanted = wanted
        self._key = None if wanted is None else _key(wanted) or wanted
        self._taken: dict[str, str] = {}
        self._first: dict[str, str] = {}
        self._alike: dict[str, str] = {}

    def takes(self, name: str, number: str, *other_names: str) -> bool:
        """Whether this is the object. `number` tells it from any other of its name, and may be empty."""
        if self._key is not None and not self._matches(name, number, other_names):
            return False
        if (identity := number.lstrip("0") or _key(name)) not in self._taken:
            self._taken[identity] = _label(name, number)
            if len(self._taken) > _MOST_LISTED:
                raise self._several()
        return len(self._taken) == 1

    def picked(self) -> str:
        """Once the file is read, the label of the one object that was taken."""
        if len(self._taken) > 1:
            raise self._several()
        if self._taken:
            return next(iter(self._taken.values()))
        if not self._first:
            raise OrbitFileError("holds no orbit; it is cut off, or is an empty answer")
        if not any(self._first.values()):
            raise OrbitFileError("names no object; leave out `object`", culprit="object")
        others = f"did you mean {_listed(self._alike)}?" if self._alike else f"it holds {_listed(self._first)}"
        raise OrbitFileError(f"has no object {quoted(self._wanted or '')}; {others}", culprit="object")

    def _matches(self, name: str, number: str, other_names: tuple[str, ...]) -> bool:
        key = self._key or ""
        if len(self._first) > _MOST_LISTED and key.partition("[")[0] not in _key(
            "|".join(("", name, number, *other_names))
        ):
            return False  # nearly every object of a catalogue, at the cost of one comparison
        own = _key(name)
        if key in (own, _key(number)) or key in map(_key, other_names):
            return True
        if key.endswith("]") and key == _key(_label(name, number)):
            return True
        if len(self._first) <= _MOST_LISTED:
            self._first.setdefault(number or name, _label(name, number))
        if key in own and len(self._alike) <= _MOST_LISTED:
            self._alike.setdefault(number or name, _label(name, number))
        return False

    def _several(self) -> OrbitFileError:
        if self._wanted is None:
            reason = f"holds several objects; pick one by its name or number with `object`: {_listed(self._taken)}"
        else:
            reason = f"has several objects called {quoted(self._wanted)}; pick by number: {_listed(self._taken)}"
        return OrbitFileError(reason, culprit="object")


def _key(name: str) -> str:
    """Letter case, spacing and a number's leading zeros do not count."""
    return "".join(name.split()).casefold().lstrip("0")


def _label(name: str, number: str) -> str:
    number = number.lstrip("0") if number.isdecimal() else number
    return printable(f"{name} [{number}]" if name and number else name or number, _LONGEST_LABEL)


def _listed(labels: dict[str, str]) -> str:
    return ", ".join([*labels.values()][:_MOST_LISTED]) + " and more" * (len(labels) > _MOST_LISTED)
