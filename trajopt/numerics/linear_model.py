"""A point's linear model, compiled: its singular value decomposition, and the steps that it suggests."""

from __future__ import annotations

import math

from trajopt.jit.memory import clear, compiled, copy, dot, doubles, past
from trajopt.numerics.layout import Plan

_NEGLIGIBLE = 1e-11  # a singular value this far below the largest counts as zero
_MOST_SWEEPS = 40
# Squared cosines between two rows: under the first they are left alone, and under the second no more sweeps are needed.
_ORTHOGONAL, _NEARLY_ORTHOGONAL = 1e-30, 1e-22
_ZERO_ROW = 1e-32  # of the largest squared length
_DAMPING_TRIES, _RADIUS_SLACK = 11, 1.15


@compiled
def _sweep(plan: Plan, point: int) -> bool:
    """Turn each pair of rows until they are at right angles; say whether all were so already, or very nearly."""
    squares, width, largest, settled = doubles(past(point, plan.values)), 1 + plan.columns, 0.0, True
    for row in range(plan.equations):
        slopes = past(point, plan.rotated + row * width + 1)
        squares[row] = dot(slopes, slopes, plan.columns)
        largest = max(largest, squares[row])
    for upper in range(plan.equations):
        for lower in range(upper + 1, plan.equations):
            first, second = past(point, plan.rotated + upper * width), past(point, plan.rotated + lower * width)
            overlap, product = dot(past(first, 1), past(second, 1), plan.columns), squares[upper] * squares[lower]
            if overlap * overlap <= _ORTHOGONAL * product or min(squares[upper], squares[lower]) <= _ZERO_ROW * largest:
                continue
            settled = settled and overlap * overlap < _NEARLY_ORTHOGONAL * product
            gap = (squares[lower] - squares[upper]) / 2
            tangent = overlap / (gap + math.copysign(math.sqrt(gap * gap + overlap * overlap), gap))
            cosine = 1 / math.sqrt(1 + tangent * tangent)
            squares[upper] -= tangent * overlap
            squares[lower] += tangent * overlap
            for column in range(width):
                above, below = doubles(first)[column], doubles(second)[column]
                doubles(first)[column] = cosine * (above - tangent * below)
                doubles(second)[column] = cosine * (below + tangent * above)
    return settled


@compiled
def decompose(plan: Plan, point: int) -> None:
    """Hestenes' one-sided Jacobi method on the rows of the system.

    Each row of `rotated` is left with the residual's part along a left singular vector, then the right one.
    """
    values, rotated, width = doubles(past(point, plan.values)), doubles(past(point, plan.rotated)), 1 + plan.columns
    copy(past(point, plan.rotated), past(point, plan.system), plan.equations * width)
    for _ in range(_MOST_SWEEPS):
        if _sweep(plan, point):
            break
    for row in range(plan.equations):
        slopes = past(point, plan.rotated + row * width + 1)
        values[row] = math.sqrt(dot(slopes, slopes, plan.columns))
    for row in range(plan.equations):
        largest = row
        for other in range(row + 1, plan.equations):
            largest = other if values[other] > values[largest] else largest
        values[row], values[largest] = values[largest], values[row]
        for column in range(width):
            here, there = row * width + column, largest * width + column
            rotated[here], rotated[there] = rotated[there], rotated[here]
            if column and values[row]:
                rotated[here] /= values[row]


@compiled
def step_within(plan: Plan, point: int, radius: float, step: int) -> float:
    """Levenberg and Marquardt's step, with the damping found as in Moré, 1978. Returns its length."""
    values, rotated, width = doubles(past(point, plan.values)), doubles(past(point, plan.rotated)), 1 + plan.columns
    rank, damping, length = 0, 0.0, 0.0
    while rank < min(plan.rank, plan.equations) and values[rank] > _NEGLIGIBLE * values[0]:
        rank += 1
    for tries_left in range(_DAMPING_TRIES, -1, -1):
        squares, falling = 0.0, 0.0
        for row in range(rank):
            stiffness = values[row] * values[row] + damping
            part = values[row] * rotated[row * width] / stiffness
            squares, falling = squares + part * part, falling + part * part / stiffness
        length = math.sqrt(squares)
        if length <= _RADIUS_SLACK * radius or not tries_left:
            break
        damping += (length / radius - 1) * squares / falling
    clear(step, plan.columns)
    for row in range(rank):
        part = values[row] * rotated[row * width] / (values[row] * values[row] + damping)
        for column in range(plan.columns):
            doubles(step)[column] -= part * rotated[row * width + 1 + column]
    return length


@compiled
def expected_norm(plan: Plan, point: int, step: int) -> float:
    squares = 0.0
    for row in range(plan.equations):
        equation = past(point, plan.system + row * (1 + plan.columns))
        residual = doubles(equation)[0] + dot(past(equation, 1), step, plan.columns)
        squares += residual * residual
    return math.sqrt(squares)
