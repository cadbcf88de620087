"""Tapes as LLVM functions on SIMD vectors.

The vectors are explicit, so nothing depends on what an auto-vectoriser makes of a loop.
Every kernel is `void kernel(double *rows_in, double *rows_out, double *parameters, double *tables)`.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from llvmlite import ir

from trajopt.symbolic.layout import LANES, PARAMETER
from trajopt.symbolic.tape import Instruction, Tape

DOUBLE, INT32, INT64 = ir.DoubleType(), ir.IntType(32), ir.IntType(64)
VECTOR = ir.VectorType(DOUBLE, LANES)
POINTER = ir.PointerType()  # opaque, so each load and offset names its own type
KERNEL = ir.FunctionType(ir.VoidType(), [POINTER] * 4)
FUSE = ("contract",)  # the only liberty taken with IEEE arithmetic: NaN and infinity keep their meaning

# Adding this rounds a double to a whole number and leaves that number in the low bits.
_ROUNDER = 1.5 * 2.0**52
# pi/2 in three parts; the first two are short enough that their products with a quadrant count are exact.
_QUARTER_TURN = (1.57079632673412561417, 6.07710050630396597660e-11, 2.02226624879595063154e-21)
_SINE_SERIES = [(-1) ** n / math.factorial(2 * n + 1) for n in range(1, 9)]
_COSINE_SERIES = [(-1) ** n / math.factorial(2 * n) for n in range(1, 9)]
_ARCTANGENT_SERIES = [(-1) ** n / (2 * n + 1) for n in range(1, 21)]


def splat(builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
    if isinstance(value.type, ir.VectorType):
        return value
    empty = ir.Constant(ir.VectorType(value.type, LANES), ir.Undefined)
    first = builder.insert_element(empty, value, INT32(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(INT32, LANES), None))


def offset(builder: ir.IRBuilder, pointer: ir.Value, count: ir.Value, kind: ir.Type = DOUBLE) -> ir.Value:
    """The pointer that lies `count` values of this kind further on."""
    return builder.gep(pointer, [count], source_etype=kind)


def row_pointer(builder: ir.IRBuilder, block: ir.Value, row: int) -> ir.Value:
    return offset(builder, block, INT64(row * LANES))


def load_row(builder: ir.IRBuilder, block: ir.Value, row: int = 0) -> ir.Value:
    return builder.load(row_pointer(builder, block, row), align=8, typ=VECTOR)


def load_double(builder: ir.IRBuilder, pointer: ir.Value, index: ir.Value) -> ir.Value:
    return builder.load(offset(builder, pointer, index), typ=DOUBLE)


def _like(kind: ir.Type, number: float) -> ir.Constant:
    return ir.Constant(kind, [number] * LANES if isinstance(kind, ir.VectorType) else number)


class _KernelWriter:
    def __init__(self, module: ir.Module, name: str, tape: Tape) -> None:
        function = ir.Function(module, KERNEL, name)
        self.module, self.tape = module, tape
        self.rows_in, self.rows_out, self.parameters, self.tables = function.args
        self.builder = ir.IRBuilder(function.append_basic_block())
        self.values: dict[int, ir.Value] = {}
        self.circle: dict[int, tuple[ir.Value, ir.Value]] = {}

    def write(self) -> None:
        builder = self.builder
        turning: dict[int, Instruction] = {}
        for index, instruction in self.tape.instructions.items():
            if instruction.op == "angle" or any(operand in turning for operand in instruction.args):
                turning[index] = instruction
            else:
                self.values[index] = self._operation(instruction) if instruction.args else self._leaf(instruction)
        if turning:
            self._take_means(turning)
        # All stores follow all loads, so a kernel may write over its input.
        for row, index in self.tape.outputs.items():
            value = self.values[index]
            if self.tape.mode == "single":
                builder.store(value, row_pointer(builder, self.rows_out, row))
                continue
            if self.tape.mode == "tangents":
                value = builder.insert_element(splat(builder, self.values[self.tape.tangents[row]]), value, INT32(0))
            builder.store(splat(builder, value), row_pointer(builder, self.rows_out, row), align=8)
        builder.ret_void()

    def _take_means(self, turning: Mapping[int, Instruction]) -> None:
        """Loop over the instructions that depend on the angle; the others are done once, before."""
        builder, before = self.builder, self.builder.block
        nodes = self._leaf(Instruction("parameter", (), PARAMETER["nodes"]))
        weight = builder.fdiv(DOUBLE(1.0), nodes)
        loop, after = builder.append_basic_block(), builder.append_basic_block()
        builder.branch(loop)
        builder.position_at_end(loop)
        node = builder.phi(DOUBLE)
        for index, instruction in turning.items():
            if instruction.args:
                self.values[index] = self._operation(instruction)
            else:
                self.values[index] = builder.fmul(node, builder.fmul(weight, DOUBLE(math.tau)))
        totals = {}
        for index in sorted(turning.keys() & {*self.tape.outputs.values(), *self.tape.tangents.values()}):
            builder.position_at_start(loop)
            so_far = builder.phi(self.values[index].type)
            builder.position_at_end(loop)
            totals[index] = builder.fadd(so_far, self.values[index], flags=FUSE)
            so_far.add_incoming(_like(so_far.type, 0.0), before)
            so_far.add_incoming(totals[index], loop)
        following = builder.fadd(node, DOUBLE(1.0))
        node.add_incoming(DOUBLE(0.5), before)
        node.add_incoming(following, loop)
        builder.cbranch(builder.fcmp_ordered("<", following, nodes), loop, after)
        builder.position_at_end(after)
        for index, total in totals.items():
            self.values[index] = builder.fmul(total, splat(builder, weight) if total.type == VECTOR else weight)

    def _leaf(self, instruction: Instruction) -> ir.Value:
        builder = self.builder
        if instruction.op == "constant":
            return DOUBLE(instruction.value)
        slot = int(instruction.value)
        if instruction.op == "parameter":
            return load_double(builder, self.parameters, INT64(slot))
        if instruction.op == "tangent" or self.tape.mode == "lanes":
            return load_row(builder, self.rows_in, slot)
        return load_double(builder, self.rows_in, INT64(slot * LANES))

    def _operation(self, instruction: Instruction) -> ir.Value:
        builder, op = self.builder, instruction.op
        operands = [self.values[index] for index in instruction.args]
        if op == "copy":
            return operands[0]
        if any(value.type == VECTOR for value in operands):
            operands = [splat(builder, value) for value in operands]
        first = operands[0]
        if op in ("add", "mul"):
            return (builder.fadd if op == "add" else builder.fmul)(*operands, flags=FUSE)
        if op == "inv":
            return builder.fdiv(_like(first.type, 1.0), first)
        if op == "select":
            return builder.select(builder.fcmp_ordered(">", first, _like(first.type, 0.0)), *operands[1:])
        if op in ("sqrt", "floor"):
            return self._call(f"llvm.{op}.{f'v{LANES}' if first.type == VECTOR else ''}f64", operands)
        if op in ("sin", "cos"):
            if instruction.args[0] not in self.circle:
                self.circle[instruction.args[0]] = self._sine_and_cosine(first)
            return self.circle[instruction.args[0]][op == "cos"]
        if op == "atan":
            return self._arctangent(first)
        if first.type != VECTOR:
            return self._scalar(op, operands)
        result = ir.Constant(VECTOR, ir.Undefined)
        for lane in map(INT32, range(LANES)):
            value = self._scalar(op, [builder.extract_element(operand, lane) for operand in operands])
            result = builder.insert_element(result, value, lane)
        return result

    def _scalar(self, op: str, operands: Sequence[ir.Value]) -> ir.Value:
        if op != "lookup":
            return self._call(op, operands)
        first, index = (self.builder.fptosi(operand, INT64) for operand in operands)
        return load_double(self.builder, self.tables, self.builder.add(first, index))

    def _call(self, name: str, operands: Sequence[ir.Value]) -> ir.Value:
        if name not in self.module.globals:
            kinds = [operand.type for operand in operands]
            ir.Function(self.module, ir.FunctionType(kinds[0], kinds), name).attributes.add("readnone")
        return self.builder.call(self.module.globals[name], operands)

    def _arctangent(self, value: ir.Value) -> ir.Value:
        """By Taylor series about the nearest multiple of 45 degrees."""
        builder, kind = self.builder, value.type
        negative = builder.fcmp_ordered("<", value, _like(kind, 0.0))
        size, one = builder.select(negative, builder.fneg(value), value), _like(kind, 1.0)
        rise, run, centre = size, one, _like(kind, 0.0)
        for eighths, top, bottom in (
            (1, builder.fsub(size, one), builder.fadd(size, one)),
            (2, _like(kind, -1.0), size),
        ):
            beyond = builder.fcmp_ordered(">", size, _like(kind, math.tan((eighths - 0.5) * math.pi / 4)))
            rise, run = builder.select(beyond, top, rise), builder.select(beyond, bottom, run)
            centre = builder.select(beyond, _like(kind, eighths * math.pi / 4), centre)
        rest = builder.fdiv(rise, run)
        angle = builder.fadd(centre, self._series(_ARCTANGENT_SERIES, builder.fmul(rest, rest), rest))
        return builder.select(negative, builder.fneg(angle), angle)

    def _multiply_add(self, a: ir.Value, b: ir.Value, c: ir.Value) -> ir.Value:
        return self.builder.fadd(self.builder.fmul(a, b, flags=FUSE), c, flags=FUSE)

    def _series(self, coefficients: Sequence[float], square: ir.Value, lead: ir.Value) -> ir.Value:
        """lead (1 + c1 square + c2 square^2 + ...), summed in pairs so that each product waits on few others."""
        terms, power = [_like(square.type, coefficient) for coefficient in coefficients], square
        while len(terms) > 1:
            pairs = [self._multiply_add(odd, power, even) for even, odd in zip(terms[::2], terms[1::2], strict=False)]
            terms, power = pairs + terms[2 * len(pairs) :], self.builder.fmul(power, power)
        return self._multiply_add(terms[0], self.builder.fmul(square, lead), lead)

    def _sine_and_cosine(self, angle: ir.Value) -> tuple[ir.Value, ir.Value]:
        """Both by Taylor series after Cody and Waite's reduction; the C library has no vector form."""
        builder, kind = self.builder, angle.type
        whole = ir.VectorType(INT64, LANES) if kind == VECTOR else INT64

        shifted = self._multiply_add(angle, _like(kind, 2 / math.pi), _like(kind, _ROUNDER))
        quadrants, bits = builder.fsub(shifted, _like(kind, _ROUNDER)), builder.bitcast(shifted, whole)
        for part in _QUARTER_TURN:
            angle = self._multiply_add(quadrants, _like(kind, -part), angle)
        square = builder.fmul(angle, angle)

        def has(bit: int, number: ir.Value) -> ir.Value:
            return builder.icmp_unsigned("!=", builder.and_(number, _like(whole, bit)), _like(whole, 0))

        sine, cosine = self._series(_SINE_SERIES, square, angle), self._series(_COSINE_SERIES, square, _like(kind, 1.0))
        sine, cosine = builder.select(has(1, bits), cosine, sine), builder.select(has(1, bits), sine, cosine)
        return (
            builder.select(has(2, bits), builder.fneg(sine), sine),
            builder.select(has(2, builder.add(bits, _like(whole, 1))), builder.fneg(cosine), cosine),
        )


def module_text(tapes: Mapping[str, Tape]) -> str:
    """LLVM IR with one kernel for each tape, under the tape's name."""
    module = ir.Module()
    for name, tape in tapes.items():
        _KernelWriter(module, name, tape).write()
    return str(module)
