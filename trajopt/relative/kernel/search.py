"""One walk through the period, which climbs each sampled peak as it passes and so stores no samples."""

from __future__ import annotations

import math

from trajopt.relative.elevation import UNDEFINED
from trajopt.relative.kernel.compiler import Job, compiled
from trajopt.relative.kernel.job import LENGTH_SCORES, PLACES, SCORES
from trajopt.relative.kernel.kepler import Phase, mean_anomaly, mean_from_true
from trajopt.relative.kernel.motion import Sample, chief_direction, first_sample, sample_at, score
from trajopt.relative.kernel.peaks import TIME_RESOLUTION, climb

_STEP_RAD = math.tau / 128
# A close pass swings the line of sight round between even samples, so a step may change it by only this share.
_MOST_TURN = 0.1
# A pass takes a few hundred samples, but rounding noise above the contact distance would take them without end.
_SPARE_SAMPLES = 50_000.0
_SPARES_EARNED_A_STEP = 4.0


@compiled
def _longest_step(craft: Job, phase: Phase) -> float:
    """The time in which neither the eccentric anomaly nor the true one gains more than a step."""
    true_share = phase.radius / math.sqrt((1.0 - craft.e) * (1.0 + craft.e))
    # The last limit slows the fall towards a slender periapsis, which a step at the present rates would leap.
    angle = min(_STEP_RAD, _STEP_RAD * true_share, 0.1 * math.sqrt(phase.radius))
    return float(angle * phase.radius / craft.mean_motion)


@compiled
def _turn(job: Job, one: Sample, other: Sample) -> float:
    """The change in the relative position, over its length."""
    x, y, z = other.x - one.x, other.y - one.y, other.z - one.z
    return float(math.sqrt(x * x + y * y + z * z) / max(min(one.distance, other.distance), job.contact))


@compiled
def _walk(job: Job) -> None:
    before = here = first_sample(job)
    for row in range(SCORES):
        job.best[row], job.times[row] = score(job, here, row), 0.0
    shortest, spares = TIME_RESOLUTION * job.period, _SPARE_SAMPLES
    step, end = math.inf, job.period
    while before.t < end:
        longest = min(_longest_step(job.chief, here.chief), _longest_step(job.deputy, here.deputy))
        step = max(min(step, longest) if spares > 0.0 else longest, shortest)
        after = sample_at(job, here.t + step, here)
        turn = _turn(job, here, after)
        spares += _SPARES_EARNED_A_STEP * min(step / longest, 1.0) - 1.0
        too_long = turn > _MOST_TURN and step > shortest and spares > 0.0
        step *= max(0.125, min(2.0, 0.85 * _MOST_TURN / turn))
        if too_long:
            continue
        if here.t == 0.0:
            end += after.t  # a peak in the first step has no sample before it, so it is met again a period later
        else:
            for row in range(SCORES):
                value = score(job, here, row)
                if value >= score(job, before, row) and value >= score(job, after, row):
                    climb(job, row, before, here, after)
        before, here = here, after


@compiled
def _time_cross_track(job: Job) -> None:
    """z is a sinusoid in the deputy's eccentric anomaly, so the times of its extremes need no search."""
    deputy, top = job.deputy, -math.atan2(job.tilt.imag, job.tilt.real)
    for row in range(SCORES, PLACES):
        anomaly = top + math.pi if row == SCORES else top
        turns = (mean_anomaly(anomaly, math.sin(anomaly), deputy.e) - deputy.first_mean_anomaly) / math.tau
        job.times[row] = (turns - math.floor(turns)) * math.tau / deputy.mean_motion


def search(job: Job) -> None:
    """Fill in the job's best scores, and the time and anomalies of each place."""
    job.chief.first_mean_anomaly = mean_from_true(job.chief.first_true_anomaly, job.chief.e)
    job.deputy.first_mean_anomaly = mean_from_true(job.deputy.first_true_anomaly, job.deputy.e)
    _walk(job)
    for row in range(LENGTH_SCORES, SCORES):
        if job.best[row] != UNDEFINED:
            job.best[row] = 2.0 * math.atan2(job.best[row], 1.0)  # from the lift to the elevation
    _time_cross_track(job)
    start = first_sample(job)
    for row in range(PLACES):
        if job.times[row] >= job.period:
            job.times[row] -= job.period
        there = sample_at(job, job.times[row], start)
        direction = chief_direction(job, there.chief)
        job.chief_true_anomalies[row] = math.atan2(direction.imag, direction.real)
        job.deputy_eccentric_anomalies[row] = there.deputy.anomaly
