"""Finding solutions of the soft models: swarms supply the starts, and shooting takes each as far as it goes."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from trajopt.search.atlas import Atlas
from trajopt.search.context import Context
from trajopt.search.continuation import walk_to_level
from trajopt.search.formulation import FEW_TURNS, FIRST_TOUCH, GUARD_HEIGHT, Formulation, Hold
from trajopt.search.ladder import Ladder
from trajopt.search.newton import attempt, converge, improve, is_converged
from trajopt.search.rivals import rivals_of
from trajopt.search.seeding import SearchBox, arrival_anchor, swarm_starts
from trajopt.search.shooting import Shooter, Shot
from trajopt.symbolic.layout import LAM_L, SLOW_SLOTS, SWITCHING, L

SpanRange = tuple[float, float]

_MOST_SPAN_FOR_TWINS = 120 * math.tau


def _is_undecided(averaged: Shot) -> bool:
    """Whether the soft throttle stays part open all round the orbit, halfway through the flight."""
    halfway = np.array([averaged.longitude("departure") + averaged.span / 2])
    points = np.tile(averaged.trajectory().at_clocks(halfway), (12, 1))
    points[:, L], points[:, LAM_L] = np.linspace(0, math.tau, 12, endpoint=False), 0.0
    swing = np.ptp(averaged.shooter.flyer.observe(points)[:, SWITCHING])
    return bool(swing < 0.5 * averaged.formulation.level.throttle_width)


def _least_cost(shots: list[Shot]) -> float:
    return min((shot.cost for shot in shots), default=math.inf)


def _are_alike(first: Shot, second: Shot) -> bool:
    """Averaged twins, which differ only in their bearing, part by a share of a revolution's cost once unaveraged."""
    slow = first.unknowns[:SLOW_SLOTS], second.unknowns[:SLOW_SLOTS]
    apart = np.linalg.norm(slow[0] - slow[1]) > 0.15 * np.linalg.norm(slow[0])
    return abs(first.cost / second.cost - 1) < 5e-4 and not (apart and first.span < _MOST_SPAN_FOR_TWINS)


class Explorer:
    """What it finds goes to its `atlas`. `sunk` keeps the solutions that pass under the surface."""

    def __init__(self, context: Context, rng: np.random.Generator, *, guarded: bool = False) -> None:
        self.context, self.rng, self.settings = context, rng, context.model.problem.solver
        self.ladder = Ladder(context, guarded=guarded)
        self.atlas = Atlas(self.ladder)
        self.sunk: list[Shot] = []
        self.diving_cost = math.inf  # the least among near misses that the floor of the search may have stopped
        self.nearest: Shot | None = None
        self._averaged: list[Shot] = []
        self._challenged_cost, self._dearer_turns = math.inf, 0
        self._starts = self._lost = self._passed_over = 0
        self._shooters: dict[Formulation, Shooter] = {}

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
        if 2 * self._lost > self._starts or self.sunk:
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

    def starts(self, formulation: Formulation, span_range: SpanRange, effort: int, count: int) -> list[np.ndarray]:
        """One swarm's best places. Larger efforts use larger swarms."""
        level = formulation.level
        nodes = level.nodes // (1 if self.context.has_zones or level.guard_width else 2)
        box = SearchBox(
            self.context, formulation.at(tolerance=min(100 * level.tolerance, 3e-4), nodes=nodes), span_range
        )
        size, generations = self.settings.swarm_size or 48 * effort, self.settings.generations or min(8 * effort, 28)
        return swarm_starts(box, self.rng, size, generations, count, bands=1 if effort == 1 else 4)

    def shoot_from(self, formulation: Formulation, start: np.ndarray) -> Shot | None:
        if formulation not in self._shooters:
            self._shooters[formulation] = Shooter(self.context, formulation, steps_per_radian=80)
        return attempt(self._shooters[formulation], start, flights=80, patience=14 if formulation.level.nodes else 20)

    def _solutions(self, formulation: Formulation, span_range: SpanRange, effort: int, count: int) -> list[Shot]:
        if self.atlas.is_closed:
            return []
        heavy = formulation.level.nodes > 0 or self.context.estimate.span > 40
        starts = self.starts(formulation, span_range, effort, count)
        shoot = partial(self.shoot_from, formulation)
        first = 4 if heavy else 3
        tries = self.context.crew.map(shoot, starts[:first], heavy=heavy)
        # Where the swarm's best places all lead to one solution, so will the rest.
        costs = [shot.cost if shot and is_converged(shot) else math.nan for shot in tries]
        if not (costs and np.ptp(costs) < 5e-4 * costs[0] and (formulation.level.nodes or count <= 7)):
            tries += self.context.crew.map(shoot, starts[first:], heavy=heavy)
        self._starts += len(tries)
        self._lost += sum(not (shot and is_converged(shot)) for shot in tries)
        shots = sorted(filter(None, tries), key=lambda shot: shot.size)
        if not any(map(is_converged, shots)) and not heavy:
            shots[:3] = [improve(shot, shot.shooter.goal, 400, 0.1, 120) for shot in shots[:3]]
        missed = [shot for shot in shots if not is_converged(shot) and shot.error < 0.1][:2]
        if self.context.estimate.periapsis < 2:
            self.diving_cost = min([self.diving_cost, *(shot.cost for shot in missed if shot.lowest < 0.7)])
        self.nearest = min(filter(None, [self.nearest, *shots]), key=lambda shot: shot.size, default=None)
        return sorted(filter(is_converged, shots), key=lambda shot: shot.cost)

    def _rivals(self, formulation: Formulation, unknowns: np.ndarray) -> list[Shot]:
        averaged = formulation.level.nodes > 0
        starts = rivals_of(self.context, unknowns, self.rng, averaged=averaged)
        heavy = averaged or self.context.estimate.span > 40
        shots = self.context.crew.map(partial(self.shoot_from, formulation), starts, heavy=heavy)
        return sorted(filter(is_converged, filter(None, shots)), key=lambda shot: shot.cost)

    def _challenged(self, averaged: list[Shot]) -> list[Shot]:
        """The solutions, best first, with the rivals of each that takes the lead."""
        to_beat = _least_cost(self._averaged)
        while averaged and averaged[0].cost < to_beat * (1 - 1e-3):
            to_beat, rivals = averaged[0].cost, self._rivals(averaged[0].formulation, averaged[0].unknowns)
            averaged = sorted(averaged + rivals, key=lambda shot: shot.cost)
        return averaged

    def challenge(self) -> None:
        """Shoot from the rivals of the best candidate, and again if one of them leads to a better."""
        formulation = self.first_formulation(averaged=False)
        while self.atlas.best_cost < self._challenged_cost * (1 - 1e-3) and not self.atlas.is_closed:
            best = min(self.atlas.candidates, key=lambda item: item.cost)
            self._challenged_cost, self._dearer_turns = best.cost, 0
            for shot in self._rivals(formulation, best.unknowns):
                self.adopt(shot)
                self._dearer_turns += abs(shot.span - best.span) > 4 and shot.cost > best.cost
            if not self.context.free_arrival:
                self.atlas.try_next_turn(best)

    def averaged_solutions(self, effort: int) -> list[Shot]:
        """The solutions of the averaged model that are new and near the best, best first."""
        context, level, span_range = self.context, self.ladder.averaged.level, self.context.estimate.span_range
        shots: list[Shot] = []
        for _ in range(3):  # swarms fly until about the best cost has been met three times
            shots += self._solutions(self.ladder.coarse_averaged, span_range, effort, 4 + 2 * effort)
            shots.sort(key=lambda shot: shot.cost)
            if not shots or (len(shots) > 2 and shots[2].cost < shots[0].cost * (1 + 1e-3)):
                break
        shots = self._challenged(shots)
        new, known = [], self._averaged
        for shot in shots:
            if not any(_are_alike(shot, old) for old in known) and shot.cost < 1.03 * _least_cost([shot, *known]):
                known.append(shot)
                new.append(shot)
        found = context.crew.map(lambda shot: walk_to_level(shot, level)[0], new[:4])
        if context.fuel and found and _is_undecided(found[0]):
            # A round spiral at part throttle solves every soft model, but bursts on an eccentric path do better.
            narrow = self.ladder.averaged.at(throttle_width=level.throttle_width / 2, nodes=48)
            others = self._solutions(narrow, span_range, effort + 1, 10)
            found += [walk_to_level(shot, level)[0] for shot in others[:1] if shot.cost < found[0].cost * (1 - 1e-4)]
        return sorted(found, key=lambda shot: shot.cost)

    def adopt(self, shot: Shot) -> None:
        """Take in a solution of a soft model, averaged or not."""
        averaged, low = shot.formulation.level.nodes > 0, self.context.estimate.periapsis < 3
        if not averaged and self.atlas.is_known(shot):
            return
        if not self.ladder.guarded and (averaged or low) and shot.lowest < (1 if averaged else 0.97):
            self.sunk.append(shot)
            return
        promising = shot.cost < (1.004 + 2 / shot.span if averaged else 1.5) * self.atlas.best_cost
        self._passed_over += not promising
        if not promising or self.atlas.is_closed:
            return
        for found in chain(self.ladder.osculating(shot), self._swarm_near(shot)) if averaged else [shot]:
            if self.atlas.fan_out(found):
                break

    def _swarm_near(self, averaged: Shot) -> Iterator[Shot]:
        """Where one revolution changes the orbit much, the mean costates only show where to look for the true ones."""
        if self.atlas.candidates or averaged.span > 2 * FEW_TURNS:
            return
        formulation = Formulation(self.ladder.coarse.guarded_like(averaged.formulation.level), arrival=Hold.LOOSE)
        spans = (0.85 * averaged.span, 1.1 * averaged.span)
        box = SearchBox(self.context, formulation.at(tolerance=1e-5), spans)
        box.close_in_on(averaged.unknowns, 0.2)
        shots = self.context.map(partial(self.shoot_from, formulation), swarm_starts(box, self.rng, 48, 16, 6))
        yield from sorted(filter(is_converged, filter(None, shots)), key=lambda shot: shot.cost)

    def explore_averaged(self, effort: int) -> None:
        self.context.crew.report("searching the averaged model")
        for shot in self.averaged_solutions(effort):
            self.adopt(shot)
        if self.context.estimate.span < FEW_TURNS:
            self.challenge()

    def explore_directly(self, effort: int) -> None:
        context, (least, most) = self.context, self.context.estimate.span_range
        context.crew.report("flying the swarm")
        if self.atlas.candidates and not context.fuel:  # a quicker transfer cannot be much longer
            most = min(most, 1.3 * max(least, min(self.atlas.candidates, key=lambda item: item.cost).span) + math.pi)
        count = 4 + 2 * effort + (0 if context.free_arrival else min(3 * effort, round((most - least) / math.tau)))
        for shot in self._solutions(self.first_formulation(averaged=False), (least, most), effort, count):
            self.adopt(shot)
        if not context.free_arrival and (effort > 1 or self.is_empty_handed or not context.fuel):
            # Reaching the orbit is far easier than meeting the target on it, and the scan then finds each meeting.
            for shot in self._solutions(Formulation(self.ladder.coarse, arrival=Hold.LOOSE), (least, most), effort, 6):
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
