"""Dormand and Prince's method of order 8, with its error estimate and dense output, on all lanes at once."""

from __future__ import annotations

import numpy as np
from scipy.integrate import DOP853

from trajopt.jit.memory import compiled
from trajopt.propagation.driver.primitives import Block, Job, combine, run
from trajopt.propagation.job import DENSE_TERMS, STAGES
from trajopt.symbolic.layout import CAPPED, CLOCK, LANES, THROTTLE, L

LAST = DOP853.n_stages  # the stage at the step's end, which is the next step's first

_WEIGHTS = np.zeros((STAGES, STAGES))
_WEIGHTS[:LAST, :LAST], _WEIGHTS[LAST, :LAST], _WEIGHTS[LAST + 1 :] = DOP853.A, DOP853.B, DOP853.A_EXTRA
_HIGH_ERROR, _LOW_ERROR = np.array(DOP853.E5), np.array(DOP853.E3)
_first, _last, _whole = np.eye(STAGES)[0], np.eye(STAGES)[LAST], _WEIGHTS[LAST]
_DENSE = np.vstack([_whole, _first - _whole, 2 * _whole - _first - _last, DOP853.D])


@compiled
def rates(job: Job, point: Block, stage: int) -> None:
    run(job, job.rates, point, job.stages[stage], 0)


@compiled
def _stages(job: Job, first: int, stop: int) -> None:
    for stage in range(first, stop):
        combine(job.probe, job.point, job.step, job.stages, _WEIGHTS[stage], stage)
        rates(job, job.probe, stage)


@compiled
def take_step(job: Job) -> None:
    """From `point` and its rates in stage 0, by `step`, to `ahead` and its rates."""
    for lane in range(LANES):
        job.probe[THROTTLE, lane] = job.ahead[THROTTLE, lane] = job.point[THROTTLE, lane]
        job.probe[CAPPED, lane] = job.ahead[CAPPED, lane] = job.point[CAPPED, lane]
    _stages(job, 1, LAST)
    combine(job.ahead, job.point, job.step, job.stages, _WEIGHTS[LAST], LAST)
    for lane in range(1 if job.with_tangents else LANES):
        job.ahead[CLOCK, lane] = job.point[CLOCK, lane] + job.step[lane]
        if not job.swept_clock:
            job.ahead[L, lane] = job.ahead[CLOCK, lane]
    for lane in range(1, LANES if job.nudge and not job.swept_clock else 0):
        job.ahead[L, lane] = job.ahead[L, 0]
    rates(job, job.ahead, LAST)
    job.dense_ready = 0
    job.steps_taken += 1


@compiled
def estimate_error(job: Job) -> None:
    """Fill the control block with each lane's error, and the factor for its next step."""
    combine(job.high_error, job.zeros, job.step, job.stages, _HIGH_ERROR, LAST + 1)
    combine(job.low_error, job.zeros, job.step, job.stages, _LOW_ERROR, LAST + 1)
    run(job, job.step_control, job.point, job.control, 0)


@compiled
def interpolate(job: Job, lane: int, clock: float) -> None:
    """Set the lane of `probe` to its point within the step just taken."""
    if not job.dense_ready:
        _stages(job, LAST + 1, STAGES)
        for term in range(DENSE_TERMS):
            combine(job.dense[term], job.zeros, job.step, job.stages, _DENSE[term], STAGES)
        job.dense_ready = 1
    share = (clock - job.point[CLOCK, lane]) / job.step[lane]
    weight = 1.0
    for term in range(DENSE_TERMS):
        weight *= 1.0 - share if term % 2 else share
        job.dense_weights[term] = weight
    combine(job.probe, job.point, job.ones, job.dense, job.dense_weights, DENSE_TERMS)
    job.probe[CLOCK, lane] = clock
    if not job.swept_clock:
        job.probe[L, lane] = clock
