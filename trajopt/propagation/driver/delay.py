"""The wait between a shadow's exit and the engine's restart.

The costates jump at the exit by the gain at the restart, which that jump changes a little. So the wait is flown again
from the exit, by the secant method on xi, until the two agree. A lane's columns are its own, or all with tangents.
"""

from __future__ import annotations

import math

from trajopt.jit.memory import compiled
from trajopt.propagation.driver.events import observe_events
from trajopt.propagation.driver.log import write_log
from trajopt.propagation.driver.primitives import Job, run
from trajopt.propagation.driver.tangents import leave_event, slide_tangents
from trajopt.propagation.job import WAIT_LAST_MISS, WAIT_LAST_XI, WAIT_SHIFT, WAIT_XI, WAITING, Mark, Outcome
from trajopt.symbolic.layout import (
    CROSSING,
    GAIN,
    GIVEN,
    LANES,
    POINT_ROWS,
    RESTART_TIME,
    SLOPE,
    THROTTLE,
    TIME,
    TOUCHING,
    XI_A_GAIN,
    ZONE,
)

_BEFORE, _EXIT, _RESTART = (int(Mark[name]) for name in ("BEFORE", "EXIT", "RESTART"))
_CHATTERED = int(Outcome.CHATTERED)
_MOST_TRIES = 20
_RELATIVE, _ABSOLUTE = 1e3, 1e-3  # the miss of xi that is allowed, in the integrator's tolerances


@compiled
def _stop(job: Job, lane: int) -> int:
    return LANES if job.with_tangents else lane + 1


@compiled
def _leave_shadow(job: Job, lane: int) -> None:
    """Go back to the exit, and jump there by the present xi."""
    y = job.point
    for column in range(lane, _stop(job, lane)):
        for row in range(POINT_ROWS):
            y[row, column] = job.exit_point[row, column]
        y[GIVEN, column], job.shift[column] = job.wait[WAIT_XI, column], job.wait[WAIT_SHIFT, column]
    job.inside[lane], job.blind[lane], job.next_touch[lane] = (
        job.exit_inside[lane],
        job.exit_blind[lane],
        job.exit_touch[lane],
    )
    y[ZONE, lane], y[CROSSING, lane] = 0, TOUCHING
    run(job, job.jump, y, y, lane)
    y[GIVEN, lane] = job.exit_point[GIVEN, lane]
    run(job, job.anchor, y, y, lane)
    if job.log_level:
        job.log_count = job.exit_log
        write_log(job, _EXIT, 0, job.wait[WAIT_XI, lane], y[SLOPE, lane])
    leave_event(job, lane)


@compiled
def _wanted_xi(job: Job, lane: int, column: int, is_on: bool) -> float:
    """For the gain in `spare`; or its tangent."""
    if not is_on:
        return 0.0
    xi = job.wait[XI_A_GAIN, lane] * job.spare[GAIN, column]
    return float(xi if column == lane else xi + job.wait[XI_A_GAIN, column] * job.spare[GAIN, lane])


@compiled
def begin_wait(job: Job, lane: int) -> None:
    """At the exit, with the tangents moved to it. The first try takes the gain there."""
    run(job, job.delay, job.point, job.wait, lane)
    run(job, job.delay, job.point, job.spare, lane)
    for column in range(lane, _stop(job, lane)):
        for row in range(POINT_ROWS):
            job.exit_point[row, column] = job.point[row, column]
        job.wait[WAIT_XI, column] = _wanted_xi(job, lane, column, job.spare[GAIN, lane] > 0.0)
        job.wait[WAIT_SHIFT, column] = job.shift[column]
    job.exit_inside[lane], job.exit_blind[lane] = job.inside[lane] | WAITING, job.blind[lane]
    job.exit_touch[lane], job.exit_tries[lane], job.exit_log = job.next_touch[lane], 0, job.log_count
    _leave_shadow(job, lane)


@compiled
def goes_back(job: Job, lane: int, is_on: bool) -> bool:
    """At the end of a wait, with the gain in `spare` if the engine starts: whether xi was wrong, so it begins again."""
    wait = job.wait
    xi = wait[WAIT_XI, lane]
    miss = _wanted_xi(job, lane, lane, is_on) - xi
    if not abs(miss) > job.tolerance * (_RELATIVE * abs(xi) + _ABSOLUTE) * is_on:
        return False
    share = 1.0
    if is_on and job.exit_tries[lane] and miss != wait[WAIT_LAST_MISS, lane]:
        share = (xi - wait[WAIT_LAST_XI, lane]) / (wait[WAIT_LAST_MISS, lane] - miss)
    wait[WAIT_LAST_XI, lane], wait[WAIT_LAST_MISS, lane] = xi, miss
    for column in range(lane, _stop(job, lane)):
        wait[WAIT_XI, column] += share * (_wanted_xi(job, lane, column, is_on) - wait[WAIT_XI, column])
    job.exit_tries[lane] += 1
    if job.exit_tries[lane] > _MOST_TRIES:
        job.outcome[lane] = _CHATTERED
    _leave_shadow(job, lane)
    return True


@compiled
def restart(job: Job, lane: int) -> None:
    """Take the lane's point, which lies at the end of its wait, to the far side."""
    y = job.point
    run(job, job.restore, y, y, lane)
    if job.with_tangents:
        run(job, job.rates, y, job.spare, 0)
        for column in range(1, LANES):
            job.shift[column] = (job.wait[RESTART_TIME, column] - y[TIME, column]) / job.spare[TIME, 0]
        slide_tangents(job, 1.0)
    observe_events(job, y, lane)
    is_on = job.inside[lane] == WAITING and (not job.switched or job.events_probed[0, lane] > 0.0)
    run(job, job.delay, y, job.spare, lane)
    if goes_back(job, lane, is_on):
        return
    if job.log_level:
        write_log(job, _BEFORE, -1, 0.0, 0.0)
    job.inside[lane] &= ~WAITING
    y[THROTTLE, lane] = 1.0 if is_on else 0.0
    run(job, job.anchor, y, y, lane)
    if job.log_level:
        write_log(job, _RESTART, -1, 0.0, 0.0)
    leave_event(job, lane)


@compiled
def wait_for_shadow(job: Job, lane: int) -> None:
    """From departure."""
    job.inside[lane] |= WAITING
    job.wait[RESTART_TIME, lane], job.wait[WAIT_XI, lane] = math.inf, 0.0
