"""The shooting function: from an iterate's unknowns to its outputs and weighted residuals, with their exact slopes."""

from __future__ import annotations

import math

from trajopt.bvp.kernel import plan as at
from trajopt.bvp.kernel.plan import (
    FINAL_LONGITUDE,
    FIRST_TOUCH,
    FIRST_TOUCH_PSI,
    LEAST_XI,
    MULTIPLIER_DIVISOR,
    NORMALISATION,
    UNKNOWNS,
    UNMET_PSI,
)
from trajopt.jit.memory import call_with, clear, compiled, copy, doubles, integers, past
from trajopt.numerics.layout import ERROR, RESIDUAL_NORM, Plan
from trajopt.propagation.driver.primitives import Job, run
from trajopt.propagation.job import ARRIVAL_BLIND_SPAN, FLY, TOUCH_MET, TOUCH_PSI, TOUCH_WIDTH, TOUCH_XI, Outcome
from trajopt.symbolic import layout
from trajopt.symbolic.layout import (
    ARRIVAL_ROWS,
    ARRIVAL_TIME,
    GIVEN,
    INTEGRATED,
    LAM_P,
    LAM_T,
    LANES,
    POINT_ROWS,
    TANGENTS,
    TIME,
    L,
)

_ARRIVED = int(Outcome.ARRIVED)
_MOST_NUDGED_RESIDUAL = 5e-5


@compiled
def _depart(plan: Plan, job: Job, iterate: int, work: int, first: int) -> None:
    """Fill the start block and the touches, with tangents for the unknowns from column `first` on."""
    unknowns, given, touches = (
        doubles(past(iterate, UNKNOWNS)),
        doubles(past(work, at.GIVEN_BLOCK)),
        doubles(job.touches),
    )
    clear(past(work, at.GIVEN_BLOCK), 2 * at.BLOCK)
    for slot in range(FIRST_TOUCH):
        given[slot * LANES] = unknowns[slot]
    for touch in range(plan.touches):
        row = touch * TOUCH_WIDTH
        clear(past(job.touches, row), 2 * LANES)
        touches[row + TOUCH_XI], touches[row + TOUCH_MET] = unknowns[FIRST_TOUCH + touch], 0.0
        touches[row + TOUCH_PSI] = UNMET_PSI
    for lane in range(1, 1 + min(TANGENTS, plan.flown - first)):
        slot = integers(plan.active)[first + lane - 1]
        if slot < FIRST_TOUCH:
            given[slot * LANES + lane] = 1.0
        else:
            touches[(slot - FIRST_TOUCH) * TOUCH_WIDTH + TOUCH_XI + lane] = 1.0
    run(job, plan.departure, past(work, at.GIVEN_BLOCK), past(work, at.START_BLOCK), 0)
    doubles(work)[at.START_BLOCK + GIVEN * LANES] = unknowns[FINAL_LONGITUDE]


@compiled
def _predict_node(plan: Plan, iterate: int, address: int) -> None:
    """Fill a block with the node's point for these unknowns, to first order, and to second order in its cost.

    Along a family of extremals the cost falls by lam . dx. The slow elements take up the second-order part of that.
    """
    node, block, excess, squares = doubles(plan.node), doubles(address), 0.0, 0.0
    copy(address, plan.node, POINT_ROWS * LANES)
    for lane in range(1, 1 + plan.flown):
        slot = integers(plan.active)[lane - 1]
        change = doubles(iterate)[UNKNOWNS + slot] - node[POINT_ROWS * LANES + slot]
        for row in range(INTEGRATED):
            block[row * LANES] += change * node[row * LANES + lane]
    for row in range(TIME + 1):
        state, costate = row * LANES, (LAM_T if row == TIME else LAM_P + row) * LANES
        excess += (block[state] - node[state]) * (block[costate] - node[costate]) / 2
        squares += node[costate] ** 2 if row < L else 0.0
    for row in range(L):
        block[row * LANES] -= excess * node[(LAM_P + row) * LANES] / squares


@compiled
def _keep(plan: Plan, iterate: int, output: int, lanes: int, first: int) -> None:
    """Take a output and its slopes, from column `first` on, out of a row of lanes."""
    row = past(iterate, plan.outputs + output * (1 + plan.columns))
    doubles(row)[0] = doubles(lanes)[0]
    copy(past(row, 1 + first), past(lanes, 1), min(TANGENTS, plan.flown - first))


@compiled
def _fly(plan: Plan, job: Job, iterate: int, work: int, first: int) -> bool:
    memory, numbers = doubles(work), doubles(iterate)
    _depart(plan, job, iterate, work, first)
    final = memory[at.START_BLOCK + GIVEN * LANES]
    if final - memory[at.START_BLOCK + L * LANES] > plan.longest_span:
        return False
    job.task, job.count, job.arrival_blind_from = FLY, 1, final - ARRIVAL_BLIND_SPAN
    job.sources, job.results, job.outcomes = (
        past(work, at.START_BLOCK),
        past(work, at.END_BLOCK),
        past(work, at.OUTCOME),
    )
    if plan.node:
        _predict_node(plan, iterate, job.results)
        job.sources, job.are_segments, job.resumed, memory[at.END_BLOCK + GIVEN * LANES] = job.results, 1, 1, final
    call_with(plan.driver, job)
    memory[at.FLIGHTS] += 1
    memory[at.WORK] += job.steps_taken * max(1, job.nodes)
    if memory[at.OUTCOME] != _ARRIVED:
        return False
    clear(past(work, at.FOUND_BLOCK), at.BLOCK)
    run(job, plan.arrival, job.results, past(work, at.FOUND_BLOCK), 0)
    for row in range(NORMALISATION):
        place = at.FOUND_BLOCK + row * LANES
        if row >= ARRIVAL_ROWS:
            place = at.START_BLOCK + (layout.DEPARTURE_SLOPE + row - ARRIVAL_ROWS) * LANES
        _keep(plan, iterate, row, past(work, place), first)
    for touch in range(plan.touches):
        place = past(job.touches, touch * TOUCH_WIDTH)
        if doubles(place)[TOUCH_MET] > 1 and doubles(place)[TOUCH_XI] < -LEAST_XI:  # two passes took one multiplier
            return False
        _keep(plan, iterate, FIRST_TOUCH_PSI + touch, past(place, TOUCH_PSI), first)
    for row in range(POINT_ROWS):
        numbers[at.FIRST_POINT + row] = memory[at.START_BLOCK + row * LANES]
        numbers[at.LAST_POINT + row] = memory[at.END_BLOCK + row * LANES]
    return True


@compiled
def _slopes_by_end(plan: Plan, job: Job, iterate: int, work: int) -> None:
    """The last column: the end point moves with the final longitude at its own rates."""
    memory, width = doubles(work), 1 + plan.columns
    for row in range(POINT_ROWS):
        memory[at.END_BLOCK + row * LANES + 1] = job.stages[0, row, 0] if row < INTEGRATED else 0.0
    run(job, plan.arrival, past(work, at.END_BLOCK), past(work, at.FOUND_BLOCK), 0)
    for row in range(ARRIVAL_ROWS):
        doubles(iterate)[plan.outputs + row * width + plan.columns] = memory[at.FOUND_BLOCK + row * LANES + 1]


@compiled
def _scale_outputs(plan: Plan, iterate: int) -> None:
    outputs, width = doubles(past(iterate, plan.outputs)), 1 + plan.columns
    if plan.duration:
        for column in range(width):
            outputs[ARRIVAL_TIME * width + column] /= plan.duration
        outputs[ARRIVAL_TIME * width] -= 1.0
    elif not plan.fuel:
        outputs[NORMALISATION * width] = -0.5
        for index in range(plan.costate_count):
            slot = integers(plan.costates)[index]
            costate = outputs[NORMALISATION * width + 1 + slot] = doubles(iterate)[UNKNOWNS + slot]
            outputs[NORMALISATION * width] += costate * costate / 2
    for row in range(FIRST_TOUCH_PSI + plan.touches):
        for column in range(plan.columns):
            outputs[row * width + 1 + column] *= doubles(plan.scales)[column]


@compiled
def measure(plan: Plan, iterate: int) -> None:
    """The residual's length, and its largest miss before weighting."""
    numbers, squares, largest = doubles(iterate), 0.0, 0.0
    for row in range(plan.equations):
        residual = numbers[plan.system + row * (1 + plan.columns)]
        squares += residual * residual
        largest = max(largest, abs(residual / doubles(plan.weights)[row]))
    numbers[RESIDUAL_NORM], numbers[ERROR] = math.sqrt(squares), largest


@compiled
def _weigh(plan: Plan, iterate: int) -> bool:
    """Fill the system from the outputs, and say whether it is finite."""
    numbers, width, total = doubles(iterate), 1 + plan.columns, 0.0
    for row in range(plan.equations):
        source, target = plan.outputs + integers(plan.rows)[row] * width, plan.system + row * width
        for column in range(width):
            numbers[target + column] = numbers[source + column] * doubles(plan.weights)[row]
        if row >= plan.equations - plan.touches:
            # Complementarity: a pass either touches with xi <= 0, or clears the zone with xi = 0.
            from_last = plan.equations - row
            own = plan.flown - from_last
            push = (
                -numbers[UNKNOWNS + FIRST_TOUCH + plan.touches - from_last]
                / doubles(plan.scales)[own]
                / MULTIPLIER_DIVISOR
            )
            if push < numbers[target]:
                clear(past(iterate, target), width)
                numbers[target], numbers[target + 1 + own] = push, -1 / MULTIPLIER_DIVISOR
        for column in range(width):
            total += numbers[target + column]
    measure(plan, iterate)
    return math.isfinite(total)


@compiled
def _is_too_steep(plan: Plan, job: Job, iterate: int) -> bool:
    """Whether a nudge moves the residual so far that its curvature spoils the differences."""
    steepest = 0.0
    for row in range(plan.equations):
        for column in range(plan.columns):
            steepest = max(steepest, abs(doubles(iterate)[plan.system + row * (1 + plan.columns) + 1 + column]))
    return bool(steepest * job.nudge > _MOST_NUDGED_RESIDUAL)


@compiled
def _shoot_once(plan: Plan, job: Job, iterate: int, work: int) -> bool:
    clear(past(iterate, plan.outputs), plan.system - plan.outputs)
    for first in range(0, plan.flown, TANGENTS):  # a flight carries seven tangents, so more unknowns take more flights
        if not _fly(plan, job, iterate, work, first):
            return False
    if plan.columns > plan.flown:
        _slopes_by_end(plan, job, iterate, work)
    _scale_outputs(plan, iterate)
    return _weigh(plan, iterate)


@compiled
def shoot(plan: Plan, job: Job, iterate: int, work: int) -> bool:
    """Complete an iterate that holds only its unknowns; say whether its flight arrived."""
    while _shoot_once(plan, job, iterate, work):
        if not _is_too_steep(plan, job, iterate):
            return True
        job.nudge, job.rates = 0.0, plan.exact_rates
    return False
