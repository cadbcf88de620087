"""A thruster on solar power, in canonical units."""

from __future__ import annotations

import math

import numpy as np

from trajopt.orbits.bodies import AU_KM
from trajopt.problem.model import Power, Thruster
from trajopt.results.verification.geometry import POSITION, Array, dot, length


class SolarThruster:
    """Its radii are where the power passes the thruster's greatest, and its least."""

    def __init__(self, thruster: Thruster, power: Power, length_km: float, speed_km_s: float, force_n: float) -> None:
        self._thruster, self._housekeeping_kw = thruster, power.housekeeping_kw
        self._at_unit_radius_kw = power.at_1_au_kw * (AU_KM / length_km) ** 2
        self._thrust = np.array(thruster.thrust_mn[::-1]) * 1e-3 / force_n
        self._flow = np.array(thruster.mass_flow_mg_s[::-1]) * 1e-3 * speed_km_s / force_n
        self.cap_radius, self.cutoff_radius = (
            math.sqrt(self._at_unit_radius_kw / needed_kw) if needed_kw else math.inf
            for needed_kw in np.add([thruster.max_power_kw, thruster.min_power_kw], power.housekeeping_kw)
        )

    def available_kw(self, point: Array) -> Array:
        return self._at_unit_radius_kw / dot(point[POSITION], point[POSITION]) - self._housekeeping_kw

    def input_kw(self, point: Array, capped: Array | None = None) -> Array:
        """`capped` names the side of the cap to keep to, so that a difference across that corner stays smooth."""
        if capped is None:
            return np.clip(self.available_kw(point), self._thruster.min_power_kw, self._thruster.max_power_kw)
        return np.where(capped, self._thruster.max_power_kw, self.available_kw(point))

    def thrust_and_flow(self, point: Array, capped: Array | None = None) -> tuple[Array, Array]:
        power_kw = self.input_kw(point, capped)
        return np.polyval(self._thrust, power_kw), np.polyval(self._flow, power_kw)

    def margin(self, point: Array) -> Array:
        """The psi of the zone with too little power. One that has no edge lies far beyond any flight."""
        return min(self.cutoff_radius, 1e6) - length(point[POSITION])
