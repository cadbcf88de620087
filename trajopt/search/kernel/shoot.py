"""The shooting function: from a shot's unknowns to its figures and weighted residuals, with their exact slopes."""

from __future__ import annotations

import math

from trajopt.flight.driver.primitives import Job, compiled, doubles, run
from trajopt.flight.job import ARRIVAL_BLIND_SPAN, FLY, TOUCH_PSI, TOUCH_WIDTH, TOUCH_XI, Outcome
from trajopt.search.kernel import plan as at
from trajopt.search.kernel.memory import Plan, clear, copy, integers, past, run_driver
from trajopt.search.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH, FIRST_TOUCH_PSI, NORMALISATION, UNKNOWNS
from trajopt.symbolic import layout
from trajopt.symbolic.layout import ARRIVAL_ROWS, ARRIVAL_TIME, GIVEN, INTEGRATED, LANES, POINT_ROWS, TANGENTS, L

_ARRIVED = int(Outcome.ARRIVED)
_MOST_NUDGED_RESIDUAL = 5e-5


@compiled
def _depart(plan: Plan, job: Job, shot: int, work: int, first: int) -> None:
    """Fill the start block and the touches, with tangents for the unknowns from column `first` on."""
    unknowns, given, touches = doubles(past(shot, UNKNOWNS)), doubles(past(work, at.GIVEN_BLOCK)), doubles(job.touches)
    clear(past(work, at.GIVEN_BLOCK), 2 * at.BLOCK)
    for slot in range(FIRST_TOUCH):
        given[slot * LANES] = unknowns[slot]
    for touch in range(plan.touches):
        clear(past(job.touches, touch * TOUCH_WIDTH), 2 * LANES)
        touches[touch * TOUCH_WIDTH + TOUCH_XI] = unknowns[FIRST_TOUCH + touch]
    for lane in range(1, 1 + min(TANGENTS, plan.flown - first)):
        slot = integers(plan.active)[first + lane - 1]
        if slot < FIRST_TOUCH:
            given[slot * LANES + lane] = 1.0
        else:
            touches[(slot - FIRST_TOUCH) * TOUCH_WIDTH + TOUCH_XI + lane] = 1.0
    run(job, plan.departure, past(work, at.GIVEN_BLOCK), past(work, at.START_BLOCK), 0)
    doubles(work)[at.START_BLOCK + GIVEN * LANES] = unknowns[FINAL_LONGITUDE]


@compiled
def _keep(plan: Plan, shot: int, figure: int, lanes: int, first: int) -> None:
    """Take a figure and its slopes, from column `first` on, out of a row of lanes."""
    row = past(shot, plan.figures + figure * (1 + plan.columns))
    doubles(row)[0] = doubles(lanes)[0]
    copy(past(row, 1 + first), past(lanes, 1), min(TANGENTS, plan.flown - first))


@compiled
def _fly(plan: Plan, job: Job, shot: int, work: int, first: int) -> bool:
    memory, numbers = doubles(work), doubles(shot)
    _depart(plan, job, shot, work, first)
    final = memory[at.START_BLOCK + GIVEN * LANES]
    if final - memory[at.START_BLOCK + L * LANES] > plan.longest_span:
        return False
    job.task, job.count, job.arrival_blind_from = FLY, 1, final - ARRIVAL_BLIND_SPAN
    job.sources, job.results, job.outcomes = (
        past(work, at.START_BLOCK),
        past(work, at.END_BLOCK),
        past(work, at.OUTCOME),
    )
    run_driver(plan.driver, job)
    memory[at.WORK] += job.steps_taken * max(1, job.nodes)
    if memory[at.OUTCOME] != _ARRIVED:
        return False
    clear(past(work, at.FOUND_BLOCK), at.BLOCK)
    run(job, plan.arrival, job.results, past(work, at.FOUND_BLOCK), 0)
    for row in range(NORMALISATION):
        place = at.FOUND_BLOCK + row * LANES
        if row >= ARRIVAL_ROWS:
            place = at.START_BLOCK + (layout.DEPARTURE_SLOPE + row - ARRIVAL_ROWS) * LANES
        _keep(plan, shot, row, past(work, place), first)
    for touch in range(plan.touches):
        _keep(plan, shot, FIRST_TOUCH_PSI + touch, past(job.touches, touch * TOUCH_WIDTH + TOUCH_PSI), first)
    for row in range(POINT_ROWS):
        numbers[at.FIRST_POINT + row] = memory[at.START_BLOCK + row * LANES]
        numbers[at.LAST_POINT + row] = memory[at.END_BLOCK + row * LANES]
    return True


@compiled
def _slopes_by_end(plan: Plan, job: Job, shot: int, work: int) -> None:
    """The last column: the end point moves with the final longitude at its own rates."""
    memory, width = doubles(work), 1 + plan.columns
    for row in range(POINT_ROWS):
        memory[at.END_BLOCK + row * LANES + 1] = job.stages[0, row, 0] if row < INTEGRATED else 0.0
    run(job, plan.arrival, past(work, at.END_BLOCK), past(work, at.FOUND_BLOCK), 0)
    for row in range(ARRIVAL_ROWS):
        doubles(shot)[plan.figures + row * width + plan.columns] = memory[at.FOUND_BLOCK + row * LANES + 1]


@compiled
def _scale_figures(plan: Plan, shot: int) -> None:
    figures, width = doubles(past(shot, plan.figures)), 1 + plan.columns
    if plan.duration:
        for column in range(width):
            figures[ARRIVAL_TIME * width + column] /= plan.duration
        figures[ARRIVAL_TIME * width] -= 1.0
    elif not plan.fuel:
        figures[NORMALISATION * width] = -0.5
        for index in range(plan.costate_count):
            slot = integers(plan.costates)[index]
            costate = figures[NORMALISATION * width + 1 + slot] = doubles(shot)[UNKNOWNS + slot]
            figures[NORMALISATION * width] += costate * costate / 2
    for row in range(FIRST_TOUCH_PSI + plan.touches):
        for column in range(plan.columns):
            figures[row * width + 1 + column] *= doubles(plan.scales)[column]


@compiled
def measure(plan: Plan, shot: int) -> None:
    """The residual's length, and its largest miss before weighting."""
    numbers, squares, largest = doubles(shot), 0.0, 0.0
    for row in range(plan.equations):
        residual = numbers[plan.system + row * (1 + plan.columns)]
        squares += residual * residual
        largest = max(largest, abs(residual / doubles(plan.weights)[row]))
    numbers[at.SIZE], numbers[at.ERROR] = math.sqrt(squares), largest


@compiled
def _weigh(plan: Plan, shot: int) -> bool:
    """Fill the system from the figures, and say whether it is finite."""
    numbers, width, total = doubles(shot), 1 + plan.columns, 0.0
    for row in range(plan.equations):
        source, target = plan.figures + integers(plan.rows)[row] * width, plan.system + row * width
        for column in range(width):
            numbers[target + column] = numbers[source + column] * doubles(plan.weights)[row]
        if row >= plan.equations - plan.touches:
            # Complementarity: a pass either touches with xi <= 0, or clears the zone with xi = 0.
            from_last = plan.equations - row
            own = plan.flown - from_last
            push = -numbers[UNKNOWNS + FIRST_TOUCH + plan.touches - from_last] / doubles(plan.scales)[own] / 10
            if push < numbers[target]:
                clear(past(shot, target), width)
                numbers[target], numbers[target + 1 + own] = push, -0.1
        for column in range(width):
            total += numbers[target + column]
    measure(plan, shot)
    return math.isfinite(total)


@compiled
def _is_too_steep(plan: Plan, job: Job, shot: int) -> bool:
    """Whether a nudge moves the residual so far that its curvature spoils the differences."""
    steepest = 0.0
    for row in range(plan.equations):
        for column in range(plan.columns):
            steepest = max(steepest, abs(doubles(shot)[plan.system + row * (1 + plan.columns) + 1 + column]))
    return bool(steepest * job.nudge > _MOST_NUDGED_RESIDUAL)


@compiled
def _shoot_once(plan: Plan, job: Job, shot: int, work: int) -> bool:
    clear(past(shot, plan.figures), plan.system - plan.figures)
    for first in range(0, plan.flown, TANGENTS):  # a flight carries seven tangents, so more unknowns take more flights
        if not _fly(plan, job, shot, work, first):
            return False
    if plan.columns > plan.flown:
        _slopes_by_end(plan, job, shot, work)
    _scale_figures(plan, shot)
    return _weigh(plan, shot)


@compiled
def shoot(plan: Plan, job: Job, shot: int, work: int) -> bool:
    """Complete a shot that holds only its unknowns; say whether its flight arrived."""
    while _shoot_once(plan, job, shot, work):
        if not _is_too_steep(plan, job, shot):
            return True
        job.nudge, job.rates = 0.0, plan.exact_rates
    return False
