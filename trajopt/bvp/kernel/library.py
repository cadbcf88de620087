"""Shooting's machine code, built on first use and kept in the cache."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from functools import cache

from trajopt.jit import cache as disk
from trajopt.jit import machine
from trajopt.propagation import kernels

_ITERATION = ("numerics/layout.py", "numerics/linear_model.py", "numerics/levenberg_marquardt.py")
_SOURCES = ("bvp/kernel/*.py", *_ITERATION, *kernels.DRIVER_SOURCES)
_ENTRY = "run_shooting"
_WHOLE, _REAL = ctypes.c_int64, ctypes.c_double


@cache
def routine() -> Callable[..., int]:
    """The entry point of `trajopt.bvp.kernel.entry`. Other threads run while it does."""

    def build() -> bytes:
        kernels.announce("compiling the shooting method")
        with machine.numba_compiling():
            from trajopt.bvp.kernel.entry import module_text

            return machine.object_code(module_text(_ENTRY), [_ENTRY])

    kind = ctypes.CFUNCTYPE(_WHOLE, *[_WHOLE] * 5, _REAL, _REAL, _WHOLE, _WHOLE)
    return kind(disk.library("shooting", _SOURCES, build).address(_ENTRY))
