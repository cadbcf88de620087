"""The candidates found so far, and the curves of solutions that have been scanned to find them."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass, replace

import numpy as np

from trajopt.bvp.formulation import Longitude
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.bvp.problem import Side
from trajopt.search.active_set.limits import impose_limits
from trajopt.search.candidate import Candidate, by_objective, least_objective
from trajopt.search.corrector import converge
from trajopt.search.departure import best_departure, is_estimable
from trajopt.search.heuristics import Heuristic
from trajopt.search.homotopy.count import scan_over_counts
from trajopt.search.homotopy.scan import Reach, scan, scan_valley
from trajopt.search.homotopy.schedule import Schedule
from trajopt.search.sameness import Resolution, is_same
from trajopt.symbolic.layout import ARRIVAL_PHASE, PHASE_SLOT


@dataclass(frozen=True)
class _Curve:
    """A polygon through solutions. `best` is the objective of the best candidate that it led to."""

    unknowns: np.ndarray
    objectives: np.ndarray
    spans: np.ndarray
    best: float

    @staticmethod
    def through(path: list[Iterate], best: float) -> _Curve:
        columns = zip(
            *((item.unknowns[:FIRST_TOUCH], item.objective, item.span) for item in (*path, path[-1])), strict=True
        )
        unknowns, objectives, spans = map(np.array, columns)
        return _Curve(unknowns, objectives, spans, best)

    def holds(self, iterate: Iterate, resolution: Resolution) -> bool:
        """Whether it is the same as the polygon's nearest point."""
        chords, offsets = np.diff(self.unknowns, axis=0), iterate.unknowns[:FIRST_TOUCH] - self.unknowns[:-1]
        shares = ((offsets * chords).sum(axis=1) / ((chords * chords).sum(axis=1) + sys.float_info.min)).clip(0, 1)
        index = np.abs(shares[:, None] * chords - offsets).max(axis=1).argmin()
        unknowns, objective, span = (
            values[index] + shares[index] * (values[index + 1] - values[index])
            for values in (self.unknowns, self.objectives, self.spans)
        )
        return is_same(Candidate(iterate.formulation, unknowns, objective, span), iterate, resolution)


class Archive:
    """`has_several_families` says whether two of its curves cover the same span.

    `before_touches` holds penalised solutions as they were before touches took the penalty's place.
    """

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.context, self.options = schedule, schedule.context, schedule.context.options.scan
        self.candidates: list[Candidate] = []
        self.before_touches: list[Iterate] = []
        self.has_several_families = False
        self._curves: list[_Curve] = []
        self._outcomes: list[float] = []  # the best objective that each start led to

    @property
    def best(self) -> Candidate:
        return min(self.candidates, key=by_objective)

    @property
    def least_objective(self) -> float:
        return least_objective(self.candidates)

    @property
    def confirmations(self) -> int:
        """How many separate starts led to the best candidate."""
        most = self.least_objective * (1 + self.context.options.rounds.least_gain)
        return sum(objective < most for objective in self._outcomes)

    def leaders(self, factor: float) -> list[Candidate]:
        """The best candidate of each start, within a factor of the best of all."""
        least = self.least_objective
        leading = {objective for objective in (least, *self._outcomes) if objective <= factor * least}
        return [item for item in self.candidates if item.objective in leading]

    def is_known(self, iterate: Iterate) -> bool:
        """If so, it counts as a confirmation."""
        resolution = self.context.options.sameness.curve
        curve = next((curve for curve in self._curves if curve.holds(iterate, resolution)), None)
        self._outcomes += [curve.best] if curve else []
        return curve is not None

    def scan_from(self, start: Iterate, reach: float | None = None) -> bool:
        """Add the candidates on the curves through a smoothed solution; say whether it lay on a real curve."""
        if self.is_known(start) or self.is_known(iterate := self.schedule.refined(start)):
            return True
        if iterate.formulation.mesh and iterate.regularization.penalty_width:  # touches fly quicker, and rank truly
            self.before_touches.append(iterate)
            is_dear = self.context.bvp.fuel and iterate.span > self.context.options.spans.segmented
            if is_dear and self.context.applies(Heuristic.PENALTY_BEFORE_TOUCHES):
                self._curves.append(_Curve.through([start], iterate.objective))
                return True
            iterate = impose_limits(self.context, iterate, self.context.options.limits.least_smoothed_depth)
        context, options, on_target = self.context, self.options, start.formulation.arrival != Longitude.PARAMETER
        found, path = [Candidate.of(iterate)] * on_target, [iterate]
        if not on_target:
            context.history.report("searching revolutions and phases")
            reach = reach or options.reach
            if context.is_very_long(iterate.span) and context.applies(Heuristic.SHORT_SCAN):
                reach = min(reach, options.short_reach)
            found, path = self._over_arrivals(iterate, reach)
            found = self._with_leader_solved(found) or self._by_later_departure(iterate)
        if context.bvp.free_departure and least_objective(found) < options.departure_margin * self.least_objective:
            found = self._over_departures(found)
        self.has_several_families |= any(old.spans.min() <= iterate.span <= old.spans.max() for old in self._curves)
        best = least_objective(found)
        self._curves += [_Curve.through(path, best), _Curve.through([start], best)]
        self._outcomes.append(best)
        self._add(found)
        return on_target or bool(np.ptp([item.span for item in path]) > options.least_cover)

    def add_minimum(self, iterate: Iterate) -> None:
        """For a solution that is one already in its arrival."""
        found = [Candidate.of(iterate)]
        found = self._over_departures(found) if self.context.bvp.free_departure else found
        self._outcomes.append(least_objective(found))
        self._add(found)

    def add_minimum_near(self, start: Iterate) -> None:
        """For a solution that seems to lie on a known curve, but may be on a near-symmetric one."""
        self._add([*filter(None, [self._joint_minimum(Candidate.of(self.schedule.refined(start)))])])

    def has_neighbours(self, candidate: Candidate) -> bool:
        """Whether it holds the like candidates that arrive a turn sooner and a turn later."""
        guesses, resolution = map(candidate.later_by, (-math.tau, math.tau)), self.context.options.sameness.count
        return all(any(is_same(guess, old, resolution) for old in self.candidates) for guess in guesses)

    def _is_among(self, candidate: Candidate, known: list[Candidate]) -> bool:
        return any(is_same(candidate, old, self.context.options.sameness.candidate) for old in known)

    def _add(self, found: list[Candidate]) -> None:
        for candidate in sorted(found, key=by_objective):
            if not self._is_among(candidate, self.candidates):
                self.candidates.append(candidate)

    def _joint_minimum(self, candidate: Candidate) -> Candidate | None:
        """The minimum near a candidate in all its free longitudes at once."""
        context, formulation = self.context, candidate.formulation.without_transversality(self.context.bvp)
        if formulation.regularization.damping:
            return None
        for side in context.bvp.free_sides:
            formulation = formulation.with_end(side, Longitude.FREE)
        found = converge(context, formulation, candidate.unknowns, self.options.joint)
        most = candidate.objective * (1 + self.options.least_gain)
        return Candidate.of(found) if found and found.has_stated_revolutions and found.objective < most else None

    def _over_arrivals(self, start: Iterate, reach: float) -> tuple[list[Candidate], list[Iterate]]:
        context, options = self.context, self.options
        found, path = scan_over_counts(context, start, reach, self.least_objective)
        broke_off = not found or np.ptp([item.span for item in path]) < min(reach, options.least_sharp_cover)
        sharp: list[Iterate] = []  # true transfers, which the smoothed curve may lead away from
        if start.regularization.damping and broke_off and context.applies(Heuristic.SMOOTH_RESCAN):
            smooth = self.schedule.refined(start, sharp_zones=False)
            if smooth.regularization.zone_width:
                sharp, (found, path) = path, scan_over_counts(context, smooth, reach, self.least_objective)
        path = path or [start]
        lowest = min((item for item in path + sharp if item.has_stated_revolutions), key=by_objective, default=None)
        blur = options.lowest_point_gain + options.blur_a_throttle_width * start.regularization.throttle_width
        if context.bvp.free_arrival and lowest and lowest.objective < least_objective(found) * (1 - blur):
            found += [Candidate.of(lowest)] * context.applies(Heuristic.LOWEST_POINT)
        return found, path

    def _with_leader_solved(self, found: list[Candidate]) -> list[Candidate]:
        """On a very long flight only the cheapest is refined, so each that takes the lead is solved and ranked anew."""
        context, waiting = self.context, sorted(found, key=by_objective)
        if not (waiting[1:] and context.is_very_long(waiting[0].span) and context.applies(Heuristic.SOLVED_LEADER)):
            return found
        solved: list[Candidate] = []
        while waiting and waiting[0].objective * (1 + self.options.leader_noise) < least_objective(solved):
            leader = waiting.pop(0)
            iterate = converge(context, leader.formulation.without_transversality(context.bvp), leader.unknowns)
            solved.append(Candidate.of(iterate) if iterate else leader)
        return solved + waiting

    def _by_later_departure(self, start: Iterate) -> list[Candidate]:
        """Where the curve is too short to reach the target's phase, a free departure can turn the whole flight."""
        context, unknowns = self.context, start.unknowns.copy()
        if context.bvp.free_arrival or not context.bvp.free_departure:
            return []
        unknowns[[PHASE_SLOT, FINAL_LONGITUDE]] -= start.outputs[ARRIVAL_PHASE]
        formulation = start.formulation.without_transversality(context.bvp)
        found = converge(context, formulation, unknowns, context.options.corrector.far)
        return [Candidate.of(found)] if found and found.has_stated_revolutions else []

    def _with_best_at_minimum(self, found: list[Candidate]) -> list[Candidate]:
        found = sorted(found, key=by_objective)
        if found and self.context.applies(Heuristic.JOINT_TRANSVERSALITY):
            found[0] = self._joint_minimum(found[0]) or found[0]
        return found

    def _shares_a_valley(self, candidate: Candidate) -> bool:
        sameness = self.context.options.sameness
        blur = sameness.valley.cost * min(1.0, sameness.valley_span / candidate.span)
        for known in self.candidates:
            alike = known.formulation.regularization == candidate.formulation.regularization
            if is_same(
                candidate, known, replace(sameness.valley, cost=blur * (1 if alike else sameness.across_smoothings))
            ):
                return True
        return False

    def _leaves_where_best(self, candidate: Candidate) -> bool:
        context = self.context
        if not (is_estimable(context, candidate) and context.applies(Heuristic.ESTIMATED_DEPARTURE)):
            return False
        return best_departure(context, candidate, self.schedule.fine).gain < self.options.departure_gain

    def _over_departures(self, candidates: list[Candidate]) -> list[Candidate]:
        """Scan the departure and the arrival in turn, each from the other's best candidates."""
        context, options = self.context, self.options
        fresh = self._with_best_at_minimum(candidates)
        found, count, reach = list(fresh), options.alternation_starts, options.departure_reach
        if found and self._leaves_where_best(found[0]):
            return found
        sides: list[Side] = ["departure", "arrival"] * options.alternations
        if context.span > context.options.spans.many and context.applies(Heuristic.ONE_DEPARTURE_SCAN):
            sides, count, reach = ["departure"], 1, options.long_departure_reach
        for side in sides:
            best, starts, fresh = least_objective(found), sorted(fresh, key=by_objective)[:count], []
            if starts and self._shares_a_valley(starts[0]) and context.applies(Heuristic.KNOWN_VALLEY):
                break
            for start in (item for item in starts if item.objective < options.alternation_margin * best):
                if iterate := converge(context, start.formulation, start.unknowns):
                    scanned = self._with_best_at_minimum(scan(context, iterate, side, Reach(reach), best)[0])
                    if least_objective(scanned) < start.objective * (1 - options.least_gain):  # it only led the way
                        found = [item for item in found if item is not start]
                    fresh += [item for item in scanned if not self._is_among(item, found + fresh)]
            found += fresh
        return found + self._along_valley(found)

    def _along_valley(self, found: list[Candidate]) -> list[Candidate]:
        context, best = self.context, min(found, key=by_objective, default=None)
        if not (best and context.bvp.free_arrival and context.span < context.options.spans.many):
            return []
        is_rough = best.formulation.regularization.damping or best.formulation.mesh
        is_rival = best.objective < self.options.alternation_margin * self.least_objective
        if is_rough or not is_rival or self._shares_a_valley(best) or not context.applies(Heuristic.VALLEY_SCAN):
            return []
        return self._with_best_at_minimum(scan_valley(context, best, best.objective))
