"""A shot's linear model: its singular value decomposition, the steps that it suggests, and where they lead."""

from __future__ import annotations

import math

from trajopt.flight.driver.primitives import compiled, doubles
from trajopt.search.kernel import plan as at
from trajopt.search.kernel.memory import Plan, clear, copy, dot, integers, past
from trajopt.search.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH, FIRST_TOUCH_PSI, UNKNOWNS
from trajopt.search.kernel.shoot import measure
from trajopt.symbolic.layout import GIVEN, PHASE_SLOT, L

_NEGLIGIBLE = 1e-11  # a singular value this far below the largest counts as zero
_MOST_SWEEPS = 40


@compiled
def _sweep(plan: Plan, shot: int) -> bool:
    """Turn each pair of rows until they are at right angles; say whether all were so already, or very nearly."""
    squares, width, largest, settled = doubles(past(shot, plan.values)), 1 + plan.columns, 0.0, True
    for row in range(plan.equations):
        slopes = past(shot, plan.rotated + row * width + 1)
        squares[row] = dot(slopes, slopes, plan.columns)
        largest = max(largest, squares[row])
    for upper in range(plan.equations):
        for lower in range(upper + 1, plan.equations):
            first, second = past(shot, plan.rotated + upper * width), past(shot, plan.rotated + lower * width)
            overlap, product = dot(past(first, 1), past(second, 1), plan.columns), squares[upper] * squares[lower]
            if overlap * overlap <= 1e-30 * product or min(squares[upper], squares[lower]) <= 1e-32 * largest:
                continue
            settled = settled and overlap * overlap < 1e-22 * product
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
def decompose(plan: Plan, shot: int) -> None:
    """Hestenes' one-sided Jacobi method on the rows of the system.

    Each row of `rotated` is left with the residual's part along a left singular vector, then the right one.
    """
    values, rotated, width = doubles(past(shot, plan.values)), doubles(past(shot, plan.rotated)), 1 + plan.columns
    copy(past(shot, plan.rotated), past(shot, plan.system), plan.equations * width)
    for _ in range(_MOST_SWEEPS):
        if _sweep(plan, shot):
            break
    for row in range(plan.equations):
        slopes = past(shot, plan.rotated + row * width + 1)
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
def step_within(plan: Plan, shot: int, radius: float, step: int) -> float:
    """Levenberg and Marquardt's step, with the damping found as in Moré, 1978. Returns its length."""
    values, rotated, width = doubles(past(shot, plan.values)), doubles(past(shot, plan.rotated)), 1 + plan.columns
    rank, damping, length = 0, 0.0, 0.0
    while rank < min(plan.rank, plan.equations) and values[rank] > _NEGLIGIBLE * values[0]:
        rank += 1
    for tries_left in range(11, -1, -1):
        squares, falling = 0.0, 0.0
        for row in range(rank):
            stiffness = values[row] * values[row] + damping
            part = values[row] * rotated[row * width] / stiffness
            squares, falling = squares + part * part, falling + part * part / stiffness
        length = math.sqrt(squares)
        if length <= 1.15 * radius or not tries_left:
            break
        damping += (length / radius - 1) * squares / falling
    clear(step, plan.columns)
    for row in range(rank):
        part = values[row] * rotated[row * width] / (values[row] * values[row] + damping)
        for column in range(plan.columns):
            doubles(step)[column] -= part * rotated[row * width + 1 + column]
    return length


@compiled
def expected_size(plan: Plan, shot: int, step: int) -> float:
    squares = 0.0
    for row in range(plan.equations):
        equation = past(shot, plan.system + row * (1 + plan.columns))
        residual = doubles(equation)[0] + dot(past(equation, 1), step, plan.columns)
        squares += residual * residual
    return math.sqrt(squares)


@compiled
def move(plan: Plan, address: int, step: int) -> None:
    """Add a step in the scaled, active unknowns to the unknowns at `address`."""
    unknowns, costates, squares = doubles(address), integers(plan.costates), 0.0
    for column in range(plan.columns):
        unknowns[integers(plan.active)[column]] += doubles(step)[column] * doubles(plan.scales)[column]
    if plan.fuel:
        return
    for index in range(plan.costate_count):  # costates scale freely, so the sphere costs nothing to keep
        squares += unknowns[costates[index]] * unknowns[costates[index]]
    for index in range(plan.costate_count):
        unknowns[costates[index]] /= math.sqrt(squares)
    for touch in range(plan.touches):
        unknowns[FIRST_TOUCH + touch] /= math.sqrt(squares)


@compiled
def extrapolate(plan: Plan, shot: int) -> None:
    """Take the shot's own Newton step, to first order and without a flight."""
    numbers, step, width = doubles(shot), past(shot, plan.step), 1 + plan.columns
    phase = numbers[UNKNOWNS + PHASE_SLOT]
    move(plan, past(shot, UNKNOWNS), step)
    numbers[at.FIRST_POINT + GIVEN] = numbers[UNKNOWNS + FINAL_LONGITUDE]
    numbers[at.FIRST_POINT + L] += numbers[UNKNOWNS + PHASE_SLOT] - phase
    for row in range(FIRST_TOUCH_PSI + plan.touches + plan.equations):  # the system follows the figures
        place = plan.figures + row * width
        numbers[place] += dot(past(shot, place + 1), step, plan.columns)
    for row in range(plan.equations):
        place = plan.rotated + row * width
        numbers[place] += numbers[plan.values + row] * dot(past(shot, place + 1), step, plan.columns)
    clear(step, plan.columns)
    numbers[at.STEP_LENGTH] = 0.0
    measure(plan, shot)
