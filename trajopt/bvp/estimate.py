"""Rough sizes of a transfer, from Edelbaum's formula. They set ranges and scales, never an answer."""

from __future__ import annotations

import cmath
import math
import sys
from dataclasses import dataclass

import numpy as np

from trajopt.propagation import kernels
from trajopt.propagation.model import Model
from trajopt.propagation.propagator import Propagator
from trajopt.symbolic import layout
from trajopt.symbolic.layout import LANES, POINT_ROWS, SLOW_SLOTS, F, G, H, K, L, P

# How far the search ranges over a free initial element, by its place in the chart.
_CLASSICAL_RANGES = ((-1.0, 1.0), (0.01, 0.8), (0.01, 2.0), (0.0, math.tau), (0.0, math.tau))
_EQUINOCTIAL_RANGES = ((-1.0, 1.0), (-0.6, 0.6), (-0.6, 0.6), (-1.0, 1.0), (-1.0, 1.0))
_RAAN, _ARGP = 3, 4  # their places in the classical chart
_DEPARTURE_SAMPLES, _FIRST_SHARE = 7, 0.1  # of a Weyl sequence over those ranges
_WEYL_STEPS = np.sqrt([2, 3, 5, 7, 11])

# The projection onto the target.
_OFF_SINGULARITY = 1e-7  # e and i have no gradient on the circle and the equator
_MOST_STEPS, _LONGEST_STEP, _NEAR_ENOUGH, _RANK_CUTOFF = 60, 0.5, 1e-4, 1e-9

_DELTA_V_AN_ECCENTRICITY = 0.65  # in circular speeds, for the best steering
_LEAST_DELTA_V, _MOST_DELTA_V = 1e-4, 2.0
_DIFFERENCE = 1e-4
_DELTA_V_GROWTH, _DELTA_V_SLACK = 1.2, 1.25  # of the search for one that outruns J2
_SHARES, _NARROWINGS = 7, 3  # of the search for the best time to change orbit
_DRAG_SAMPLES, _LEAST_NET_THRUST = 32, 0.1
_SUNLIT_SHARE_IN_LOW_ORBIT, _ECLIPSE_DELAY = 0.7, 1.25
_MOST_AVERAGED_ECCENTRICITY = 0.96
_LEAST_SHAPE_FACTOR = 0.05  # of 1 - e, so that an open orbit has a finite "apoapsis"
_LEAST_SPEED, _LEAST_SPEED_RATIO = 0.2, 0.3  # likewise, so that it has a mean motion

# The range of spans. For a fixed duration: multiples of the spans on the slower and the faster orbit, widened by an
# angle that grows with the eccentricity. For a free one: multiples of the estimate, and some turns to meet a phase.
_FIXED_DURATION_FACTORS, _MARGIN, _MARGIN_AN_ECCENTRICITY = (0.4, 1.3), 0.5, 3
_FREE_DURATION_FACTORS, _SPARE_TURNS, _SPARE_TURNS_WITH_PHASE = (0.25, 2), 0.8, 1.6
_LEAST_SPAN, _LEAST_SPAN_SHARE = 0.05, 0.2
_HORIZON_FACTOR = 3


@dataclass(frozen=True)
class Estimate:
    """Canonical units. A span is a change in true longitude; the best one likely lies within `span_range`."""

    delta_v: float
    duration: float
    span: float
    span_range: tuple[float, float]
    duty: float  # the share of the flight spent thrusting
    closed: bool  # both orbits are ellipses, so averaging makes sense
    horizon: float
    periapsis: float  # the lower of the two orbits', over the floor's radius
    sway: float  # the most that normal thrust changes the rate of L, as a share of it
    strength: float  # the thrust as a share of gravity at the higher apoapsis
    c3: tuple[float, float]  # twice the energy, at departure and on arrival
    ends: tuple[tuple[float, ...], tuple[float, ...]]  # the elements at departure, and the target's nearest to them


def free_element_ranges(model: Model) -> list[tuple[float, float]]:
    shape = model.departure.shape
    return [(_CLASSICAL_RANGES if shape.classical else _EQUINOCTIAL_RANGES)[index] for index in shape.free]


def _departures(propagator: Propagator, free_elements: np.ndarray) -> np.ndarray:
    model = propagator.model
    slots = np.zeros((len(free_elements), layout.DEPARTURE_SLOTS))
    slots[:, SLOW_SLOTS - free_elements.shape[1] : SLOW_SLOTS] = free_elements
    kernel = kernels.boundary(model.structure, model.exact, model.departure.shape, "initial").address("lanes")
    return propagator.evaluate(kernel, slots, POINT_ROWS)


def _sample_departures(propagator: Propagator) -> np.ndarray:
    ranges = np.array(free_element_ranges(propagator.model)).reshape(-1, 2)
    count = _DEPARTURE_SAMPLES if len(ranges) else 1
    shares = (_FIRST_SHARE + np.arange(count)[:, None] * _WEYL_STEPS[: len(ranges)]) % 1
    return _departures(propagator, ranges[:, 0] + shares * (ranges[:, 1] - ranges[:, 0]))


def _departure_like(propagator: Propagator, last: np.ndarray) -> np.ndarray:
    """The first point whose free elements are those of `last`, as far as their ranges allow."""
    model, chart = propagator.model, last[:SLOW_SLOTS].copy()
    chart[P] = math.log(last[P] / model["chart_0"])
    if model.departure.shape.classical:
        shape, tilt = complex(last[F], last[G]), complex(last[H], last[K])
        raan = cmath.phase(tilt) if _RAAN in model.departure.shape.free else model[f"chart_{_RAAN}"]
        chart[F:] = abs(shape), 2 * math.atan(abs(tilt)), raan % math.tau, (cmath.phase(shape) - raan) % math.tau
    low, high = np.transpose(free_element_ranges(model))
    # The ranges keep off the circle and the equator by more than a small change of orbit costs.
    free = np.clip(chart[list(model.departure.shape.free)], np.minimum(low, _OFF_SINGULARITY), high)
    return np.asarray(_departures(propagator, free[None])[0])


def _nearest_on_target(propagator: Propagator, first: np.ndarray) -> np.ndarray:
    """A point near `first` that meets the target's constraints on the slow elements, by short Gauss-Newton steps."""
    model = propagator.model
    kernel = kernels.boundary(model.structure, model.exact, model.arrival.shape, "target").address("tangents")
    block = np.zeros((POINT_ROWS, LANES))
    block[:, 0], block[:SLOW_SLOTS, 1 : 1 + SLOW_SLOTS] = first, np.eye(SLOW_SLOTS)
    block[F : K + 1, 0] += _OFF_SINGULARITY
    for _ in range(_MOST_STEPS):
        block[P, 1 + P] = block[P, 0]
        misses = propagator.call(kernel, block, layout.ARRIVAL_ROWS)[:SLOW_SLOTS]
        if not (np.isfinite(misses).all() and np.abs(misses[:, 0]).max() > _NEAR_ENOUGH):
            break
        step = -np.linalg.lstsq(misses[:, 1 : 1 + SLOW_SLOTS], misses[:, 0], rcond=_RANK_CUTOFF)[0]
        step *= min(1.0, _LONGEST_STEP / (np.abs(step).max() + sys.float_info.min))
        block[P, 0] *= math.exp(step[P])
        block[F : K + 1, 0] += step[F:]
    return block[:, 0]


def _c3(point: np.ndarray) -> float:
    return float((point[F] ** 2 + point[G] ** 2 - 1) / point[P])


def _speed(point: np.ndarray) -> float:
    """The circular speed of the same energy; for an open orbit, less the speed at infinity."""
    return math.copysign(math.sqrt(abs(_c3(point))), -_c3(point))


def _pole(point: np.ndarray) -> np.ndarray:
    h, k = point[H], point[K]
    return np.asarray(np.array([2 * k, -2 * h, 1 - h * h - k * k]) / (1 + h * h + k * k))


def _delta_v(first: np.ndarray, last: np.ndarray) -> float:
    speeds = _speed(first), _speed(last)
    tilt = 2 * math.asin(min(1.0, float(np.linalg.norm(_pole(first) - _pole(last))) / 2))
    edelbaum_squared = (
        speeds[0] ** 2 + speeds[1] ** 2 - 2 * math.prod(speeds) * math.cos(min(math.pi, tilt * math.pi / 2))
    )
    reshaping = _DELTA_V_AN_ECCENTRICITY * max(0.0, min(speeds)) * math.hypot(first[F] - last[F], first[G] - last[G])
    return math.sqrt(max(0.0, edelbaum_squared) + reshaping**2)


def delta_v_gradient(rough: Estimate) -> np.ndarray:
    """Of Edelbaum's delta-v, by the slow elements at departure, with the logarithm in the place of p."""
    first, last = map(np.array, rough.ends)
    steps = _DIFFERENCE * np.eye(SLOW_SLOTS, len(first))
    steps[P] *= first[P]
    changes = [_delta_v(first + step, last) - _delta_v(first - step, last) for step in steps]
    return np.array([change / (2 * _DIFFERENCE) for change in changes])


def _precession(model: Model, point: np.ndarray) -> np.ndarray:
    """The mean rates of the node and of the longitude of periapsis under J2."""
    cosine, mean_motion = _pole(point)[2], max(_speed(point), 0.0) ** 3
    rate = 0.75 * model["J2"] * (model["radius"] / point[P]) ** 2 * mean_motion
    return np.asarray(rate * np.array([-2 * cosine, 5 * cosine**2 - 2 * cosine - 1]))


def _precessed(first: np.ndarray, rates: np.ndarray, time: float) -> np.ndarray:
    turned, (node, apse) = first.copy(), np.exp(1j * rates * time)
    shape, tilt = complex(first[F], first[G]) * apse, complex(first[H], first[K]) * node
    turned[F : K + 1], turned[layout.TIME] = (shape.real, shape.imag, tilt.real, tilt.imag), time
    return turned


def _with_precession(propagator: Propagator, first: np.ndarray, last: np.ndarray, duration: float) -> float:
    """The least delta-v over a fixed time, which may be shared out between the two orbits and their rates."""
    early, late = (_precession(propagator.model, point) for point in (first, last))

    def delta_v(share: float) -> float:
        turned = _precessed(first, early + share * (late - early), duration)
        return _delta_v(turned, _nearest_on_target(propagator, turned))

    low, high = 0.0, 1.0
    for _ in range(_NARROWINGS):
        shares = np.linspace(low, high, _SHARES)
        least, best = min((delta_v(share), index) for index, share in enumerate(shares.tolist()))
        low, high = shares[max(best - 1, 0)], shares[min(best + 1, _SHARES - 1)]
    return least


def _in_plane_of(last: np.ndarray, first: np.ndarray) -> np.ndarray:
    """The first point with its node turned to the last one's."""
    turn = math.atan2(last[K], last[H]) - math.atan2(first[K], first[H])
    return _precessed(first, np.array([turn, turn]), 1.0)


def _rate_factors(first: np.ndarray, last: np.ndarray, delta_v: float) -> list[float]:
    """On the mean precession. Spare delta-v can take the craft past either orbit, where the node drifts otherwise."""
    slow, fast = sorted(_speed(point) for point in (first, last))
    spare = max(0.0, delta_v - (fast - slow))
    most = min(
        spare / delta_v * (fast - slow + spare / 2) / (fast + slow), 1.0
    )  # the share that the mean speed moves by
    return [1.0, *((1 + most * np.linspace(-1, 1, _SHARES)) ** 7).tolist()]


def _against_precession(
    propagator: Propagator, first: np.ndarray, last: np.ndarray, thrust: float, delta_v: float
) -> float:
    """The first delta-v that is enough, given how far J2 turns the orbit from the target in the time it takes."""
    rates = (_precession(propagator.model, first) + _precession(propagator.model, last)) / 2
    if (shape := propagator.model.departure.shape).classical:  # a free angle can start out ahead of its drift
        rates -= rates[0] * (_RAAN in shape.free)
        rates[1] = rates[0] if _ARGP in shape.free else rates[1]
    thrust *= _SUNLIT_SHARE_IN_LOW_ORBIT if propagator.model.structure.zone_count else 1.0  # where J2 matters
    while delta_v < _MOST_DELTA_V:
        factors = _rate_factors(first, last, delta_v) if propagator.model.arrival.shape.drifting else [1.0]
        turned = (_precessed(first, factor * rates, delta_v / thrust) for factor in factors)
        if any(_delta_v(point, _nearest_on_target(propagator, point)) < _DELTA_V_SLACK * delta_v for point in turned):
            break
        delta_v *= _DELTA_V_GROWTH
    return delta_v


def _drag(propagator: Propagator, point: np.ndarray) -> float:
    """The tangential thrust that would hold an orbit's energy. The other forces do no work over a revolution."""
    around = np.tile(point, (_DRAG_SAMPLES, 1))
    around[:, layout.L], around[:, layout.THROTTLE] = np.linspace(0, math.tau, _DRAG_SAMPLES, endpoint=False), 0.0
    rates = propagator.rates(around).sum(axis=0)
    c3_rate = (2 * (point[F] * rates[F] + point[G] * rates[G]) - _c3(point) * rates[P]) / point[P] / rates[layout.TIME]
    return float(np.fmax(-c3_rate / (2 * abs(_speed(point))), sys.float_info.min))


def _delay_by_drag(propagator: Propagator, first: np.ndarray, last: np.ndarray, thrust: float) -> float:
    """The factor on a climb's time, or a descent's, with the drag changing geometrically on the way."""
    thrust *= _SUNLIT_SHARE_IN_LOW_ORBIT if propagator.model.structure.zone_count else 1.0
    drags = np.geomspace(_drag(propagator, first), _drag(propagator, last), _DRAG_SAMPLES)
    return float(np.mean(1 / np.fmax(1 - np.sign(_c3(last) - _c3(first)) * drags / thrust, _LEAST_NET_THRUST)))


def _apoapsis(point: np.ndarray) -> float:
    return float(point[P] / max(1 - math.hypot(point[F], point[G]), _LEAST_SHAPE_FACTOR))


def _sway(first: np.ndarray, last: np.ndarray) -> float:
    """For a unit normal acceleration: tan(i/2) r^3/p, at the higher apoapsis and the greater inclination."""
    tilt = max(math.hypot(point[H], point[K]) for point in (first, last))
    return float(tilt * max(_apoapsis(point) ** 3 / point[P] for point in (first, last)))


def _nearest_ends(propagator: Propagator) -> tuple[np.ndarray, np.ndarray]:
    pairs = [(first, _nearest_on_target(propagator, first)) for first in _sample_departures(propagator)]
    if propagator.model.departure.shape.free:
        first = _departure_like(propagator, min(pairs, key=lambda pair: _delta_v(*pair))[1])
        pairs.append((first, _nearest_on_target(propagator, first)))
    return min(pairs, key=lambda pair: _delta_v(*pair))


def estimate(model: Model) -> Estimate:
    propagator, objective = Propagator(model, model.exact), model.problem.objective
    first, last = _nearest_ends(propagator)
    thrusts = propagator.observe(np.array([first, last]))[:, layout.THRUST]
    thrust = float(np.mean(thrusts)) if np.all(thrusts > 0) else model["thrust"]
    delta_v = max(_delta_v(first, last), _LEAST_DELTA_V)
    drifting = model.arrival.shape.drifting
    if drifting:  # the target's plane may come to the craft
        in_time = _with_precession(propagator, first, last, model.duration) if model.duration else 0.0
        delta_v = max(in_time or _delta_v(_in_plane_of(last, first), last), _LEAST_DELTA_V)
    if (model.structure.zonal_count or drifting) and model.duration is None:
        delta_v = _against_precession(propagator, first, last, thrust, delta_v)
    if model.structure.drag and max(_c3(first), _c3(last)) < 0:
        delta_v = max(delta_v * _delay_by_drag(propagator, first, last, thrust), _LEAST_DELTA_V)
    burnt = delta_v * model["inverse_exhaust"]
    burn_time = delta_v / thrust * (-math.expm1(-burnt) / burnt if burnt else 1.0)

    slow, fast = sorted(max(_speed(point), 0.0) for point in (first, last))
    eccentricity = max(math.hypot(point[F], point[G]) for point in (first, last))
    fast = max(fast, _LEAST_SPEED)
    mean_motion = (fast + slow) * (fast**2 + slow**2) / 4  # of v^3, with v changing evenly
    has_phase = model.arrival.shape.phase is not None
    margin = _MARGIN + _MARGIN_AN_ECCENTRICITY * min(eccentricity, 1.0)
    if (duration := model.duration) is not None:
        span = duration * mean_motion
        least, most = _FIXED_DURATION_FACTORS
        span_range = (least * duration * slow**3 - margin, most * duration * fast**3 + margin)
    else:
        duration = burn_time * (_ECLIPSE_DELAY if model.structure.zone_count else 1.0)
        span = duration * mean_motion
        least, most = _FREE_DURATION_FACTORS
        span_range = (least * span, most * span + (_SPARE_TURNS_WITH_PHASE if has_phase else _SPARE_TURNS) * math.tau)
    if objective.revolutions is not None:
        span_range = (math.tau * objective.revolutions, math.tau * (objective.revolutions + 1))
        span = sum(span_range) / 2
        if model.minimises_fuel and model.duration is None:
            duration = span / mean_motion
    longest = max(duration, span_range[1] / mean_motion) + math.tau / max(slow, _LEAST_SPEED_RATIO * fast) ** 3
    return Estimate(
        delta_v=delta_v,
        duration=duration,
        span=span,
        span_range=(max(span_range[0], min(_LEAST_SPAN, _LEAST_SPAN_SHARE * span)), span_range[1]),
        duty=min(1.0, burn_time / duration),
        closed=eccentricity < _MOST_AVERAGED_ECCENTRICITY,
        periapsis=min(point[P] / (1 + math.hypot(point[F], point[G])) for point in (first, last)) / model["floor"],
        sway=thrust * _sway(first, last),
        strength=thrust * max(_apoapsis(first), _apoapsis(last)) ** 2,
        c3=(_c3(first), _c3(last)),
        ends=(tuple(first[: L + 1].tolist()), tuple(last[: L + 1].tolist())),
        horizon=_HORIZON_FACTOR * (model.duration or longest),
    )
