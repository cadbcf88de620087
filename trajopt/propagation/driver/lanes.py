"""The life of a flight in its lane: launch, the checks that end it early, closed-form coasts, and landing."""

from __future__ import annotations

import math

from trajopt.jit.memory import compiled, doubles, inlined
from trajopt.propagation.driver.coast import (
    SWITCHING_STRIDE,
    anomaly_parts,
    coast_stride,
    coast_to,
    longitude_at,
    stride_from,
)
from trajopt.propagation.driver.crossing import cross
from trajopt.propagation.driver.delay import goes_back, wait_for_shadow
from trajopt.propagation.driver.events import NO_EVENT, first_event, is_closed_coast, stays_clear
from trajopt.propagation.driver.log import write_log
from trajopt.propagation.driver.neighbours import spread
from trajopt.propagation.driver.primitives import Job, copy_where, run, take_number
from trajopt.propagation.driver.proximal import proximal_term
from trajopt.propagation.driver.stepper import rates
from trajopt.propagation.driver.touches import expect_from, expected_at, resume_touches
from trajopt.propagation.job import ARRIVAL_BLIND_SPAN, LOG_STEPS, TOUCH_WINDOW, WAITING, Mark, Outcome
from trajopt.symbolic.layout import (
    CAPPED,
    CLOCK,
    GIVEN,
    INTEGRATED,
    LANES,
    MASS,
    POINT_ROWS,
    THROTTLE,
    TIME,
    F,
    G,
    L,
    P,
)

FLYING, IDLE = -1, -1
ARRIVED, STALLED = int(Outcome.ARRIVED), int(Outcome.STALLED)
_UNDER_SURFACE, _OUT_OF_MASS, _ESCAPED = int(Outcome.UNDER_SURFACE), int(Outcome.OUT_OF_MASS), int(Outcome.ESCAPED)
_OUT_OF_TIME, _CHATTERED, _LOST_TOUCH = int(Outcome.OUT_OF_TIME), int(Outcome.CHATTERED), int(Outcome.LOST_TOUCH)
_STEP = int(Mark.STEP)
_LEAST_MASS = 1e-3


@compiled
def claim(job: Job) -> bool:
    """Whether a flight is left to launch. Threads that share a `queue` draw their flights' numbers from it."""
    if job.queue and job.next_flight < job.count:
        job.next_flight = take_number(job.queue)
    return bool(job.next_flight < job.count)


@compiled
def _set_throttle(job: Job, lane: int, is_resumed: bool) -> None:
    """Find the zones that a first point lies in, and the throttle that it calls for."""
    y = job.point
    run(job, job.events_one, y, job.events, lane)
    if job.cap_event and job.events[2 * job.cap_event, lane] < 0.0:
        y[CAPPED, lane] = 1.0 - y[CAPPED, lane]
        run(job, job.events_one, y, job.events, lane)
    for event in range(1, job.first_limit):
        if event == job.departure_zone + 1 and not is_resumed:
            job.blind[lane] = 1 << event
        elif job.events[2 * event, lane] < 0.0 and not job.soft_events >> event & 1:
            job.inside[lane] |= 1 << event
    if is_resumed:
        resume_touches(job, lane, y[CLOCK, lane])
    elif job.starts_waiting and not job.inside[lane]:
        wait_for_shadow(job, lane)
    if job.inside[lane] or (job.switched and not job.events[0, lane] + proximal_term(job, y[CLOCK, lane])[0] > 0.0):
        y[THROTTLE, lane] = 0.0


@compiled
def launch(job: Job, lane: int) -> None:
    """Put the next flight in the lane. One that is resumed from a node brings its own clock and lam_t."""
    y, sources, flight = job.point, doubles(job.sources), job.next_flight
    for row in range(POINT_ROWS):
        if job.with_tangents:
            for column in range(LANES):
                y[row, column] = sources[(flight * POINT_ROWS + row) * LANES + column]
        else:
            y[row, lane] = sources[flight * job.rows_in + row]
    job.flight[lane], job.next_flight, job.outcome[lane], job.stale = flight, flight + 1, FLYING, 1
    job.inside[lane] = job.blind[lane] = job.steps[lane] = job.crossings[lane] = 0
    is_resumed = flight >= job.count - job.resumed
    job.allowed_step[lane], y[CLOCK, lane] = 0.0, y[CLOCK if is_resumed else L, lane]
    job.next_step[lane] = (y[GIVEN, lane] - y[L, lane]) / (1 if job.are_segments else 16) if job.nodes else 0.1
    expect_from(job, lane, job.touch_count * is_resumed)
    if job.event_count > job.first_event:
        _set_throttle(job, lane, is_resumed)
    if not job.nodes:
        run(job, job.restore if is_resumed else job.anchor, y, y, lane)
    if job.with_tangents and not is_resumed:
        # A tangent that moves the first longitude becomes one at a fixed clock.
        rates(job, y, 0)
        for column in range(1, LANES):
            shift = y[L, column]
            for row in range(INTEGRATED):
                y[row, column] -= shift * job.stages[0, row, 0]
    if job.nudge:
        spread(job)
    if job.log_level:
        write_log(job, _STEP, -1, 0.0, 0.0)
    if not y[GIVEN, lane] > y[CLOCK, lane]:
        job.outcome[lane] = STALLED


@compiled
def land(job: Job, lane: int) -> None:
    results, flight = doubles(job.results), job.flight[lane]
    for row in range(POINT_ROWS):
        if job.with_tangents:
            for column in range(LANES):
                results[(flight * POINT_ROWS + row) * LANES + column] = job.point[row, column]
        else:
            results[flight * POINT_ROWS + row] = job.point[row, lane]
    doubles(job.outcomes)[flight] = job.outcome[lane]
    job.flight[lane] = IDLE


@compiled
def adopt_probe(job: Job, lane: int) -> None:
    if job.with_tangents:
        copy_where(job.point, job.probe, job.ones, INTEGRATED)
    else:
        for row in range(INTEGRATED):
            job.point[row, lane] = job.probe[row, lane]
    job.point[CLOCK, lane] = job.probe[CLOCK, lane]


@compiled
def _is_under_floor(job: Job, lane: int, start: float) -> bool:
    """Whether the flight is below the floor now, or has passed a periapsis below it since `start`."""
    p, f, g, now = job.point[P, lane], job.point[F, lane], job.point[G, lane], job.point[L, lane]
    margin = p / job.floor - 1.0
    if margin > 0.0 and margin * margin > f * f + g * g:
        return False
    if job.nodes or not margin > f * math.cos(now) + g * math.sin(now):
        return True
    past = now - math.atan2(g, f)
    return bool(past - 2 * math.pi * math.floor(past / (2 * math.pi)) < job.point[CLOCK, lane] - start)


@compiled
def _repay(job: Job, lane: int, start: float) -> None:
    """A revolution flown cancels `max_steps` steps, so a flight that stalls ends soon, however long it was to be."""
    pace = job.max_steps / (2 * math.pi)
    earned = max(0, int(pace * job.point[CLOCK, lane]) - int(pace * start))  # a wait may have gone back to its exit
    job.steps[lane] = max(0, job.steps[lane] - earned)
    job.crossings[lane] = max(0, job.crossings[lane] - earned)


@compiled
def _arrive(job: Job, lane: int) -> None:
    """A wait that the flight ends in has no jump. A segment may not end in one, for the next would not know of it."""
    is_waiting = job.inside[lane] & WAITING != 0
    if is_waiting and job.are_segments and job.point[GIVEN, lane] - ARRIVAL_BLIND_SPAN < job.arrival_blind_from:
        job.outcome[lane] = STALLED
    elif not (is_waiting and goes_back(job, lane, False)):
        job.outcome[lane] = ARRIVED if job.are_segments or job.next_touch[lane] == job.touch_count else _LOST_TOUCH


@compiled
def review(job: Job, lane: int, start: float) -> None:
    """End the flight if the span just flown from `start` calls for that."""
    y, touch = job.point, job.next_touch[lane]
    if job.outcome[lane] != FLYING:
        return
    if not job.nodes:
        _repay(job, lane, start)
    if _is_under_floor(job, lane, start):
        job.outcome[lane] = _UNDER_SURFACE
    elif y[MASS, lane] < _LEAST_MASS:
        job.outcome[lane] = _OUT_OF_MASS
    elif y[TIME, lane] > job.horizon:
        job.outcome[lane] = _OUT_OF_TIME
    elif y[P, lane] > 1e8 or (job.nodes and y[F, lane] ** 2 + y[G, lane] ** 2 > 0.98):
        job.outcome[lane] = _ESCAPED
    elif job.crossings[lane] > job.max_steps // 4:
        job.outcome[lane] = _CHATTERED
    elif y[CLOCK, lane] >= y[GIVEN, lane]:
        _arrive(job, lane)
    elif touch < job.touch_count and y[CLOCK, lane] > expected_at(job, touch) + 2 * TOUCH_WINDOW:
        job.outcome[lane] = _LOST_TOUCH


@compiled
def _event_or_pass(job: Job, lane: int, start: float, stop: float) -> tuple[int, float]:
    """The span's first event. The values at its end become those at the start of the next."""
    event, clock = first_event(job, lane, start, stop)
    for row in range(2 * job.event_count):
        job.events[row, lane] = job.events_ahead[row, lane]
    return event, clock


@compiled
def _place_samples(job: Job, lane: int, clock: float) -> None:
    """A block of strides along the coast. They need the anomaly only roughly, so a short series turns it."""
    e_cosine, e_sine = anomaly_parts(job, lane, clock)
    for sample in range(LANES):
        stride = stride_from(e_cosine, e_sine, SWITCHING_STRIDE)
        cosine, sine = 1.0 - 0.5 * stride**2, stride * (1.0 - stride**2 * (1.0 / 6.0))
        e_cosine, e_sine = e_cosine * cosine - e_sine * sine, e_sine * cosine + e_cosine * sine
        clock = min(clock + stride, job.point[GIVEN, lane])
        job.spare[CLOCK, sample], job.spare[GIVEN, sample] = clock, longitude_at(job, lane, clock)


@inlined
def _passes_clear(job: Job, lane: int, sample: int, span: float) -> bool:
    """Take the sample's event values as the lane's, if it is plain that the stride to it holds no event."""
    clear = job.blind[lane] == 0 and job.touch_count == 0 and job.reference_count == 0
    for event in range(job.first_event, job.event_count):
        row, sign = 2 * event, 1.0 if event else -1.0
        value, ahead = sign * job.events[row, lane], sign * job.events_sampled[row, sample]
        clear &= stays_clear(span, value, job.events[row + 1, lane], ahead, job.events_sampled[row + 1, sample])
    for row in range(2 * job.event_count if clear else 0):
        job.events[row, lane] = job.events_sampled[row, sample]
    return bool(clear)


@compiled
def _next_event_on_ellipse(job: Job, lane: int) -> tuple[int, float]:
    """A coast that may last for revolutions is sampled a block of longitudes at a time."""
    y = job.point
    start, final = y[CLOCK, lane], y[GIVEN, lane]
    for row in range(THROTTLE + 1):
        for sample in range(LANES):
            job.spare[row, sample] = y[row, lane]
    while start < final:
        _place_samples(job, lane, start)
        run(job, job.coast_lanes, job.spare, job.map_out, 0)
        run(job, job.events_lanes, job.map_out, job.events_sampled, 0)
        for sample in range(LANES):
            stop = job.spare[CLOCK, sample]
            if stop > start and not _passes_clear(job, lane, sample, stop - start):
                for row in range(2 * job.event_count):
                    job.events_ahead[row, lane] = job.events_sampled[row, sample]
                event, clock = _event_or_pass(job, lane, start, stop)
                if event != NO_EVENT:
                    return event, clock
            start = stop
    return NO_EVENT, final


@compiled
def _next_coast_event(job: Job, lane: int) -> tuple[int, float]:
    start, final = job.point[CLOCK, lane], job.point[GIVEN, lane]
    run(job, job.events_one, job.point, job.events, lane)
    if not job.inside[lane] and job.point[F, lane] ** 2 + job.point[G, lane] ** 2 < 0.9:
        return _next_event_on_ellipse(job, lane)
    while start < final:
        stop = min(start + coast_stride(job, lane, start), final)
        if not stop > start:
            job.outcome[lane] = _ESCAPED
            return NO_EVENT, start
        coast_to(job, lane, stop, 0)
        run(job, job.events_one, job.probe, job.events_ahead, lane)
        event, clock = _event_or_pass(job, lane, start, stop)
        if event != NO_EVENT:
            return event, clock
        start = stop
    return NO_EVENT, final


@compiled
def fly_coasts(job: Job, lane: int) -> None:
    """Fly the lane in closed form until it thrusts again or ends."""
    while job.outcome[lane] == FLYING and is_closed_coast(job, lane):
        start = job.point[CLOCK, lane]
        event, clock = _next_coast_event(job, lane)
        coast_to(job, lane, clock, job.with_tangents)
        adopt_probe(job, lane)
        job.stale = 1
        if event != NO_EVENT:
            cross(job, lane, event)
        elif job.log_level == LOG_STEPS:
            write_log(job, _STEP, -1, 0.0, 0.0)
        review(job, lane, start)
