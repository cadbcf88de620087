"""Steps in the unknowns of shooting."""

from __future__ import annotations

import math

from trajopt.bvp.kernel import plan as at
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH, FIRST_TOUCH_PSI, UNKNOWNS
from trajopt.bvp.kernel.shoot import measure
from trajopt.jit.memory import clear, compiled, dot, doubles, integers, past
from trajopt.numerics.layout import STEP_LENGTH, Plan
from trajopt.symbolic.layout import GIVEN, PHASE_SLOT, L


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
def extrapolate(plan: Plan, iterate: int) -> None:
    """Take the iterate's own Newton step, to first order and without a flight."""
    numbers, step, width = doubles(iterate), past(iterate, plan.step), 1 + plan.columns
    phase = numbers[UNKNOWNS + PHASE_SLOT]
    move(plan, past(iterate, UNKNOWNS), step)
    numbers[at.FIRST_POINT + GIVEN] = numbers[UNKNOWNS + FINAL_LONGITUDE]
    numbers[at.FIRST_POINT + L] += numbers[UNKNOWNS + PHASE_SLOT] - phase
    for row in range(FIRST_TOUCH_PSI + plan.touches + plan.equations):  # the system follows the outputs
        place = plan.outputs + row * width
        numbers[place] += dot(past(iterate, place + 1), step, plan.columns)
    for row in range(plan.equations):
        place = plan.rotated + row * width
        numbers[place] += numbers[plan.values + row] * dot(past(iterate, place + 1), step, plan.columns)
    clear(step, plan.columns)
    numbers[STEP_LENGTH] = 0.0
    measure(plan, iterate)
