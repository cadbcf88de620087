"""The planets among which a transfer about the Sun is drawn."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from trajopt.orbits.bodies import PLANETS
from trajopt.orbits.ephemeris import planet_state
from trajopt.problem.missions import is_mission
from trajopt.problem.model import Planet
from trajopt.results.calendar import to_the_second
from trajopt.results.columns import POSITION, VELOCITY
from trajopt.results.events import assist_title, planet_name
from trajopt.results.solution import Solution

_INNERMOST, _OUTERMOST = 0.6, 1.15  # of the path's least and greatest distance, for a planet that it does not meet


class Stop(NamedTuple):
    label: str
    position_km: np.ndarray


def planet_states(solution: Solution) -> dict[str, np.ndarray]:
    """A state on the orbit of each planet that the transfer meets or passes near; none if it is not among planets."""
    problem = solution.problem
    met = {orbit.name for orbit in (problem.initial, problem.target) if isinstance(orbit, Planet)}
    if problem.epoch is None or not (met or is_mission(problem)):
        return {}
    met |= {assist.planet for assist in problem.assists}
    radii = np.linalg.norm([solution.table[name] for name in POSITION], axis=0)
    states = {name: planet_state(name, problem.epoch, solution.departure_s, extrapolate=True) for name in PLANETS}
    return {
        name: state
        for name, state in states.items()
        if name in met or _INNERMOST * radii.min() < np.linalg.norm(state[:3]) < _OUTERMOST * radii.max()
    }


def stops_of(solution: Solution) -> list[Stop]:
    """The start, each assist and the end. Among planets, each has its planet's name and its date."""
    problem, last_row = solution.problem, len(solution.table["t_s"]) - 1
    if not planet_states(solution):
        return [_stop(solution, 0, "start", None), _stop(solution, last_row, "end", None)]
    rows = np.searchsorted(solution.table["t_s"], [assist.t_s for assist in solution.assists]).clip(max=last_row)
    return [
        _stop(solution, 0, planet_name(problem.initial) or "start", solution.departure_utc),
        *(
            _stop(solution, row, assist_title(item), item.date_utc)
            for row, item in zip(rows, solution.assists, strict=True)
        ),
        _stop(solution, last_row, planet_name(problem.target) or "end", solution.arrival_utc),
    ]


def state_at(solution: Solution, row: int) -> np.ndarray:
    return np.array([solution.table[name][row] for name in (*POSITION, *VELOCITY)])


def _stop(solution: Solution, row: int, name: str, date: str | None) -> Stop:
    return Stop(f"{name} {to_the_second(date)[:10]}" if date else name, state_at(solution, row)[:3])
