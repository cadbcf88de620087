"""SymPy expressions as a graph of shared operations, differentiated by the chain rule.

SymPy differentiates each elementary operation and the graph chains the results. Differentiating the whole
Hamiltonian twice as one tree gives the same numbers, but from code several times longer.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, reduce

import sympy

from trajopt.symbolic.tape import Instruction, Mode, Tape

_OPERANDS = sympy.symbols("first second", real=True)
_a, _b = _OPERANDS
FUNCTIONS = ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "exp", "log", "erf")
_DEFINITIONS = {
    "add": _a + _b,
    "mul": _a * _b,
    "inv": 1 / _a,
    "sqrt": sympy.sqrt(_a),
    "pow": _a**_b,
    **{name: getattr(sympy, name)(_a) for name in FUNCTIONS},
    "atan2": sympy.atan2(_a, _b),
    "copy": _a,  # the second operand only tells copies of one value apart
}


class UnsupportedExpressionError(ValueError):
    """An expression holds something that has no compiled form."""


@cache
def _partial(op: str, position: int) -> sympy.Expr:
    return sympy.powsimp(sympy.diff(_DEFINITIONS[op], _OPERANDS[position]))


class Node:
    """One value in a graph. Arithmetic on it adds operations to that graph."""

    __slots__ = ("graph", "index")

    def __init__(self, graph: Graph, index: int) -> None:
        self.graph, self.index = graph, index

    @property
    def is_zero(self) -> bool:
        return self is self.graph.zero

    def __add__(self, other: Node | float) -> Node:
        return self.graph.apply("add", self, other)

    def __mul__(self, other: Node | float) -> Node:
        return self.graph.apply("mul", self, other)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Node:
        return self * -1.0

    def __sub__(self, other: Node | float) -> Node:
        return self + -other

    def __rsub__(self, other: float) -> Node:
        return -self + other

    def __truediv__(self, other: Node | float) -> Node:
        return self * self.graph.apply("inv", other)

    def __rtruediv__(self, other: float) -> Node:
        return self.graph.apply("inv", self) * other

    def __pow__(self, exponent: int) -> Node:
        if exponent < 0:
            return (1 / self) ** -exponent
        if exponent <= 1:
            return self if exponent else self.graph.one
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def sqrt(self) -> Node:
        return self.graph.apply("sqrt", self)

    def choose(self, if_positive: Node | float, otherwise: Node | float) -> Node:
        return self.graph.apply("select", self, if_positive, otherwise)


class Graph:
    """Operations in evaluation order, each stored once."""

    def __init__(self) -> None:
        self._instructions: list[Instruction] = []
        self._nodes: list[Node] = []
        self._known: dict[Instruction, Node] = {}
        self.zero, self.one = self.leaf("constant", 0.0), self.leaf("constant", 1.0)

    def leaf(self, op: str, value: float) -> Node:
        """A "constant", or the "input", "tangent" or "parameter" in the given slot, or the "angle" of a mean."""
        return self._intern(Instruction(op, (), value))

    def _intern(self, instruction: Instruction) -> Node:
        if instruction not in self._known:
            self._known[instruction] = Node(self, len(self._nodes))
            self._nodes.append(self._known[instruction])
            self._instructions.append(instruction)
        return self._known[instruction]

    def apply(self, op: str, *operands: Node | float) -> Node:
        nodes = [item if isinstance(item, Node) else self.leaf("constant", float(item)) for item in operands]
        stated = [self._instructions[node.index] for node in nodes]
        if op in ("add", "mul", "inv") and all(item.op == "constant" for item in stated):
            first, last = stated[0].value, stated[-1].value
            if op != "inv" or first:
                return self.leaf(
                    "constant", first + last if op == "add" else first * last if op == "mul" else 1 / first
                )
        if op in ("add", "mul"):
            nodes.sort(key=lambda node: node.index)
            if op == "mul" and nodes[0].is_zero:
                return self.zero
            if nodes[0] is (self.zero if op == "add" else self.one):
                return nodes[1]
        if op == "select" and nodes[1] is nodes[2]:
            return nodes[1]
        return self._intern(Instruction(op, tuple(node.index for node in nodes)))

    def total(self, terms: Iterable[Node]) -> Node:
        return sum(terms, self.zero)

    def translator(self, known: Mapping[sympy.Basic, Node]) -> Callable[[sympy.Basic], Node]:
        """A function that turns SymPy expressions in the `known` symbols into nodes."""
        done: dict[sympy.Basic, Node] = dict(known)

        def translate(expression: sympy.Basic) -> Node:
            expression = sympy.sympify(expression, strict=True)
            if expression not in done:
                done[expression] = self._translate(expression, translate)
            return done[expression]

        return translate

    def _translate(self, expression: sympy.Basic, translate: Callable[[sympy.Basic], Node]) -> Node:
        name = type(expression).__name__
        if expression.is_number and expression.is_real:
            return self.leaf("constant", float(expression))
        if expression.is_Pow:
            return self._power(expression, translate)
        if name == "Piecewise":
            return self._pieces(expression.args, translate)
        if not (expression.is_Add or expression.is_Mul or name in (*FUNCTIONS, "atan2", "Abs", "Max", "Min")):
            raise UnsupportedExpressionError(name if expression.args else str(expression))
        nodes = [translate(argument) for argument in expression.args]
        if expression.is_Add or expression.is_Mul:
            # In order of age, so that sums and products with common early terms share them.
            nodes.sort(key=lambda node: node.index)
            return reduce(lambda left, right: self.apply(name.lower(), left, right), nodes)
        if name == "Abs":
            return nodes[0].choose(nodes[0], -nodes[0])
        if name in ("Max", "Min"):
            sign = 1.0 if name == "Max" else -1.0
            return reduce(lambda left, right: (sign * (left - right)).choose(left, right), nodes)
        return self.apply(name, *nodes)

    def _power(self, expression: sympy.Pow, translate: Callable[[sympy.Basic], Node]) -> Node:
        base, exponent = translate(expression.base), expression.exp
        if not (exponent.is_Number and float(2 * exponent).is_integer()):
            return self.apply("pow", base, translate(exponent))
        halves = int(2 * exponent)
        if halves % 2 == 0:
            return base ** (halves // 2)
        return base ** (halves // 2) * base.sqrt() if halves > 0 else base.sqrt() ** halves

    def _pieces(self, pieces: Sequence[sympy.Basic], translate: Callable[[sympy.Basic], Node]) -> Node:
        if not pieces:
            raise UnsupportedExpressionError("Piecewise without a last condition of True")
        value, condition = pieces[0].args
        if condition is sympy.true:
            return translate(value)
        if not hasattr(condition, "gts"):
            raise UnsupportedExpressionError(type(condition).__name__)
        return translate(condition.gts - condition.lts).choose(translate(value), self._pieces(pieces[1:], translate))

    def _ancestors(self, outputs: Iterable[Node]) -> list[int]:
        pending, seen = [node.index for node in outputs], set()
        while pending:
            index = pending.pop()
            if index not in seen:
                seen.add(index)
                pending.extend(self._instructions[index].args)
        return sorted(seen)

    def _chain(self, instruction: Instruction, position: int, change: Node) -> Node:
        """`change` times the instruction's derivative by one of its operands."""
        operands = [self._nodes[index] for index in instruction.args]
        if instruction.op == "select" and position:
            return operands[0].choose(change, 0.0) if position == 1 else operands[0].choose(0.0, change)
        if instruction.op not in _DEFINITIONS:  # a step function
            return self.zero
        return change * self.translator(dict(zip(_OPERANDS, operands, strict=False)))(
            _partial(instruction.op, position)
        )

    def gradient(self, output: Node, inputs: Sequence[Node]) -> list[Node]:
        """The partial derivatives of one value, by a reverse sweep."""
        order = self._ancestors([output])
        varying = {node.index for node in inputs}
        for index in order:
            if not varying.isdisjoint(self._instructions[index].args):
                varying.add(index)
        adjoints, stops = {output.index: self.one}, {node.index for node in inputs}
        for index in reversed(order):
            if index in adjoints and index not in stops:
                instruction = self._instructions[index]
                for position, operand in enumerate(instruction.args):
                    if operand in varying:
                        share = self._chain(instruction, position, adjoints[index])
                        adjoints[operand] = adjoints.get(operand, self.zero) + share
        return [adjoints.get(node.index, self.zero) for node in inputs]

    def differentials(self, outputs: Sequence[Node], seeds: Iterable[tuple[Node, Node]]) -> list[Node]:
        """How the outputs change when each seed's first node changes by its second, by a forward sweep."""
        changes = {node.index: change for node, change in seeds}
        for index in self._ancestors(outputs):
            if index not in changes:
                instruction = self._instructions[index]
                changes[index] = self.total(
                    self._chain(instruction, position, changes[operand])
                    for position, operand in enumerate(instruction.args)
                    if not changes[operand].is_zero
                )
        return [changes[node.index] for node in outputs]

    def tape(self, outputs: Mapping[int, Node], mode: Mode) -> Tape:
        """The operations that give `outputs`, and in mode "tangents" their Jacobian times the tangent lanes."""
        tangents: dict[int, Node] = {}
        if mode == "tangents":
            inputs = [(node, item.value) for item, node in self._known.items() if item.op == "input"]
            seeds = [(node, self.leaf("tangent", row)) for node, row in inputs]
            tangents = dict(zip(outputs, self.differentials(list(outputs.values()), seeds), strict=True))
        return Tape(
            mode,
            {index: self._instructions[index] for index in self._ancestors([*outputs.values(), *tangents.values()])},
            {row: node.index for row, node in outputs.items()},
            {row: node.index for row, node in tangents.items()},
        )
