"""Which row of the touches a pass belongs to.

A zone's touches must all be met, in their order. A limit's rows only say where its passes are expected: each local
minimum of its clearance takes the nearest row, and a row may go unmet.
"""

from __future__ import annotations

from trajopt.jit.memory import compiled, doubles
from trajopt.propagation.driver.primitives import Job
from trajopt.propagation.job import TOUCH_LONGITUDE, TOUCH_WIDTH, TOUCH_WINDOW, TOUCH_ZONE

NO_TOUCH = -1


@compiled
def expected_at(job: Job, touch: int) -> float:
    return float(doubles(job.touches)[touch * TOUCH_WIDTH + TOUCH_LONGITUDE])


@compiled
def event_of(job: Job, touch: int) -> int:
    return int(doubles(job.touches)[touch * TOUCH_WIDTH + TOUCH_ZONE]) + 1


@compiled
def _first_after(job: Job, clock: float) -> int:
    low, high = 0, job.touch_count
    while low < high:
        middle = (low + high) >> 1
        if expected_at(job, middle) <= clock:
            low = middle + 1
        else:
            high = middle
    return low


@compiled
def expect_from(job: Job, lane: int, touch: int) -> None:
    """Have the lane await the first touch of a zone from this row on."""
    while touch < job.touch_count and event_of(job, touch) >= job.first_limit:
        touch += 1
    job.next_touch[lane] = touch


@compiled
def resume_touches(job: Job, lane: int, clock: float) -> None:
    """For a flight that starts at a node, with `events` set. Next to a touch, it is never inside that zone."""
    expect_from(job, lane, _first_after(job, clock - TOUCH_WINDOW))
    while job.next_touch[lane] < job.touch_count:
        touch = job.next_touch[lane]
        if expected_at(job, touch) > clock + TOUCH_WINDOW:
            return
        event = event_of(job, touch)
        job.inside[lane] &= ~(1 << event)
        if job.events[2 * event + 1, lane] < 0.0:
            return
        job.blind[lane] |= 1 << event
        expect_from(job, lane, touch + 1)


@compiled
def awaits_touch(job: Job, lane: int, event: int, clock: float) -> bool:
    """Whether this pass of the zone is to be touched at its nearest point instead of entered."""
    touch = job.next_touch[lane]
    return bool(
        touch < job.touch_count and event_of(job, touch) == event and clock > expected_at(job, touch) - TOUCH_WINDOW
    )


@compiled
def limit_touch(job: Job, event: int, clock: float) -> int:
    """The limit's nearest row, if one lies within the window."""
    nearest, least = NO_TOUCH, TOUCH_WINDOW
    for touch in range(_first_after(job, clock - TOUCH_WINDOW), _first_after(job, clock + TOUCH_WINDOW)):
        if event_of(job, touch) == event and abs(expected_at(job, touch) - clock) < least:
            nearest, least = touch, abs(expected_at(job, touch) - clock)
    return nearest
