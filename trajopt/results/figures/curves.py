"""The curves that show a transfer in space, for the figures and for the report's 3-D view alike."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from trajopt.orbits.elements import equinoctial_to_cartesian
from trajopt.results.columns import POSITION
from trajopt.results.solution import Solution

_MOST_REVOLUTIONS_DRAWN = 60


@dataclass(frozen=True)
class Curves:
    """Positions in km; a row of NaN lifts the pen. One revolution in `every` is drawn."""

    by_kind: dict[str, np.ndarray]
    first_orbit: np.ndarray
    last_orbit: np.ndarray
    start: np.ndarray
    end: np.ndarray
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
    for kind in ("coast", "thrust", "zone", "wait", "eclipse"):
        if len(intervals := np.flatnonzero(shown & (kinds == kind))):
            strokes = np.split(intervals, np.flatnonzero(np.diff(intervals) > 1) + 1)
            pieces = [part for run in strokes for part in (position[run[0] : run[-1] + 2], np.full((1, 3), np.nan))]
            by_kind[kind] = np.vstack(pieces)
    reach = 1.5 * float(np.linalg.norm(position, axis=1).max())
    first, last = (_osculating_orbit(solution, row, reach) for row in (0, -1))
    return Curves(by_kind, first, last, position[0], position[-1], every)


def _osculating_orbit(solution: Solution, row: int, reach_km: float) -> np.ndarray:
    """The conic through a row of the table, as far as it stays within reach."""
    p, f, g, h, k = (solution.table[name][row] for name in ("p_km", "f", "g", "h", "k"))
    longitudes = math.atan2(g, f) + np.linspace(-math.pi, math.pi, 361)
    within = (1 + f * np.cos(longitudes) + g * np.sin(longitudes) > p / reach_km) & (p > 0)
    elements = np.column_stack(np.broadcast_arrays(p, f, g, h, k, longitudes[within]))
    return equinoctial_to_cartesian(elements, 1.0)[:, :3] * ([1, -1, -1] if solution.turned_axes else 1)
