"""Raw memory for the compiled code. An array is passed as its address."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, cast

import numba

from trajopt.flight.driver.primitives import (
    OPTIONS,
    Function,
    as_numba_pointer,
    call_address,
    compiled,
    doubles,
    intrinsic,
)

Plan = Any  # a record of dtype PLAN


@intrinsic
def integers(_typing: Any, address: Any) -> Any:
    """The 64-bit integers that start at an address."""
    return numba.types.CPointer(numba.int64)(address), as_numba_pointer


@intrinsic
def run_driver(_typing: Any, driver: Any, job: Any) -> Any:
    return numba.void(driver, job), lambda _, builder, __, args: call_address(builder, args[0], [args[1]])


def _typed(*arguments: Any) -> Callable[[Function], Function]:
    """Stated types stop numba from compiling a function again for each constant that it is given."""
    decorator = numba.njit(arguments, no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)
    return cast("Callable[[Function], Function]", decorator)


@_typed(numba.int64, numba.int64)
def past(address: int, count: int) -> int:
    """The address so many doubles further on."""
    return address + 8 * count


@_typed(numba.int64, numba.int64)
def clear(address: int, count: int) -> None:
    for index in range(count):
        doubles(address)[index] = 0.0


@_typed(numba.int64, numba.int64, numba.int64)
def copy(target: int, source: int, count: int) -> None:
    for index in range(count):
        doubles(target)[index] = doubles(source)[index]


@compiled
def dot(left: int, right: int, count: int) -> float:
    total = 0.0
    for index in range(count):
        total += doubles(left)[index] * doubles(right)[index]
    return total
