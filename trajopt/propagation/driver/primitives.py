"""What the driver needs that numba lacks: calls by address, and arithmetic on whole blocks of lanes."""

from __future__ import annotations

from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils

from trajopt.jit.emit import DOUBLE, FUSE, INT64, POINTER, VECTOR, load_double, load_row, offset, row_pointer, splat
from trajopt.jit.memory import OpaquePointer, call_address, inlined, intrinsic, record_at
from trajopt.propagation.job import JOB, STAGE_ROWS
from trajopt.symbolic.layout import INTEGRATED, LANES

Job = Any  # a record of dtype JOB
Block = Any  # one of its arrays of rows by lanes

job_at = record_at(JOB)


def _pointer(context: Any, builder: ir.IRBuilder, kind: Any, value: ir.Value) -> ir.Value:
    """An array's data, or an address, as a pointer."""
    if isinstance(kind, numba.types.Array):
        return OpaquePointer(context.make_array(kind)(context, builder, value).data)
    return builder.inttoptr(value, POINTER)


@intrinsic
def take_number(_typing: Any, address: Any) -> Any:
    """The 64-bit counter at an address, which is raised by one in the same atomic step."""

    def generate(_context: Any, builder: ir.IRBuilder, _signature: Any, args: Any) -> ir.Value:
        return builder.atomic_rmw("add", builder.inttoptr(args[0], POINTER), INT64(1), "monotonic")

    return numba.int64(address), generate


@intrinsic
def _call(_typing: Any, kernel: Any, source: Any, result: Any, lane: Any, parameters: Any, tables: Any) -> Any:
    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> None:
        pointers = [_pointer(context, builder, signature.args[index], args[index]) for index in (1, 2, 4, 5)]
        pointers[:2] = [offset(builder, pointer, args[3]) for pointer in pointers[:2]]
        call_address(builder, args[0], pointers)

    return numba.void(kernel, source, result, numba.int64, parameters, tables), generate


@inlined
def run(job: Job, kernel: int, source: Block, result: Block, lane: int) -> None:
    """Call a kernel. One that works on a single flight is given its lane; the others are given 0."""
    _call(kernel, source, result, lane, job.parameters, job.tables)


@intrinsic
def combine(_typing: Any, result: Any, base: Any, step: Any, stages: Any, weights: Any, count: Any) -> Any:
    """result = base + step * (the first `count` stages, weighted), over the integrated rows of every lane."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> None:
        out, start, steps, blocks, factors = (_pointer(context, builder, signature.args[n], args[n]) for n in range(5))
        sums = [cgutils.alloca_once(builder, VECTOR) for _ in range(INTEGRATED)]
        for total in sums:
            builder.store(ir.Constant(VECTOR, None), total)
        with cgutils.for_range(builder, args[5]) as loop:
            factor = load_double(builder, factors, loop.index)
            with builder.if_then(builder.fcmp_ordered("!=", factor, DOUBLE(0.0))):
                block = offset(builder, blocks, builder.mul(loop.index, INT64(STAGE_ROWS * LANES)))
                wide = splat(builder, factor)
                for row, total in enumerate(sums):
                    term = builder.fmul(wide, load_row(builder, block, row), flags=FUSE)
                    builder.store(builder.fadd(builder.load(total, typ=VECTOR), term, flags=FUSE), total)
        size = load_row(builder, steps)
        for row, total in enumerate(sums):
            change = builder.fmul(size, builder.load(total, typ=VECTOR), flags=FUSE)
            value = builder.fadd(load_row(builder, start, row), change, flags=FUSE)
            builder.store(value, row_pointer(builder, out, row), align=8)

    return numba.void(result, base, step, stages, weights, numba.int64), generate


@intrinsic
def copy_where(_typing: Any, result: Any, source: Any, mask: Any, _rows: Any) -> Any:
    """Copy the first rows of source to result, in the lanes whose mask is positive."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> None:
        blocks = [_pointer(context, builder, signature.args[n], args[n]) for n in range(3)]
        chosen = builder.fcmp_ordered(">", load_row(builder, blocks[2]), VECTOR(None))
        with cgutils.for_range(builder, args[3]) as loop:
            old, new = (offset(builder, block, loop.index, VECTOR) for block in blocks[:2])
            builder.store(builder.select(chosen, load_row(builder, new), load_row(builder, old)), old, align=8)

    return numba.void(result, source, mask, numba.int64), generate
