"""Roots of a function of one variable whose every value comes from a solve, which may fail."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

Item = TypeVar("Item")


def illinois(
    first: Item,
    second: Item,
    value: Callable[[Item], float],
    between: Callable[[Item, Item, float], Item | None],
    tolerance: float,
    iterations: int,
) -> Item | None:
    """The item of least value that the Illinois method meets between two of opposite signs; None if it meets none.

    `between` gives the item a share of the way from one to another.
    """
    values, met = (value(first), value(second)), []
    for _ in range(iterations):
        if (found := between(first, second, values[0] / (values[0] - values[1]))) is None:
            break
        met.append(found)
        if abs(here := value(found)) < tolerance:
            break
        first, values = (second, (values[1], here)) if here * values[1] < 0 else (first, (values[0] / 2, here))
        second = found
    return min(met, key=lambda item: abs(value(item)), default=None)


def secant(
    start: Item,
    value: Callable[[Item], float],
    moved: Callable[[Item, float], Item | None],
    steps: tuple[float, float],
    tolerance: float,
    iterations: int,
) -> Item:
    """The secant method on a falling function. It returns `start` if it gets no nearer.

    `moved` gives the item a step further on. `steps` are the first step and the longest.
    """
    before, (step, longest) = start, steps
    for _ in range(iterations):
        if abs(value(before)) < tolerance:
            return before
        after = moved(before, step)
        if after is None or (rise := value(after) - value(before)) * step >= 0:
            break
        before, step = after, min(max(-step * value(after) / rise, -longest), longest)
    return min((before, start), key=lambda item: abs(value(item)))
