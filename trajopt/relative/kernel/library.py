"""The search's machine code, built on first use and kept in the cache."""

from __future__ import annotations

import ctypes
from collections.abc import Callable

_SOURCES = ("relative/kernel/*.py", "relative/elevation.py", "jit/machine.py")
_ENTRY = "search"
_Routine = ctypes.CFUNCTYPE(None, ctypes.c_void_p)


def routine(announce: Callable[[str], None] | None = None) -> Callable[[int], None]:
    """The search, which takes a job's address. `announce` is told if it has to be compiled."""
    from trajopt.jit import cache, machine  # late, since quasi-periodic motion has no use for LLVM

    def build() -> bytes:
        if announce is not None:
            announce("compiling the search of resonant motion; it is kept for later runs")
        with machine.numba_compiling():
            from trajopt.relative.kernel.compiler import module_text
            from trajopt.relative.kernel.search import search

            return machine.object_code(module_text(search, _ENTRY), [_ENTRY])

    return _Routine(cache.library("resonant search", _SOURCES, build).address(_ENTRY))
