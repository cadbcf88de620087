"""The driver's three tasks: fly whole flights, advance points within a step, and evaluate a kernel on many rows."""

from __future__ import annotations

import math

import numba

from trajopt.jit.memory import OPTIONS, compiled, doubles
from trajopt.propagation.driver.coast import coast_to
from trajopt.propagation.driver.crossing import cross
from trajopt.propagation.driver.events import NO_EVENT, first_event, is_closed_coast
from trajopt.propagation.driver.lanes import FLYING, IDLE, STALLED, adopt_probe, claim, fly_coasts, land, launch, review
from trajopt.propagation.driver.log import write_log
from trajopt.propagation.driver.neighbours import gather
from trajopt.propagation.driver.primitives import Job, copy_where, job_at, run
from trajopt.propagation.driver.stepper import LAST, estimate_error, interpolate, rates, take_step
from trajopt.propagation.job import ADVANCE, ERROR, FLY, LOG_STEPS, STAGE_ROWS, STEP_FACTOR, TOLERANCE, Mark
from trajopt.symbolic.layout import AVERAGED_HAMILTONIAN, CLOCK, GIVEN, INTEGRATED, LANES, POINT_ROWS, TIME

_STEP = int(Mark.STEP)


@compiled
def _fill_lanes(job: Job, lanes: int) -> bool:
    """Leave each lane with a flight that needs a step, or idle; say whether any has one."""
    busy = False
    for lane in range(lanes):
        while job.flight[lane] != IDLE or claim(job):
            if job.flight[lane] == IDLE:
                launch(job, lane)
            fly_coasts(job, lane)
            if job.outcome[lane] == FLYING:
                busy = True
                break
            if job.nodes:
                for column in range(lane, LANES if job.with_tangents else lane + 1):
                    job.point[GIVEN, column] = job.stages[0, AVERAGED_HAMILTONIAN, column]
            if job.nudge:
                gather(job)
            if not job.nodes:
                run(job, job.restore, job.point, job.point, lane)
            land(job, lane)
    return busy


@compiled
def _longest_step(job: Job, lane: int) -> float:
    """The error estimate cannot see a soft edge that falls between its stages, so approach each by its distance."""
    longest = job.max_step
    for event in range(job.first_event, job.event_count if job.soft_events else 0):
        if job.soft_events >> event & 1:
            value, slope = job.events[2 * event, lane], job.events[2 * event + 1, lane]
            reach = (1.0 if value * slope < 0.0 else 2.0) * math.sqrt(value * value + 1.0)
            if reach < longest * abs(slope):
                longest = reach / abs(slope)
    return float(longest)


@compiled
def _choose_steps(job: Job, lanes: int) -> None:
    for lane in range(lanes):
        here = job.point[CLOCK, lane]
        there = min(here + min(job.next_step[lane], _longest_step(job, lane)), job.point[GIVEN, lane])
        job.step[lane] = 0.0 if job.flight[lane] == IDLE else there - here
    for lane in range(lanes, LANES):
        job.step[lane] = job.step[0]


@compiled
def _judge_step(job: Job, lane: int) -> None:
    """Reject the lane's step, mark it accepted, or cut it short at an event."""
    start, step, error = job.point[CLOCK, lane], job.step[lane], job.control[ERROR, lane]
    job.steps[lane] += 1
    job.next_step[lane] = step * job.control[STEP_FACTOR, lane]
    # Where the primer passes through zero the thrust reverses at once, and no step is short enough.
    tiny = step < 1e-13 * (10.0 + abs(start))
    sound = (error <= 1.0 or (tiny and error < 1e6)) and job.stages[LAST, TIME, lane] > 0.0
    if job.steps[lane] > job.max_steps or (tiny and not sound):
        job.outcome[lane] = STALLED
    elif not sound:
        job.next_step[lane] = min(job.next_step[lane], 0.8 * step)
    else:
        # Where the allowed step is shrinking, expect it to go on shrinking (Gustafsson); that saves many rejections.
        allowed = job.next_step[lane]
        if 0.5 * job.allowed_step[lane] < allowed < job.allowed_step[lane]:
            job.next_step[lane] *= allowed / job.allowed_step[lane]
        job.allowed_step[lane] = allowed
        event, clock = NO_EVENT, start
        if job.event_count > job.first_event:
            event, clock = first_event(job, lane, start, job.ahead[CLOCK, lane])
        if event == NO_EVENT:
            job.accepted[lane] = 1.0
            return
        interpolate(job, lane, clock)
        adopt_probe(job, lane)
        cross(job, lane, event)
        review(job, lane, start)


@compiled
def _fly(job: Job) -> None:
    lanes, watching = 1 if job.with_tangents else LANES, job.event_count > job.first_event
    job.next_flight = job.log_count = job.steps_taken = 0
    for lane in range(LANES):
        job.flight[lane], job.control[TOLERANCE, lane] = IDLE, job.tolerance
    while _fill_lanes(job, lanes):
        if job.stale:
            rates(job, job.point, 0)
            if watching:
                run(job, job.events_all, job.point, job.events, 0)
            job.stale = 0
        _choose_steps(job, lanes)
        take_step(job)
        estimate_error(job)
        if watching:
            run(job, job.events_all, job.ahead, job.events_ahead, 0)
        for lane in range(LANES):
            job.accepted[lane] = 0.0
            if lane >= lanes:
                job.accepted[lane] = job.accepted[0]
            elif job.flight[lane] != IDLE:
                _judge_step(job, lane)
        copy_where(job.point, job.ahead, job.accepted, INTEGRATED)
        copy_where(job.stages[0], job.stages[LAST], job.accepted, STAGE_ROWS)
        copy_where(job.events, job.events_ahead, job.accepted, 2 * job.event_count)
        for lane in range(lanes):
            if job.accepted[lane]:
                start, job.point[CLOCK, lane] = job.point[CLOCK, lane], job.ahead[CLOCK, lane]
                if job.log_level == LOG_STEPS:
                    write_log(job, _STEP, -1, 0.0, 0.0)
                review(job, lane, start)
    if job.with_tangents:
        rates(job, job.point, 0)  # the caller needs them for the derivatives by the last clock


@compiled
def _advance(job: Job) -> None:
    """Carry each logged point to its row GIVEN, which lies within the step or coast that followed it."""
    sources, results = doubles(job.sources), doubles(job.results)
    for first in range(0, job.count, LANES):
        for lane in range(LANES):
            for row in range(POINT_ROWS):
                job.point[row, lane] = sources[min(first + lane, job.count - 1) * job.rows_in + row]
            job.step[lane] = 0.0 if is_closed_coast(job, lane) else job.point[GIVEN, lane] - job.point[CLOCK, lane]
        rates(job, job.point, 0)
        take_step(job)
        for lane in range(min(LANES, job.count - first)):
            closed = is_closed_coast(job, lane)
            if closed:
                coast_to(job, lane, job.point[GIVEN, lane], 0)
            for row in range(INTEGRATED):
                results[(first + lane) * POINT_ROWS + row] = job.probe[row, lane] if closed else job.ahead[row, lane]
            results[(first + lane) * POINT_ROWS + CLOCK] = job.point[GIVEN, lane]


@compiled
def _evaluate(job: Job) -> None:
    sources, results = doubles(job.sources), doubles(job.results)
    for first in range(0, job.count, LANES):
        for lane in range(LANES):
            for row in range(job.rows_in):
                job.map_in[row, lane] = sources[min(first + lane, job.count - 1) * job.rows_in + row]
        run(job, job.kernel, job.map_in, job.map_out, 0)
        for lane in range(min(LANES, job.count - first)):
            for row in range(job.rows_out):
                results[(first + lane) * job.rows_out + row] = job.map_out[row, lane]


def _run_job(address: int) -> None:
    job = job_at(address)
    if job.task == FLY:
        _fly(job)
    elif job.task == ADVANCE:
        _advance(job)
    else:
        _evaluate(job)


def module_text(name: str) -> str:
    """The whole driver as LLVM IR, with its entry point called `name`."""
    function = numba.cfunc(numba.void(numba.int64), **OPTIONS)(_run_job)
    return str(function.inspect_llvm()).replace(function.native_name, name)
