"""The stage for nearly impulsive burns: least fuel from an engine so weak that it runs for a good share of the flight.

With short burns, nearly every particle of a swarm either never thrusts or never stops.
"""

from __future__ import annotations

import math

from trajopt.search.candidate import by_objective
from trajopt.search.corrector import converge
from trajopt.search.history import Stop
from trajopt.search.homotopy.short_burns import strengthen
from trajopt.search.refinement.exact import make_extremal
from trajopt.search.refinement.proximal import release_switches, with_held_switches
from trajopt.search.stages.outcomes import of_refining
from trajopt.search.stages.weaker_engine import weaker
from trajopt.search.state import Search


def from_long_burns(search: Search) -> Stop | None:
    context, incumbents, options = search.context, search.incumbents, search.context.options.short_burns
    if not context.has_short_burns:
        return None
    before = incumbents.cost
    duty = options.duties[(search.round - 1) % len(options.duties)]
    weak = weaker(context, math.log(duty / context.bvp.estimate.duty, context.options.thrust.ratio))
    weak.explore(search.effort)
    context.history.report("shortening the burns")
    carried = 0
    for candidate in sorted(weak.archive.candidates, key=by_objective)[: options.most_tried]:
        formulation = candidate.formulation.with_free_ends_fixed(context.bvp)
        smoothed = converge(weak.context, formulation, candidate.unknowns)
        held = smoothed and with_held_switches(weak.context, smoothed)
        if strong := held and strengthen(context, held):
            incumbents.unfinished.append(strong)
            incumbents.enter(make_extremal(context, release_switches(context, strong), incumbents.unfinished.append))
            if (carried := carried + 1) == options.carried:
                break
    return of_refining(incumbents, before) if carried else Stop.HOMOTOPY_STALLED
