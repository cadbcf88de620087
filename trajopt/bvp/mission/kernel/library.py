"""The machine code of a mission's equations, built on first use and kept in the cache."""

from __future__ import annotations

from functools import cache

from trajopt.jit.program import Program
from trajopt.propagation import kernels

_LAYOUT = ("numerics/constrained_newton/records.py", "problem/limits.py")
_SOURCES = ("bvp/mission/kernel/*.py", *_LAYOUT, *kernels.DRIVER.sources)
MISSION = Program("a mission's equations", "expand_mission", "trajopt.bvp.mission.kernel.equations", _SOURCES)


@cache
def equations_address() -> int:
    return MISSION.address(kernels.announce)
