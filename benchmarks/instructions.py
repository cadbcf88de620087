"""Counting the double-precision arithmetic in x86-64 or AArch64 assembly."""

from __future__ import annotations

import re
from dataclasses import dataclass

_X86 = re.compile(r"\s+v?(?P<operation>add|sub|mul|div|sqrt|fn?m(?:add|sub)\d*)(?P<form>[ps])d\s(?P<operands>.*)")
_ARM = re.compile(r"\s+f(?P<operation>add|sub|n?mul|div|sqrt|ml[as]|n?m(?:add|sub))(?P<operands>[.\s].*)")
_FUSED = re.compile(r"f.*|ml[as]|n?m(add|sub)")


@dataclass(frozen=True)
class Count:
    """Instructions as written, not as run. A fused multiply-add is two `operations` in each of its lanes."""

    vector: int
    scalar: int
    operations: int

    @property
    def vector_percent(self) -> float:
        return 100 * self.vector / (self.vector + self.scalar)


def function_of(assembly: str, name: str) -> str:
    """From the function's label to the next global symbol."""
    _, body = re.split(rf"^_?{name}:.*$", assembly, maxsplit=1, flags=re.MULTILINE)
    return body.partition(".globl")[0]


def count(assembly: str) -> Count:
    vector = scalar = operations = 0
    for line in assembly.splitlines():
        if found := _X86.match(line):
            operands = found["operands"]
            lanes = 1 if found["form"] == "s" else 8 if "zmm" in operands else 4 if "ymm" in operands else 2
        elif found := _ARM.match(line):
            lanes = 2 if ".2d" in found["operands"] else 1
        else:
            continue
        vector, scalar = vector + (lanes > 1), scalar + (lanes == 1)
        operations += lanes * (2 if _FUSED.fullmatch(found["operation"]) else 1)
    return Count(vector, scalar, operations)
