"""The stage that asks whether a least-fuel transfer needs any fuel at all.

With no thrust the costates vanish. Every smoothed model thrusts a little, so no homotopy leads there.
"""

from __future__ import annotations

import numpy as np

from trajopt.bvp.estimate import free_element_ranges
from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.bvp.regularization import Regularization
from trajopt.bvp.shooting import SingleShooting
from trajopt.orbits.kepler import propagate_equinoctial
from trajopt.search.corrector import polish
from trajopt.search.history import Stop
from trajopt.search.state import Search
from trajopt.symbolic.layout import SLOW_SLOTS, L


def coast(search: Search) -> Stop | None:
    context, bvp, options = search.context, search.context.bvp, search.context.options.coast
    if not (bvp.fuel and bvp.duration):
        return None
    formulation = Formulation(
        Regularization(context.options.restoration.tolerance),
        departure=Longitude.PARAMETER if bvp.free_departure else Longitude.FIXED,
        arrival=Longitude.PARAMETER if bvp.free_arrival else Longitude.PHASE,
        constraints_only=True,
    )
    shooting, ranges = SingleShooting(bvp, formulation), np.reshape(free_element_ranges(bvp.model), (-1, 2))
    unknowns = np.zeros(FIRST_TOUCH)
    unknowns[:SLOW_SLOTS] = [*[options.costates] * (SLOW_SLOTS - len(ranges)), *ranges.mean(axis=1)]
    unknowns[FINAL_LONGITUDE] = propagate_equinoctial(shooting.first_point(unknowns)[: L + 1], bvp.duration, 1.0)[L]
    found = shooting.solve(unknowns, options.correction)
    if found and found.error < context.options.restoration.error and not found.objective:
        search.incumbents.enter(polish(context, found))
    return Stop.COAST if search.incumbents.has_transfer else Stop.THRUST_NEEDED
