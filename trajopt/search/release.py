"""Letting go of the ends: from pinned longitudes to a regular minimum, or to a corner on a zone's edge."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np

from trajopt.search.formulation import FEW_TURNS, Formulation, Hold, Side
from trajopt.search.kernel.plan import DEPARTURE_SHARE
from trajopt.search.newton import converge
from trajopt.search.scan import follow, mark_between
from trajopt.search.shooting import Shooter
from trajopt.search.shot import Shot
from trajopt.symbolic import layout

_NEAR_EDGE = 0.25  # rad


def free_sides(shot: Shot) -> list[Side]:
    context = shot.shooter.context
    sides: tuple[tuple[Side, bool], ...] = (("departure", context.free_departure), ("arrival", context.free_arrival))
    return [side for side, free in sides if free]


def pin_free_ends(shot: Shot) -> Formulation:
    formulation = shot.formulation
    for side in free_sides(shot):
        formulation = formulation.holding(side, Hold.PINNED)
    return formulation


def is_on_bound(shot: Shot) -> bool:
    """Whether the span rests against a limit of the revolution count asked for, with the cost pressing on it."""
    revolutions, sides = shot.shooter.context.model.problem.objective.revolutions, free_sides(shot)
    if revolutions is None or not sides or not -1e-6 < (beyond := shot.span / math.tau - revolutions) < 1 + 1e-6:
        return False
    by_span = shot.slope(sides[-1]) * (1 if sides[-1] == "arrival" else -1)
    return bool((beyond < 1e-6 and by_span > 0) or (beyond > 1 - 1e-6 and by_span < 0))


def corner_shares(shot: Shot) -> dict[Side, float]:
    """Each corner's multiplier as a share of the full jump; at a minimum it is between 0 and 1."""
    rows: dict[Side, int] = {"departure": DEPARTURE_SHARE, "arrival": layout.ARRIVAL_SHARE}
    return {side: float(shot.figures[row]) for side, row in rows.items() if shot.formulation.hold(side) == Hold.EDGE}


def _edge_distances(shot: Shot, side: Side) -> np.ndarray:
    """How far, to first order, the end's longitude is from each zone's exit (departure) or entry (arrival)."""
    point = shot.first_point if side == "departure" else shot.last_point
    points = np.array([point, point])
    points[1, layout.L] += 1e-6
    psi = shot.shooter.flyer.observe(points)[:, layout.FIRST_ZONE :]
    slope = (psi[1] - psi[0]) / 1e-6
    with np.errstate(all="ignore"):
        return np.where(slope > 0 if side == "departure" else slope < 0, np.abs(psi[0] / slope), np.inf)


def near_edges(shot: Shot, side: Side, within: float = _NEAR_EDGE) -> list[int]:
    """The zones on whose edge that end might have a corner, nearest first."""
    distances = _edge_distances(shot, side) if shot.shooter.context.has_zones else np.zeros(0)
    return [int(zone) for zone in np.argsort(distances) if distances[zone] < within]


def _options(shot: Shot, side: Side) -> list[tuple[Hold, int]]:
    edges = [] if shot.formulation.level.zone_width else near_edges(shot, side)
    return [*((Hold.EDGE, zone) for zone in edges), (Hold.FREE, -1)]


def _formulations(shot: Shot, sides: list[Side]) -> Iterator[Formulation]:
    for choice in itertools.product(*(_options(shot, side) for side in sides)):
        formulation = shot.formulation
        for side, (hold, zone) in zip(sides, choice, strict=True):
            formulation = formulation.holding(side, hold, zone)
        yield formulation


def _cost_blur(shot: Shot) -> float:
    """The share by which the cost may rise on the way to a minimum: a soft throttle or a guard changes the aim."""
    level = shot.formulation.level
    return 2e-6 + 3 * shot.shooter.goal + 0.5 * level.throttle_width + (0.01 if level.guard_width else 0.0)


def _release_here(shot: Shot, sides: list[Side]) -> Shot | None:
    context, revolutions = shot.shooter.context, shot.shooter.context.model.problem.objective.revolutions
    for formulation in _formulations(shot, sides):
        found = converge(context, formulation, shot.unknowns, flights=24, radius=0.1, patience=7)
        if (
            found
            and found.cost < shot.cost * (1 + _cost_blur(found))
            and all(0 <= share <= 1 for share in corner_shares(found).values())
            and all(_edge_distances(found, side).min() < 1e-3 for side in corner_shares(found))
            and revolutions in (None, math.floor(found.span / math.tau))
        ):
            return found
    return None


def _level_between(pinned: Formulation, first: Shot, second: Shot, side: Side) -> Shot | None:
    """The solution of least slope between two of opposite slopes, by the Illinois method."""
    context, slopes, met = first.shooter.context, [first.slope(side), second.slope(side)], []
    for _ in range(8 if first.span < FEW_TURNS else 2):
        unknowns = first.unknowns + slopes[0] / (slopes[0] - slopes[1]) * (second.unknowns - first.unknowns)
        if (found := converge(context, pinned, unknowns, radius=0.1)) is None:
            break
        met.append(found)
        if abs(slope := found.slope(side)) < 1e-6:
            break
        first, slopes = (second, [slopes[1], slope]) if slope * slopes[1] < 0 else (first, [slopes[0] / 2, slope])
        second = found
    return min(met, key=lambda item: abs(item.slope(side)), default=None)


def _downhill(shot: Shot, side: Side) -> Shot:
    """The lowest solution met on the way to the next local minimum in that end's longitude."""
    context, lowest = shot.shooter.context, shot
    revolutions = context.model.problem.objective.revolutions
    for stride in (0.3, 0.04):
        before = Shooter(context, shot.formulation.holding(side, Hold.LOOSE)).shoot(lowest.unknowns)
        if before is None:
            break
        for after in itertools.islice(follow(before, side, -math.copysign(1, before.slope(side)), stride), 25):
            if revolutions not in (None, math.floor(after.span / math.tau)):
                break
            lowest = min(lowest, after, key=lambda item: item.cost)
            if mark_between(before, after, side):
                # So near a minimum the cost is too flat to choose by, and the slope is the better guide.
                found = _level_between(shot.formulation, before, after, side)
                if (
                    found
                    and found.cost < lowest.cost * (1 + 1e-5 + _cost_blur(found))
                    and abs(found.slope(side)) < abs(lowest.slope(side))
                ):
                    lowest = found
                break
            before = after
    return (lowest is not shot and converge(context, shot.formulation, lowest.unknowns, radius=0.1)) or shot


def release(shot: Shot) -> Shot:
    """A nearby solution, no dearer, with its free ends released. Ends that cannot be released stay pinned."""
    sides = free_sides(shot)
    if not sides or is_on_bound(shot):
        return shot
    if shot.formulation.level.guard_width:  # the cost is then no guide to the way down, since the guard's is not in it
        return _release_here(shot, sides) or shot
    for turn in range(3):
        if found := _release_here(shot, sides):
            return found
        before = shot = Shooter(shot.shooter.context, pin_free_ends(shot)).shoot(shot.unknowns) or shot
        for side in sides if turn < 2 else ():
            shot = _downhill(shot, side)
        if shot is before:
            break
    return shot
