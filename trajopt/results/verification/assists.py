"""Gravity assists: that each is one which the planet can give, and that the costates fit it."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from trajopt.orbits.bodies import BODIES
from trajopt.problem.model import Assist, Planet
from trajopt.problem.plain_orbit import plain
from trajopt.results.itinerary import AssistOutcome
from trajopt.results.verification import geometry
from trajopt.results.verification.geometry import MASS, POSITION, STATE, TIME, VELOCITY, Array, largest, length, unit
from trajopt.results.verification.hamiltonian import Hamiltonian
from trajopt.results.verification.outcome import Check
from trajopt.results.verification.track import EDGE_BLUR, Track
from trajopt.results.verification.whole_states import moving_state

_HELD = 1e-5  # of the least radius


class Junction:
    """The two rows of an assist. `excess` holds the velocities relative to the planet: coming, then going."""

    def __init__(self, track: Track, assist: Assist, row: int) -> None:
        world, planet = track.world, BODIES[assist.planet]
        self._track, self.rows = track, [row, row + 1]
        self.points = track.points[:, self.rows]
        orbit = Planet(assist.planet) if assist.orbit is None else plain(world.problem, assist.orbit)
        self.planet, self.drift = moving_state(world, orbit, world.departure + self.points[TIME, 0])
        self.excess = (self.points[VELOCITY] - self.planet[VELOCITY, None]).T.ravel()
        self.mu, self.surface = planet.mu_km3_s2 / world.problem.body.mu_km3_s2, planet.radius_km / world.length_km
        self.least_radius = self.surface + assist.min_altitude_km / world.length_km

    def half_turn_sine(self, excess: Array) -> Array:
        return length(unit(excess[3:]) - unit(excess[:3])) / 2

    def periapsis(self, excess: Array) -> Array:
        """Of the hyperbola that joins the two velocities."""
        return self.mu / (length(excess[:3]) * length(excess[3:])) * (1 / self.half_turn_sine(excess) - 1)

    def sine_for(self, periapsis: float) -> float:
        return float(1 / (1 + periapsis * length(self.excess[:3]) ** 2 / self.mu))

    @property
    def cost_by_date(self) -> float:
        """The slope of the cost as the planet moves on, with the time from departure held."""
        before, after = self._track.costates[STATE, self.rows].T
        return float((after - before) @ self.drift)

    def fit(self) -> tuple[float, float]:
        """The least radius's multiplier, and what is left of the cost's gradient by the two velocities.

        That gradient must be a combination of those of the change of speed and, if it is held, of the periapsis.
        """
        before, after = self._track.costates[VELOCITY, self.rows].T
        slope = np.concatenate([-before, after])
        columns = [np.concatenate([-unit(self.excess[:3]), unit(self.excess[3:])])]
        if is_held := bool(abs(self.periapsis(self.excess) / self.least_radius - 1) < _HELD):
            step = 1e-3 * length(self.excess) * self.half_turn_sine(self.excess)
            columns.append(geometry.gradient(self.periapsis, self.excess, np.full(6, step)))
        multipliers, left = geometry.fit(np.column_stack(columns), slope)
        return float(multipliers[1]) if is_held else 0.0, largest(left)

    @property
    def leverage(self) -> float:
        """The change of velocity that a unit of periapsis makes at the least radius."""
        return float(2 * length(self.excess[:3]) ** 3 / self.mu * self.sine_for(self.least_radius) ** 2)


def junctions_of(track: Track) -> list[Junction]:
    pairs = zip(track.solution.problem.assists, track.joints[track.is_assist], strict=True)
    return [Junction(track, assist, int(row)) for assist, row in pairs]


def assist_checks(track: Track, junctions: list[Junction]) -> Iterator[Check]:
    """Those that any transfer must pass."""
    limit, stated = max(EDGE_BLUR, 10 * track.tolerance), track.solution.assists
    if junctions:
        misses = [
            length(item.points[POSITION] - item.planet[POSITION, None]) / length(item.planet[:3]) for item in junctions
        ]
        yield Check("miss at an assist", largest(misses), 10 * track.tolerance)
        changes = [
            abs(length(item.excess[3:]) - length(item.excess[:3])) / length(item.planet[3:]) for item in junctions
        ]
        yield Check("change of speed at an assist", largest(changes), 10 * track.tolerance)
        beyond = [item.half_turn_sine(item.excess) / item.sine_for(item.least_radius) - 1 for item in junctions]
        yield Check("too sharp a turn", largest(beyond), 10 * limit)
    if junctions or stated:
        misnamed = [item.planet for item in stated] != [item.planet for item in track.solution.problem.assists]
        misses = [_against_summary(track, *pair) for pair in zip(junctions, stated, strict=False)]
        yield Check("assists against rows", largest(misses, misnamed), 10 * limit)


def _against_summary(track: Track, junction: Junction, stated: AssistOutcome) -> float:
    world, sine = track.world, junction.half_turn_sine(junction.excess)
    altitude_km = math.inf if stated.altitude_km is None else stated.altitude_km
    misses = [
        stated.t_s / world.time_s - junction.points[TIME, 0],
        (stated.excess_speed_km_s / world.speed_km_s - length(junction.excess[:3])) / length(junction.planet[3:]),
        math.sin(math.radians(stated.turn_deg) / 2) - sine,
        junction.sine_for(junction.surface + altitude_km / world.length_km) - sine,
    ]
    return largest(np.abs(misses))


def junction_checks(track: Track, hamiltonian: Hamiltonian, junctions: list[Junction]) -> Iterator[Check]:
    """The conditions of optimality. The costate of position is free to jump, since the planet fixes the position."""
    if not junctions:
        return
    limit, size, world = max(1e-6, 100 * track.tolerance), hamiltonian.switching_size, track.world
    multipliers, left = np.transpose([item.fit() for item in junctions])
    of_mass = [abs(np.diff(track.costates[MASS, item.rows])) for item in junctions]
    yield Check("costates at an assist", largest(left, of_mass) / size, limit)
    slopes = []
    for item in junctions:
        before, after = hamiltonian.value(item.points, track.costates[:, item.rows], track.throttle[item.rows])
        slopes.append(abs(item.cost_by_date + before - after))
    yield Check("date of an assist", largest(slopes) / hamiltonian.size, limit)
    scales = size * np.array([item.leverage for item in junctions])
    yield Check("sign of an assist's multiplier", largest(-multipliers / scales), limit)
    if track.solution.status == "optimal" and len(track.solution.assists) == len(junctions):
        stated = (
            np.array([item.multiplier for item in track.solution.assists], float) * world.length_km / track.cost_unit
        )
        yield Check("multipliers of the assists", largest(np.abs(stated - multipliers) / scales), limit)
