"""The candidates found so far, and the curves of solutions that have been followed to find them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from trajopt.search.formulation import Hold, Side
from trajopt.search.kernel.plan import FINAL_LONGITUDE
from trajopt.search.ladder import Ladder
from trajopt.search.newton import converge
from trajopt.search.scan import Candidate, downhill_meetings, is_within_revolutions, scan
from trajopt.search.shooting import Shooter
from trajopt.search.shot import Shot
from trajopt.symbolic.layout import PHASE_SLOT

_REACH = 1.3 * math.tau
_LONG = 60 * math.tau  # past this span the two ends hardly affect each other


def _lowest(candidates: list[Candidate]) -> float:
    return min((candidate.cost for candidate in candidates), default=math.inf)


@dataclass(frozen=True)
class _Curve:
    unknowns: np.ndarray
    costs: np.ndarray
    best: float

    @staticmethod
    def through(path: list[Shot], best: float) -> _Curve:
        path = [*path, path[-1]]
        return _Curve(np.array([shot.unknowns for shot in path]), np.array([shot.cost for shot in path]), best)

    def holds(self, shot: Shot) -> bool:
        if not 0.995 * self.costs.min() < shot.cost < 1.006 * self.costs.max():
            return False
        steps, offsets = self.unknowns[1:] - self.unknowns[:-1], shot.unknowns - self.unknowns[:-1]
        shares = ((offsets * steps).sum(axis=1) / ((steps * steps).sum(axis=1) + 1e-30)).clip(0, 1)
        apart = np.abs(shares[:, None] * steps - offsets).max(axis=1) / max(1, np.abs(shot.unknowns[:PHASE_SLOT]).max())
        dearer = np.abs((self.costs[:-1] + shares * (self.costs[1:] - self.costs[:-1])) / shot.cost - 1)
        return bool(((apart < 0.04) & (dearer < 5e-3)).any())


class Atlas:
    def __init__(self, ladder: Ladder) -> None:
        self.ladder, self.context = ladder, ladder.context
        self.candidates: list[Candidate] = []
        self.has_rival_curves = False  # whether two cover the same span
        self.fruitless = 0  # how many candidates there were when they last gave no transfer
        self._curves: list[_Curve] = []
        self._arrivals: list[float] = []  # the best cost that each start led to

    @property
    def best_cost(self) -> float:
        return _lowest(self.candidates)

    @property
    def is_closed(self) -> bool:
        """Whether the time left should go to the candidates in hand."""
        return len(self.candidates) > self.fruitless and self.context.crew.must_hurry()

    @property
    def confirmations(self) -> int:
        """How many separate starts led to the best candidate."""
        return sum(cost < self.best_cost * (1 + 3e-4) for cost in self._arrivals)

    def is_known(self, shot: Shot) -> bool:
        """If so, it counts as a confirmation."""
        curve = next((curve for curve in self._curves if curve.holds(shot)), None)
        self._arrivals += [curve.best] if curve else []
        return curve is not None

    def fan_out(self, start: Shot, reach: float = _REACH) -> bool:
        """Add the candidates on the curves through a solution of a soft model; say whether it lay on a real curve."""
        if self.is_known(start) or self.is_known(shot := self.ladder.refined(start)):
            return True
        context, on_target = self.context, start.formulation.arrival != Hold.LOOSE
        marks, path = [Candidate.of(shot)] * on_target, [shot]
        if not on_target:
            context.crew.report("searching revolutions and phases")
            marks, path = self._over_arrivals(
                shot, min(reach, 0.6 * math.tau) if context.ranks_softly(shot.span) else reach
            )
        if context.free_departure and _lowest(marks) < 1.05 * self.best_cost:
            marks = self._over_departures(marks)
        spans = [known.unknowns[:, FINAL_LONGITUDE] - known.unknowns[:, PHASE_SLOT] for known in self._curves]
        span = shot.unknowns[FINAL_LONGITUDE] - shot.unknowns[PHASE_SLOT]
        self.has_rival_curves |= any(covered.min() <= span <= covered.max() for covered in spans)
        self._curves += [_Curve.through(path, _lowest(marks)), _Curve.through([start], _lowest(marks))]
        self._arrivals.append(_lowest(marks))
        self._add(marks)
        return on_target or bool(np.ptp([item.span for item in path]) > 1)

    def add_twin(self, start: Shot) -> None:
        """A solution that seems to lie on a known curve may be on its twin; then it falls to another minimum."""
        if start.formulation.arrival == Hold.LOOSE and self.context.free_arrival:
            self._add([*filter(None, [self._bottom(Candidate.of(self.ladder.refined(start)))])])

    def _bottom(self, mark: Candidate) -> Candidate | None:
        """The minimum near a candidate with all its free ends let go at once, which scans in turn reach only slowly."""
        formulation = mark.formulation.holding("arrival", Hold.FREE if self.context.free_arrival else Hold.PHASED)
        if formulation.level.damping:
            return None
        if self.context.free_departure:
            formulation = formulation.holding("departure", Hold.FREE)
        shot = converge(self.context, formulation, mark.unknowns, flights=10, radius=0.1, patience=4)
        fits = shot and is_within_revolutions(shot) and shot.cost < mark.cost * (1 + 1e-3)
        return Candidate.of(shot) if shot and fits else None

    def _add(self, marks: list[Candidate]) -> None:
        for mark in sorted(marks, key=lambda item: item.cost):
            if not any(mark.is_like(known) for known in self.candidates):
                self.candidates.append(mark)

    def try_next_turn(self, best: Candidate) -> None:
        """Follow a rendezvous to the count of turns towards which its cost falls, if no candidate has that count."""
        shot = Shooter(self.context, best.formulation).shoot(best.unknowns)
        if shot is None or self.context.model.problem.objective.revolutions is not None:
            return
        wanted = best.span - math.copysign(math.tau, shot.slope("arrival"))
        if wanted > self.context.estimate.span_range[0] and all(
            abs(item.span - wanted) > 2 for item in self.candidates
        ):
            self._add(downhill_meetings(shot))

    def _over_arrivals(self, shot: Shot, reach: float) -> tuple[list[Candidate], list[Shot]]:
        marks, path = scan(shot, "arrival", reach, self.best_cost)
        covered = np.ptp([item.span for item in path or [shot]])
        if shot.formulation.level.damping and (not marks or covered < min(reach, 5.0)):  # the sharp curve broke off
            soft = self.ladder.refined(shot, sharp_zones=False)
            if soft.formulation.level.zone_width:
                marks, path = scan(soft, "arrival", reach, self.best_cost)
        lowest = min(filter(is_within_revolutions, path or [shot]), key=lambda item: item.cost, default=None)
        blur = 1e-3 + 0.5 * shot.formulation.level.throttle_width
        if self.context.free_arrival and lowest and lowest.cost < _lowest(marks) * (1 - blur):  # lost while falling
            marks.append(Candidate.of(lowest))
        return marks, path or [shot]

    def _with_lowest_settled(self, marks: list[Candidate]) -> list[Candidate]:
        marks = sorted(marks, key=lambda item: item.cost)
        return [self._bottom(mark) or mark for mark in marks[:1]] + marks[1:]

    def _over_departures(self, marks: list[Candidate]) -> list[Candidate]:
        """Scan the departure and the arrival in turn, each from the other's best candidates."""
        marks = self._with_lowest_settled(marks)
        found, fresh, long = list(marks), marks, self.context.estimate.span > _LONG
        sides: list[Side] = ["departure"] if long else ["departure", "arrival"] * 2
        for side in sides:
            best, starts, fresh = _lowest(found), sorted(fresh, key=lambda item: item.cost)[: 1 if long else 2], []
            if starts and any(starts[0].shares_valley_with(known) for known in self.candidates):
                break  # an earlier start was followed from here
            for mark in (mark for mark in starts if mark.cost < 1.01 * best and not self.context.crew.must_hurry()):
                if shot := converge(self.context, mark.formulation, mark.unknowns, radius=0.1):
                    scanned = self._with_lowest_settled(scan(shot, side, math.tau * (0.55 if long else 0.8), best)[0])
                    if _lowest(scanned) < mark.cost * (1 - 1e-3):  # then the mark only led the way
                        found = [item for item in found if item is not mark]
                    fresh += [item for item in scanned if not any(item.is_like(known) for known in (*found, *fresh))]
            found += fresh
        return found
