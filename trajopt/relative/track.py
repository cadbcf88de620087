"""The deputy's ellipse in the chief's equinoctial axes, where every formula for the relative motion starts."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from trajopt.orbits.arrays import Array, ComplexArray
from trajopt.relative.orbit import DisplacedOrbit


@dataclass(frozen=True)
class DeputyTrack:
    """With u = exp(i K) and K the deputy's eccentric longitude, in km:

        w = backward/u + centre + forward u     its projection on the chief's plane, from the focus, as x + i y
        z = height + Re(tilt u)                 its height over that plane

    These hold the lambda_1 to lambda_9 of Wang, Mengali, Quarta and Yuan.
    """

    backward: complex
    centre: complex
    forward: complex
    height: float
    tilt: complex

    @classmethod
    def between(cls, chief: DisplacedOrbit, deputy: DisplacedOrbit) -> DeputyTrack:
        (a1, a2, a3), (b1, b2, b3), (c1, c2, c3) = (deputy._ellipse @ deputy._axes.T @ chief._axes).tolist()
        height, tilt = c3 - chief.displacement_km, complex(a3, -b3)
        # Coplanar orbits must have z = 0 exactly: rounding noise would read as an elevation of 90 deg.
        noise = 4e-15 * math.hypot(deputy.a_km, deputy.displacement_km)
        return cls(
            backward=complex(a1 - b2, a2 + b1) / 2,
            centre=complex(c1, c2),
            forward=complex(a1 + b2, a2 - b1) / 2,
            height=height if abs(height) > noise else 0.0,
            tilt=tilt if abs(tilt) > noise else 0j,
        )

    @property
    def height_range(self) -> tuple[float, float]:
        """The least and the most z."""
        return self.height - abs(self.tilt), self.height + abs(self.tilt)

    def at(self, eccentric_longitude: Array) -> tuple[ComplexArray, Array]:
        """w and z."""
        u = np.exp(1j * eccentric_longitude)
        return self.backward * u.conj() + self.centre + self.forward * u, self.height + (self.tilt * u).real

    def series(self, shift: complex = 0j) -> ComplexArray:
        """The coefficients of 1/u, 1 and u in w + shift."""
        return np.array([self.backward, self.centre + shift, self.forward])
