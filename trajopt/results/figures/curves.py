"""The curves that show a transfer in space, for the figures and for the report's 3-D view alike."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from trajopt.orbits.elements import cartesian_to_equinoctial, equinoctial_to_cartesian
from trajopt.results.columns import POSITION
from trajopt.results.figures.planets import Stop, planet_states, state_at, stops_of
from trajopt.results.solution import Solution

_MOST_REVOLUTIONS_DRAWN = 60


@dataclass(frozen=True)
class Curves:
    """Positions in km; a row of NaN lifts the pen. One revolution in `every` is drawn.

    The first and last orbits are those of the ends themselves, without any excess velocity.
    """

    by_kind: dict[str, np.ndarray]
    first_orbit: np.ndarray
    last_orbit: np.ndarray
    planets: dict[str, np.ndarray]
    stops: list[Stop]
    every: int

    @property
    def caption(self) -> str:
        return f"one revolution in {self.every} is drawn" if self.every > 1 else ""


def curves_of(solution: Solution) -> Curves:
    solution._require_exact("path")
    table = solution.table
    position, longitude = np.column_stack([table[name] for name in POSITION]), table["true_longitude_rad"]
    every = max(1, math.ceil(solution.revolutions / _MOST_REVOLUTIONS_DRAWN))
    turns = (longitude[:-1] - longitude[0]) / math.tau
    shown = (np.floor(turns) % every == 0) | (turns > solution.revolutions - 1)
    shown &= table["arc"][1:] == table["arc"][:-1]
    kinds = np.take([arc.kind for arc in solution.arcs], table["arc"][:-1].astype(int), mode="clip")

    by_kind = {}
    for kind in ("coast", "thrust", "zone", "wait", "eclipse", "low power"):
        if len(intervals := np.flatnonzero(shown & (kinds == kind))):
            strokes = np.split(intervals, np.flatnonzero(np.diff(intervals) > 1) + 1)
            pieces = [part for run in strokes for part in (position[run[0] : run[-1] + 2], np.full((1, 3), np.nan))]
            by_kind[kind] = np.vstack(pieces)
    reach = 1.5 * float(np.linalg.norm(position, axis=1).max())
    mu = solution.problem.body.mu_km3_s2
    first, last = (
        _conic(state_at(solution, row) - [0, 0, 0, *excess], mu, reach)
        if excess
        else _osculating_orbit(solution, row, reach)
        for row, excess in ((0, solution.launch_excess_km_s), (-1, solution.arrival_excess_km_s))
    )
    planets = {name.capitalize(): _conic(state, mu, math.inf) for name, state in planet_states(solution).items()}
    return Curves(by_kind, first, last, planets, stops_of(solution), every)


def _conic(state: np.ndarray, mu: float, reach_km: float) -> np.ndarray:
    """Retrograde motion is reversed, which leaves the conic as it is and keeps the elements regular."""
    sense = math.copysign(1.0, state[0] * state[4] - state[1] * state[3])
    return _within_reach(cartesian_to_equinoctial(np.append(state[:3], sense * state[3:]), mu)[:5], reach_km)


def _osculating_orbit(solution: Solution, row: int, reach_km: float) -> np.ndarray:
    """The conic through a row of the table."""
    elements = np.array([solution.table[name][row] for name in ("p_km", "f", "g", "h", "k")])
    return np.asarray(_within_reach(elements, reach_km) * ([1, -1, -1] if solution.turned_axes else 1))


def _within_reach(slow_elements: np.ndarray, reach_km: float) -> np.ndarray:
    p, f, g, h, k = slow_elements
    longitudes = math.atan2(g, f) + np.linspace(-math.pi, math.pi, 361)
    within = (1 + f * np.cos(longitudes) + g * np.sin(longitudes) > p / reach_km) & (p > 0)
    elements = np.column_stack(np.broadcast_arrays(p, f, g, h, k, longitudes[within]))
    return equinoctial_to_cartesian(elements, 1.0)[:, :3]
