"""Shooting's machine code, built on first use and kept in the cache."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from functools import cache

from trajopt.flight import cache as disk
from trajopt.flight import kernels, machine

_SOURCES = ("search/kernel/*.py", *kernels.DRIVER_SOURCES)
_ENTRY = "run_shooting"
_WHOLE, _REAL = ctypes.c_int64, ctypes.c_double


@cache
def routine() -> Callable[..., int]:
    """The entry point of `trajopt.search.kernel.iterate`. Other threads run while it does."""

    def build() -> bytes:
        kernels.announce("compiling the shooting method")
        with machine.numba_compiling():
            from trajopt.search.kernel.iterate import module_text

            return machine.object_code(module_text(_ENTRY), [_ENTRY])

    kind = ctypes.CFUNCTYPE(_WHOLE, *[_WHOLE] * 5, _REAL, _REAL, _WHOLE, _WHOLE)
    return kind(disk.library("shooting", _SOURCES, build).address(_ENTRY))
