"""Seeding a search from the same transfer with a weaker engine.

Where the thrust rivals gravity, nearly every particle of a swarm escapes or loses its angular momentum.
"""

from __future__ import annotations

from dataclasses import replace

from trajopt.search.context import Context
from trajopt.search.continuation import walk
from trajopt.search.explore import Explorer
from trajopt.search.formulation import Formulation, Hold
from trajopt.search.kernel.plan import FIRST_TOUCH
from trajopt.search.newton import converge
from trajopt.search.scan import Candidate
from trajopt.search.shooting import Shooter
from trajopt.symbolic.layout import ENERGY_SLOT


def seed_from_weaker(explorer: Explorer, weak: Explorer) -> None:
    """Walk the best solutions that `weak` has found up to the true thrust."""
    context, found = explorer.context, [*weak.atlas.candidates, *map(Candidate.of, weak.sunk)]
    weakest, ratio = weak.context.model["thrust"], context.model["thrust"] / weak.context.model["thrust"]
    formulation = Formulation(explorer.ladder.coarse, arrival=Hold.LOOSE)

    def shooter_at(share: float) -> Shooter:
        model = context.model.with_parameters(thrust=weakest * ratio**share)
        spans = (context.estimate.span_range[0], weak.context.estimate.span_range[1])
        return Shooter(Context(model, replace(context.estimate, span_range=spans), context.crew), formulation)

    for item in sorted(found, key=lambda item: item.cost)[:3]:
        start, unknowns = shooter_at(0.0), item.unknowns[:FIRST_TOUCH].copy()
        unknowns[ENERGY_SLOT] *= weak.context.model["energy_scale"] / context.model["energy_scale"]
        if shot := converge(start.context, formulation, unknowns):
            shot, share = walk(shot, shooter_at, 0.1, 0.003)
            if share > 0.8 and (arrived := converge(context, formulation, shot.unknowns, flights=60)):
                explorer.adopt(arrived)
