"""The log of a flight that is flown alone."""

from __future__ import annotations

from trajopt.jit.memory import compiled, doubles
from trajopt.propagation.driver.primitives import Job
from trajopt.propagation.job import (
    LOG_INSIDE,
    LOG_MARK,
    LOG_POINT,
    LOG_SLOPE,
    LOG_TIME_TANGENTS,
    LOG_WIDTH,
    LOG_XI,
    LOG_ZONE,
    Outcome,
)
from trajopt.symbolic.layout import LANES, TIME

_LOG_FULL = int(Outcome.LOG_FULL)


@compiled
def write_log(job: Job, mark: int, zone: int, xi: float, slope: float) -> None:
    """Add the point in lane 0 to the log."""
    if job.log_count == job.log_capacity:
        job.outcome[0] = _LOG_FULL
        return
    log, first = doubles(job.log), job.log_count * LOG_WIDTH
    for row in range(LOG_POINT):
        log[first + row] = job.point[row, 0]
    log[first + LOG_MARK], log[first + LOG_ZONE], log[first + LOG_INSIDE] = mark, zone, job.inside[0] >> 1
    log[first + LOG_XI], log[first + LOG_SLOPE] = xi, slope
    for lane in range(1, LANES):
        log[first + LOG_TIME_TANGENTS + lane - 1] = job.point[TIME, lane]
    job.log_count += 1
