"""A straight-line program: what the symbolic layer hands to the compiler."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

Mode = Literal["lanes", "single", "tangents"]

# An empty kernel of this name marks a model whose coasts are Keplerian, so that the cache keeps that fact too.
KEPLERIAN_MARK = "keplerian_mark"


class Instruction(NamedTuple):
    """One operation on earlier instructions. `value` is a constant, or the slot that an input is read from."""

    op: str
    args: tuple[int, ...] = ()
    value: float = 0.0


@dataclass(frozen=True)
class Tape:
    """`outputs` maps a row to the instruction that gives it; `tangents` does so for the row's derivatives.

    A tape with an "angle" instruction gives the outputs' means over a turn of it, at as many even steps as the
    parameter `nodes` says.
    """

    mode: Mode
    instructions: dict[int, Instruction]
    outputs: dict[int, int]
    tangents: dict[int, int]
