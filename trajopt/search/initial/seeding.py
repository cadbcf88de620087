"""A swarm's first places, scattered about the costates and the span that the estimate implies.

The costates at departure are the gradient of the optimal cost by the elements there, so the gradient of Edelbaum's
delta-v shows roughly where they point.
"""

from __future__ import annotations

from statistics import NormalDist

import numpy as np

from trajopt.bvp.estimate import delta_v_gradient
from trajopt.bvp.kernel.plan import FIRST_TOUCH
from trajopt.search.heuristics import Heuristic
from trajopt.search.initial.swarm import SearchBox
from trajopt.symbolic.layout import ENERGY_SLOT, LAM_L, LAM_P, PHASE_SLOT, SLOW_SLOTS, L, P

_INSIDE = 1e-3  # of the unit interval, at whose ends the normal law has no quantile


class Seeding:
    """`multipliers` are the estimate's, of the five constraints at departure."""

    def __init__(self, box: SearchBox, multipliers: np.ndarray) -> None:
        self.box, self.multipliers, self.options = box, multipliers, box.context.options.seeding

    @staticmethod
    def of(box: SearchBox) -> Seeding | None:
        """None where the estimate shows no direction: an initial element is free, or the two orbits are one."""
        estimate = box.bvp.estimate
        if box.bvp.model.departure.shape.free:
            return None
        first, units = estimate.ends[0], np.eye(SLOW_SLOTS, FIRST_TOUCH)
        units[:, PHASE_SLOT] = first[L]
        costates = box.departures(units)[:, LAM_P:LAM_L].copy()
        costates[:, P] *= first[P]
        if not np.isfinite(costates).all():
            return None
        multipliers = np.linalg.lstsq(costates.T, delta_v_gradient(estimate), rcond=None)[0]
        has_direction = np.linalg.norm(multipliers) > box.context.options.seeding.least_length
        return (
            Seeding(box, multipliers) if has_direction and box.context.applies(Heuristic.ESTIMATED_COSTATES) else None
        )

    def _unknowns(self, count: int, scatter: float) -> np.ndarray:
        options, rng, unknowns = self.options, self.box.context.rng, np.zeros((count, FIRST_TOUCH))
        noise = scatter * np.linalg.norm(self.multipliers) * rng.standard_normal((count, SLOW_SLOTS))
        unknowns[:, :SLOW_SLOTS] = self.multipliers + noise
        if self.box.bvp.fuel:
            unknowns *= options.fuel_size[0] * rng.lognormal(0.0, options.fuel_size[1], (count, 1))
            unknowns[:, ENERGY_SLOT] = rng.normal(*options.fuel_energy, count)
            return unknowns
        unknowns[:, ENERGY_SLOT] = options.least_time_energy[0] * rng.lognormal(
            0.0, options.least_time_energy[1], count
        )
        return np.asarray(unknowns / np.linalg.norm(unknowns, axis=1, keepdims=True))

    def draw_in(self, places: np.ndarray, scatter: float) -> np.ndarray:
        """Uniform places, with their costates drawn anew and their spans read as quantiles about the estimate."""
        box, drawn = self.box, places.copy()
        costates = box.costate_position(self._unknowns(len(places), scatter))
        drawn[:, : costates.shape[1]] = costates
        if box.bvp.free_arrival or box.bvp.fuel:  # the estimate knows nothing of the wait for a phase
            law = NormalDist(0.0, self.options.span_deviation)
            logarithms = list(map(law.inv_cdf, places[:, -1].clip(_INSIDE, 1 - _INSIDE)))
            drawn[:, -1] = np.interp(box.bvp.estimate.span * np.exp(logarithms), box.span_range, (0.0, 1.0))
        return drawn
