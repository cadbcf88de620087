"""Filling an atlas with candidates, from the averaged model, from direct swarms, and from rivals of the best."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from trajopt.search.atlas import Atlas
from trajopt.search.averaged import AveragedSearch
from trajopt.search.context import Context
from trajopt.search.formulation import FEW_TURNS, GUARD_HEIGHT, Formulation, Hold
from trajopt.search.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.search.ladder import Ladder
from trajopt.search.newton import converge, is_converged
from trajopt.search.scan import Candidate
from trajopt.search.seeding import SearchBox, arrival_anchor, swarm_starts
from trajopt.search.shot import Shot
from trajopt.search.starter import Starter

_MOST_SPAN_FOR_EXTRA_STARTS = 6 * math.tau  # a start then costs milliseconds, and the best family's basin may be narrow


class Explorer:
    """What it finds goes to its `atlas`. `sunk` keeps the solutions that pass under the surface."""

    def __init__(self, context: Context, rng: np.random.Generator, *, guarded: bool = False) -> None:
        self.context, self.rng, self.starter = context, rng, Starter(context, rng)
        self.ladder = Ladder(context, guarded=guarded)
        self.atlas, self.averaged = Atlas(self.ladder), AveragedSearch(self.starter, self.ladder)
        self.sunk: list[Shot] = []
        self._challenged_cost, self._dearer_turns = math.inf, 0
        self._passed_over = 0
        self._best_averaged: Shot | None = None

    @property
    def is_empty_handed(self) -> bool:
        return not (self.atlas.candidates or self.sunk)

    @property
    def confirmations(self) -> int:
        """The starts that led to the best candidate and, for a rendezvous, the neighbouring counts that it beat."""
        return self.atlas.confirmations + (0 if self.context.free_arrival else self._dearer_turns)

    @property
    def looks_simple(self) -> bool:
        """Whether most starts converge, and all to one family: a rendezvous may have one solution for each count."""
        if self.starter.mostly_fails or self.sunk:
            return False
        if self.context.free_arrival:
            return not (self.atlas.has_rival_curves or self._passed_over)
        spans = sorted(item.span for item in self.atlas.candidates)
        return bool(np.all(np.diff(spans) > 2))

    def first_formulation(self, *, averaged: bool) -> Formulation:
        if averaged:
            return self.ladder.coarse_averaged
        if self.context.free_arrival:
            return Formulation(self.ladder.coarse, arrival=Hold.LOOSE)
        return Formulation(
            self.ladder.coarse, arrival=Hold.PHASED if arrival_anchor(self.context) is None else Hold.PINNED
        )

    def challenge(self) -> None:
        """Shoot from the rivals of the best candidate, and again if one of them leads to a better."""
        formulation = self.first_formulation(averaged=False)
        while self.atlas.best_cost < self._challenged_cost * (1 - 1e-3) and not self.atlas.is_closed:
            best = min(self.atlas.candidates, key=lambda item: item.cost)
            self._challenged_cost, self._dearer_turns = best.cost, 0
            for shot in self._unrelated(self.starter.rivals(formulation, best.unknowns), best):
                self.adopt(shot)
                self._dearer_turns += abs(shot.span - best.span) > 4 and shot.cost > best.cost
            if not self.context.free_arrival:
                self.atlas.try_next_turn(best)

    def _unrelated(self, rivals: list[Shot], best: Candidate) -> list[Shot]:
        """A scan with sharp zones skips the folds of its curve, so the atlas would not know a rival on one."""
        if not (rivals and self.context.free_arrival and best.formulation.level.damping):
            return rivals
        pinned = rivals[0].formulation.pinned
        if (home := converge(self.context, pinned, best.unknowns, radius=0.1)) is None:
            return rivals

        def leads_home(rival: Shot) -> bool:
            unknowns = rival.unknowns.copy()
            unknowns[FINAL_LONGITUDE] = home.unknowns[FINAL_LONGITUDE]
            found = converge(self.context, pinned, unknowns, radius=0.1)
            return found is not None and abs(found.cost / home.cost - 1) < 1e-4

        return [rival for rival, led in zip(rivals, self.context.map(leads_home, rivals), strict=True) if not led]

    def adopt(self, shot: Shot) -> None:
        """Take in a solution of a soft model, averaged or not."""
        averaged, low = shot.formulation.level.nodes > 0, self.context.estimate.periapsis < 3
        if not averaged and self.atlas.is_known(shot):
            if self.context.has_twins and shot.cost < self.atlas.best_cost * (1 + min(0.05, 1 / shot.span)):
                self.atlas.add_twin(shot)
            return
        if not self.ladder.guarded and (averaged or low) and shot.dips_under(1 if averaged else 0.97):
            self.sunk.append(shot)
            return
        promising = shot.cost < (1.004 + 2 / shot.span if averaged else 1.5) * self.atlas.best_cost
        self._passed_over += not promising
        if not promising or self.atlas.is_closed:
            return
        if averaged and (self._best_averaged is None or shot.cost < self._best_averaged.cost):
            self._best_averaged = shot
        for found in chain(self.ladder.osculating(shot), self._swarm_near(shot)) if averaged else [shot]:
            if self.atlas.fan_out(found):
                break

    def _swarm_near(self, averaged: Shot) -> Iterator[Shot]:
        """Where one revolution changes the orbit much, the mean costates only show where to look for the true ones."""
        if self.atlas.best_cost < 1.02 * averaged.cost or averaged.span > 2 * FEW_TURNS:
            return
        formulation = Formulation(self.ladder.coarse.guarded_like(averaged.formulation.level), arrival=Hold.LOOSE)
        spans = (0.85 * averaged.span, 1.1 * averaged.span)
        box = SearchBox(self.context, formulation.at(tolerance=1e-5), spans)
        box.close_in_on(averaged.unknowns, 0.2)
        shots = self.context.map(partial(self.starter.shoot_from, formulation), swarm_starts(box, self.rng, 48, 16, 6))
        yield from sorted(filter(is_converged, filter(None, shots)), key=lambda shot: shot.cost)

    def explore_averaged(self, effort: int) -> None:
        self.context.crew.report("searching the averaged model")
        for shot in self.averaged.solutions(effort):
            self.adopt(shot)
        if self.context.estimate.span < FEW_TURNS:
            self.challenge()

    def try_other_phase(self, lead: float) -> None:
        """Where an averaged solution led to no transfer, scan again from `lead` rad further on."""
        for found in self.ladder.osculating(self._best_averaged, lead) if self._best_averaged else ():
            if not self.atlas.is_known(found) and self.atlas.fan_out(found):
                break

    def explore_directly(self, effort: int) -> None:
        context, (least, most) = self.context, self.context.estimate.span_range
        context.crew.report("flying the swarm")
        if self.atlas.candidates and not context.fuel:  # a quicker transfer cannot be much longer
            most = min(most, 1.3 * max(least, min(self.atlas.candidates, key=lambda item: item.cost).span) + math.pi)
        count = 4 + 2 * effort + (0 if context.free_arrival else min(3 * effort, round((most - least) / math.tau)))
        if effort > 1 and context.estimate.span < _MOST_SPAN_FOR_EXTRA_STARTS:
            count += 6 * effort
        for shot in self.starter.solutions(self.first_formulation(averaged=False), (least, most), effort, count):
            self.adopt(shot)
        if not context.free_arrival and (effort > 1 or self.is_empty_handed or not context.fuel):
            # Reaching the orbit is far easier than meeting the target on it, and the scan then finds each meeting.
            loose = Formulation(self.ladder.coarse, arrival=Hold.LOOSE)
            for shot in self.starter.solutions(loose, (least, most), effort, 6):
                self.adopt(shot)
        self.challenge()

    def raise_above_surface(self, sunk: Shot) -> None:
        """Bring in the guard on a solution that passes under the surface, from so wide that it is hardly felt."""
        context, level = self.context, sunk.formulation.level
        wide = 3 * (1 + GUARD_HEIGHT - sunk.lowest) * context.model["radius"]
        start = sunk.formulation if level.nodes else Formulation(self.ladder.soft, arrival=Hold.LOOSE)
        widths = {name: getattr(level, name) or getattr(start.level, name) for name in ("throttle_width", "zone_width")}
        start = replace(start, level=replace(start.level, guard_width=wide, **widths))
        if shot := converge(context, start, sunk.unknowns[:FIRST_TOUCH]):
            self.adopt(shot)
