"""How near a flight comes to its limits, and where it passes them."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from trajopt.propagation.model import Model
from trajopt.propagation.trajectory import Trajectory
from trajopt.symbolic.layout import CLOCK, FIRST_USER_LIMIT, TIME, L

_SAMPLES_A_STEP, _WIDEST_GAP = 3, 0.15
_SPACINGS = (0.02, 0.002)  # of the parabolas that find a minimum between the samples
_SAMPLES_A_TURN = 128  # round an averaged orbit


class LimitPass(NamedTuple):
    """A local minimum of a limit's clearance. `xi` is the jump that equals the penalty's effect on that pass."""

    limit: int
    clock: float
    clearance: float
    xi: float


def has_other_limits(model: Model) -> bool:
    """Beside the floor."""
    return bool(model["ceiling"]) or model.structure.limit_count > FIRST_USER_LIMIT


def least_clearances(path: Trajectory) -> np.ndarray:
    """From each limit, over the whole flight."""
    propagator, model = path.propagator, path.propagator.model
    least = [
        path.lowest_radius / model["floor"] - 1,
        model["ceiling"] / path.highest_radius - 1 if model["ceiling"] else 1,
    ]
    limits = list(range(FIRST_USER_LIMIT, model.structure.limit_count))
    if not limits:
        return np.array(least, float)
    points, passes = path.nodes, []
    if propagator.variant.averaged:
        points = np.repeat(points, _SAMPLES_A_TURN, axis=0)
        points[:, L] = np.resize(np.linspace(0, math.tau, _SAMPLES_A_TURN, endpoint=False), len(points))
    else:
        passes = limit_passes(path, limits)
    found = propagator.clearances(points).min(axis=0)
    found[:FIRST_USER_LIMIT] = least
    for item in passes:
        found[item.limit] = min(found[item.limit], item.clearance)
    return np.asarray(found)


def _grid(nodes: np.ndarray) -> np.ndarray:
    """The steps have resolved the penalty, but a coast in closed form is one step however long."""
    nodes = np.unique(nodes)
    counts = np.maximum(_SAMPLES_A_STEP, np.ceil(np.diff(nodes) / _WIDEST_GAP))
    places = np.append(0, np.cumsum(counts))
    return np.asarray(np.interp(np.arange(places[-1] + 1), places, nodes))


def _minima(path: Trajectory, limit: int, clocks: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """The clocks of the minima near these, within their bounds."""
    for spacing in _SPACINGS:
        points = path.at_clocks((clocks + spacing * np.array([[-1], [0], [1]])).ravel())
        before, here, after = path.propagator.clearances(points)[:, limit].reshape(3, -1)
        bend = np.maximum(before - 2 * here + after, np.finfo(float).tiny)
        clocks = np.clip(clocks - spacing * (after - before) / (2 * bend), low, high)
    return clocks


def limit_passes(path: Trajectory, limits: list[int] | None = None) -> list[LimitPass]:
    """Of some limits or of all, by the clock. A minimum at an end of the flight is no pass."""
    model, grid, found = path.propagator.model, _grid(path.nodes[:, CLOCK]), []
    points = path.at_clocks(grid)
    sampled, width = path.propagator.clearances(points), model["penalty_width"]
    for limit in limits or range(model.structure.limit_count):
        values = sampled[:, limit]
        is_falling = np.diff(values) < 0
        dips = 1 + np.flatnonzero(is_falling[:-1] & ~is_falling[1:])
        clocks = _minima(path, limit, grid[dips], grid[dips - 1], grid[dips + 1])
        least = np.minimum(path.propagator.clearances(path.at_clocks(clocks))[:, limit], values[dips])

        depth = np.maximum(model[f"penalty_height_{limit}"] - values, 0) / width
        push = 4 * model["energy_scale"] * depth**3 / width * np.gradient(points[:, TIME])
        valleys = np.append([0], np.cumsum(np.append(~is_falling[:-1] & is_falling[1:], False)))
        xi = -np.bincount(valleys, push)[valleys[dips]]
        found += [LimitPass(limit, *item) for item in zip(clocks.tolist(), least.tolist(), xi.tolist(), strict=True)]
    return sorted(found, key=lambda item: item.clock)
