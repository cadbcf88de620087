"""A transfer's position and velocity between its rows, with or without its dynamics."""

from __future__ import annotations

import numpy as np

from trajopt.results.columns import POSITION, VELOCITY
from trajopt.results.solution import RecordedPhysics, Solution

_WINDOW = 4  # rows, which give a Hermite polynomial of degree 7
_STRAIGHT_S = 0.1  # rows this near lie on a line, and a polynomial's velocity would be the rounding of their positions


def row_states(solution: Solution) -> np.ndarray:
    """The table's positions and velocities, in km and km/s."""
    return np.column_stack([solution.table[name] for name in (*POSITION, *VELOCITY)])


def states_at(solution: Solution, t_s: np.ndarray) -> np.ndarray:
    """At times within the flight; at a joint, just after it. Flown, or interpolated if the result cannot be."""
    if isinstance(solution.problem.custom, RecordedPhysics):
        return _interpolated(solution.table["t_s"], solution.table["arc"], row_states(solution), t_s)
    flown = solution.at(t_s)
    return np.hstack([flown.position_km, flown.velocity_km_s])


def carried(states: np.ndarray, shift_s: np.ndarray, mu_km3_s2: float) -> np.ndarray:
    """Each state a microsecond or less later, at the rounded time that a file can state."""
    position, velocity, shift = states[:, :3], states[:, 3:], shift_s[:, None]
    gravity = -mu_km3_s2 * position / np.linalg.norm(position, axis=1, keepdims=True) ** 3
    return np.hstack([position + velocity * shift, velocity + gravity * shift])


def _interpolated(t_s: np.ndarray, arc: np.ndarray, states: np.ndarray, wanted_s: np.ndarray) -> np.ndarray:
    """From the nearest rows of the same arc."""
    before = np.clip(np.searchsorted(t_s, wanted_s, side="right") - 1, 0, len(t_s) - 2)
    first, end = np.searchsorted(arc, arc[before]), np.searchsorted(arc, arc[before], side="right")
    sizes, step_s = np.minimum(end - first, _WINDOW), t_s[before + 1] - t_s[before]
    share = np.divide(wanted_s - t_s[before], step_s, out=np.ones_like(step_s), where=step_s > 0)
    found = states[before] + share[:, None] * (states[before + 1] - states[before])
    for size in range(2, _WINDOW + 1):
        chosen = (sizes == size) & (step_s >= _STRAIGHT_S)
        rows = np.clip(before - 1, first, end - size)[chosen, None] + np.arange(size)
        found[chosen] = _hermite(t_s[rows] - wanted_s[chosen, None], states[rows])
    return np.asarray(found)


def _hermite(times: np.ndarray, states: np.ndarray) -> np.ndarray:
    """The state at time 0 from each row of times and states, by Newton's divided differences."""
    nodes = np.repeat(times, 2, axis=1)[..., None]
    terms = np.repeat(states[..., :3], 2, axis=1)
    terms[:, 1::2], terms[:, 2::2] = states[..., 3:], np.diff(states[..., :3], axis=1) / np.diff(times)[..., None]
    for order in range(2, nodes.shape[1]):
        terms[:, order:] = (terms[:, order:] - terms[:, order - 1 : -1]) / (nodes[:, order:] - nodes[:, :-order])
    position, velocity = terms[:, -1], np.zeros_like(terms[:, -1])
    for index in reversed(range(nodes.shape[1] - 1)):
        position, velocity = terms[:, index] - nodes[:, index] * position, position - nodes[:, index] * velocity
    return np.hstack([position, velocity])
