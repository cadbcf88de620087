"""Numbers as people type them: with a typographic minus, a decimal comma or grouped thousands."""

from __future__ import annotations

import re
from functools import lru_cache

from trajopt.errors import InputError
from trajopt.problem.spelling import shown

_PLAIN_SIGNS = str.maketrans(
    dict.fromkeys("\N{MINUS SIGN}\N{HYPHEN}\N{NON-BREAKING HYPHEN}\N{FIGURE DASH}\N{EN DASH}\N{EM DASH}", "-")
    | dict.fromkeys(
        "\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}\N{FIGURE SPACE}\N{IDEOGRAPHIC SPACE}", " "
    )
    | dict.fromkeys("\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}\N{LEFT-TO-RIGHT MARK}", "")
    | {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}  # the full-width forms of East Asian keyboards
    | {"\N{INFINITY}": "inf"}
)
_NUMBER = re.compile(
    r"""(?P<sign>[+-]?)\ ?
        (?: (?P<word>inf(?:inity)?|nan)\b
          | (?P<digits>[.,]?[0-9](?:[0-9.,]|[\ '_](?=[0-9]{3}))*) (?:[ed](?P<exponent>[+-]?[0-9]+))?
        )""",
    re.IGNORECASE | re.VERBOSE,
)
_LONGEST_TEXT = 200


def plain_signs(text: str) -> str:
    """The text with the dashes, spaces and wide letters of word processors made plain."""
    return text.translate(_PLAIN_SIGNS)


@lru_cache(maxsize=32)  # a sensitivity reads a table again for each number in it
def split_number(text: str, key: str) -> tuple[float, str]:
    """The number that `text` starts with, and the rest of the text. The number may be infinite or NaN."""
    cleaned = plain_signs(text).strip()
    match = _NUMBER.match(cleaned) if len(cleaned) <= _LONGEST_TEXT else None
    if match is None:
        raise InputError(f"{shown(text)} does not start with a number", key)
    size = match["word"] or f"{_with_decimal_point(match['digits'], key)}e{match['exponent'] or 0}"
    number = float(match["sign"] + size)
    if not match["word"] and abs(number) == float("inf"):
        raise InputError(f"{shown(text)} is too large a number", key)
    return number, cleaned[match.end() :].strip()


def parse_number(value: object, key: str) -> float:
    """A finite number with no unit, whether or not it is in quotes."""
    if isinstance(value, str):
        number, rest = split_number(value, key)
        if rest:
            raise InputError(f"takes a plain number with no unit, such as {number:g}, not {shown(value)}", key)
    elif isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(f"takes a number, not {shown(value)}", key)
    else:
        try:
            number = float(value)
        except OverflowError:
            raise InputError("is too large a number", key) from None
    if number - number != 0:
        raise InputError(f"must be a finite number, not {shown(value)}", key)
    return number


def _with_decimal_point(digits: str, key: str) -> str:
    """Digits with their grouping removed, and a point for the decimal mark; never a guess between two readings."""
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", digits):
        whole, decimal = digits.replace(",", ""), digits.replace(",", ".")
        raise InputError(f'the comma in "{digits}" may mark thousands or decimals; write {whole} or {decimal}', key)
    if re.fullmatch(r"[0-9]*[.,]?[0-9]*", digits):
        return digits.replace(",", ".")
    grouped = re.fullmatch(r"([1-9][0-9]{0,2}([ '_.,])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]*))?", digits)
    if grouped is None:
        raise InputError(f"cannot read the number {shown(digits)}; write it with a decimal point only, as 1234.5", key)
    return f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
