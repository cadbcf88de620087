"""The shadow of a sphere, as a smooth function that is negative inside it.

Let the craft be r from the centre of a sphere of radius R, and x behind it along the line from the Sun. A cone that
touches the sphere and widens by an angle of sine s has the function

    F = (r^2 - R^2) (1 - s^2) - u |u|,    u = x + R s.

The penumbra has s = (R_sun + R) / D for a Sun at distance D, the umbra s = (R - R_sun) / D, and the cylinder s = 0.
F is quadratic in the position on each side of u = 0, which gives a simple bound on its second derivative in time.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from trajopt.eclipses.sky import Occulter
from trajopt.eclipses.track import POSITION, TIME, VELOCITY, dots, lengths
from trajopt.orbits.bodies import SUN_RADIUS_KM

_MARGIN = 1.25  # speed and gravity are known at the ends of an interval, and are a few percent more at a periapsis


@dataclass(frozen=True)
class Shadow:
    """`kinds` are among "penumbra", "umbra" and "cylinder"; or "surface", for the sphere itself."""

    occulter: Occulter
    kinds: tuple[str, ...]
    mu_km3_s2: float  # of the central body

    def values(self, points: np.ndarray) -> np.ndarray:
        """F in km^2, with a column for each kind."""
        craft, sun = self._from_occulter(points)
        radius, distance, squared = self.occulter.radius_km, lengths(sun), dots(craft, craft)
        behind, over_surface, columns = -dots(craft, sun) / distance, squared - radius**2, []
        for kind in self.kinds:
            if kind == "surface":
                columns.append(over_surface)
                continue
            sine = {"penumbra": radius + SUN_RADIUS_KM, "umbra": radius - SUN_RADIUS_KM, "cylinder": 0.0}[
                kind
            ] / distance
            u, past_tip = behind + radius * sine, np.minimum(radius + behind * sine, 0.0)
            # The last term closes the cone that opens again past the umbra's tip.
            columns.append(over_surface * (1 - sine**2) - u * np.abs(u) + 2 * past_tip**2)
        return np.column_stack(columns)

    def curvature(self, first: np.ndarray, last: np.ndarray) -> np.ndarray:
        """A bound on |d2F/dt2| between each pair of points, in km^2/s^2.

        In axes that follow the occulter and turn with the Sun, F has a gradient of at most 4 r and a Hessian of at
        most 4. So the bound is 4 V^2 + 4 r A, for the greatest speed V and acceleration A in those axes.
        """
        body, span_s = self.occulter, last[:, TIME] - first[:, TIME]
        speed = _MARGIN * np.maximum(lengths(first[:, VELOCITY]), lengths(last[:, VELOCITY])) + body.speed_km_s
        radii = lengths(first[:, POSITION]), lengths(last[:, POSITION])
        gravity = self.mu_km3_s2 / np.minimum(*radii) ** 2
        # The change of velocity tells of whatever is stronger than gravity: thrust, drag or a third body.
        change = lengths(last[:, VELOCITY] - first[:, VELOCITY]) / np.maximum(span_s, np.finfo(float).eps)
        reach = (radii[0] + radii[1] + speed * span_s) / 2 + body.distance_km
        turn = body.sun_rate_rad_s
        acceleration = (
            _MARGIN * np.maximum(gravity, change) + body.acceleration_km_s2 + turn * (2 * speed + 2 * turn * reach)
        )
        return np.asarray(4 * (speed + turn * reach) ** 2 + 4 * reach * acceleration)

    def sunlight(self, points: np.ndarray) -> np.ndarray:
        """The share of the Sun's disc that is seen, with both discs taken as flat and the Sun as evenly bright."""
        craft, sun = self._from_occulter(points)
        to_sun = sun - craft
        a = np.arcsin(SUN_RADIUS_KM / lengths(to_sun))
        b = np.arcsin(np.minimum(self.occulter.radius_km / lengths(craft), 1.0))
        apart = np.arctan2(lengths(np.cross(craft, to_sun)), -dots(craft, to_sun))
        c = np.clip(apart, np.maximum(np.abs(a - b), np.finfo(float).eps), a + b)
        chord = (c**2 + (a - b) * (a + b)) / (2 * c)  # from the Sun's centre to the line where the discs' edges meet
        half = np.sqrt(np.maximum(a**2 - chord**2, 0.0))
        hidden = a**2 * np.arctan2(half, chord) + b**2 * np.arctan2(half, c - chord) - c * half
        return np.asarray(np.clip(1 - hidden / (math.pi * a**2), 0.0, 1.0))

    def _from_occulter(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The craft and the Sun."""
        craft, sun = points[:, POSITION], self.occulter.sun(points[:, TIME])
        if self.occulter.position is None:
            return craft, sun
        centre = self.occulter.position(points[:, TIME])
        return craft - centre, sun - centre
