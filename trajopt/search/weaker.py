"""Seeding a search from the same transfer with a weaker engine.

Where the thrust rivals gravity, nearly every particle of a swarm escapes or loses its angular momentum.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from trajopt.search.context import Context
from trajopt.search.continuation import walk
from trajopt.search.descent import descend
from trajopt.search.explore import Explorer
from trajopt.search.formulation import Formulation, Hold
from trajopt.search.kernel.plan import FIRST_TOUCH
from trajopt.search.newton import converge
from trajopt.search.scan import Candidate
from trajopt.search.sharpen import any_transfer
from trajopt.search.shooting import Shooter
from trajopt.search.shot import Shot
from trajopt.symbolic.layout import ENERGY_SLOT

_RUNG = 2**0.5  # the ratio of one thrust to the last
_TOLERANCE = 1e-9  # such flights magnify each step's error a thousandfold


class _Climb:
    """The way from the thrust of `weak`, at share 0, to that of `strong`, at share 1."""

    def __init__(self, weak: Explorer, strong: Explorer, *, boundary_only: bool = False) -> None:
        self.weak, self.context = weak, strong.context
        level = replace(strong.ladder.coarse, tolerance=_TOLERANCE)
        arrival = Hold.LOOSE if self.context.free_arrival else Hold.PHASED
        self.formulation = Formulation(level, arrival=arrival, boundary_only=boundary_only)

    def shooter_at(self, share: float) -> Shooter:
        weak, strong = self.weak.context, self.context
        thrust = weak.model["thrust"] * (strong.model["thrust"] / weak.model["thrust"]) ** share
        rough = replace(strong.estimate, span_range=(strong.estimate.span_range[0], weak.estimate.span_range[1]))
        return Shooter(Context(strong.model.with_parameters(thrust=thrust), rough, strong.crew), self.formulation)

    def starts(self, candidates: list[Candidate], count: int) -> Iterator[Shot]:
        """The best of the weak engine's candidates, as solutions at share 0."""
        for item in sorted(candidates, key=lambda item: item.cost)[:count]:
            unknowns = item.unknowns[:FIRST_TOUCH].copy()
            unknowns[ENERGY_SLOT] *= self.weak.context.model["energy_scale"] / self.context.model["energy_scale"]
            if shot := converge(self.shooter_at(0.0).context, self.formulation, unknowns):
                yield shot


def _carry(weak: Explorer, strong: Explorer) -> bool:
    """Walk the best solutions that `weak` has found up to the thrust of `strong`; say whether any got there."""
    climb, carried = _Climb(weak, strong), False
    for start in climb.starts([*weak.atlas.candidates, *map(Candidate.of, weak.sunk)], 4):
        shot = walk(start, climb.shooter_at, 0.3, 0.002)[0]
        if arrived := converge(strong.context, climb.formulation, shot.unknowns, flights=100, patience=40):
            strong.adopt(arrived)
            carried = True
    strong.challenge()
    return carried


def _carry_any_transfer(weak: Explorer, strong: Explorer) -> Shot | None:
    """Where the family of extremals ends, go on with the quickest flight that reaches the target at each thrust."""
    climb = _Climb(weak, strong, boundary_only=True)
    if (start := next(climb.starts(weak.atlas.candidates, 1), None)) is None:
        return None
    shot, share, step, rate = descend(start), 0.0, 0.05, np.zeros(FIRST_TOUCH)
    while share < 1 and step > 5e-4:
        ahead = min(1.0, share + step)
        shooter = climb.shooter_at(ahead)
        found = shooter.attempt(shot.unknowns + rate * (ahead - share), flights=80, radius=0.05, patience=25)
        if found and found.error <= shooter.acceptable and (found := descend(found)).cost < shot.cost:
            rate = (found.unknowns - shot.unknowns) / (ahead - share)
            shot, share, step = found, ahead, min(1.5 * step, 0.2)
        else:
            step *= 0.4
    return shot if share == 1 else None


def seed_from_weaker(explorer: Explorer, explorer_at: Callable[[float], Explorer]) -> Shot | None:
    """Climb from a thrust weak enough for a swarm. `explorer_at` gives a new explorer for a share of the thrust.

    A family of solutions folds as the thrust grows, so each rung is scanned for one with fewer revolutions.
    Where none reaches the top, this returns a transfer that is no extremal, if it finds one.
    """
    for rungs in (2, 4, 6, 8):
        weak = explorer_at(_RUNG**-rungs)
        weak.explore_directly(2)
        if weak.context.estimate.closed and not weak.atlas.candidates:
            weak.explore_averaged(1)
        if weak.atlas.candidates:
            break
    clear = weak  # the last rung with a solution above the surface
    for below in reversed(range(1, rungs)):
        strong = explorer_at(_RUNG**-below)
        _carry(weak, strong)
        weak, clear = weak if strong.is_empty_handed else strong, strong if strong.atlas.candidates else clear
    if (_carry(weak, explorer) and explorer.atlas.candidates) or not (shot := _carry_any_transfer(clear, explorer)):
        return None
    if extremal := converge(explorer.context, replace(shot.formulation, boundary_only=False), shot.unknowns):
        explorer.adopt(extremal)
    return any_transfer(shot)
