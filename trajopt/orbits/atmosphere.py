"""Harris-Priester air, made smooth.

Its density is least + (greatest - least) * ((1 + cos psi)/2)^2, with psi the angle from the apex of the day-side
bulge. The apex is the Sun's direction turned eastward about the pole by `BULGE_LAG_RAD`.

The table is for mean solar activity, from Montenbruck and Gill, *Satellite Orbits* (2000), as tabulated in Orekit
(Apache-2.0). Interpolation would put a kink at each row, and each kink would be an event of the flight.
"""

from __future__ import annotations

import math
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from trajopt.orbits.arrays import Array
from trajopt.orbits.bodies import SPIN_RAD_S

__all__ = ["BULGE_LAG_RAD", "HARRIS_PRIESTER", "SPIN_RAD_S", "harris_priester_fit", "harris_priester_range"]

BULGE_LAG_RAD = math.radians(30)

# Altitude in km, then the least and the greatest density in kg/m^3.
HARRIS_PRIESTER = (
    (100, 4.974e-07, 4.974e-07), (120, 2.490e-08, 2.490e-08), (130, 8.377e-09, 8.710e-09), (140, 3.899e-09, 4.059e-09),
    (150, 2.122e-09, 2.215e-09), (160, 1.263e-09, 1.344e-09), (170, 8.008e-10, 8.758e-10), (180, 5.283e-10, 6.010e-10),
    (190, 3.617e-10, 4.297e-10), (200, 2.557e-10, 3.162e-10), (210, 1.839e-10, 2.396e-10), (220, 1.341e-10, 1.853e-10),
    (230, 9.949e-11, 1.455e-10), (240, 7.488e-11, 1.157e-10), (250, 5.709e-11, 9.308e-11), (260, 4.403e-11, 7.555e-11),
    (270, 3.430e-11, 6.182e-11), (280, 2.697e-11, 5.095e-11), (290, 2.139e-11, 4.226e-11), (300, 1.708e-11, 3.526e-11),
    (320, 1.099e-11, 2.511e-11), (340, 7.214e-12, 1.819e-11), (360, 4.824e-12, 1.337e-11), (380, 3.274e-12, 9.955e-12),
    (400, 2.249e-12, 7.492e-12), (420, 1.558e-12, 5.684e-12), (440, 1.091e-12, 4.355e-12), (460, 7.701e-13, 3.362e-12),
    (480, 5.474e-13, 2.612e-12), (500, 3.916e-13, 2.042e-12), (520, 2.819e-13, 1.605e-12), (540, 2.042e-13, 1.267e-12),
    (560, 1.488e-13, 1.005e-12), (580, 1.092e-13, 7.997e-13), (600, 8.070e-14, 6.390e-13), (620, 6.012e-14, 5.123e-13),
    (640, 4.519e-14, 4.121e-13), (660, 3.430e-14, 3.325e-13), (680, 2.632e-14, 2.691e-13), (700, 2.043e-14, 2.185e-13),
    (720, 1.607e-14, 1.779e-13), (740, 1.281e-14, 1.452e-13), (760, 1.036e-14, 1.190e-13), (780, 8.496e-15, 9.776e-14),
    (800, 7.069e-15, 8.059e-14), (840, 4.680e-15, 5.741e-14), (880, 3.200e-15, 4.210e-14), (920, 2.210e-15, 3.130e-14),
    (960, 1.560e-15, 2.360e-14), (1000, 1.150e-15, 1.810e-14),
)  # fmt: skip

# Knots and widths in km, placed by a nonlinear fit. The narrow ones follow the table's bends at 120 and 130 km.
_HINGES = ((121.0, 4.0), (133.0, 8.0), (142.0, 163.0), (152.0, 36.0), (674.0, 85.0), (774.0, 229.0))
_REWEIGHTINGS = 10


@cache
def harris_priester_fit() -> tuple[tuple[tuple[float, float], ...], tuple[float, ...], tuple[float, ...]]:
    """The hinges as (knot, width), and the coefficients c of the least and of the greatest density.

    With h in km, ln(density in kg/m^3) = c[0] + c[1] h + the sum over j of c[2 + j] sqrt((h - knot_j)^2 + width_j^2).
    Outside the table that tends to a straight line, so the air goes on exponentially.
    """
    altitudes, least, greatest = np.array(HARRIS_PRIESTER).T
    return _HINGES, _fit(altitudes, least), _fit(altitudes, greatest)


def harris_priester_range(altitude_km: ArrayLike) -> tuple[Array, Array]:
    """The least and the greatest density of the smooth model, in kg/m^3."""
    _, least, greatest = harris_priester_fit()
    terms = _terms(altitude_km)
    return np.exp(terms @ least), np.exp(terms @ greatest)


def _terms(altitude_km: ArrayLike) -> Array:
    h = np.asarray(altitude_km, dtype=np.float64)
    return np.stack([np.ones_like(h), h, *(np.hypot(h - knot, width) for knot, width in _HINGES)], axis=-1)


def _fit(altitudes_km: Array, densities: Array) -> tuple[float, ...]:
    """To the rows and the points midway between them. Lawson's reweighting brings the worst error down."""
    h = np.concatenate([altitudes_km, (altitudes_km[1:] + altitudes_km[:-1]) / 2])
    terms, wanted, weights = _terms(h), np.interp(h, altitudes_km, np.log(densities)), np.ones(len(h))
    for _ in range(_REWEIGHTINGS):
        coefficients = np.linalg.lstsq(terms * weights[:, None], wanted * weights, rcond=None)[0]
        weights = weights * np.abs(terms @ coefficients - wanted) ** 0.25
        weights /= weights.max()
    return tuple(coefficients.tolist())
