"""Writing millions of doubles as exact decimal text with array operations, several times quicker than `repr`.

Each number gets 17 digits, which always read back as the same double. They come from multiplying by a power of ten
held as the sum of two doubles, with the product's rounding error recovered by Dekker's splitting.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cache

import numpy as np

_MOST_EXPONENT = 99
_WORDS = 6  # of four bytes in a cell: separator, sign, first digit and point; 16 digits; the exponent
_SPLITTER = 2.0**27 + 1


def fits(column: np.ndarray) -> bool:
    """Whether `csv_rows` can write a column: whole numbers, or finite doubles with two-digit exponents."""
    if column.dtype != np.float64:
        return column.dtype.kind == "i"
    size = np.abs(column)
    return bool(np.all((size == 0) | ((size > 1e-98) & (size < 1e98))))


def csv_rows(columns: Sequence[np.ndarray]) -> str:
    """A line for each row of columns that pass `fits`."""
    cells = np.zeros((len(columns[0]), len(columns), _WORDS), np.uint32)
    letters = cells.view(np.uint8)
    for index, column in enumerate(columns):
        if column.dtype == np.float64:
            _write_doubles(column, cells[:, index])
        else:
            letters[:, index, 1:] = column.astype(f"S{4 * _WORDS - 1}")[:, None].view(np.uint8)
    letters[:, :, 0], letters[:, 0, 0] = ord(","), ord("\n")
    return cells.tobytes().translate(None, b"\0").decode()[1:] + "\n"  # zero bytes are only padding


def _write_doubles(values: np.ndarray, cells: np.ndarray) -> None:
    openings, groups, exponents, high, low = _tables()
    size = np.abs(values)
    # The bias keeps a rounded logarithm from giving an 18th digit; a first digit of 0, its price, is still exact.
    power = np.floor(np.log10(np.where(size > 0, size, 1.0)) + 1e-13).astype(np.intp) + _MOST_EXPONENT
    product, error = _exact_product(size, high[power])
    digits = product.astype(np.int64) + np.rint(error + size * low[power]).astype(np.int64)
    for word in (4, 3, 2, 1):
        leading = digits // 10_000
        cells[:, word], digits = groups[digits - 10_000 * leading], leading
    cells[:, 0], cells[:, 5] = openings[digits + 10 * np.signbit(values)], exponents[power]


def _exact_product(a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rounded product, and what the rounding lost."""
    a_high, b_high = (_SPLITTER * x - (_SPLITTER * x - x) for x in (a, b))
    a_low, b_low, product = a - a_high, b - b_high, a * b
    return product, ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low


@cache
def _tables() -> tuple[np.ndarray, ...]:
    """Four letters for each opening, group of digits and exponent; then each exponent's multiplier, in two parts."""
    powers = range(-_MOST_EXPONENT, _MOST_EXPONENT + 1)
    texts = (
        [f"\0{sign}{digit}." for sign in "\0-" for digit in range(10)],
        [f"{group:04}" for group in range(10_000)],
        [f"e{power:+03}" for power in powers],
    )
    multipliers = [Fraction(10) ** (16 - power) for power in powers]
    return (
        *(np.frombuffer("".join(words).encode(), np.uint32) for words in texts),
        np.array([float(exact) for exact in multipliers]),
        np.array([float(exact - Fraction(float(exact))) for exact in multipliers]),
    )
