"""Closing in on a peak that three samples bracket."""

from __future__ import annotations

import math

from trajopt.relative.elevation import TOLERANCE_RAD
from trajopt.relative.kernel.compiler import Job, compiled
from trajopt.relative.kernel.job import LENGTH_SCORES
from trajopt.relative.kernel.motion import Sample, sample_at, score

# Of the period: just over the spacing of the doubles that hold the time.
TIME_RESOLUTION = 2.5e-16

_GOLDEN_SHARE = (3 - math.sqrt(5)) / 2
_LEAST_SHARE = 1 / 64


@compiled
def climb(job: Job, row: int, before: Sample, top: Sample, after: Sample) -> None:
    """Narrow the bracket for as long as its peak might beat the job's best score, and record it if it does."""
    tolerance = job.length_tolerance if row < LENGTH_SCORES else TOLERANCE_RAD / 2
    low, at_low, high, at_high = before.t, score(job, before, row), after.t, score(job, after, row)
    peak, last_width, earlier_width = score(job, top, row), math.inf, math.inf
    while True:
        if peak > job.best[row]:
            job.best[row], job.times[row] = peak, top.t
        left, right = top.t - low, high - top.t
        rise, fall = (peak - at_low) / left, (peak - at_high) / right
        # A concave function stays under the extension of each chord; the factor of two is a margin.
        hope = peak + 2.0 * max(rise * right, fall * left)
        wider, shortest = right if right > left else -left, TIME_RESOLUTION * job.period
        if not (hope > job.best[row] + tolerance and abs(wider) > 2.0 * shortest):
            return

        shift = 0.5 * (rise * right - fall * left) / (rise + fall)  # to the top of the parabola
        least = max(_LEAST_SHARE * abs(wider), shortest)
        if left + right > 0.5 * earlier_width:  # parabolas do not fit a cusp
            shift = math.copysign(max(_GOLDEN_SHARE * abs(wider), shortest), wider)
        elif not abs(shift) > least:  # the top is found, and it remains to bring the far side in
            shift = math.copysign(least, wider)
        last_width, earlier_width = left + right, last_width

        trial = sample_at(job, top.t + shift, top)
        value = score(job, trial, row)
        if value > peak:
            top, trial, peak, value = trial, top, value, peak
        if trial.t < top.t:
            low, at_low = trial.t, value
        else:
            high, at_high = trial.t, value
