"""The proximal term, which holds each switch near a reference, as an addition to the switching function.

Between two reference switches it is a parabola, positive on a burn and negative on a coast. It crosses zero at each
with the slope `proximal_weight`, so a switch is well defined however flat the switching function is.
"""

from __future__ import annotations

import math

from trajopt.jit.memory import compiled, doubles
from trajopt.propagation.driver.primitives import Job


@compiled
def _passed(job: Job, clock: float) -> int:
    """How many reference switches lie at or before the clock."""
    low, high = 0, job.reference_count
    while low < high:
        middle = (low + high) >> 1
        if doubles(job.references)[middle] <= clock:
            low = middle + 1
        else:
            high = middle
    return low


@compiled
def next_reference(job: Job, clock: float) -> float:
    passed = _passed(job, clock)
    return float(doubles(job.references)[passed]) if passed < job.reference_count else math.inf


@compiled
def proximal_term(job: Job, clock: float) -> tuple[float, float]:
    """Its value and slope. Outside the reference switches it goes on as a line."""
    references, passed, weight = doubles(job.references), _passed(job, clock), job.proximal_weight
    if job.reference_count == 0:
        return 0.0, 0.0
    if passed == 0:
        return weight * (clock - references[0]), weight
    since = clock - references[passed - 1]
    if passed == job.reference_count:
        return -weight * since, -weight
    left = references[passed] - clock
    share = (weight if passed & 1 else -weight) / (since + left)
    return share * since * left, share * (left - since)
