"""Choosing the rows of a trajectory table, so that a spline of the thrust direction in time flies it again."""

from __future__ import annotations

import math

import numpy as np

from trajopt.results.flown import Flown
from trajopt.symbolic.layout import CLOCK

_ROWS_A_REVOLUTION = 48
_LEAST_ROWS = 200  # so that a short flight still plots smoothly
_LEAST_INTERVALS_IN_BURN = 8
_MOST_TURN_RAD = 0.3  # of the thrust direction, from one row to the next
_MOST_VELOCITY_TURN_RAD = 0.2  # near the apoapsis of a slim orbit the velocity turns faster than the longitude
_MOST_RADIUS_RATIO = 1.15
_MOST_SPLINE_ERROR = 2e-5
_CUBIC_ERROR_FACTOR = 0.0625  # a cubic spline errs by about this, times the fourth divided difference, times h^4
_MOST_HALVINGS = 16
_LEAST_RELATIVE_STEP = 1e-11
_MEAN_ROWS = 401


def exact_rows(flown: Flown) -> tuple[np.ndarray, np.ndarray]:
    """The points of the table, with a row at both ends of each arc, and the arc of each."""
    points, arc = _even_rows(flown)
    guide = _guide(flown, points)
    for _ in range(_MOST_HALVINGS):
        after = np.flatnonzero(_too_coarse(guide, arc)) + 1
        if not len(after):
            break
        added = flown.trajectory.at_clocks((points[after - 1, CLOCK] + points[after, CLOCK]) / 2)
        points, arc = np.insert(points, after, added, axis=0), np.insert(arc, after, arc[after])
        guide = np.insert(guide, after, _guide(flown, added), axis=0)
    return points, arc


def mean_rows(flown: Flown) -> np.ndarray:
    """Evenly spaced points of an averaged flight."""
    nodes = flown.trajectory.nodes
    inner = np.linspace(nodes[0, CLOCK], nodes[-1, CLOCK], _MEAN_ROWS)[1:-1]
    return np.vstack([nodes[:1], flown.trajectory.at_clocks(inner), nodes[-1:]])


def _even_rows(flown: Flown) -> tuple[np.ndarray, np.ndarray]:
    nodes = flown.trajectory.nodes
    starts, ends = nodes[[leg.first for leg in flown.legs]], nodes[[leg.last for leg in flown.legs]]
    spans = ends[:, CLOCK] - starts[:, CLOCK]
    least = [_LEAST_INTERVALS_IN_BURN if leg.thrusting else 2 for leg in flown.legs]
    rows_a_radian = max(_ROWS_A_REVOLUTION / math.tau, _LEAST_ROWS / (spans.sum() or 1.0))
    intervals = np.where(spans > 0, np.maximum(np.ceil(spans * rows_a_radian), least), 1).astype(int)

    arc = np.repeat(np.arange(len(spans)), intervals + 1)
    last_rows = np.cumsum(intervals + 1) - 1
    first_rows = last_rows - intervals
    share = (np.arange(len(arc)) - first_rows[arc]) / intervals[arc]
    inner = (share > 0) & (share < 1)
    points = np.empty((len(arc), nodes.shape[1]))
    points[inner] = flown.trajectory.at_clocks((starts[arc, CLOCK] + share * spans[arc])[inner])
    points[first_rows], points[last_rows] = starts, ends
    return points, arc


_TIME, _CLOCK, _THROTTLE, _LOG_RADIUS, _AIM, _HEADING = 0, 1, 2, 3, slice(4, 7), slice(7, 10)


def _guide(flown: Flown, points: np.ndarray) -> np.ndarray:
    """What the spacing of the rows is judged by, in the columns named above."""
    sample = flown.sample(points)
    heading = sample.velocity_km_s / np.linalg.norm(sample.velocity_km_s, axis=1, keepdims=True)
    log_radius = np.log(np.linalg.norm(sample.position_km, axis=1))
    return np.column_stack([sample.t_s, points[:, CLOCK], sample.throttle, log_radius, sample.direction, heading])


def _too_coarse(guide: np.ndarray, arc: np.ndarray) -> np.ndarray:
    """Which intervals between rows to halve."""
    change = np.diff(guide, axis=0)
    steering = np.linalg.norm(change[:, _AIM], axis=1) > _MOST_TURN_RAD
    steering |= _spline_error(guide[:, _TIME], guide[:, _AIM], arc) > _MOST_SPLINE_ERROR
    path = np.linalg.norm(change[:, _HEADING], axis=1) > _MOST_VELOCITY_TURN_RAD
    path |= np.abs(change[:, _LOG_RADIUS]) > math.log(_MOST_RADIUS_RATIO)
    clock = [_TIME, _CLOCK]
    divisible = (change[:, clock] > _LEAST_RELATIVE_STEP * np.abs(guide[1:, clock])).all(axis=1)
    return np.asarray((arc[1:] == arc[:-1]) & divisible & (path | (steering & (guide[1:, _THROTTLE] > 0))))


def _spline_error(t: np.ndarray, values: np.ndarray, arc: np.ndarray) -> np.ndarray:
    """An estimate for each interval, from the fourth divided differences of the five-row windows that hold it."""
    fourth = np.zeros(len(t) - 1)
    if len(t) < 5:
        return fourth
    with np.errstate(all="ignore"):  # windows that straddle two arcs divide by zero, and are then left out
        for order in range(1, 5):
            values = np.diff(values, axis=0) / (t[order:] - t[:-order])[:, None]
        window = np.where(arc[4:] == arc[:-4], np.linalg.norm(values, axis=1), 0.0)
    for offset in range(4):
        held = fourth[offset : offset + len(window)]
        np.fmax(held, window, out=held)
    return np.asarray(_CUBIC_ERROR_FACTOR * fourth * np.diff(t) ** 4)
