"""The rows of a result, in canonical units."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from trajopt.results.columns import DIRECTION, POSITION, VELOCITY
from trajopt.results.sample import COSTATE_NAMES
from trajopt.results.solution import Solution
from trajopt.results.verification.geometry import LOG_P, MASS, Array, Field, cartesian_costates, largest, length
from trajopt.results.verification.world import World

EDGE_BLUR = 1e-7  # in psi, over its greatest size on the flight


class Track:
    """An *interval* runs from row `starts[i]` to the next, in one arc. A *joint* is the last row before a new arc."""

    def __init__(self, solution: Solution) -> None:
        self.solution, self.world = solution, World(solution)
        world, table = self.world, solution.table
        self.tolerance = solution.problem.solver.tolerance
        mass_and_time = [table["mass_kg"] / world.mass_kg, table["t_s"] / world.time_s]
        position, velocity = self.columns(*POSITION) / world.length_km, self.columns(*VELOCITY) / world.speed_km_s
        self.points = np.vstack([position, velocity, *mass_and_time])
        self.elements = np.vstack(
            [np.log(table["p_km"] / world.length_km), self.columns(*"fghk", "true_longitude_rad"), *mass_and_time]
        )
        self.element_costates = self.columns(*COSTATE_NAMES)
        self.element_costates[LOG_P] *= np.exp(self.elements[LOG_P])
        self.direction, self.throttle, self.arc = self.columns(*DIRECTION), table["throttle"], table["arc"]
        same_arc = np.diff(self.arc) == 0
        self.starts, self.joints = np.flatnonzero(same_arc), np.flatnonzero(~same_arc)
        self.first_rows, self.last_rows = np.append(0, self.joints + 1), np.append(self.joints, len(self.arc) - 1)
        self.cost_unit = {"time": world.time_s, "minus final mass": world.mass_kg, "impulse": world.speed_km_s}[
            solution.costates_of
        ]

    def columns(self, *names: str) -> Array:
        return np.array([self.solution.table[name] for name in names], dtype=float)

    def of_intervals(self, of_arcs: Array) -> Array:
        """The value of its arc, for each interval."""
        return np.asarray(of_arcs)[self.arc[self.starts].astype(int)]

    @cached_property
    def interval_kinds(self) -> Array:
        return self.of_intervals([arc.kind for arc in self.solution.arcs])

    @cached_property
    def is_assist(self) -> Array:
        """For each joint."""
        return np.array([arc.ended_by == "assist" for arc in self.solution.arcs[:-1]], bool)

    @cached_property
    def is_capped(self) -> Array:
        """For each interval, whether a thruster has more power than it can draw."""
        radii = length(self.points[:3])
        return (radii[self.starts] + radii[self.starts + 1]) / 2 < (
            self.world.thruster.cap_radius if self.world.thruster else 0.0
        )

    @cached_property
    def costates(self) -> Array:
        """Those of position, velocity and mass."""
        try:
            return cartesian_costates(self.elements, self.element_costates, turned=self.solution.turned_axes)
        except np.linalg.LinAlgError:
            return np.full_like(self.element_costates, np.nan)

    @cached_property
    def costate_size(self) -> float:
        """A ballistic transfer has none, and any size will do."""
        return largest(np.abs(self.element_costates[:MASS])) or 1.0

    @cached_property
    def zone_sizes(self) -> list[float]:
        """A user's psi comes in any unit, so each is measured against its greatest size on the flight."""
        return [largest(np.abs(psi(self.points))) or 1.0 for psi in self.world.zones]

    def scaled_zone(self, index: int) -> Field:
        return lambda point: self.world.zones[index](point) / self.zone_sizes[index]

    @cached_property
    def limit_sizes(self) -> dict[str, float]:
        """A floor or a ceiling is measured against its own radius, and a user's constraint like a zone."""
        world = self.world
        sizes = {name: largest(np.abs(psi(self.points))) or 1.0 for name, psi in world.limits.items()}
        return sizes | {name: abs(radius_km) / world.length_km for name, radius_km in world.limit_radii_km.items()}

    def scaled_limit(self, name: str) -> Field:
        return lambda point: self.world.limits[name](point) / self.limit_sizes[name]

    def touches(self, name: str) -> list[tuple[int, float]]:
        """The row and the multiplier of each touch of a limit, in order, with any end that is said to rest on it."""
        inner = [(int(self.last_rows[arc.index]), arc.xi) for arc in self.solution.arcs if arc.limit == name]
        if (limit := self.solution.limits.get(name)) is None:
            return inner
        touches = [(0, limit.departure_xi), *inner, (len(self.arc) - 1, limit.arrival_xi)]
        return [(row, xi) for row, xi in touches if xi is not None]

    def clearance(self, point: Array, zones: range | None = None) -> Array:
        """The least scaled psi of some zones, or of all: positive where they let the engine run."""
        scaled = [
            self.scaled_zone(index)(point) for index in (range(len(self.world.zones)) if zones is None else zones)
        ]
        return np.min([np.ones_like(point[MASS]), *scaled], axis=0)
