"""Moving a flight's tangents to an event's own clock, and back."""

from __future__ import annotations

from trajopt.jit.memory import compiled
from trajopt.propagation.driver.primitives import Job, run
from trajopt.symbolic.layout import INTEGRATED, LANES, L


@compiled
def slide_tangents(job: Job, direction: float) -> None:
    """Move each tangent along the flight by `direction` times its own shift of the event, which is in `shift`."""
    for row in range(INTEGRATED):
        for lane in range(1, LANES):
            job.point[row, lane] += direction * job.spare[row, 0] * job.shift[lane]


@compiled
def leave_event(job: Job, lane: int) -> None:
    """The point is on the far side: turn its tangents into those at a fixed clock again."""
    if job.with_tangents:
        run(job, job.rates, job.point, job.spare, 0)
        slide_tangents(job, -1.0)
        for tangent in range(1, 1 if job.swept_clock else LANES):
            job.point[L, tangent] = 0.0
    job.crossings[lane] += 1
    job.stale = 1
