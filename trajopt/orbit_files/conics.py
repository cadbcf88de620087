"""The state of osculating elements, as the catalogues of small bodies give them."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from trajopt.orbit_files.faults import OrbitFileError
from trajopt.orbit_files.times import DAY_S
from trajopt.orbits.arrays import Array
from trajopt.orbits.bodies import AU_KM
from trajopt.orbits.elements import equinoctial_to_cartesian
from trajopt.orbits.kepler import propagate_equinoctial

GAUSS_MU_KM3_S2 = 0.01720209895**2 * AU_KM**3 / DAY_S**2
BY_GAUSS = "the elements osculate about a Sun whose GM is the square of Gauss's constant"


class Conic(NamedTuple):
    """By its periapsis, so that a parabola is one too."""

    periapsis_km: float
    e: float
    i_deg: float
    raan_deg: float
    argp_deg: float
    mu_km3_s2: float

    def checked(self, line: int | None) -> Conic:
        if not (self.periapsis_km > 0 and self.e >= 0 and 0 <= self.i_deg <= 180 and self.mu_km3_s2 > 0):
            stated = f"a periapsis of {self.periapsis_km:g} km, e = {self.e:g} and i = {self.i_deg:g} deg"
            raise OrbitFileError(f"no orbit has {stated}", line)
        return self

    def at_mean_anomaly(self, anomaly_deg: float) -> Array:
        """Of an ellipse."""
        mean_motion = math.sqrt(self.mu_km3_s2 * ((1 - self.e) / self.periapsis_km) ** 3)
        return self.state(0.0, math.radians(anomaly_deg) / mean_motion)

    def state(self, true_anomaly_deg: float, later_s: float = 0.0) -> Array:
        retrograde = self.i_deg > 90
        node, tilt = math.radians(self.raan_deg), math.radians(180 - self.i_deg if retrograde else self.i_deg)
        apse = math.radians(self.argp_deg) + (-node if retrograde else node)
        elements = np.array(
            [
                self.periapsis_km * (1 + self.e),
                *(self.e * math.cos(apse), self.e * math.sin(apse)),
                *(math.tan(tilt / 2) * math.cos(node), math.tan(tilt / 2) * math.sin(node)),
                apse + math.radians(true_anomaly_deg),
            ]
        )
        if later_s:
            elements = propagate_equinoctial(elements, later_s, self.mu_km3_s2)
        return equinoctial_to_cartesian(elements, self.mu_km3_s2, retrograde=retrograde)
