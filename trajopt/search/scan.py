"""The search over revolutions and phases.

With one end's longitude left loose, the solutions form a curve, and along it the cost has about two local minima a
revolution. The scan follows that curve by its arc length, through folds, and marks where it meets the end's condition.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from trajopt.search.formulation import Formulation, Hold, Side
from trajopt.search.kernel.plan import FINAL_LONGITUDE
from trajopt.search.newton import settle, trusted
from trajopt.search.shooting import Shooter
from trajopt.search.shot import Shot
from trajopt.symbolic.layout import ARRIVAL_PHASE, PHASE_SLOT

_LONGEST_STRIDE = 0.55  # rad


@dataclass(frozen=True)
class Candidate:
    """A point of a curve where the end's condition holds, interpolated between two solutions."""

    formulation: Formulation
    unknowns: np.ndarray
    cost: float
    span: float

    @staticmethod
    def of(shot: Shot) -> Candidate:
        return Candidate(shot.formulation.pinned, shot.unknowns, shot.cost, shot.span)

    def is_like(self, other: Candidate) -> bool:
        apart = np.abs(self.unknowns - other.unknowns)
        return bool(apart[FINAL_LONGITUDE] < 0.3 and apart[PHASE_SLOT] < 0.3 and abs(self.cost / other.cost - 1) < 1e-4)

    def shares_valley_with(self, other: Candidate) -> bool:
        """Looser than `is_like`: the departure may differ by whole turns, and the model in its softness."""
        phase = math.remainder(self.unknowns[PHASE_SLOT] - other.unknowns[PHASE_SLOT], math.tau)
        blur = (0.05 if self.formulation.level == other.formulation.level else 1.0) / max(self.span, 100.0)
        return abs(phase) < 0.4 and abs(self.span - other.span) < 0.5 and abs(self.cost / other.cost - 1) < blur


def _length(vector: np.ndarray) -> float:
    return math.sqrt(vector @ vector)


def _scaled(shooter: Shooter, change: np.ndarray) -> np.ndarray:
    """A change in the unknowns as a step in the active ones."""
    return np.asarray(change[shooter.active] / shooter.scales)


def _tangent(shot: Shot, heading: np.ndarray) -> np.ndarray | None:
    """The direction along the curve that is nearest to `heading`."""
    across = shot.singular_directions(1e-7)[1]
    tangent = heading - (across @ heading) @ across
    length = _length(tangent)
    return tangent / length if length > 1e-9 else None


def _march(start: Shot, column: int, direction: float, stride: float) -> Iterator[Shot]:
    """Even steps in the longitude. Sharp zones put kinks and gaps in the curve, which this steps over."""
    shooter, shot, missed = start.shooter, start, 0
    ahead = np.zeros(len(shooter.active))
    ahead[column] = direction * stride / shooter.scales[column]
    while missed < 4:
        tangent, step = _tangent(shot, ahead), (1 + missed) * ahead
        if not missed and tangent is not None and abs(tangent[column]) > 0.3:
            step = tangent * ahead[column] / tangent[column]
        first = shooter.shoot(shooter.moved(shot.unknowns, step))
        found = first and settle(first, 0.1, 5 + 3 * missed)
        gain = (found.unknowns - shot.unknowns)[shooter.active[column]] * direction if found else 0.0
        if found and found.is_minimising and gain > 0.2 * stride:
            shot, missed = found, 0
            yield shot
        else:
            missed += 1


def follow(start: Shot, side: Side, direction: float, stride: float = _LONGEST_STRIDE) -> Iterator[Shot]:
    """Solutions along the curve from `start`, whose `side` is loose, until the curve is lost or closes."""
    column = int(np.flatnonzero(start.shooter.active == (PHASE_SLOT if side == "departure" else FINAL_LONGITUDE))[0])
    return (_march if start.formulation.level.damping else _by_arc_length)(start, column, direction, stride)


def _by_arc_length(start: Shot, column: int, direction: float, stride: float) -> Iterator[Shot]:
    shooter, shot, travelled = start.shooter, start, 0.0
    tangent = _tangent(shot, direction * np.eye(len(shooter.active))[column])
    length, bend = 0.08, np.zeros(len(shooter.active))
    while tangent is not None and length > 2e-4:
        length = min(length, 0.5, stride / (abs(tangent[column]) * shooter.scales[column] + 1e-12))
        predicted = shooter.moved(shot.unknowns, length * tangent + length**2 / 2 * bend)
        first = shooter.shoot(predicted)
        found = first and ((first.step_length < 0.2 * length and trusted(first)) or settle(first, 0.5 * length + 0.01))
        ahead = _tangent(found, tangent) if found else None
        if found and ahead is not None and length < 3e-3:
            # Still a sharp turn, so a kink, as where an arc begins or ends: go on the way the corrector went.
            ahead = _tangent(found, _scaled(shooter, found.unknowns - shot.unknowns))
            tangent = tangent if ahead is None else ahead
        if found is None or ahead is None or ahead @ tangent < 0.6:
            length, bend = 0.4 * length, 0.5 * bend
            continue
        if not found.is_minimising:
            return
        drift = _length(_scaled(shooter, found.unknowns - predicted)) / length
        shot, tangent, bend = found, ahead, (ahead - tangent) / length
        yield shot
        travelled += length
        if travelled > 4 * length > 4 * _length(_scaled(shooter, shot.unknowns - start.unknowns)):
            return
        length *= 1.6 if drift < 0.06 else 1.0 if drift < 0.2 else 0.7


def _between(before: Shot, after: Shot, share: float, cost: float) -> Candidate:
    unknowns = before.unknowns + share * (after.unknowns - before.unknowns)
    return Candidate(before.formulation.pinned, unknowns, cost, before.span + share * (after.span - before.span))


def mark_between(before: Shot, after: Shot, side: Side) -> Candidate | None:
    """The local minimum of the cost, or the target's phase, that lies between two neighbours on a curve."""
    if side == "arrival" and not before.shooter.context.free_arrival:
        first, second = before.figures[ARRIVAL_PHASE], after.figures[ARRIVAL_PHASE]
        if (first > 0) == (second > 0) or abs(first - second) > math.pi:
            return None
        share = first / (first - second)
        return _between(before, after, share, before.cost + share * (after.cost - before.cost))
    first, second = before.slope(side), after.slope(side)
    if (first > 0) == (second > 0) or (second - first) * (after.longitude(side) - before.longitude(side)) < 0:
        return None
    return _between(before, after, first / (first - second), min(before.cost, after.cost))


def is_within_revolutions(shot: Shot) -> bool:
    revolutions = shot.shooter.context.model.problem.objective.revolutions
    return revolutions is None or revolutions <= shot.span / math.tau < revolutions + 1


def _at_bound(inside: Shot, outside: Shot, side: Side) -> Candidate | None:
    """Where the curve leaves the revolution count asked for, if the cost is still falling there."""
    if outside.cost > inside.cost or (side == "arrival" and not inside.shooter.context.free_arrival):
        return None
    turns = math.floor(inside.span / math.tau)
    bound = math.tau * (turns + 1 - 1e-9 if outside.span > inside.span else turns + 1e-9)
    share = (bound - inside.span) / (outside.span - inside.span)
    return _between(inside, outside, share, inside.cost + share * (outside.cost - inside.cost))


def _is_stuck(path: list[Shot], side: Side) -> bool:
    """Whether the curve has come to crawl, as it does near a singular flight."""
    recent = path[-25:]
    if len(recent) < 25 or len(path) % 5:
        return False
    crawls = np.ptp([shot.longitude(side) for shot in recent]) < 0.25 and recent[-1].cost > 0.997 * recent[0].cost
    return bool(crawls) or len(path) >= 300


def downhill_meetings(start: Shot) -> list[Candidate]:
    """The places where the target is met on the curve through a rendezvous, for as long as it costs less."""
    loose = Shooter(start.shooter.context, start.formulation.holding("arrival", Hold.LOOSE)).shoot(start.unknowns)
    if loose is None:
        return []
    path, marks = [loose], []
    for shot in follow(loose, "arrival", -math.copysign(1, loose.slope("arrival"))):
        if len(path) > 1 and (mark := mark_between(path[-1], shot, "arrival")):
            marks.append(mark)
        path.append(shot)
        best = min([start.cost, *(mark.cost for mark in marks)])
        if (shot.cost > best and shot.cost > path[-2].cost) or _is_stuck(path, "arrival"):
            break
    return marks


def _scan_one_way(
    start: Shot, side: Side, direction: float, reach: float, best: float
) -> tuple[list[Candidate], list[Shot]]:
    context, path = start.shooter.context, [start]
    marks: list[Candidate] = []
    lowest, gone = start.cost, 0.0
    needs_marks = side == "arrival" and not context.free_arrival
    for shot in follow(start, side, direction):
        before, was_within, is_within = path[-1], is_within_revolutions(path[-1]), is_within_revolutions(shot)
        path.append(shot)
        found = [mark_between(before, shot, side) if was_within or is_within else None]
        if was_within != is_within:
            found.append(_at_bound(*((before, shot) if was_within else (shot, before)), side))
        marks += filter(None, found)
        if shot.cost < lowest * (1 - 2e-5):
            lowest = shot.cost
        gone = 0.0 if shot.cost == lowest else gone + abs(shot.longitude(side) - before.longitude(side))
        if not is_within and (wanted := context.estimate.span) and abs(shot.span - wanted) < abs(before.span - wanted):
            lowest, gone = shot.cost, 0.0  # still on the way to the revolution count asked for
        hopeless = shot.cost > 1.3 * min(best, lowest) and gone > 1.0 and (marks or not needs_marks)
        # A curve that lies well above the best so far is only followed down.
        far_enough = gone > (reach if needs_marks or lowest < best * (1 + 0.3 / max(start.span, 3.0)) else 0.4 * reach)
        if (was_within and not is_within) or far_enough or hopeless or _is_stuck(path, side):
            break
    return marks, path


def scan(start: Shot, side: Side, reach: float, best: float = math.inf) -> tuple[list[Candidate], list[Shot]]:
    """The candidates and solutions met both ways from `start`, up to `reach` rad past the last fall in the cost."""
    context = start.shooter.context
    loose = Shooter(context, start.formulation.pinned.holding(side, Hold.LOOSE)).shoot(start.unknowns)
    if loose is None:
        return [], []
    if loose.error > loose.shooter.acceptable:
        loose = settle(loose, 0.1) or loose
    ways = context.map(lambda direction: _scan_one_way(loose, side, direction, reach, best), (-1.0, 1.0))
    return ways[0][0] + ways[1][0], ways[0][1][::-1] + ways[1][1][1:]
