"""Tangents from seven neighbouring flights that share one flight's steps: less exact, but about twice as quick.

Sharing the steps keeps the step control's noise out of the differences (Bock's internal numerical differentiation).
"""

from __future__ import annotations

from trajopt.jit.memory import compiled
from trajopt.propagation.driver.primitives import Job
from trajopt.symbolic.layout import GIVEN, LANES, THROTTLE


@compiled
def spread(job: Job) -> None:
    """Turn each tangent into the point a nudge along it."""
    for row in range(THROTTLE + 1):
        for column in range(1, LANES):
            job.point[row, column] = job.point[row, 0] + job.nudge * job.point[row, column]


@compiled
def gather(job: Job) -> None:
    """Turn the neighbours into tangents again. An averaged flight also brings its Hamiltonian, in row GIVEN."""
    for row in range(GIVEN + 1):
        for column in range(1, LANES if row <= THROTTLE or (row == GIVEN and job.nodes) else 0):
            job.point[row, column] = (job.point[row, column] - job.point[row, 0]) / job.nudge
