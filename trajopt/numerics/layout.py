"""Where the compiled Levenberg-Marquardt method keeps its numbers.

A point is one array of doubles: a header, the unknowns, anything of the system's own, and then the parts of `Places`.
"""

from __future__ import annotations

from typing import Any, NamedTuple

# The header. ERROR is whatever measure of the residual the goal applies to.
RESIDUAL_NORM, ERROR, STEP_LENGTH, HEADER = range(4)

# The working memory starts with the iteration's state. The milestone is the residual when it last halved.
RADIUS, SPENT, MILESTONE, REACHED_AT, STATE = range(5)


class Places(NamedTuple):
    """`system` and `rotated` are tables whose rows hold a residual and then its slope by each of the `columns`."""

    equations: int
    columns: int
    unknowns: int
    unknowns_end: int
    system: int
    rotated: int
    values: int
    step: int
    length: int

    @staticmethod
    def after(unknowns: int, unknowns_end: int, system: int, equations: int, columns: int) -> Places:
        rotated = system + equations * (1 + columns)
        values = rotated + equations * (1 + columns)
        step = values + equations
        return Places(equations, columns, unknowns, unknowns_end, system, rotated, values, step, step + columns)

    @property
    def scratch_length(self) -> int:
        """For a step and two trial points."""
        return self.columns + 2 * self.length


PLAN_FIELDS = (*Places._fields, "rank")  # the whole numbers that a plan must hold; the rank is the most to be used
Plan = Any  # a NumPy record with those fields, and any more that the system needs
