"""The proximal term, which holds each switch near a reference, as an addition to the switching function.

It crosses zero at each reference switch with a given slope, so a switch is well defined however flat the switching
function is. Between two it is half the harmonic mean of those two lines: positive on a burn and negative on a coast.
`job.references` holds the switches, and then their slopes.

If they `are_windows`, the term is zero between one pair and the next. Within a pair the same arch holds the engine on;
or, where the slopes are negative, its square keeps the engine off and leaves the switching function smooth.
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
    count, references, passed = job.reference_count, doubles(job.references), _passed(job, clock)
    if count == 0 or (job.are_windows and not passed & 1):
        return 0.0, 0.0
    if passed == 0:
        return references[count] * (clock - references[0]), references[count]
    first = references[count + passed - 1]
    since = first * (clock - references[passed - 1])
    if passed == count:
        return -since, -first
    last = references[count + passed]
    left = last * (references[passed] - clock)
    share = (1.0 if passed & 1 else -1.0) / (since + left)
    value, slope = share * since * left, share * (first * left * left - last * since * since) / (since + left)
    return (-value * value, -2.0 * value * slope) if first < 0.0 else (value, slope)
