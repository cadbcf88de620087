"""An extremal flown with every step kept, and read in physical units and the published costate convention."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Literal

import numpy as np

from trajopt.bvp.extremal import Extremal
from trajopt.problem.missions import least_power_radius_km
from trajopt.propagation.job import Mark
from trajopt.propagation.trajectory import Leg
from trajopt.results.power import exhaust_velocity_km_s
from trajopt.results.sample import Sample
from trajopt.symbolic import layout
from trajopt.symbolic.layout import DELTA_V, LAM_MASS, LAM_P, MASS, THROTTLE, TIME, L, P

CostName = Literal["time", "minus final mass", "impulse"]

# A leg must span this many doubles in time and clock to hold rows at distinct times.
_LEAST_SPACINGS = 256
_VANISHED = 1e-6  # of the greatest primer
_INWARD_RAD = 1e-5


class Flown:
    """Published costates are the gradient of the cost named by `costates_of`: the kernels' own, times `scale`.

    The kernels minimise the impulse J, and the final mass is 1 - J/c. So dividing by c, and taking 1 from lam_m,
    gives the gradient of minus the final mass. Without mass flow only the impulse has a meaning.
    """

    def __init__(self, extremal: Extremal) -> None:
        self.extremal, self.model = extremal, extremal.model
        self.trajectory = extremal.path
        self.departure_s = float(extremal.mission.departure_s) if extremal.mission else 0.0
        self.averaged = extremal.regularization.is_averaged
        self.legs = [] if self.averaged else self._lasting_legs()
        self.costates_of: CostName
        if not self.model.minimises_fuel:
            self.costates_of, self.scale = "time", 1 / extremal.cost_multiplier
        elif self.model["inverse_exhaust"] > 0:
            self.costates_of, self.scale = "minus final mass", self.model["inverse_exhaust"]
        else:
            self.costates_of, self.scale = "impulse", 1.0

    def _lasting_legs(self) -> list[Leg]:
        """The legs, less those between two events that coincide to rounding."""
        legs, clock = self.trajectory.legs, self.trajectory.nodes[:, [layout.CLOCK, TIME]]
        starts, ends = clock[[leg.first for leg in legs]], clock[[leg.last for leg in legs]]
        lasting = np.min((ends - starts) - _LEAST_SPACINGS * np.spacing(np.abs(ends)), axis=1) > 0
        kept: list[Leg] = []
        for leg, lasts in zip(legs, lasting, strict=True):
            if lasts:
                kept.append(leg)
            elif kept and leg.ended_by == Mark.ASSIST:
                kept[-1] = replace(kept[-1], ended_by=Mark.ASSIST, zone=-1, xi=0.0)
        return kept or legs[:1]

    def costates(self, points: np.ndarray) -> np.ndarray:
        """The published costates of each point."""
        costates: np.ndarray = self.scale * points[:, LAM_P : LAM_MASS + 1]
        if self.costates_of == "minus final mass":
            costates[:, -1] -= 1
        return costates

    @property
    def initial_costates(self) -> np.ndarray:
        """The published ones, after the jump at a zone's edge that the flight starts on."""
        costates: np.ndarray = self.costates(self.trajectory.nodes[[self.legs[0].first if self.legs else 0]])[0]
        return costates

    def elements(self, points: np.ndarray) -> np.ndarray:
        """The equinoctial elements of each point, with p in km."""
        elements = points[:, : L + 1].copy()
        elements[:, P] *= self.model.units.length_km
        return elements

    def sample(self, points: np.ndarray) -> Sample:
        """Everything that is published of points of an exact flight."""
        units, seen = self.model.units, self.trajectory.propagator.observe(points)
        state = self.model.cartesian(points[:, : L + 1])
        primer = seen[:, layout.PRIMER_RADIAL : layout.PRIMER_NORMAL + 1]
        aim = _unit(np.where(np.linalg.norm(primer, axis=1, keepdims=True) > 0, primer, [0.0, 1.0, 0.0]))
        for clock, limit in self._aims_at_ends:
            aim[points[:, layout.CLOCK] == clock] = limit
        radial, normal = _unit(state[:, :3]), _unit(np.cross(state[:, :3], state[:, 3:]))
        force_unit_n = 1e3 * units.mass_kg * units.speed_km_s / units.time_s
        return Sample(
            t_s=points[:, TIME] * units.time_s,
            position_km=state[:, :3],
            velocity_km_s=state[:, 3:],
            mass_kg=points[:, MASS] * units.mass_kg,
            throttle=points[:, THROTTLE].copy(),
            thrust_n=np.where(points[:, THROTTLE] > 0, seen[:, layout.THRUST] * force_unit_n, 0.0),
            direction=aim[:, :1] * radial + aim[:, 1:2] * np.cross(normal, radial) + aim[:, 2:] * normal,
            alpha_rad=np.arctan2(aim[:, 0], aim[:, 1]),
            beta_rad=np.arctan2(aim[:, 2], np.hypot(aim[:, 0], aim[:, 1])),
            delta_v_km_s=points[:, DELTA_V] * units.speed_km_s,
            elements=self.elements(points),
            costates=self.costates(points),
            primer=self.scale * primer,
            switching_function=self._switching(points, seen, state[:, :3]),
            hamiltonian=self.scale * seen[:, layout.HAMILTONIAN],
        )

    @cached_property
    def _aims_at_ends(self) -> list[tuple[float, np.ndarray]]:
        """A flyby, or a launcher with speed to spare, makes the primer vanish. It then aims as it does just inside."""
        nodes = self.trajectory.nodes
        if self.extremal.mission is None or not np.isfinite(nodes).all():
            return []
        clocks = nodes[[0, -1], layout.CLOCK]
        inside = self.trajectory.at_clocks(np.clip(np.add(clocks, [_INWARD_RAD, -_INWARD_RAD]), *clocks))
        seen = self.trajectory.propagator.observe(np.vstack([inside, nodes]))
        primers = seen[:, layout.PRIMER_RADIAL : layout.PRIMER_NORMAL + 1]
        ends, sizes = primers[[2, -1]], np.linalg.norm(primers, axis=1)
        vanished = sizes[[2, -1]] < _VANISHED * sizes.max()
        return [*zip(clocks[vanished], _unit((primers[:2] - ends)[vanished]), strict=True)]

    def _switching(self, points: np.ndarray, seen: np.ndarray, position_km: np.ndarray) -> np.ndarray:
        """A thruster's curves mean nothing under its least power, so there S takes the exhaust speed of that power."""
        switching, problem = self.scale * seen[:, layout.SWITCHING], self.model.problem
        if (beyond := np.linalg.norm(position_km, axis=1) > least_power_radius_km(problem)).any():
            primer = np.linalg.norm(seen[:, layout.PRIMER_RADIAL : layout.PRIMER_NORMAL + 1], axis=1)
            flow_per_thrust = self.model.units.speed_km_s / exhaust_velocity_km_s(problem, position_km)
            at_least_power = self.scale * primer / points[:, MASS] + self.costates(points)[:, -1] * flow_per_thrust
            switching[beyond] = at_least_power[beyond]
        return np.asarray(switching)

    def at(self, t_s: np.ndarray) -> Sample:
        """The sample at a row of times; at an event's own time, the one just after it."""
        nodes, time_unit_s = self.trajectory.nodes[:, TIME], self.model.units.time_s
        # A published event time, divided by the unit, can fall one double short of its node.
        passed = nodes[np.maximum(np.searchsorted(nodes * time_unit_s, t_s, side="right") - 1, 0)]
        return self.sample(self.trajectory.at_times(np.clip(t_s / time_unit_s, passed, nodes[-1])))

    def switch_time_derivatives(self) -> np.ndarray:
        """Seconds per unit of each published initial costate, one row for each change of the throttle."""
        rows = [
            leg.time_tangents
            for leg, following in zip(self.legs, self.legs[1:], strict=False)
            if leg.thrusting != following.thrusting
        ]
        return np.reshape(rows, (-1, layout.TANGENTS)) * (self.model.units.time_s / self.scale)


def _unit(vectors: np.ndarray) -> np.ndarray:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))
