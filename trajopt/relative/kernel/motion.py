"""The relative position at one time, and the scores that are maximised."""

from __future__ import annotations

import math
from typing import NamedTuple

from trajopt.relative.elevation import UNDEFINED
from trajopt.relative.kernel.compiler import Job, compiled
from trajopt.relative.kernel.job import LENGTH_SCORES
from trajopt.relative.kernel.kepler import Phase, foreseen, phase_at


class Sample(NamedTuple):
    t: float
    chief: Phase
    deputy: Phase
    x: float
    y: float
    z: float
    distance: float
    lift: float  # tan(elevation/2), which ranks as the elevation does and costs less


@compiled
def chief_direction(job: Job, chief: Phase) -> complex:
    """exp(i true anomaly)."""
    e, scale = job.chief.e, 1.0 / chief.radius
    return complex((1.0 - e - chief.versine) * scale, math.sqrt((1.0 - e) * (1.0 + e)) * chief.sine * scale)


@compiled
def sample_at(job: Job, t: float, near: Sample) -> Sample:
    """The motion at `t`. Any sample will do for `near`, which only gives Kepler's equation its guesses."""
    one, other, wait = job.chief, job.deputy, t - near.t
    guess = foreseen(near.chief, one.e, one.mean_motion * wait)
    chief = phase_at(one.first_mean_anomaly + one.mean_motion * t, one.e, guess)
    guess = foreseen(near.deputy, other.e, other.mean_motion * wait)
    deputy = phase_at(other.first_mean_anomaly + other.mean_motion * t, other.e, guess)

    u = complex(1.0 - deputy.versine, deputy.sine)
    seen = (job.backward * u.conjugate() + job.centre + job.forward * u) * chief_direction(job, chief).conjugate()
    x, y, z = seen.real - job.chief_a * chief.radius, seen.imag, job.height + (job.tilt * u).real
    planar_squared = x * x + y * y
    distance = math.sqrt(planar_squared + z * z)
    return Sample(t, chief, deputy, x, y, z, distance, z / (distance + math.sqrt(planar_squared)))


@compiled
def first_sample(job: Job) -> Sample:
    anywhere = Phase(1.0, 0.0, 0.0, 1.0)
    return sample_at(job, 0.0, Sample(0.0, anywhere, anywhere, 0.0, 0.0, 0.0, 0.0, 0.0))


@compiled
def score(job: Job, sample: Sample, row: int) -> float:
    if row < LENGTH_SCORES:
        value = sample.x if row < 2 else sample.y if row < 4 else sample.distance
    elif sample.distance > job.contact:
        value = sample.lift
    else:
        return UNDEFINED
    return value if row & 1 else -value
