"""From a smoothed throttle to a sharp one by the proximal point method on the switches.

Where the switching function is flat, an error in one switch moves the next by far more, so the exact equations
converge only from very near. Holding the switches breaks that chain; they are then let go by degrees.
"""

from __future__ import annotations

import math
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from trajopt.bvp.mission.shooting import MissionShooting
from trajopt.numerics.constrained_newton.interface import restore
from trajopt.numerics.continuation import Branch, Step
from trajopt.propagation.job import Mark
from trajopt.propagation.propagator import ProximalTerm
from trajopt.propagation.trajectory import Trajectory
from trajopt.search.mission.options import MissionOptions
from trajopt.symbolic.layout import CLOCK, SWITCHING

_BEYOND = 1.0  # rad past an end of the leg, for a burn that reaches it


class _Held(NamedTuple):
    """A solution, with the references and the switches of each leg."""

    unknowns: np.ndarray
    weight: float
    references: list[np.ndarray]
    switches: list[np.ndarray]


def _roots(path: Trajectory) -> np.ndarray:
    """A start and a stop for each burn of a throttle that is all but sharp. The steps are short near each."""
    clocks, values = path.nodes[:, CLOCK], path.propagator.observe(path.nodes)[:, SWITCHING]
    before = np.flatnonzero(np.diff(values > 0))
    roots = clocks[before] - values[before] * np.diff(clocks)[before] / np.diff(values)[before]
    first, last = [clocks[0] - _BEYOND] * int(values[0] > 0), [clocks[-1] + _BEYOND] * int(values[-1] > 0)
    return np.array([*first, *roots, *last])


def _rounded(path: Trajectory, cell: float, options: MissionOptions) -> np.ndarray:
    """A start and a stop for each burn: one on each hump of a smoothed throttle, as long as the area under that.

    Where the throttle is part open, no burn stands for more than `cell` rad.
    """
    clocks = np.linspace(path.nodes[0, CLOCK], path.nodes[-1, CLOCK], options.rounding_samples)
    switching = path.propagator.observe(path.at_clocks(clocks))[:, SWITCHING]
    throttle = (1 + switching / np.hypot(switching, path.propagator.model["throttle_width"])) / 2
    inner = throttle[1:-1]
    dips = 1 + np.flatnonzero((inner < throttle[:-2]) & (inner <= throttle[2:]) & (inner < options.open_throttle))
    cuts = 1 + np.flatnonzero(np.diff((clocks[1:] - clocks[0]) // cell) * (inner < options.open_throttle))
    switches = []
    for first, last in pairwise([0, *np.union1d(dips, cuts), len(clocks) - 1]):
        places, heights = clocks[first : last + 1], throttle[first : last + 1]
        if (length := np.trapezoid(heights, places)) < options.least_burn * min(cell, 1.0):
            continue
        start = np.clip(np.trapezoid(heights * places, places) / length - length / 2, places[0], places[-1] - length)
        opens, closes = (
            first == 0 and heights[0] > heights.max() / 2,
            places[-1] == clocks[-1] and heights[-1] > heights.max() / 2,
        )
        start = places[0] if opens else places[-1] - length if closes else start
        switches += [start - _BEYOND * opens, places[-1] + _BEYOND if closes else start + length]
    found = np.array(switches)
    touching = np.flatnonzero(np.diff(found)[1::2] < options.least_burn * min(cell, 1.0) / 2)
    return np.delete(found, [*(2 * touching + 1), *(2 * touching + 2)])


def _followed(references: np.ndarray, path: Trajectory) -> np.ndarray:
    """Each switch takes the place of the nearest reference of its kind."""
    moved = references.copy()
    for leg in path.legs:
        if leg.ended_by == Mark.SWITCH and len(references):
            clock, alike = path.nodes[leg.last, CLOCK], moved[int(leg.thrusting) :: 2]
            alike[np.abs(references[int(leg.thrusting) :: 2] - clock).argmin()] = clock
    return moved if np.all(np.diff(moved) > 0) else references


def _with_new_arcs(references: np.ndarray, path: Trajectory, apart: float) -> np.ndarray:
    """With the first pair of the flight's switches that lies between two references and away from both."""
    clocks = np.array([path.nodes[leg.last, CLOCK] for leg in path.legs if leg.ended_by == Mark.SWITCH])
    new = [clock for clock in clocks if np.abs(references - clock).min(initial=np.inf) > apart][:2]
    is_pair = len(new) == 2 and len(set(np.searchsorted(references, new))) == 1
    return np.sort([*references, *new]) if is_pair else references


def released(
    smoothed: MissionShooting, unknowns: np.ndarray, options: MissionOptions
) -> list[tuple[MissionShooting, np.ndarray]]:
    """Solutions with held switches near a smoothed one, and their equations: the most loosely held, then the first.

    The release stalls where a burn or a coast is born, so that is given switches of its own, and it starts again.
    """
    exact, (most, least) = MissionShooting(smoothed.mission, smoothed.turns, 0.0), options.proximal_weights

    def held_at(references: list[np.ndarray], weight: float) -> MissionShooting:
        return exact.holding(
            [ProximalTerm(tuple(leg), weight, options.short_burn) if len(leg) else None for leg in references]
        )

    def solved(start: np.ndarray, references: list[np.ndarray], weight: float) -> _Held | None:
        held = held_at(references, weight)
        point = restore(held, start, options.held_residual, options.held_restorations, options.newton)
        if point is None:
            return None
        switches = [*map(_followed, references, held.trajectories(point.unknowns))]
        return _Held(point.unknowns, weight, references, switches)

    def step(last: _Held, size: float) -> Step[_Held]:
        """The weight falls by `size` in its logarithm, and the references go that share of the way to the switches."""
        moved = [old + min(size, 1.0) * (new - old) for old, new in zip(last.references, last.switches, strict=True)]
        return Step(solved(last.unknowns, moved, last.weight * math.exp(-size)), size)

    paths = smoothed.trajectories(unknowns)
    ways = [_roots] * (smoothed.smoothing <= options.fine_below)
    ways += [partial(_rounded, cell=cell, options=options) for cell in options.cells]
    first = next(filter(None, (solved(unknowns, [*map(way, paths)], most) for way in ways)), None)
    found = [first] if first else []
    for _ in range(1 + options.new_arcs):
        if first is None:
            break
        last = Branch(first, step, options.release).follow(until=lambda held: held.weight < least)
        found.insert(0, last)
        paths = held_at(last.switches, last.weight * options.birth_weight).trajectories(last.unknowns)
        references = [_with_new_arcs(*pair, options.birth_apart) for pair in zip(last.switches, paths, strict=True)]
        is_done = last.weight < least or sum(map(len, references)) == sum(map(len, last.switches))
        first = None if is_done else solved(last.unknowns, references, most)
    return [(held_at(held.references, held.weight), held.unknowns) for held in found]
