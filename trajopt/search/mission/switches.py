"""From a smoothed throttle to a sharp one by the proximal point method on the switches.

Where the switching function is flat, an error in one switch moves the next by far more, so the exact equations
converge only from very near. Holding the switches breaks that chain; they are then let go by degrees.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from trajopt.bvp.mission.shooting import MissionShooting
from trajopt.numerics.constrained_newton import restore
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


def _smoothed_switches(path: Trajectory) -> np.ndarray:
    """A start and a stop for each burn. The steps are short near each, so a line between two finds it."""
    clocks, values = path.nodes[:, CLOCK], path.propagator.observe(path.nodes)[:, SWITCHING]
    before = np.flatnonzero(np.diff(values > 0))
    roots = clocks[before] - values[before] * np.diff(clocks)[before] / np.diff(values)[before]
    return np.array(
        [*[clocks[0] - _BEYOND] * int(values[0] > 0), *roots, *[clocks[-1] + _BEYOND] * int(values[-1] > 0)]
    )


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
) -> tuple[np.ndarray, MissionShooting]:
    """Unknowns nearer to an exact solution than those of a smoothed one; and their switches, held.

    The release stalls where a burn or a coast is born, so that is given switches of its own, and it starts again.
    """
    exact, (most, least) = MissionShooting(smoothed.mission, smoothed.turns, 0.0), options.proximal_weights

    def held_at(references: list[np.ndarray], weight: float) -> MissionShooting:
        return exact.holding([ProximalTerm(tuple(leg), weight) if len(leg) else None for leg in references])

    def solved(start: np.ndarray, references: list[np.ndarray], weight: float) -> _Held | None:
        held = held_at(references, weight)
        point = restore(held.expand, start, options.held_residual, options.held_restorations, options.newton)
        if point is None:
            return None
        switches = [*map(_followed, references, held.trajectories(point.unknowns))]
        return _Held(point.unknowns, weight, references, switches)

    def step(last: _Held, size: float) -> Step[_Held]:
        """The weight falls by `size` in its logarithm, and the references go that share of the way to the switches."""
        moved = [old + min(size, 1.0) * (new - old) for old, new in zip(last.references, last.switches, strict=True)]
        return Step(solved(last.unknowns, moved, last.weight * math.exp(-size)), size)

    references = [*map(_smoothed_switches, smoothed.trajectories(unknowns))]
    for _ in range(1 + options.new_arcs):
        if (first := solved(unknowns, references, most)) is None:
            break
        last = Branch(first, step, options.release).follow(until=lambda held: held.weight < least)
        unknowns, paths = (
            last.unknowns,
            held_at(last.switches, last.weight * options.birth_weight).trajectories(last.unknowns),
        )
        references = [_with_new_arcs(*pair, options.birth_apart) for pair in zip(last.switches, paths, strict=True)]
        if last.weight < least or sum(map(len, references)) == sum(map(len, last.switches)):
            break
    return unknowns, held_at(references, most)
