"""One displaced orbit, and the thrust that holds it."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from trajopt.errors import InputError
from trajopt.orbits.arrays import Array, ComplexArray, join
from trajopt.orbits.elements import plane_axes
from trajopt.orbits.kepler import mean_to_eccentric, true_to_eccentric, true_to_mean
from trajopt.relative.extremes import merged


@dataclass(frozen=True, kw_only=True)
class DisplacedOrbit:
    """Motion by Kepler's laws on an ellipse whose focus lies `displacement_km` from the primary, along its normal.

    Parameters
    ----------
    p_km
        The ellipse's semilatus rectum, in km.
    f, g, h, k
        Its other modified equinoctial elements.
    true_longitude_rad
        At t = 0, in rad.
    displacement_km
        From the primary to the focus, in km.
    mean_motion_rad_s
        In rad/s. It is free, since thrust sets it.
    retrograde
        Whether the elements are of the retrograde set.
    """

    p_km: float
    f: float = 0.0
    g: float = 0.0
    h: float = 0.0
    k: float = 0.0
    true_longitude_rad: float = 0.0
    displacement_km: float = 0.0
    mean_motion_rad_s: float
    retrograde: bool = False

    def __post_init__(self) -> None:
        for field in fields(self):
            if not math.isfinite(getattr(self, field.name)):
                raise InputError("must be a finite number", field.name)
        for name in ("p_km", "mean_motion_rad_s"):
            if getattr(self, name) <= 0:
                raise InputError("must be positive", name)
        if self.e >= 1:
            raise InputError(f"the orbit is open (e = {self.e:.6g}); f^2 + g^2 must be below 1", "f")

    @property
    def e(self) -> float:
        """The eccentricity."""
        return math.hypot(self.f, self.g)

    @property
    def a_km(self) -> float:
        """The semi-major axis, in km."""
        return self.p_km / ((1 - self.e) * (1 + self.e))

    @property
    def period_s(self) -> float:
        """The time of one revolution, in s."""
        return math.tau / self.mean_motion_rad_s

    def state(self, t_s: ArrayLike) -> Array:
        """The inertial position and velocity about the primary.

        Parameters
        ----------
        t_s
            A time or an array of times, in s.

        Returns
        -------
        numpy.ndarray
            In km and km/s, with shape (..., 6).
        """
        longitude = self._eccentric_longitude(t_s)
        cos_k, sin_k = np.cos(longitude)[..., None], np.sin(longitude)[..., None]
        along_cos, along_sin, centre = self._ellipse @ self._axes.T
        rate = self.mean_motion_rad_s / (1 - self.f * cos_k - self.g * sin_k)
        position = along_cos * cos_k + along_sin * sin_k + centre
        return np.concatenate([position, rate * (along_sin * cos_k - along_cos * sin_k)], axis=-1)

    def holding_acceleration_km_s2(self, t_s: ArrayLike, mu: float) -> Array:
        """The thrust acceleration that holds the orbit: radial (from the focus), along-track and normal.

        With R the distance from the focus, H the displacement and r^2 = R^2 + H^2, these are mu R/r^3 - n^2 a^3/R^2, 0
        and mu H/r^3: the ellipse's own acceleration less the primary's gravity.

        Parameters
        ----------
        t_s
            A time or an array of times, in s.
        mu
            The primary's gravitational parameter, in km^3/s^2.

        Returns
        -------
        numpy.ndarray
            In km/s^2, with shape (..., 3).
        """
        radius = self._radius_km(self._eccentric_longitude(t_s))
        pull = mu / np.hypot(radius, self.displacement_km) ** 3
        radial = pull * radius - self.mean_motion_rad_s**2 * self.a_km**3 / radius**2
        return join(radial, 0.0, pull * self.displacement_km)

    # The rest is for this package alone. K is the eccentric longitude and L the true one.

    @cached_property
    def _axes(self) -> Array:
        """The matrix from the orbit's equinoctial axes to the inertial ones."""
        (x1, x2, x3), (y1, y2, y3) = plane_axes(self.h, self.k, -1.0 if self.retrograde else 1.0)
        return np.array([(x1, x2, x3), (y1, y2, y3), (x2 * y3 - x3 * y2, x3 * y1 - x1 * y3, x1 * y2 - x2 * y1)]).T

    @cached_property
    def _ellipse(self) -> Array:
        """Rows U, V and W: in the equinoctial axes the position is U cos K + V sin K + W."""
        a, f, g, beta = self.a_km, self.f, self.g, self._beta
        return np.array(
            [
                [a * (1 - beta * g * g), a * beta * f * g, 0.0],
                [a * beta * f * g, a * (1 - beta * f * f), 0.0],
                [-a * f, -a * g, self.displacement_km],
            ]
        )

    @property
    def _is_slender(self) -> bool:
        """Whether K and L run at such different rates that even steps in one leave gaps in the other."""
        return self.e > 0.5

    @property
    def _beta(self) -> float:
        return 1 / (1 + math.sqrt(self.p_km / self.a_km))

    @property
    def _periapsis_longitude(self) -> float:
        return math.atan2(self.g, self.f)

    @property
    def _true_anomaly_at_start(self) -> float:
        return math.remainder(self.true_longitude_rad - self._periapsis_longitude, math.tau)

    @cached_property
    def _mean_anomaly_at_start(self) -> float:
        return float(true_to_mean(self._true_anomaly_at_start, self.e))

    def _eccentric_longitude(self, t_s: ArrayLike) -> Array:
        mean_anomaly = self._mean_anomaly_at_start + self.mean_motion_rad_s * np.asarray(t_s, dtype=np.float64)
        return mean_to_eccentric(mean_anomaly, self.e) + self._periapsis_longitude

    def _true_longitude(self, eccentric_longitude: Array) -> Array:
        cos_k, sin_k = np.cos(eccentric_longitude), np.sin(eccentric_longitude)
        e_sin, e_cos = self.f * sin_k - self.g * cos_k, self.f * cos_k + self.g * sin_k
        return np.asarray(eccentric_longitude + 2 * np.arctan2(e_sin, 1 / self._beta - e_cos))

    def _radius_km(self, eccentric_longitude: Array) -> Array:
        """The distance from the focus, in a form that keeps its digits at the periapsis of a slender ellipse."""
        half_anomaly = (eccentric_longitude - self._periapsis_longitude) / 2
        return np.asarray(self.a_km * (1 - self.e + 2 * self.e * np.sin(half_anomaly) ** 2))

    def _radius_towards_km(self, turn: ComplexArray) -> Array:
        """p/(1 + f cos L + g sin L) from exp(-i L), in a form that keeps its digits at a slender apoapsis."""
        twice_half_cosine = np.abs(1 + turn * cmath.exp(1j * self._periapsis_longitude))
        return np.asarray(self.p_km / (1 - self.e + self.e / 2 * twice_half_cosine**2))

    def _sample_times_s(self, duration_s: float, steps_per_revolution: int) -> Array:
        """Times in [0, duration) that follow the craft closely: even steps in K, and on a slender ellipse in L too."""
        turn = np.linspace(-math.pi, math.pi, steps_per_revolution, endpoint=False)
        if self._is_slender:
            turn = merged(turn, true_to_eccentric(turn, self.e), math.tau)
        start = self._mean_anomaly_at_start
        revolutions = np.arange(math.ceil(duration_s / self.period_s) + 1)[:, None]
        times = (turn - self.e * np.sin(turn) - start + math.tau * revolutions).ravel() / self.mean_motion_rad_s
        return np.asarray(times[(times >= 0) & (times < duration_s)])
