"""Shooting's machine code, built on first use and kept in the cache."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from functools import cache

from trajopt.jit.program import Program
from trajopt.propagation import kernels

_ITERATION = ("numerics/layout.py", "numerics/linear_model.py", "numerics/levenberg_marquardt.py")
_SOURCES = ("bvp/kernel/*.py", *_ITERATION, *kernels.DRIVER.sources)
SHOOTING = Program("the shooting method", "run_shooting", "trajopt.bvp.kernel.entry", _SOURCES)
_WHOLE, _REAL = ctypes.c_int64, ctypes.c_double


@cache
def routine() -> Callable[..., int]:
    """The entry point of `trajopt.bvp.kernel.entry`. Other threads run while it does."""
    kind = ctypes.CFUNCTYPE(_WHOLE, *[_WHOLE] * 5, _REAL, _REAL, _WHOLE, _WHOLE)
    return kind(SHOOTING.address(kernels.announce))
