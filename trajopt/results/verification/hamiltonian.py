"""The Hamiltonian in Cartesian coordinates, H = lam_r . v + lam_v . a - throttle T S, and its equations."""

from __future__ import annotations

import numpy as np

from trajopt.results.verification import geometry
from trajopt.results.verification.geometry import MASS, POSITION, TIME, VELOCITY, Array, dot, length, unit
from trajopt.results.verification.track import Track

# In a replay the costates follow the point, and then comes the change of H that its dependence on time explains.
COSTATES, ENERGY = slice(TIME + 1, 2 * TIME + 1), 2 * TIME + 1
_STEP = 4e-6


class Hamiltonian:
    """`switching_size` and `size` are those of the engine's terms in S and in H, by which misses are measured."""

    def __init__(self, track: Track) -> None:
        self._world, problem = track.world, track.solution.problem
        self._planar = problem.objective.planar
        self._price = float(track.solution.costates_of == "impulse")
        by_velocity = self._planar or problem.custom or problem.drag
        moves = by_velocity or problem.spacecraft.solar_power or problem.thruster or not track.world.is_keplerian
        self._depends_on = [
            *(range(3) if moves else ()),
            *(range(3, 6) if by_velocity else ()),
            MASS,
            *([TIME] if problem.forces.third_bodies or problem.custom or problem.drag else ()),
        ]
        reach = length(self.primer(track.points, track.costates)) / track.points[MASS]
        if not track.throttle.any():  # a transfer that needs no fuel has no primer, and S is just the price of thrust
            reach = np.maximum(reach, self._price or self._world.flow_per_thrust(track.points))
        self.switching_size = geometry.largest(reach)
        self.size = geometry.largest(reach * self._world.thrust(track.points))

    def primer(self, point: Array, costates: Array) -> Array:
        if not self._planar:
            return -costates[VELOCITY]
        normal = unit(geometry.momentum(point))
        return normal * dot(normal, costates[VELOCITY]) - costates[VELOCITY]

    def switching(self, point: Array, costates: Array) -> Array:
        reach = length(self.primer(point, costates)) / point[MASS]
        return reach + costates[MASS] * self._world.flow_per_thrust(point) - self._price

    def gain(self, point: Array, costates: Array, capped: Array | None = None) -> Array:
        """The thrust times S."""
        thrust, flow = self._world.engine(point, capped)
        return thrust * (length(self.primer(point, costates)) / point[MASS] - self._price) + costates[MASS] * flow

    def value(self, point: Array, costates: Array, throttle: Array) -> Array:
        drift = dot(costates[POSITION], point[VELOCITY]) + dot(costates[VELOCITY], self._world.acceleration(point))
        return drift - throttle * self.gain(point, costates)

    def rates(self, values: Array, throttle: Array, capped: Array) -> Array:
        """Hamilton's equations. The central body's part is written out, and the small rest is differenced."""
        world, point, costates = self._world, values[: TIME + 1], values[COSTATES]
        thrust, flow = (throttle * part for part in world.engine(point, capped))
        radius, outward, primer = length(point[POSITION]), unit(point[POSITION]), self.primer(point, costates)

        def small_part(nudged: Array) -> Array:
            held = costates[:, None, None]
            return dot(held[VELOCITY], world.perturbation(nudged)) - throttle * self.gain(nudged, held, capped)

        slopes, steps = np.zeros_like(point), _STEP * geometry.sizes(point)
        slopes[self._depends_on] = geometry.slopes(small_part, point, self._depends_on, steps)
        slopes[POSITION] += (3 * dot(costates[VELOCITY], outward) * outward - costates[VELOCITY]) / radius**3
        slopes[VELOCITY] += costates[POSITION]
        pull = world.acceleration(point) + thrust / point[MASS] * np.where(primer.any(axis=0), unit(primer), 0.0)
        return np.vstack([point[VELOCITY], pull, -flow, np.ones_like(flow), -slopes[:TIME], slopes[TIME]])
