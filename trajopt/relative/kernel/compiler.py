"""How numba compiles the search."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from trajopt.relative.kernel.job import JOB

Job = Any  # a record of dtype JOB
Function = TypeVar("Function", bound=Callable[..., Any])

# The code allocates and raises nothing, so it runs without numba's or Python's runtime.
_OPTIONS = {"error_model": "numpy", "_nrt": False}


def compiled(function: Function) -> Function:
    return cast("Function", numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function))


def module_text(entry: Callable[[Job], None], name: str) -> str:
    """LLVM IR in which `entry` is a C function called `name` that takes a job's address."""
    function = numba.cfunc(numba.void(numba.from_dtype(JOB)), **_OPTIONS)(entry)
    return str(function.inspect_llvm()).replace(function.native_name, name)
