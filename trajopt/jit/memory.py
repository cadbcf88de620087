"""What compiled code is written with: numba's decorators without its runtime, and arrays as bare addresses."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba import extending

Function = TypeVar("Function", bound=Callable[..., Any])

POINTER = ir.PointerType()
# The code allocates and raises nothing, so it runs without numba's or Python's runtime.
OPTIONS = {"error_model": "numpy", "_nrt": False}


def compiled(function: Function) -> Function:
    return cast("Function", numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)(function))


def inlined(function: Function) -> Function:
    return cast("Function", numba.njit(inline="always", **OPTIONS)(function))


def intrinsic(definition: Callable[..., Any]) -> Any:
    return extending.intrinsic(definition)


class OpaquePointer:
    """A pointer with no pointee, which is how LLVM reads every pointer.

    llvmlite skips a cast between two pointer types, so no cast rids one of numba's pointers of its pointee. And it
    looks for a callee's signature on the callee, which an opaque pointer of its own cannot carry.
    """

    type = POINTER

    def __init__(self, pointer: ir.Value, function_type: ir.FunctionType | None = None) -> None:
        self.get_reference, self.function_type = pointer.get_reference, function_type


def call_address(builder: ir.IRBuilder, address: ir.Value, arguments: Sequence[ir.Value]) -> None:
    """Call the function at an address, which returns nothing."""
    kind = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
    builder.call(OpaquePointer(builder.inttoptr(address, POINTER), kind), arguments)


def _as_numba_pointer(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> ir.Value:
    """The body of an intrinsic that turns an address into a pointer, in whichever form numba keeps those."""
    return builder.inttoptr(args[0], context.get_value_type(signature.return_type))


@intrinsic
def doubles(_typing: Any, address: Any) -> Any:
    """The doubles that start at an address."""
    return numba.types.CPointer(numba.float64)(address), _as_numba_pointer


@intrinsic
def integers(_typing: Any, address: Any) -> Any:
    """The 64-bit integers that start at an address."""
    return numba.types.CPointer(numba.int64)(address), _as_numba_pointer


def record_at(dtype: np.dtype[Any]) -> Any:
    """A compiled function that gives the record of this type at an address."""
    record = numba.from_dtype(dtype)

    def definition(_typing: Any, address: Any) -> Any:
        return record(address), _as_numba_pointer

    return intrinsic(definition)


@intrinsic
def address_of(_typing: Any, array: Any) -> Any:
    def generate(context: Any, builder: ir.IRBuilder, _signature: Any, args: Any) -> ir.Value:
        return builder.ptrtoint(context.make_array(array)(context, builder, args[0]).data, ir.IntType(64))

    return numba.int64(array), generate


@intrinsic
def call_with(_typing: Any, function: Any, record: Any) -> Any:
    """Call the function at an address with one record."""
    return numba.void(function, record), lambda _, builder, __, args: call_address(builder, args[0], [args[1]])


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
