"""Finding the first event within a span of a flight, however short the eclipse, burn or coast it begins."""

from __future__ import annotations

import math

from trajopt.jit.memory import compiled, inlined
from trajopt.propagation.driver.coast import coast_to
from trajopt.propagation.driver.primitives import Block, Job, run
from trajopt.propagation.driver.proximal import next_reference, proximal_term
from trajopt.propagation.driver.stepper import interpolate
from trajopt.propagation.driver.touches import NO_TOUCH, awaits_touch, limit_touch
from trajopt.propagation.job import WAITING
from trajopt.symbolic.layout import CLOCK, RESTART, RESTART_TIME, THROTTLE, TIME

Sample = tuple[float, float, float]  # a clock, and an event function's value and slope there

NO_EVENT = -1
_ROUNDING = 1e-13  # a dip shallower than this is no crossing
_CLOSE = 1e-10  # after a Newton step this short, the error is below rounding
_SHORTEST_PIECE = 1e-9  # rad; over less, the proximal term changes by little more than its rounding


@compiled
def is_closed_coast(job: Job, lane: int) -> bool:
    return bool(job.closed_coasts != 0 and job.point[THROTTLE, lane] == 0.0)


@compiled
def observe_events(job: Job, point: Block, lane: int) -> None:
    """Set the lane of `events_probed` to the event functions at a point, with the proximal term."""
    run(job, job.events_one, point, job.events_probed, lane)
    if job.reference_count:
        value, slope = proximal_term(job, point[CLOCK, lane])
        job.events_probed[0, lane] += value
        job.events_probed[1, lane] += slope


@compiled
def probe(job: Job, lane: int, clock: float) -> None:
    """Set the lane of `probe` and `events_probed` to their values at a clock within the span."""
    if is_closed_coast(job, lane):
        coast_to(job, lane, clock, 0)
    else:
        interpolate(job, lane, clock)
    job.probe[CLOCK, lane] = clock
    observe_events(job, job.probe, lane)


@compiled
def _root(job: Job, lane: int, row: int, sign: float, low: float, high: float, guess: float) -> float:
    """Newton's method, kept in a bracket whose low end is on the positive side."""
    for _ in range(80):
        if not low < guess < high:
            guess = 0.5 * (low + high)
        probe(job, lane, guess)
        value, slope = sign * job.events_probed[row, lane], sign * job.events_probed[row + 1, lane]
        if value > 0.0 or (slope > 0.0 and value > -_ROUNDING):
            low = guess
        else:
            high = guess
        if slope < 0.0 and abs(value) < -slope * _CLOSE:
            return min(max(guess - value / slope, low), high)
        if high - low <= 4e-16 * (1.0 + abs(high)):
            break
        guess = guess - value / slope if slope < 0.0 else low
    return high


@compiled
def _parabola_root(span: float, value: float, slope: float, end_value: float) -> float:
    bend = (end_value - value - slope * span) / span**2
    root = math.sqrt(max(slope * slope - 4.0 * bend * value, 0.0))
    return 2.0 * value / (root - slope) if slope < 0.0 else -(slope + root) / (2.0 * bend)


@compiled
def _cubic_dip(value: float, slope: float, end_value: float, end_slope: float) -> float:
    """Where in (0, 1) the cubic through both ends has a minimum that may be near zero; else -1."""
    cubic = slope + end_slope - 2.0 * (end_value - value)
    square = end_value - value - slope - cubic
    discriminant = square * square - 3.0 * cubic * slope
    if not discriminant > 0.0:
        return -1.0
    root = math.sqrt(discriminant)
    place = -slope / (square + root) if square > 0.0 else (root - square) / (3.0 * cubic)
    least = value + place * (slope + place * (square + place * cubic))
    return place if 0.0 < place < 1.0 and least < 0.2 * (abs(slope) + abs(end_slope)) else -1.0


@inlined
def stays_clear(span: float, value: float, slope: float, end_value: float, end_slope: float) -> bool:
    """The usual case: too far above zero for `_cubic_dip` to find anything."""
    return min(value, end_value) > 0.35 * span * (abs(slope) + abs(end_slope))


@compiled
def _crossing(job: Job, lane: int, row: int, sign: float, first: Sample, last: Sample) -> float:
    """The first clock at which sign times the event function turns negative, or infinity."""
    low, value, slope = first[0], max(sign * first[1], 0.0), sign * first[2]
    high, end_value, end_slope = last[0], sign * last[1], sign * last[2]
    if stays_clear(high - low, value, slope, end_value, end_slope):
        return math.inf
    for _ in range(12):
        span = high - low
        if end_value < (0.0 if high == last[0] and end_slope < 0.0 else -_ROUNDING):
            return _root(job, lane, row, sign, low, high, low + _parabola_root(span, value, slope, end_value))
        place = _cubic_dip(value, slope * span, end_value, end_slope * span)
        if place < 0.0:
            break
        middle = low + place * span
        probe(job, lane, middle)
        there, slope_there = sign * job.events_probed[row, lane], sign * job.events_probed[row + 1, lane]
        if there + _ROUNDING > abs(slope_there) * span:
            break
        if slope_there < 0.0 and there >= -_ROUNDING:
            low, value, slope = middle, max(there, 0.0), slope_there
        else:
            high, end_value, end_slope = middle, there, slope_there
    return math.inf


@compiled
def _first_crossing(job: Job, lane: int, row: int, sign: float, start: float, stop: float) -> float:
    """Within the span. The proximal term bends at each reference switch, so it is searched from one to the next."""
    first = (start, job.events[row, lane], job.events[row + 1, lane])
    last = (stop, job.events_ahead[row, lane], job.events_ahead[row + 1, lane])
    is_held = row == 0 and job.reference_count > 0
    if is_held:
        (value, slope), (end_value, end_slope) = proximal_term(job, start), proximal_term(job, stop)
        first, last = (start, first[1] + value, first[2] + slope), (stop, last[1] + end_value, last[2] + end_slope)
    while True:
        bend, reached = next_reference(job, first[0] + _SHORTEST_PIECE) if is_held else math.inf, last
        if bend < stop - _SHORTEST_PIECE:
            probe(job, lane, bend)
            reached = (bend, job.events_probed[0, lane], job.events_probed[1, lane])
        clock = _crossing(job, lane, row, sign, first, reached)
        if clock < math.inf or reached[0] == stop:
            return clock
        first = reached


@compiled
def _minimum(job: Job, lane: int, row: int, low: float, high: float) -> float:
    """Where the event function's slope rises through zero, by the Illinois method; or infinity."""
    falling, rising = job.events[row + 1, lane], job.events_ahead[row + 1, lane]
    if not falling < 0.0 <= rising:
        return math.inf
    middle, side = high, 0
    for _ in range(60):
        previous, middle = middle, low - falling * (high - low) / (rising - falling)
        if abs(middle - previous) <= 4e-16 * (10.0 + abs(middle)):
            break
        probe(job, lane, middle)
        slope = job.events_probed[row + 1, lane]
        if slope < 0.0:
            low, falling, rising, side = middle, slope, rising * (0.5 if side < 0 else 1.0), -1
        else:
            high, rising, falling, side = middle, slope, falling * (0.5 if side > 0 else 1.0), 1
    return middle


@compiled
def _limit_pass(job: Job, lane: int, event: int, start: float, stop: float) -> float:
    """The clock of a local minimum of a limit's clearance that has a row among the touches, or infinity."""
    if limit_touch(job, event, start) == NO_TOUCH and limit_touch(job, event, stop) == NO_TOUCH:
        return math.inf
    clock = _minimum(job, lane, 2 * event, start, stop)
    return math.inf if limit_touch(job, event, clock) == NO_TOUCH else clock


@compiled
def _restart_clock(job: Job, lane: int, start: float, stop: float) -> float:
    """Where a wait ends within the span, by the secant method; or infinity."""
    wanted, old, new = job.wait[RESTART_TIME, lane], start, stop
    probe(job, lane, stop)
    late = job.probe[TIME, lane] - wanted
    if not late >= 0.0:
        return math.inf
    probe(job, lane, start)
    old_late = job.probe[TIME, lane] - wanted
    for _ in range(40):
        if late == old_late or abs(new - old) < _CLOSE:
            break
        old, old_late, new = new, late, min(max(new - late * (new - old) / (late - old_late), start), stop)
        probe(job, lane, new)
        late = job.probe[TIME, lane] - wanted
    return new


@compiled
def first_event(job: Job, lane: int, start: float, stop: float) -> tuple[int, float]:
    """The event function that first changes sign between `events` and `events_ahead`, and where."""
    first, earliest = NO_EVENT, math.inf
    for event in range(job.first_event, job.event_count):
        row, bit = 2 * event, 1 << event
        if job.soft_events & bit or (event == 0 and job.inside[lane]):
            continue
        is_limit = event >= job.first_limit
        if job.blind[lane] & bit:  # until a zone is left behind, or a limit's clearance rises
            if not job.events[row + is_limit, lane] > 0.0:
                continue
            job.blind[lane] &= ~bit
        inside = job.point[THROTTLE, lane] == 0.0 if event == 0 else job.inside[lane] & bit != 0
        if is_limit:
            clock = _limit_pass(job, lane, event, start, stop)
        elif event > 0 and not inside and awaits_touch(job, lane, event, stop):
            clock = _minimum(job, lane, row, start, stop)
        else:
            clock = _first_crossing(job, lane, row, -1.0 if inside else 1.0, start, stop)
            if event == job.arrival_zone + 1 and event > 0 and not inside and clock > job.arrival_blind_from:
                clock = math.inf
        if clock < earliest:
            first, earliest = event, clock
    if job.inside[lane] & WAITING:
        clock = _restart_clock(job, lane, start, min(stop, earliest))
        if clock < earliest:
            first, earliest = RESTART, clock
    return first, earliest
