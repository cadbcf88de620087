"""Vectors, orbits and derivatives, for arrays that hold their components on the first axis."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

Array = Any  # NumPy's stubs lose the array type in most arithmetic
Field = Callable[[Array], Array]

POSITION, VELOCITY, STATE, MASS, TIME = slice(0, 3), slice(3, 6), slice(0, 6), 6, 7
LOG_P, LONGITUDE = 0, 5  # a point may also be given by elements: log p, f, g, h, k, L, mass and time
Z_AXIS = np.array([0.0, 0.0, 1.0])


def dot(left: Array, right: Array) -> Array:
    return left[0] * right[0] + left[1] * right[1] + left[2] * right[2]


def cross(left: Array, right: Array) -> Array:
    return np.array([left[i] * right[j] - left[j] * right[i] for i, j in ((1, 2), (2, 0), (0, 1))])


def length(vector: Array) -> Array:
    return np.sqrt(np.add.reduce(vector * vector))


def unit(vector: Array) -> Array:
    return vector / length(vector)


def turned_about(axis: Array, angle: Array, vector: Array) -> Array:
    """Rodrigues's rotation about one unit vector."""
    across = cross(axis, vector)
    return vector + across * np.sin(angle) + cross(axis, across) * (1 - np.cos(angle))


def largest(*values: Array) -> float:
    """The greatest of all the values, at least 0; infinite if one is not a number."""
    found = np.max([np.max(value, initial=0.0) for value in values])
    return float("inf") if np.isnan(found) else abs(float(found))


def momentum(point: Array) -> Array:
    return cross(point[POSITION], point[VELOCITY])


def eccentricity(point: Array) -> Array:
    return cross(point[VELOCITY], momentum(point)) - unit(point[POSITION])


def inverse_axis(point: Array) -> Array:
    """1/a, which passes smoothly through the parabola."""
    return 2 / length(point[POSITION]) - dot(point[VELOCITY], point[VELOCITY])


def _plane_axes(h: Array, k: Array) -> tuple[Array, Array]:
    """The x and y axes, turned about the line of nodes into the orbit's plane, by Rodrigues's formula."""
    twice = 2 / (1 + h * h + k * k)
    return (
        np.array([1 - twice * k * k, twice * h * k, -twice * k]),
        np.array([twice * h * k, 1 - twice * h * h, twice * h]),
    )


def equinoctial(point: Array) -> Array:
    """(p, f, g, h, k, L), with L within half a turn of zero."""
    spin, apse = momentum(point), eccentricity(point)
    h, k = np.array([-spin[1], spin[0]]) / (length(spin) + spin[2])
    first, second = _plane_axes(h, k)
    longitude = np.arctan2(dot(point, second), dot(point, first))
    return np.array([dot(spin, spin), dot(apse, first), dot(apse, second), h, k, longitude])


def point_of(elements: Array, *, turned: bool = False) -> Array:
    """The point of (log p, f, g, h, k, L, mass, time). With `turned`, these refer to the axes (x, -y, -z)."""
    log_p, f, g, h, k, longitude = elements[STATE]
    first, second = _plane_axes(h, k)
    cosine, sine, root_p = np.cos(longitude), np.sin(longitude), np.exp(log_p / 2)
    position = (cosine * first + sine * second) * (root_p**2 / (1 + f * cosine + g * sine))
    velocity = ((cosine + f) * second - (sine + g) * first) / root_p
    point = np.concatenate([position, velocity, elements[MASS:]])
    if turned:
        point[[1, 2, 4, 5]] *= -1
    return point


def cartesian_costates(elements: Array, costates: Array, *, turned: bool) -> Array:
    """Costates of position, velocity and mass, from those of the elements: lam . d(elements) is the same in both."""
    transposed = np.empty((elements.shape[1], 6, 6))
    for row in range(6):
        nudged = elements.astype(complex)
        nudged[row] += 1e-30j  # a complex step gives the derivative to rounding
        transposed[:, row] = 1e30 * point_of(nudged, turned=turned)[STATE].imag.T
    return np.vstack([np.linalg.solve(transposed, costates[STATE].T[..., None])[..., 0].T, costates[MASS]])


def slopes(field: Field, point: Array, rows: Sequence[int], steps: Array) -> Array:
    """The derivatives by some components, from central differences that are all taken in one call."""
    nudged = np.empty((len(point), 2, len(rows), *point.shape[1:]))
    nudged[:] = point[:, None, None]
    for index, row in enumerate(rows):
        nudged[row, 0, index] += steps[row]
        nudged[row, 1, index] -= steps[row]
    ahead, behind = field(nudged)
    return (ahead - behind) / np.array([np.subtract(*nudged[row, :, index]) for index, row in enumerate(rows)])


def gradient(field: Field, point: Array, steps: Array) -> Array:
    """The derivatives by every component, to fourth order in `steps`."""
    fine, coarse = (slopes(field, point, range(len(point)), size * np.asarray(steps)) for size in (1, 2))
    return (4 * fine - coarse) / 3


def fit(matrix: Array, vector: Array) -> tuple[Array, Array]:
    """The multipliers of least squares, and the size of each component that they leave."""
    norms = length(matrix)
    if not (np.isfinite(matrix / norms).all() and np.isfinite(vector).all()):
        return np.full(len(norms), np.nan), np.full(len(vector), np.nan)
    multipliers = np.linalg.lstsq(matrix / norms, vector, rcond=1e-10)[0] / norms
    return multipliers, np.abs(vector - matrix @ multipliers)


def sizes(point: Array) -> Array:
    """A natural size for each component; for time, that in which a circular orbit there turns a radian."""
    radius, speed = length(point[POSITION]), length(point[VELOCITY])
    return np.array([radius, radius, radius, speed, speed, speed, point[MASS], radius**1.5])
