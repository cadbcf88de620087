"""A graph whose inputs are the rows of a point, with the run-time parameters and tables bound to their symbols."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import sympy

from trajopt.symbolic import kinematics as kin
from trajopt.symbolic import layout
from trajopt.symbolic.graph import Graph, Node
from trajopt.symbolic.structure import Structure

_DELTA_V, _LAM_T = sympy.Dummy("delta_v"), sympy.Dummy("lambda_t")
POINT_SYMBOLS = (*kin.ELEMENTS, kin.m, kin.t, *kin.COSTATES, kin.lam_m, _DELTA_V, _LAM_T, kin.capped, kin.throttle)

Outputs = dict[int, Node]
Translate = Callable[[sympy.Basic], Node]


class Program(Graph):
    def __init__(self, structure: Structure, rows: int = layout.POINT_ROWS) -> None:
        super().__init__()
        self.rows = [self.leaf("input", row) for row in range(rows)]
        self.parameter = {name: self.leaf("parameter", slot) for name, slot in layout.PARAMETER.items()}
        self._symbols = {kin.parameter[name]: node for name, node in self.parameter.items()}
        for slot, symbol in enumerate(structure.user.slots if structure.user else (), len(layout.PARAMETER)):
            self._symbols[symbol] = self.leaf("parameter", slot)

    def at(self, point: Sequence[Node], changes: Mapping[sympy.Symbol, Node] | None = None) -> Translate:
        """A translator of expressions at the given point, with some of its symbols changed."""
        known = {**self._symbols, **dict(zip(POINT_SYMBOLS, point, strict=False)), **(changes or {})}
        for name, functions in kin.tabulated.items():
            known.update(zip(functions, self._table(name, known[kin.t]), strict=True))
        return self.translator(known)

    def _table(self, name: str, time: Node) -> list[Node]:
        place, last = time * self.parameter[f"{name}_pieces_per_time"], self.parameter[f"{name}_last_piece"]
        # Written so that a time which is not a number still reads inside the table.
        piece = self.apply("floor", place.choose((last - place).choose(place, last), 0.0))
        width, order = layout.TABLE_WIDTHS[name], layout.TABLE_ORDER
        first = self.parameter[f"{name}_start"] + piece * (width * order)
        values = []
        for column in range(width):
            value = self.zero
            for term in range(order):
                value = value * (place - piece) + self.apply("lookup", first, column * order + term)
            values.append(value)
        return values

    def pick(self, index: Node, options: Sequence[Node]) -> Node:
        """The option that a run-time whole number names."""
        chosen = options[0]
        for number, option in enumerate(options[1:], 1):
            chosen = (index - (number - 0.5)).choose(option, chosen)
        return chosen

    def dot(self, left: Sequence[Node], right: Sequence[Node]) -> Node:
        return self.total(a * b for a, b in zip(left, right, strict=True))
