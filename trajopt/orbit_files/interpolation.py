"""A state between the rows of an ephemeris, with an estimate of its error."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from trajopt.orbit_files.records import Segment
from trajopt.orbit_files.times import SECOND, Instant
from trajopt.orbits.arrays import Array
from trajopt.orbits.bodies import BODIES

_LAGRANGE_ROWS, _HERMITE_ROWS = 8, 4
_WIDEST_STEP_RAD = 1.0  # past this the rows may have skipped whole turns, and still look smooth
_LARGEST_ERROR = 1e-5
_CUBIC_ERROR = math.sqrt(3) / 216  # of a cubic's slope on a circle, over the cube of the step's angle


class Interpolated(NamedTuple):
    """`error` is a share of the distance, or of the circular speed. It is the change from leaving out one row."""

    error: float
    state: Array
    method: str


def interpolated(segment: Segment, instant: Instant) -> Interpolated | None:
    """At an instant strictly between two rows. None if the rows are too far apart to tell.

    Hermite's polynomial suits long steps. Lagrange's suits short ones, where the positions' rounding would spoil a
    velocity that is taken from their slope. Whichever has the smaller error is used.
    """
    after = int(np.searchsorted(segment.instants, instant))
    around = segment.states[after - 1 : after + 1]
    radius_km, speed = np.linalg.norm(around[:, :3], axis=1).min(), np.linalg.norm(around[:, 3:], axis=1).max()
    circular = math.sqrt(BODIES[segment.metadata.center].mu_km3_s2 / radius_km) if radius_km else math.inf
    step_s = (segment.instants[after] - segment.instants[after - 1]) / SECOND
    if not step_s * max(speed, circular) < _WIDEST_STEP_RAD * radius_km:
        return None

    near = np.arange(max(after - _LAGRANGE_ROWS, 0), min(after + _LAGRANGE_ROWS, len(segment.instants)))
    distances = np.abs(segment.instants[near] - instant) * ~np.isin(near, (after - 1, after))
    near = near[np.argsort(distances, kind="stable")]
    t_s, states = (segment.instants[near] - instant) / SECOND, segment.states[near]
    if len(near) == 2:
        error = _CUBIC_ERROR * (step_s * max(speed, circular) / radius_km) ** 3
        found = [Interpolated(error, _hermite(t_s, states), "Hermite's polynomial through 2 rows")]
    else:
        found = []
        for name, polynomial, most in (("Hermite", _hermite, _HERMITE_ROWS), ("Lagrange", _lagrange, _LAGRANGE_ROWS)):
            count = min(most, len(near))
            state, coarser = (polynomial(t_s[:rows], states[:rows]) for rows in (count, count - 1))
            error = np.max(np.linalg.norm((state - coarser).reshape(2, 3), axis=1) / [radius_km, circular])
            found.append(Interpolated(float(error), state, f"{name}'s polynomial through {count} rows"))
    return min((item for item in found if item.error <= _LARGEST_ERROR), key=lambda item: item.error, default=None)


def _lagrange(t_s: Array, states: Array) -> Array:
    """At t = 0."""
    return _weights(t_s)[0] @ states


def _hermite(t_s: Array, states: Array) -> Array:
    """At t = 0, from the squares of Lagrange's weights."""
    weights, slopes, slopes_at_rows = _weights(t_s)
    line = 1 + 2 * slopes_at_rows * t_s
    squares, square_slopes = weights**2, 2 * weights * slopes
    positions, velocities = states[:, :3] - states[0, :3], states[:, 3:]
    position = (line * squares) @ positions - (t_s * squares) @ velocities
    velocity = (line * square_slopes - 2 * slopes_at_rows * squares) @ positions
    return np.concatenate([states[0, :3] + position, velocity + (squares - t_s * square_slopes) @ velocities])


def _weights(t_s: Array) -> tuple[Array, Array, Array]:
    """Lagrange's basis at t = 0, which is no row's time; its slopes there; and each one's slope at its own row."""
    others = np.array([np.delete(t_s, row) for row in range(len(t_s))])
    gaps = t_s[:, None] - others
    weights = np.prod(-others / gaps, axis=1)
    return weights, weights * np.sum(-1 / others, axis=1), np.sum(1 / gaps, axis=1)
