"""Users' words: matching them, quoting them in messages, and guessing what a wrong one meant."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import TypeVar
from unicodedata import normalize

from trajopt.errors import InputError

Word = TypeVar("Word", bound=str)

_LONGEST_QUOTE = 60


def shown(value: object) -> str:
    """A user's value on one short line, much as a TOML file would spell it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, dict):
        return "a table"
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    text = f'"{repr(value)[1:-1]}"' if isinstance(value, str) else repr(str(value))[1:-1]
    return text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 3] + "..."


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word most like `word`, if any is close."""
    from difflib import get_close_matches

    return next(iter(get_close_matches(word[:_LONGEST_QUOTE], list(known), n=1)), None)


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, or else all of them."""
    choices = list(known)
    match = nearest(word, choices)
    return f'did you mean "{match}"?' if match else f"choose from {', '.join(choices)}"


def as_word(value: object) -> str:
    """Text in plain lower-case letters, to compare with a known word; empty for anything but text."""
    return normalize("NFKC", value).strip().lower() if isinstance(value, str) else ""


def parse_choice(value: object, choices: Collection[Word], key: str) -> Word:
    """The one of `choices` that `value` spells, in any letter case."""
    word = as_word(value)
    for choice in choices:
        if choice == word:
            return choice
    raise InputError(f"cannot be {shown(value)}; {suggestion(word, choices)}", key)
