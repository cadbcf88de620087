"""A transfer cut into the smooth pieces that another tool may interpolate within."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from trajopt.orbits.ephemeris import axes_to_icrf
from trajopt.results.arcs import Arc
from trajopt.results.calendar import DECIMALS
from trajopt.results.export.states import carried, row_states, states_at
from trajopt.results.solution import Solution

DEGREE = 7
_SAME_VELOCITY = 1e-9  # as a share of the speed


@dataclass(frozen=True)
class Segment:
    """Times are from departure, in whole microseconds. States are in km and km/s, in the axes of the ICRF."""

    arcs: list[Arc]
    t_s: np.ndarray
    states: np.ndarray

    @property
    def label(self) -> str:
        first, last = self.arcs[0], self.arcs[-1]
        return f"Arc {first.index}" if first is last else f"Arcs {first.index} to {last.index}"


def segments_of(solution: Solution, body: str, parts: int = 1) -> list[Segment]:
    """A segment for each arc, with each interval between the result's rows cut into at least so many parts.

    Hermite's degree n needs only (n + 1) / 2 rows, but Orekit asks for n + 1, and other readers lose accuracy with a
    lower degree. So a short arc gains more rows.
    """
    table, rotation = solution.table, axes_to_icrf(body)
    # Dates are rounded, so each state is carried to its rounded time; interpolation would magnify the mismatch.
    t_s, exact = np.round(table["t_s"], DECIMALS), row_states(solution)
    states = carried(exact, t_s - table["t_s"], solution.problem.body.mu_km3_s2)
    pieces = []
    for arcs in _smooth_runs(solution, exact):
        rows = np.arange(*np.searchsorted(table["arc"], [arcs[0].index, arcs[-1].index + 1]))
        rows = rows[np.diff(t_s[rows], prepend=-1.0) > 0]
        if len(rows) > 1:  # else it is shorter than a date can tell, so its neighbours already meet
            pieces.append((arcs, rows, _between(t_s[rows], max(parts, math.ceil(DEGREE / (len(rows) - 1))))))

    wanted = np.concatenate([between for *_, between in pieces])
    flown = states_at(solution, wanted) if len(wanted) else np.zeros((0, 6))
    segments = []
    for (arcs, rows, between), added in zip(
        pieces, np.split(flown, np.cumsum([len(between) for *_, between in pieces[:-1]], dtype=int)), strict=True
    ):
        places = np.searchsorted(t_s[rows], between)
        turned = (np.insert(states[rows], places, added, axis=0).reshape(-1, 3) @ rotation.T).reshape(-1, 6)
        segments.append(Segment(arcs, np.insert(t_s[rows], places, between), turned))
    return segments


def _smooth_runs(solution: Solution, states: np.ndarray) -> Iterator[list[Arc]]:
    """Arcs share a run only across a limit's touch, where the thrust runs on, and then only if the velocity does."""
    run: list[Arc] = []
    firsts = np.searchsorted(solution.table["arc"], [arc.index for arc in solution.arcs])
    for arc, row in zip(solution.arcs, firsts, strict=True):
        if run and not (run[-1].limit and run[-1].kind == arc.kind and _is_continuous(*states[row - 1 : row + 1, 3:])):
            yield run
            run = []
        run.append(arc)
    yield run


def _is_continuous(before: np.ndarray, after: np.ndarray) -> bool:
    return bool(np.linalg.norm(after - before) <= _SAME_VELOCITY * np.linalg.norm(before))


def _between(t_s: np.ndarray, parts: int) -> np.ndarray:
    shares = np.linspace(0, 1, parts, endpoint=False)[1:]
    return np.setdiff1d(np.round(t_s[:-1, None] + np.diff(t_s)[:, None] * shares, DECIMALS), t_s)
