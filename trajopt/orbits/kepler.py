"""Anomalies and Kepler propagation on any conic.

Everything goes through one universal anomaly s, counted from periapsis, so nothing breaks as e passes 1.
With q the periapsis radius and c3 Stumpff's function, Kepler's equation is

    tau = sqrt(mu/q^3) (t - t_periapsis) = s + e s^3 c3((1 - e) s^2).

=========  =====================  ===================
Conic      "Eccentric" anomaly    Mean anomaly
=========  =====================  ===================
ellipse    E = sqrt(1 - e) s      E - e sin E
parabola   D = tan(true/2)        D + D^3/3
hyperbola  F = sqrt(e - 1) s      e sinh F - F
=========  =====================  ===================

On an ellipse no anomaly is wrapped: whole revolutions carry over from one to another.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from trajopt.orbits.arrays import TWO_PI, Array, join, split_six

__all__ = [
    "eccentric_to_mean",
    "eccentric_to_true",
    "mean_to_eccentric",
    "mean_to_true",
    "propagate_equinoctial",
    "true_to_eccentric",
    "true_to_mean",
]

_C3_SERIES = [(-1) ** order / math.factorial(2 * order + 3) for order in reversed(range(9))]
_MOST_NEWTON_STEPS = 50
# Below this eccentricity E - e sin E loses under one digit to cancellation.
_PLAIN_ECCENTRICITY = 0.9


def propagate_equinoctial(elements: ArrayLike, dt_s: ArrayLike, mu: float) -> Array:
    """Coast on a conic. Either equinoctial set will do.

    Parameters
    ----------
    elements
        p in km, f, g, h, k and L in rad, with shape (..., 6).
    dt_s
        The time in s, which may be negative and broadcasts against the leading axes.
    mu
        The central body's gravitational parameter, in km^3/s^2.

    Returns
    -------
    numpy.ndarray
        The elements then. L runs on continuously from its given value.
    """
    p, f, g, h, k, longitude = split_six(elements)
    if np.any(p <= 0):
        raise ValueError("p must be positive")
    e = np.hypot(f, g)
    start = _split_turns(longitude - np.arctan2(g, f))[1]
    tau = _time(_from_true(start, e), e) + np.sqrt(mu * ((1 + e) / p) ** 3) * np.asarray(dt_s, dtype=np.float64)
    return join(p, f, g, h, k, longitude + (_to_true(_solve(tau, e), e) - start))


def true_to_eccentric(true_anomaly: ArrayLike, e: ArrayLike) -> Array:
    """E, D or F from the true anomaly.

    Parameters
    ----------
    true_anomaly
        The true anomaly in rad.
    e
        The eccentricity, which broadcasts against it.

    Returns
    -------
    numpy.ndarray
        E in rad on an ellipse, D on a parabola, or F on a hyperbola.
    """
    anomaly, e = _checked(true_anomaly, e)
    return _from_true(anomaly, e) * _eccentric_scale(e)


def eccentric_to_true(eccentric_anomaly: ArrayLike, e: ArrayLike) -> Array:
    """The true anomaly from E, D or F.

    Parameters
    ----------
    eccentric_anomaly
        E in rad on an ellipse, D on a parabola, or F on a hyperbola.
    e
        The eccentricity, which broadcasts against it.

    Returns
    -------
    numpy.ndarray
        The true anomaly in rad.
    """
    anomaly, e = _checked(eccentric_anomaly, e)
    return _to_true(anomaly / _eccentric_scale(e), e)


def eccentric_to_mean(eccentric_anomaly: ArrayLike, e: ArrayLike) -> Array:
    """The mean anomaly from E, D or F.

    Parameters
    ----------
    eccentric_anomaly
        E in rad on an ellipse, D on a parabola, or F on a hyperbola.
    e
        The eccentricity, which broadcasts against it.

    Returns
    -------
    numpy.ndarray
        The mean anomaly in rad.
    """
    anomaly, e = _checked(eccentric_anomaly, e)
    return _time(anomaly / _eccentric_scale(e), e) * _mean_scale(e)


def mean_to_eccentric(mean_anomaly: ArrayLike, e: ArrayLike) -> Array:
    """Solve Kepler's equation for E, D or F.

    Parameters
    ----------
    mean_anomaly
        The mean anomaly in rad.
    e
        The eccentricity, which broadcasts against it.

    Returns
    -------
    numpy.ndarray
        E in rad on an ellipse, D on a parabola, or F on a hyperbola.
    """
    anomaly, e = _checked(mean_anomaly, e)
    if np.all(e < _PLAIN_ECCENTRICITY):
        return _solve_plain_ellipse(anomaly, e)
    return _solve(anomaly / _mean_scale(e), e) * _eccentric_scale(e)


def true_to_mean(true_anomaly: ArrayLike, e: ArrayLike) -> Array:
    """The mean anomaly from the true one.

    Parameters
    ----------
    true_anomaly
        The true anomaly in rad.
    e
        The eccentricity, which broadcasts against it.

    Returns
    -------
    numpy.ndarray
        The mean anomaly in rad.
    """
    return eccentric_to_mean(true_to_eccentric(true_anomaly, e), e)


def mean_to_true(mean_anomaly: ArrayLike, e: ArrayLike) -> Array:
    """The true anomaly from the mean one.

    Parameters
    ----------
    mean_anomaly
        The mean anomaly in rad.
    e
        The eccentricity, which broadcasts against it.

    Returns
    -------
    numpy.ndarray
        The true anomaly in rad.
    """
    return eccentric_to_true(mean_to_eccentric(mean_anomaly, e), e)


def _checked(anomaly: ArrayLike, e: ArrayLike) -> tuple[Array, Array]:
    eccentricity = np.asarray(e, dtype=np.float64)
    if np.any(eccentricity < 0):
        raise ValueError("e must be 0 or more")
    return np.asarray(anomaly, dtype=np.float64), eccentricity


def _eccentric_scale(e: Array) -> Array:
    """E, D or F over s."""
    return np.sqrt(np.where(e == 1, 0.5, np.abs(1 - e)))


def _mean_scale(e: Array) -> Array:
    """The mean anomaly over tau."""
    return np.where(e == 1, math.sqrt(0.5), np.abs(1 - e) ** 1.5)


def _split_turns(angle: Array) -> tuple[Array, Array]:
    """Whole turns, in rad, and a rest in [-pi, pi]."""
    turns = TWO_PI * np.round(angle / TWO_PI)
    return turns, angle - turns


def _from_true(true_anomaly: Array, e: Array) -> Array:
    if np.any(1 + e * np.cos(true_anomaly) <= 0):
        raise ValueError(
            "the true anomaly lies beyond the asymptotes of the open orbit: 1 + e cos(anomaly) must be > 0"
        )
    turns, rest = _split_turns(true_anomaly)
    scale, half_tangent = _eccentric_scale(e), np.tan(rest / 2)
    ratio = scale / np.sqrt(1 + e) * half_tangent
    hyperbolic = 2 * np.arctanh(np.where(e > 1, ratio, 0.0))
    return np.where(e < 1, turns + 2 * np.arctan(ratio), np.where(e > 1, hyperbolic, half_tangent)) / scale


def _to_true(s: Array, e: Array) -> Array:
    scale = _eccentric_scale(e)
    anomaly = s * scale
    turns, rest = _split_turns(anomaly)
    half = np.where(e < 1, np.tan(rest / 2), np.where(e > 1, np.tanh(anomaly / 2), anomaly / 2))
    return np.asarray(np.where(e < 1, turns, 0.0) + 2 * np.arctan(np.sqrt(1 + e) / scale * half))


def _sine(angle: Array, e: Array) -> Array:
    """sin on an ellipse, sinh on a hyperbola."""
    return np.where(e < 1, np.sin(angle), np.sinh(np.where(e > 1, angle, 0.0)))


def _time(s: Array, e: Array) -> Array:
    """tau from s: Kepler's equation."""
    z = (1 - e) * s * s
    angle = np.sqrt(np.maximum(np.abs(z), 1.0))
    # The closed form cancels for small z, where the series is exact to rounding.
    c3 = np.where(np.abs(z) < 1, np.polyval(_C3_SERIES, z), np.abs(angle - _sine(angle, e)) / angle**3)
    return s + e * s * s * s * c3


def _solve(tau: Array, e: Array) -> Array:
    """s from tau. Kepler's equation is convex over half a revolution, so Newton's method from above cannot fail."""
    scale, mean_scale = _eccentric_scale(e), _mean_scale(e)
    turns = np.where(e < 1, _split_turns(tau * mean_scale)[0], 0.0)
    rest = tau - turns / mean_scale
    goal = np.abs(rest)

    # Upper bounds on s: from either term of the equation (c3 >= 1/pi^2), then from the kind of conic.
    s = np.minimum(goal, np.cbrt(np.pi**2 * goal / np.maximum(e, 1e-9)))
    hyperbolic = np.arcsinh((goal * mean_scale + s * scale) / np.maximum(e, 1.0))
    s = np.where(e == 1, s, np.minimum(s, np.where(e < 1, np.pi, hyperbolic) / scale))

    for _ in range(_MOST_NEWTON_STEPS):
        half_chord = np.where(e == 1, s / 2, _sine(s * scale / 2, e) / scale)
        step = (_time(s, e) - goal) / (1 + 2 * e * half_chord**2)
        s = s - step
        # Convergence is quadratic, so a step this small leaves an error below rounding.
        if not np.any(np.abs(step) > 1e-10 * s):
            break
    return np.asarray(np.copysign(s, rest) + turns / scale)


def _solve_plain_ellipse(mean_anomaly: Array, e: Array) -> Array:
    """E from the mean anomaly: the method of `_solve` on the textbook equation, at a fraction of the cost."""
    turns, rest = _split_turns(mean_anomaly)
    goal = np.abs(rest)
    anomaly = np.minimum(np.minimum(goal + e, goal / (1 - e)), np.pi)
    for _ in range(_MOST_NEWTON_STEPS):
        step = (anomaly - e * np.sin(anomaly) - goal) / (1 - e * np.cos(anomaly))
        anomaly = anomaly - step
        if not (step > 1e-9).any():
            break
    return np.asarray(np.copysign(anomaly, rest) + turns)
