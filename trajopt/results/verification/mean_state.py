"""The first-order J2 mean state, from the definition of its generating function and not from the closed form."""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from trajopt.results.verification.geometry import POSITION, STATE, VELOCITY, Array, dot, inverse_axis, length

_NODES = 400  # which gives W to rounding up to e = 0.99
_MOST_ITERATIONS = 50


def mean_state(point: Array, oblateness: float, pole: Array) -> Array:
    """One point, moved to (r + dW/dv, v - dW/dr). `oblateness` is J2 times the square of the body's radius."""
    nudged = point[STATE, None] + 1e-30j * np.eye(6)  # a complex step gives the derivative to rounding
    slopes = 1e30 * oblateness * _generating_function(nudged[..., None], pole).imag
    return np.concatenate([point[POSITION] + slopes[VELOCITY], point[VELOCITY] - slopes[POSITION], point[STATE.stop :]])


def osculating_state(mean: Array, oblateness: float, pole: Array) -> Array:
    """The point whose mean state is the one given."""
    point = mean
    for _ in range(_MOST_ITERATIONS):
        miss = mean - mean_state(point, oblateness, pole)
        point = point + miss
        if length(miss) < 1e-15 * length(mean[STATE]):
            break
    return point


@cache
def _quadrature() -> tuple[Array, Array]:
    """Gauss's nodes over a revolution, and weights that sum to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    return math.pi * (nodes + 1), weights / 2


def _generating_function(state: Array, pole: Array) -> Array:
    """W for unit oblateness: the integral in time of the potential R less its mean, itself with a mean of zero.

    By parts, that is the mean of (t - period/2) R over the Kepler orbit that starts from the state at t = 0. It is
    taken in the advance of the eccentric anomaly, with Lagrange's coefficients.
    """
    advance, weights = _quadrature()
    position, velocity, a = state[POSITION], state[VELOCITY], 1 / inverse_axis(state)
    e_cos, e_sin = 1 - length(position) / a, dot(position, velocity) / np.sqrt(a)
    sine, versine = np.sin(advance), 1 - np.cos(advance)
    anomaly = advance - e_cos * sine + e_sin * versine  # the advance of the mean anomaly
    places = (1 - versine / (1 - e_cos)) * position + a**1.5 * (anomaly - advance + sine) * velocity
    radius = length(places)
    potential = (1 - 3 * (dot(places, pole) / radius) ** 2) / (2 * radius**3)
    return (a**1.5 * (anomaly - math.pi) * potential * radius / a) @ weights
