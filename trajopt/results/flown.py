"""An extremal flown with every step kept, and read in physical units and the published costate convention."""

from __future__ import annotations

from typing import Literal

import numpy as np

from trajopt.bvp.extremal import Extremal
from trajopt.propagation.trajectory import Leg
from trajopt.results.sample import Sample
from trajopt.symbolic import layout
from trajopt.symbolic.layout import DELTA_V, LAM_MASS, LAM_P, MASS, THROTTLE, TIME, L, P

CostName = Literal["time", "minus final mass", "impulse"]

# A leg must span this many doubles in time and clock to hold rows at distinct times.
_LEAST_SPACINGS = 256


class Flown:
    """Published costates are the gradient of the cost named by `costates_of`: the kernels' own, times `scale`.

    The kernels minimise the impulse J, and the final mass is 1 - J/c. So dividing by c, and taking 1 from lam_m,
    gives the gradient of minus the final mass. Without mass flow only the impulse has a meaning.
    """

    def __init__(self, extremal: Extremal) -> None:
        self.extremal, self.model = extremal, extremal.model
        self.trajectory = extremal.path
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
        return [leg for leg, lasts in zip(legs, lasting, strict=True) if lasts] or legs[:1]

    def costates(self, points: np.ndarray) -> np.ndarray:
        """The published costates of each point."""
        costates: np.ndarray = self.scale * points[:, LAM_P : LAM_MASS + 1]
        if self.costates_of == "minus final mass":
            costates[:, -1] -= 1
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
        radial, normal = _unit(state[:, :3]), _unit(np.cross(state[:, :3], state[:, 3:]))
        force_unit_n = 1e3 * units.mass_kg * units.speed_km_s / units.time_s
        return Sample(
            t_s=points[:, TIME] * units.time_s,
            position_km=state[:, :3],
            velocity_km_s=state[:, 3:],
            mass_kg=points[:, MASS] * units.mass_kg,
            throttle=points[:, THROTTLE].copy(),
            thrust_n=points[:, THROTTLE] * seen[:, layout.THRUST] * force_unit_n,
            direction=aim[:, :1] * radial + aim[:, 1:2] * np.cross(normal, radial) + aim[:, 2:] * normal,
            alpha_rad=np.arctan2(aim[:, 0], aim[:, 1]),
            beta_rad=np.arctan2(aim[:, 2], np.hypot(aim[:, 0], aim[:, 1])),
            delta_v_km_s=points[:, DELTA_V] * units.speed_km_s,
            elements=self.elements(points),
            costates=self.costates(points),
            primer=self.scale * primer,
            switching_function=self.scale * seen[:, layout.SWITCHING],
            hamiltonian=self.scale * seen[:, layout.HAMILTONIAN],
        )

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
