"""Conversions between Cartesian states and three sets of orbital elements.

=============  ==========================================
Cartesian      x, y, z, vx, vy, vz
classical      a, e, i, raan, argp, true anomaly
equinoctial    p, f, g, h, k, L (modified equinoctial)
equinoctial_n  n, f, g, h, k, L, with n = sqrt(mu/|a|^3)
=============  ==========================================

With I = 1 in the prograde set and I = -1 in the retrograde one, and j the imaginary unit:
f + j g = e exp(j (argp + I raan)), h + j k = tan(i/2)^I exp(j raan), L = argp + I raan + true anomaly.
Angles come back in [0, 2 pi). A state that the wanted set cannot hold raises `ValueError`.
"""

from __future__ import annotations

from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from trajopt.orbits.arrays import Array, join, split_six, wrap

__all__ = [
    "cartesian_to_classical",
    "cartesian_to_equinoctial",
    "cartesian_to_equinoctial_n",
    "classical_to_cartesian",
    "classical_to_equinoctial",
    "classical_to_equinoctial_n",
    "equinoctial_n_to_cartesian",
    "equinoctial_n_to_classical",
    "equinoctial_n_to_equinoctial",
    "equinoctial_to_cartesian",
    "equinoctial_to_classical",
    "equinoctial_to_equinoctial_n",
]

# An eccentricity, tilt or distance from e = 1 below this is rounding noise, and is taken as zero.
_NOISE = 1e-14
# How near, in rad, the inclination may come to the pole at which h and k are infinite.
_POLE_MARGIN = 1e-12

_Number = TypeVar("_Number", float, Array)


def cartesian_to_equinoctial(state: ArrayLike, mu: float, *, retrograde: bool = False) -> Array:
    """Modified equinoctial elements of a position and velocity.

    Parameters
    ----------
    state
        x, y, z in km and their rates in km/s, with shape (..., 6).
    mu
        The central body's gravitational parameter, in km^3/s^2.
    retrograde
        Whether the equinoctial elements are of the retrograde set.

    Returns
    -------
    numpy.ndarray
        p in km, f, g, h, k, and L in rad, with the same shape.
    """
    return _cartesian_to_equinoctial(state, mu, _sense(retrograde))


def equinoctial_to_cartesian(elements: ArrayLike, mu: float, *, retrograde: bool = False) -> Array:
    """Position and velocity from modified equinoctial elements.

    Parameters
    ----------
    elements
        p in km, f, g, h, k, and L in rad, with shape (..., 6).
    mu
        The central body's gravitational parameter, in km^3/s^2.
    retrograde
        Whether the equinoctial elements are of the retrograde set.

    Returns
    -------
    numpy.ndarray
        x, y, z in km and their rates in km/s, with the same shape.
    """
    return _equinoctial_to_cartesian(elements, mu, _sense(retrograde))


def classical_to_equinoctial(elements: ArrayLike, *, retrograde: bool = False) -> Array:
    """Modified equinoctial elements from classical ones; a is negative for a hyperbola.

    Parameters
    ----------
    elements
        a in km, e, and i, raan, argp and the true anomaly in rad, with shape (..., 6).
    retrograde
        Whether the equinoctial elements are of the retrograde set.

    Returns
    -------
    numpy.ndarray
        p in km, f, g, h, k, and L in rad, with the same shape.
    """
    return _classical_to_equinoctial(elements, _sense(retrograde))


def equinoctial_to_classical(elements: ArrayLike, *, retrograde: bool = False) -> Array:
    """Classical elements; raan is 0 on an equatorial orbit and argp is 0 on a circle. A parabola is refused.

    Parameters
    ----------
    elements
        p in km, f, g, h, k, and L in rad, with shape (..., 6).
    retrograde
        Whether the equinoctial elements are of the retrograde set.

    Returns
    -------
    numpy.ndarray
        a in km, e, and i, raan, argp and the true anomaly in rad, with the same shape.
    """
    return _equinoctial_to_classical(elements, _sense(retrograde))


def cartesian_to_classical(state: ArrayLike, mu: float) -> Array:
    """Classical elements at any inclination, with the conventions of `equinoctial_to_classical`.

    Parameters
    ----------
    state
        x, y, z in km and their rates in km/s, with shape (..., 6).
    mu
        The central body's gravitational parameter, in km^3/s^2.

    Returns
    -------
    numpy.ndarray
        a in km, e, and i, raan, argp and the true anomaly in rad, with the same shape.
    """
    x, y, _, vx, vy, _ = split_six(state)
    sense = np.where(x * vy - y * vx < 0, -1.0, 1.0)
    return _equinoctial_to_classical(_cartesian_to_equinoctial(state, mu, sense), sense)


def classical_to_cartesian(elements: ArrayLike, mu: float) -> Array:
    """Position and velocity from classical elements, at any inclination.

    Parameters
    ----------
    elements
        a in km, e, and i, raan, argp and the true anomaly in rad, with shape (..., 6).
    mu
        The central body's gravitational parameter, in km^3/s^2.

    Returns
    -------
    numpy.ndarray
        x, y, z in km and their rates in km/s, with the same shape.
    """
    _, _, inclination, *_ = split_six(elements)
    sense = np.where(np.cos(inclination) < 0, -1.0, 1.0)
    return _equinoctial_to_cartesian(_classical_to_equinoctial(elements, sense), mu, sense)


def equinoctial_to_equinoctial_n(elements: ArrayLike, mu: float) -> Array:
    """Put the mean motion, positive for a hyperbola too, in the place of p. A parabola is refused.

    Parameters
    ----------
    elements
        p in km, f, g, h, k, and L in rad, with shape (..., 6).
    mu
        The central body's gravitational parameter, in km^3/s^2.

    Returns
    -------
    numpy.ndarray
        n in rad/s, f, g, h, k, and L in rad, with the same shape.
    """
    p, f, g, h, k, longitude = split_six(elements)
    _require_positive(p, "p")
    a = p / _one_minus_e_squared(np.hypot(f, g), "mean motion")
    return join(np.sqrt(mu / np.abs(a) ** 3), f, g, h, k, longitude)


def equinoctial_n_to_equinoctial(elements: ArrayLike, mu: float) -> Array:
    """Put p in the place of the mean motion; e tells an ellipse from a hyperbola.

    Parameters
    ----------
    elements
        n in rad/s, f, g, h, k, and L in rad, with shape (..., 6).
    mu
        The central body's gravitational parameter, in km^3/s^2.

    Returns
    -------
    numpy.ndarray
        p in km, f, g, h, k, and L in rad, with the same shape.
    """
    n, f, g, h, k, longitude = split_six(elements)
    _require_positive(n, "the mean motion")
    p = np.cbrt(mu / n**2) * np.abs(_one_minus_e_squared(np.hypot(f, g), "mean motion"))
    return join(p, f, g, h, k, longitude)


def cartesian_to_equinoctial_n(state: ArrayLike, mu: float, *, retrograde: bool = False) -> Array:
    """The mean-motion variant of a position and velocity.

    Parameters
    ----------
    state
        x, y, z in km and their rates in km/s, with shape (..., 6).
    mu
        The central body's gravitational parameter, in km^3/s^2.
    retrograde
        Whether the equinoctial elements are of the retrograde set.

    Returns
    -------
    numpy.ndarray
        n in rad/s, f, g, h, k, and L in rad, with the same shape.
    """
    return equinoctial_to_equinoctial_n(cartesian_to_equinoctial(state, mu, retrograde=retrograde), mu)


def equinoctial_n_to_cartesian(elements: ArrayLike, mu: float, *, retrograde: bool = False) -> Array:
    """Position and velocity from the mean-motion variant.

    Parameters
    ----------
    elements
        n in rad/s, f, g, h, k, and L in rad, with shape (..., 6).
    mu
        The central body's gravitational parameter, in km^3/s^2.
    retrograde
        Whether the equinoctial elements are of the retrograde set.

    Returns
    -------
    numpy.ndarray
        x, y, z in km and their rates in km/s, with the same shape.
    """
    return equinoctial_to_cartesian(equinoctial_n_to_equinoctial(elements, mu), mu, retrograde=retrograde)


def classical_to_equinoctial_n(elements: ArrayLike, mu: float, *, retrograde: bool = False) -> Array:
    """The mean-motion variant of classical elements.

    Parameters
    ----------
    elements
        a in km, e, and i, raan, argp and the true anomaly in rad, with shape (..., 6).
    mu
        The central body's gravitational parameter, in km^3/s^2.
    retrograde
        Whether the equinoctial elements are of the retrograde set.

    Returns
    -------
    numpy.ndarray
        n in rad/s, f, g, h, k, and L in rad, with the same shape.
    """
    return equinoctial_to_equinoctial_n(classical_to_equinoctial(elements, retrograde=retrograde), mu)


def equinoctial_n_to_classical(elements: ArrayLike, mu: float, *, retrograde: bool = False) -> Array:
    """Classical elements from the mean-motion variant.

    Parameters
    ----------
    elements
        n in rad/s, f, g, h, k, and L in rad, with shape (..., 6).
    mu
        The central body's gravitational parameter, in km^3/s^2.
    retrograde
        Whether the equinoctial elements are of the retrograde set.

    Returns
    -------
    numpy.ndarray
        a in km, e, and i, raan, argp and the true anomaly in rad, with the same shape.
    """
    return equinoctial_to_classical(equinoctial_n_to_equinoctial(elements, mu), retrograde=retrograde)


# The functions below take I as `sense`, which may differ from row to row.


def _cartesian_to_equinoctial(state: ArrayLike, mu: float, sense: Array) -> Array:
    x, y, z, vx, vy, vz = split_six(state)
    hx, hy, hz = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx
    tilt_squared = hx * hx + hy * hy
    momentum = np.sqrt(tilt_squared + hz * hz)
    if (momentum == 0).any():
        raise ValueError("position and velocity are parallel or zero, so there is no orbit plane and no elements")
    # |h| + I hz, in a form that does not cancel as the inclination nears the singular pole.
    larger = momentum + np.abs(hz)
    divisor = np.where(sense * hz >= 0, larger, tilt_squared / larger)
    _refuse_pole(np.sqrt(divisor / (2 * momentum)), sense)
    h, k = -hy / divisor, hx / divisor

    (fx, fy, fz), (gx, gy, gz) = plane_axes(h, k, sense)
    radius = np.sqrt(x * x + y * y + z * z)
    cos_l, sin_l = (x * fx + y * fy + z * fz) / radius, (x * gx + y * gy + z * gz) / radius
    p = momentum * momentum / mu
    e_cos, e_sin = p / radius - 1, momentum * (x * vx + y * vy + z * vz) / (mu * radius)
    return join(p, e_cos * cos_l + e_sin * sin_l, e_cos * sin_l - e_sin * cos_l, h, k, wrap(np.arctan2(sin_l, cos_l)))


def _equinoctial_to_cartesian(elements: ArrayLike, mu: float, sense: Array) -> Array:
    p, f, g, h, k, longitude = split_six(elements)
    _require_positive(p, "p")
    cos_l, sin_l = np.cos(longitude), np.sin(longitude)
    p_over_radius = 1 + f * cos_l + g * sin_l
    _refuse_past_asymptote(p_over_radius)
    radius, speed = p / p_over_radius, np.sqrt(mu / p)
    along_f, along_g = radius * cos_l, radius * sin_l
    rate_f, rate_g = -speed * (g + sin_l), speed * (f + cos_l)
    axes = list(zip(*plane_axes(h, k, sense), strict=True))
    return join(
        *(along_f * f_axis + along_g * g_axis for f_axis, g_axis in axes),
        *(rate_f * f_axis + rate_g * g_axis for f_axis, g_axis in axes),
    )


def _classical_to_equinoctial(elements: ArrayLike, sense: Array) -> Array:
    a, e, inclination, raan, argp, anomaly = split_six(elements)
    if np.any(e < 0):
        raise ValueError("e must be 0 or more")
    p = a * _one_minus_e_squared(e, "semi-major axis")
    if np.any(p <= 0):
        raise ValueError("a must be positive for an ellipse (e < 1) and negative for a hyperbola (e > 1)")
    _refuse_past_asymptote(1 + e * np.cos(anomaly))
    half_tilt = np.where(sense > 0, inclination, np.pi - inclination) / 2
    _refuse_pole(np.cos(half_tilt), sense)
    tilt, apse = np.tan(half_tilt), argp + sense * raan
    return join(p, e * np.cos(apse), e * np.sin(apse), tilt * np.cos(raan), tilt * np.sin(raan), wrap(apse + anomaly))


def _equinoctial_to_classical(elements: ArrayLike, sense: Array) -> Array:
    p, f, g, h, k, longitude = split_six(elements)
    _require_positive(p, "p")
    e, tilt = np.hypot(f, g), np.hypot(h, k)
    a = p / _one_minus_e_squared(e, "semi-major axis")
    inclination = np.where(sense > 0, 2 * np.arctan(tilt), np.pi - 2 * np.arctan(tilt))
    raan = np.where(tilt < _NOISE, 0.0, np.arctan2(k, h))
    apse = np.where(e < _NOISE, sense * raan, np.arctan2(g, f))
    return join(a, e, inclination, wrap(raan), wrap(apse - sense * raan), wrap(longitude - apse))


def plane_axes(h: _Number, k: _Number, sense: _Number) -> tuple[tuple[_Number, ...], tuple[_Number, ...]]:
    """Inertial unit vectors towards L = 0 and L = 90 deg. Shared within trajopt, but not public."""
    scale = 1 / (1 + h * h + k * k)
    difference, product = (h * h - k * k) * scale, 2 * h * k * scale
    return (
        (scale + difference, product, -2 * sense * k * scale),
        (sense * product, sense * (scale - difference), 2 * h * scale),
    )


def _sense(retrograde: bool) -> Array:
    return np.array(-1.0 if retrograde else 1.0)


def _one_minus_e_squared(e: Array, lacking: str) -> Array:
    if np.any(np.abs(1 - e) < _NOISE):
        raise ValueError(f"a parabola (e = 1) has no {lacking}: use the equinoctial elements with p")
    return (1 - e) * (1 + e)


def _require_positive(values: Array, name: str) -> None:
    if np.any(values <= 0):
        raise ValueError(f"{name} must be positive")


def _refuse_past_asymptote(p_over_radius: Array) -> None:
    if np.any(p_over_radius <= 0):
        raise ValueError(
            "the true anomaly lies beyond the asymptotes of the open orbit: 1 + e cos(anomaly) must be > 0"
        )


def _refuse_pole(cos_half_tilt: Array, sense: Array) -> None:
    if (np.abs(cos_half_tilt) < _POLE_MARGIN / 2).any():
        if np.all(sense > 0):
            raise ValueError("the prograde equinoctial set is singular at i = 180 deg: use the retrograde set")
        raise ValueError("the retrograde equinoctial set is singular at i = 0: use the prograde set")
