"""The stated limits on a problem, and the range checks that the typed objects share."""

from __future__ import annotations

import math
from numbers import Integral, Real

from trajopt.errors import InputError
from trajopt.problem.spelling import shown

MAX_REVOLUTIONS = 100_000
MAX_ASSISTS = 3
MAX_COEFFICIENTS = 8
MAX_NAME_LENGTH = 1000
MAX_SEED = 2**63 - 1
MAX_SWARM_SIZE = 100_000
MAX_GENERATIONS = 1_000_000
MAX_THREADS = 1024
TOLERANCE_RANGE = (1e-13, 1e-2)

# Far outside any orbit's numbers, yet near enough to 1 that their cubes and ratios cannot overflow.
_LARGEST = 1e30


def finite(value: object, key: str) -> float:
    """The value as a float, if it is an ordinary number."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"must be a number, not {shown(value)}", key)
    if not -_LARGEST <= value <= _LARGEST:  # type: ignore[operator]
        raise InputError(f"must be a finite number no larger than {_LARGEST:g}, not {shown(value)}", key)
    return float(value)


def positive(value: object, key: str, unit: str = "") -> float:
    """The value as a float, if it is above zero. `unit` is for the message."""
    number = finite(value, key)
    if number < 1 / _LARGEST:
        least = "0" if number <= 0 else f"{1 / _LARGEST:g}"
        raise InputError(f"must be greater than {least}, not {number:g} {unit}".rstrip(), key)
    return number


def not_negative(value: object, key: str, unit: str) -> float:
    """The value as a float, if it is zero or more. `unit` is for the message."""
    number = finite(value, key)
    if number < 0:
        raise InputError(f"must be 0 or more, not {number:g} {unit}", key)
    return number


def share(value: object, key: str) -> float:
    """The value as a float, if it is above 0 and at most 1."""
    number = finite(value, key)
    if 1 < number <= 100:
        raise InputError(f'must be at most 1, not {number:g}; write {number / 100:g} or "{number:g} %"', key)
    if not 1 / _LARGEST <= number <= 1:
        raise InputError(f'must be above 0 and at most 1, as in 0.95 or "95 %", not {number:g}', key)
    return number


def between(value: object, least: float, most: float, key: str) -> float:
    """The value as a float, if it is within the range, ends included."""
    number = finite(value, key)
    if not least <= number <= most:
        raise InputError(f"must be from {least:g} to {most:g}, not {number:g}", key)
    return number


def whole(value: object, least: int, most: int, key: str) -> int:
    """The value as an int, if it is a whole number within the range, ends included."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"must be a whole number from {least} to {most}, not {shown(value)}", key)
    return int(value)


def true_or_false(value: object, key: str) -> bool:
    """The value as a bool. Text is refused, since "false" would count as true."""
    if value not in (True, False):
        raise InputError(f"must be true or false, not {shown(value)}", key)
    return bool(value)


def exhaust_speed(value: object, key: str, unit: str) -> float:
    """A positive number, where infinity stands for an engine with no mass flow."""
    return math.inf if value == math.inf else positive(value, key, unit)
