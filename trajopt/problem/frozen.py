"""What a frozen part needs to store its checked values."""

from __future__ import annotations

from collections.abc import Iterable


def settle(frozen: object, **values: object) -> None:
    """Store checked values on a frozen object, so that every number is a plain float or int."""
    for name, value in values.items():
        object.__setattr__(frozen, name, value)


def as_tuple(values: object) -> tuple[object, ...]:
    """A lone value stands for a sequence of one."""
    return tuple(values) if isinstance(values, Iterable) and not isinstance(values, str) else (values,)
