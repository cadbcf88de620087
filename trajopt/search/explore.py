"""Finding candidates: swarms supply starts, shooting takes them to the soft model's solutions, and scans fan out."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from trajopt.search.context import Context
from trajopt.search.continuation import lift, walk_to_level
from trajopt.search.formulation import DAMPING, FINAL_LONGITUDE, FIRST_TOUCH, Formulation, Hold, Level, Side
from trajopt.search.newton import attempt, converge, improve, is_converged
from trajopt.search.scan import Candidate, scan
from trajopt.search.seeding import SearchBox, arrival_anchor, swarm_starts
from trajopt.search.shooting import Shooter, Shot
from trajopt.symbolic.layout import LAM_L, PHASE_SLOT, SWITCHING, L

# Sharp zones fly several times faster than soft ones, and with this many passes no single one upsets Newton's method.
_LEAST_SPAN_FOR_SHARP_ZONES = 15 * math.tau
_SCAN_REACH = 1.3 * math.tau


def _is_undecided(averaged: Shot) -> bool:
    """Whether the soft throttle stays part open all round the orbit, halfway through the flight."""
    points = np.tile(averaged.trajectory().at_longitudes(np.array([averaged.longitude("departure") + averaged.span / 2])), (12, 1))
    points[:, L], points[:, LAM_L] = np.linspace(0, math.tau, 12, endpoint=False), 0.0
    return bool(np.ptp(averaged.shooter.flyer.observe(points)[:, SWITCHING]) < 0.5 * averaged.formulation.level.throttle_width)


class Explorer:
    """`candidates` gathers what is found, at the `fine` level. `hits` holds the best cost that each start led to."""

    def __init__(self, context: Context, rng: np.random.Generator, *, guarded: bool = False) -> None:
        self.context, self.rng, self.settings = context, rng, context.model.problem.solver
        # The soft throttle never falls under a quarter of its width squared, which must be small beside the duty.
        width = 0.6 * math.sqrt(context.estimate.duty) if context.fuel else 0.0
        guard = guarded * 3 * context.guard_height * context.model["radius"]
        self.coarse = Level(1e-5 / context.error_growth(), width, 0.15 * context.has_zones, guard_width=guard)
        self.soft = self.fine = Level(3e-6 / context.error_growth(), width / 6, 0.06 * context.has_zones, guard_width=guard)
        if context.has_zones and context.estimate.span > _LEAST_SPAN_FOR_SHARP_ZONES:
            self.fine = replace(self.soft, zone_width=0.0, damping=DAMPING)
        self.averaged_level = replace(self.soft, tolerance=1e-6, nodes=112 if context.has_zones else 64)
        self.candidates: list[Candidate] = []
        self.sunk: list[Shot] = []  # solutions that pass under the surface
        self.hits: list[float] = []
        self.nearest: Shot | None = None
        self._curves: list[tuple[np.ndarray, np.ndarray, float]] = []

    @property
    def best_cost(self) -> float:
        return min((candidate.cost for candidate in self.candidates), default=math.inf)

    def _solutions(self, formulation: Formulation, span_range: tuple[float, float], effort: int, count: int) -> list[Shot]:
        """One swarm, then shooting from its best places. Larger efforts use larger swarms."""
        box = SearchBox(self.context, formulation.at(tolerance=1e-4 if formulation.level.nodes else 100 * self.coarse.tolerance), span_range)
        size, generations = self.settings.swarm_size or 48 * effort, self.settings.generations or 14 + 4 * effort
        starts = swarm_starts(box, self.rng, size, generations, count)
        shooter = Shooter(self.context, formulation, steps_per_radian=80)
        heavy = formulation.level.nodes > 0 or self.context.estimate.span > 40
        tries = self.context.crew.map(lambda start: attempt(shooter, start, flights=80, patience=20), starts, heavy=heavy)
        shots = sorted((shot for shot in tries if shot), key=lambda shot: shot.size)
        if not any(map(is_converged, shots)) and not heavy:
            shots[:3] = [improve(shot, shooter.goal, 400, 0.1, 120) for shot in shots[:3]]
        self.nearest = min(filter(None, [self.nearest, *shots]), key=lambda shot: shot.size, default=None)
        return sorted(filter(is_converged, shots), key=lambda shot: shot.cost)

    def averaged_formulation(self, level: Level) -> Formulation:
        counted = self.context.model.problem.objective.revolutions is not None
        return Formulation(level, arrival=Hold.PINNED if counted else Hold.FREE)

    def averaged_solutions(self, effort: int) -> list[Shot]:
        """The distinct solutions of the averaged model, best first."""
        context, has_zones = self.context, self.context.has_zones
        formulation = self.averaged_formulation(replace(self.coarse, tolerance=1e-6, nodes=48 if has_zones else 32))
        distinct: list[Shot] = []
        for shot in self._solutions(formulation, context.estimate.span_range, effort, 4 + 2 * effort):
            if not distinct or shot.cost > distinct[-1].cost * (1 + 1e-4):
                distinct.append(shot)
        level = self.averaged_level
        near_best = [shot for shot in distinct[:3] if shot.cost < 1.03 * distinct[0].cost]
        found = [shot for shot, _ in context.crew.map(lambda shot: walk_to_level(shot, level), near_best)]
        if context.fuel and found and _is_undecided(found[0]):
            # A round spiral at part throttle solves every soft model, but bursts on an eccentric path do better.
            narrow = self.averaged_formulation(replace(level, throttle_width=level.throttle_width / 2, nodes=48))
            others = self._solutions(narrow, context.estimate.span_range, effort + 1, 10)
            found += [walk_to_level(shot, level)[0] for shot in others[:1] if shot.cost < found[0].cost * (1 - 1e-4)]
        return sorted(found, key=lambda shot: shot.cost)

    def osculating(self, averaged: Shot) -> Shot | None:
        """A solution of the soft model near an averaged one."""
        if averaged.formulation.level.guard_width:
            averaged = lift(averaged, 0.3)
        between = replace(self.soft, throttle_width=2.5 * self.soft.throttle_width)
        for shift in (0.0, 2.0, -2.0, 6.0):
            for level in dict.fromkeys((self.fine, self.soft, between, self.coarse)):
                first_level = replace(level, guard_width=averaged.formulation.level.guard_width)
                unknowns = averaged.unknowns.copy()
                unknowns[FINAL_LONGITUDE] += shift
                if found := converge(self.context, Formulation(first_level, arrival=Hold.LOOSE), unknowns, flights=40, radius=0.2, patience=12):
                    return found
        return None

    def explore_averaged(self, effort: int) -> None:
        self.context.crew.report("searching the averaged model")
        for averaged in self.averaged_solutions(effort):
            if averaged.lowest < 1 and not self.coarse.guard_width:
                self.sunk.append(averaged)
            elif averaged.cost < 1.004 * self.best_cost and (shot := self.osculating(averaged)):
                self.fan_out(shot)

    def explore_directly(self, effort: int) -> None:
        context, span_range = self.context, self.context.estimate.span_range
        context.crew.report("flying the swarm")
        anchored = arrival_anchor(context) is not None
        arrival = Hold.LOOSE if context.free_arrival else Hold.PINNED if anchored else Hold.PHASED
        if self.candidates and not context.fuel:  # a quicker transfer cannot be much longer
            longest = min(self.candidates, key=lambda item: item.cost).unknowns
            span_range = (span_range[0], min(span_range[1], max(span_range[0], longest[FINAL_LONGITUDE] - self._first_longitude(longest)) * 1.3 + math.pi))
        turns = (span_range[1] - span_range[0]) / math.tau
        count = 4 + 2 * effort + (min(12, round(turns)) if not context.free_arrival else 0)
        for shot in self._solutions(Formulation(self.coarse, arrival=arrival), span_range, effort, count):
            if context.estimate.periapsis < 3 and not self.coarse.guard_width and shot.lowest < 0.97:
                self.sunk.append(shot)
            elif shot.cost < 1.5 * self.best_cost:
                self.fan_out(shot)

    def raise_above_surface(self, sunk: Shot) -> None:
        """Bring in the guard on a solution that passes under the surface, from so wide that it is hardly felt."""
        context, level = self.context, sunk.formulation.level
        wide = 4 * (1 + context.guard_height - sunk.lowest) * context.model["radius"]
        arrival = sunk.formulation.arrival if level.nodes else Hold.LOOSE
        target = self.averaged_level if level.nodes else self.soft
        widths = {name: getattr(level, name) or getattr(target, name) for name in ("throttle_width", "zone_width")}
        start = Formulation(replace(target, guard_width=wide, **widths), arrival=arrival)
        shot = converge(context, start, sunk.unknowns[:FIRST_TOUCH])
        if found := shot and (self.osculating(shot) if level.nodes else shot):
            self.fan_out(found)

    def _first_longitude(self, unknowns: np.ndarray) -> float:
        shot = Shooter(self.context, Formulation(self.coarse)).shoot(unknowns)
        return shot.longitude("departure") if shot else 0.0

    def _known_curve(self, shot: Shot) -> float | None:
        """The best cost on the curve already followed that the shot lies on, if there is one."""
        for unknowns, costs, best in self._curves:
            steps = np.diff(unknowns, axis=0)
            shares = np.clip(np.einsum("ij,ij->i", shot.unknowns - unknowns[:-1], steps) / (np.sum(steps**2, axis=1) + 1e-30), 0, 1)
            apart = np.abs(unknowns[:-1] + shares[:, None] * steps - shot.unknowns).max(axis=1)
            if np.any((apart < 0.04 * max(1, np.abs(shot.unknowns[:PHASE_SLOT]).max())) & (np.abs(costs[:-1] + shares * np.diff(costs) - shot.cost) < 5e-3 * shot.cost)):
                return best
        return None

    def _remember(self, path: list[Shot], best: float) -> None:
        path = path if len(path) > 1 else path * 2
        self._curves.append((np.array([shot.unknowns for shot in path]), np.array([shot.cost for shot in path]), best))

    def _add(self, marks: list[Candidate]) -> None:
        for mark in sorted(marks, key=lambda item: item.cost):
            if not any(mark.is_like(known) for known in self.candidates):
                self.candidates.append(mark)

    def _at_fine_level(self, shot: Shot) -> Shot:
        """The solution at the fine level, or as near to that as it can be carried."""
        soft, fine = (replace(level, guard_width=shot.formulation.level.guard_width) for level in (self.soft, self.fine))
        if shot.formulation.level not in (soft, fine):
            shot, _ = walk_to_level(shot, soft)
        if shot.formulation.level != fine and shot.formulation.level.throttle_width == fine.throttle_width:
            shot = converge(self.context, replace(shot.formulation, level=fine), shot.unknowns, radius=0.1) or shot
        return lift(shot, 0.2) if fine.guard_width else shot

    def fan_out(self, start: Shot, reach: float = _SCAN_REACH) -> None:
        """Add the candidates on the curves through a solution of a soft model."""
        context = self.context
        if (known := self._known_curve(start)) is not None:
            self.hits.append(known)
            return
        shot = self._at_fine_level(start)
        if (known := self._known_curve(shot)) is not None:
            self.hits.append(known)
            return
        if start.formulation.arrival != Hold.LOOSE and not context.free_departure:
            marks, path = [Candidate.of(shot)], [shot]
        else:
            context.crew.report("searching revolutions and phases")
            # Over very many revolutions, one more or less changes nothing, and one turn holds every phase.
            reach = min(reach, 0.55 * math.tau) if shot.span > 350 * math.tau else reach
            marks, path = scan(shot, "arrival", reach, self.best_cost)
            if not marks and (context.free_arrival or start.formulation.arrival != Hold.LOOSE):
                marks = [Candidate.of(min(path or [shot], key=lambda item: item.cost))]
            if context.free_departure and marks and min(mark.cost for mark in marks) < 1.1 * self.best_cost:
                marks = self._over_departures(marks)
        best = min((mark.cost for mark in marks), default=math.inf)
        self._remember(path or [shot], best)
        self._remember([start], best)
        self.hits.append(best)
        self._add(marks)

    def _over_departures(self, marks: list[Candidate]) -> list[Candidate]:
        """Scan the departure and the arrival in turn, each from the other's best candidates."""
        found, fresh = list(marks), marks
        many = self.context.estimate.span > 60 * math.tau  # the two ends then hardly affect each other
        sides: list[Side] = ["departure", "arrival"]
        for side in sides[:1] if many else sides * 2:
            best = min(mark.cost for mark in found)
            starts, fresh = sorted(fresh, key=lambda item: item.cost)[: 1 if many else 2], []
            for mark in starts:
                if mark.cost < 1.01 * best and (shot := converge(self.context, mark.formulation, mark.unknowns, radius=0.1)):
                    scanned = scan(shot, side, math.tau * (0.55 if many else 0.8), best)[0]
                    fresh += [item for item in scanned if not any(item.is_like(known) for known in (*found, *fresh))]
            found += fresh
        return found
