"""The stage for a lone apse that must pass the other: its target has a corner at the round orbit of that radius.

The periapsis p/(1 + e) has no gradient at e = 0, and that is often the cheapest orbit to raise it to. The transfer to
the round orbit is an extremal for the apse if its final costates lie within the cone of the apse's gradients there.
"""

from __future__ import annotations

import math

from trajopt.bvp.estimate import estimate
from trajopt.bvp.extremal import Extremal
from trajopt.bvp.problem import BoundaryValueProblem
from trajopt.search.history import Stop
from trajopt.search.refinement.incumbents import Judged
from trajopt.search.state import Search
from trajopt.symbolic.layout import LAM_F, LAM_G, LAM_P, P

_SIDES = {"periapsis": 1.0, "apoapsis": -1.0}
_OF_THE_APSES = {"periapsis_longitude", "argp"}


def _judged_for_apse(extremal: Extremal, side: float) -> Extremal:
    end = extremal.path.nodes[-1]
    excess = math.hypot(end[LAM_F], end[LAM_G]) + side * end[P] * end[LAM_P]
    return extremal.missing("transversality", excess) if excess > 0 else extremal


def at_round_orbit(search: Search) -> Stop | None:
    context, bvp = search.context, search.context.bvp
    end = bvp.model.arrival
    kinds = end.shape.constraints
    if (
        not kinds
        or (side := _SIDES.get(kinds[0])) is None
        or end.shape.phase
        or {"equation", *_OF_THE_APSES} & set(kinds)
    ):
        return None
    if side * (-1 / bvp.estimate.c3[0] - end.wanted[0]) >= 0:  # the semimajor axis need not move that way
        return None
    model = bvp.model.to_round_orbit()
    related = Search(
        context.about(BoundaryValueProblem(model, estimate(model), context.budget)),
        search.run,
        good_enough=search.good_enough,
    )
    try:
        search.run(related)
    finally:
        found = [Judged(_judged_for_apse(extremal, side), iterate) for extremal, iterate in related.incumbents.judged]
        search.incumbents.judged += [item for item in found if item.extremal.status != "failed"]
    if not search.incumbents.has_transfer:
        return Stop.NO_TRANSFER
    return Stop.BETTER_TRANSFER if "transversality" in search.incumbents.judged[0].extremal.unmet else Stop.ROUND_ORBIT
