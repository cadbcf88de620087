"""Carrying a flight, and its derivatives, across an event: the costate jump, the new throttle and the log."""

from __future__ import annotations

from trajopt.jit.memory import compiled, doubles, past
from trajopt.propagation.driver.delay import begin_wait, goes_back, restart
from trajopt.propagation.driver.events import observe_events
from trajopt.propagation.driver.log import write_log
from trajopt.propagation.driver.primitives import Job, copy_where, run
from trajopt.propagation.driver.proximal import proximal_term
from trajopt.propagation.driver.tangents import leave_event, slide_tangents
from trajopt.propagation.driver.touches import awaits_touch, expect_from, limit_touch
from trajopt.propagation.job import (
    TOUCH_CLOCK,
    TOUCH_FLIGHT,
    TOUCH_MET,
    TOUCH_PSI,
    TOUCH_WIDTH,
    TOUCH_XI,
    WAITING,
    Mark,
)
from trajopt.symbolic.layout import (
    CAPPED,
    CLOCK,
    CROSSING,
    ENTERING,
    GIVEN,
    INTEGRATED,
    LANES,
    LEAVING,
    RESTART,
    SLOPE,
    THROTTLE,
    TOUCHING,
    ZONE,
)

_BEFORE, _ENTRY, _EXIT, _SWITCH, _TOUCH = (int(Mark[name]) for name in ("BEFORE", "ENTRY", "EXIT", "SWITCH", "TOUCH"))
_CAP = int(Mark.CAP)
_SHADOW = 1  # its event
_SAME_PASS = 1e-3  # rad; a wait that is flown again meets its touches again
_RESTORATIONS = 3  # each is exact but for the normal thrust's share in the rate of L


@compiled
def _follow_event(job: Job, row: int) -> None:
    """Turn tangents at a fixed clock into tangents at the place where event row `row` is zero."""
    run(job, job.rates, job.point, job.spare, 0)
    run(job, job.events_tangents, job.point, job.events_probed, 0)
    for lane in range(1, LANES):
        job.shift[lane] = job.events_probed[row, lane]
    if row % 2 == 0:
        rate = job.events_probed[row + 1, 0] + (0.0 if row else proximal_term(job, job.point[CLOCK, 0])[1])
    else:
        copy_where(job.probe, job.point, job.ones, THROTTLE + 1)
        for slot in range(INTEGRATED):
            job.probe[slot, 1] = job.spare[slot, 0]
        run(job, job.events_tangents, job.probe, job.events_probed, 0)
        rate = job.events_probed[row, 1]
    for lane in range(1, LANES):
        job.shift[lane] /= -rate
    slide_tangents(job, 1.0)


@compiled
def _touch(job: Job, lane: int, event: int) -> None:
    """Hand the touch's multiplier to the jump, and its least psi back to the caller."""
    touch = job.next_touch[lane]
    if event >= job.first_limit:
        touch = limit_touch(job, event, job.point[CLOCK, lane])
    else:
        expect_from(job, lane, touch + 1)
    row = doubles(past(job.touches, touch * TOUCH_WIDTH))
    run(job, job.events_tangents if job.with_tangents else job.events_one, job.point, job.events_probed, lane)
    clock = job.point[CLOCK, lane]
    is_again = row[TOUCH_MET] and row[TOUCH_FLIGHT] == job.flight[lane] and abs(row[TOUCH_CLOCK] - clock) < _SAME_PASS
    is_lowest = row[TOUCH_MET] == 0.0 or is_again or job.events_probed[2 * event, lane] < row[TOUCH_PSI]
    for column in range(LANES if job.with_tangents else 1):
        job.point[GIVEN, lane + column] = row[TOUCH_XI + column]
        if is_lowest:
            row[TOUCH_PSI + column], row[TOUCH_FLIGHT] = job.events_probed[2 * event, lane + column], job.flight[lane]
    row[TOUCH_MET], row[TOUCH_CLOCK] = row[TOUCH_MET] + (0.0 if is_again else 1.0), clock
    job.blind[lane] |= 1 << event


@compiled
def cross(job: Job, lane: int, event: int) -> None:
    """Take the lane's point, which lies on the event, to the far side."""
    if event == RESTART:
        restart(job, lane)
        return
    y, bit = job.point, 1 << event
    run(job, job.restore, y, y, lane)
    final, was_on = y[GIVEN, lane], y[THROTTLE, lane] > 0.0
    leaving = job.inside[lane] & bit != 0
    touching = event >= job.first_limit or (
        event > 0 and not leaving and awaits_touch(job, lane, event, y[CLOCK, lane])
    )
    is_cut_short = event == _SHADOW and not touching and job.inside[lane] & WAITING != 0
    if is_cut_short and goes_back(job, lane, False):
        return
    observe_events(job, y, lane)
    slope, wants_thrust = job.events_probed[2 * event + 1, lane], not job.switched or job.events_probed[0, lane] > 0.0
    if job.with_tangents:
        _follow_event(job, 2 * event + (1 if touching else 0))
    if job.log_level:
        write_log(job, _BEFORE, event - 1, 0.0, slope)

    if event == 0:
        mark, is_on = _SWITCH, not was_on
    elif event == job.cap_event:
        mark, is_on, y[CAPPED, lane] = _CAP, was_on, 1.0 - y[CAPPED, lane]
    elif touching:
        mark, is_on = _TOUCH, was_on
        _touch(job, lane, event)
    else:
        job.inside[lane] ^= bit | (WAITING if is_cut_short else 0)
        if event == _SHADOW and leaving and job.delay:
            begin_wait(job, lane)
            return
        mark, is_on = _EXIT if leaving else _ENTRY, job.inside[lane] == 0 and wants_thrust
    xi = 0.0
    if touching or (event > 0 and is_on != was_on):
        y[ZONE, lane] = event - 1
        y[CROSSING, lane] = TOUCHING if touching else LEAVING if leaving else ENTERING
        run(job, job.jump, y, y, lane)
        xi, slope = y[GIVEN, lane], y[SLOPE, lane]
    y[GIVEN, lane], y[THROTTLE, lane] = final, 1.0 if is_on else 0.0
    for _ in range(_RESTORATIONS if event == 0 and job.reference_count else 0):
        run(job, job.restore, y, y, lane)  # the switch is held in longitude, so lam_L jumps, and H does not
    run(job, job.anchor, y, y, lane)

    if job.log_level:
        write_log(job, mark, event - 1, xi, slope)
    leave_event(job, lane)
