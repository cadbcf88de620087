"""Seeding a search from the same transfer with a weaker engine.

Where the thrust rivals gravity, nearly every particle of a swarm escapes or loses its angular momentum.
"""

from __future__ import annotations

from collections.abc import Callable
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

_RUNG = 2**0.5  # the ratio of one thrust to the last
_TOLERANCE = 1e-9  # such flights magnify each step's error a thousandfold


def _carry(weak: Explorer, strong: Explorer) -> None:
    """Walk the best solutions that `weak` has found up to the thrust of `strong`."""
    context, found = strong.context, [*weak.atlas.candidates, *map(Candidate.of, weak.sunk)]
    weakest, ratio = weak.context.model["thrust"], context.model["thrust"] / weak.context.model["thrust"]
    level = replace(strong.ladder.coarse, tolerance=_TOLERANCE)
    formulation = Formulation(level, arrival=Hold.LOOSE if context.free_arrival else Hold.PHASED)

    def shooter_at(share: float) -> Shooter:
        model = context.model.with_parameters(thrust=weakest * ratio**share)
        spans = (context.estimate.span_range[0], weak.context.estimate.span_range[1])
        return Shooter(Context(model, replace(context.estimate, span_range=spans), context.crew), formulation)

    for item in sorted(found, key=lambda item: item.cost)[:4]:
        start, unknowns = shooter_at(0.0), item.unknowns[:FIRST_TOUCH].copy()
        unknowns[ENERGY_SLOT] *= weak.context.model["energy_scale"] / context.model["energy_scale"]
        if shot := converge(start.context, formulation, unknowns):
            shot = walk(shot, shooter_at, 0.3, 0.002)[0]
            if arrived := converge(context, formulation, shot.unknowns, flights=100, patience=40):
                strong.adopt(arrived)
    strong.challenge()


def seed_from_weaker(explorer: Explorer, explorer_at: Callable[[float], Explorer]) -> None:
    """Climb from a thrust weak enough for a swarm. `explorer_at` gives a new explorer for a share of the thrust.

    A family of solutions folds as the thrust grows, so each rung is scanned for one with fewer revolutions.
    """
    for rungs in (2, 4, 6, 8):
        weak = explorer_at(_RUNG**-rungs)
        weak.explore_directly(2)
        if weak.context.estimate.closed and not weak.atlas.candidates:
            weak.explore_averaged(1)
        if weak.atlas.candidates:
            break
    for below in reversed(range(rungs)):
        strong = explorer_at(_RUNG**-below) if below else explorer
        _carry(weak, strong)
        weak = weak if strong.is_empty_handed else strong
