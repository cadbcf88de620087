"""The time from no guess to the best known answer of missions between planets, and of one against pykep."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

import trajopt
from benchmarks.environment import ask_peer
from benchmarks.searches import Tries, best_known, compared, on_one_thread, our_tries, timed
from benchmarks.table import Row
from trajopt.orbits.ephemeris import planet_state
from trajopt.problem.missions import launch_speed_km_s, reference_engine, window_s

_SHORTFALL = 1e-5
_DAY_S = 86400.0
_PEER_BUDGET_S = 20.0
_AGAINST_PEER = "mars-window"
# The seeds, and the target in seconds.
CASES = {
    "mars-launch": (3, 5.0),
    "mars-window": (10, 5.0),
    "mars-quickest": (3, 5.0),
    "belt-solar-electric": (3, 5.0),
    "jupiter-by-mars": (1, 60.0),
    "earth-return": (1, 60.0),
}


def _wanted_kg(name: str) -> float:
    return best_known(name) * (1 - _SHORTFALL)


def peer_question(name: str) -> dict[str, Any]:
    """In SI units, with each planet's state on every day that the mission can need."""
    problem = on_one_thread(name)
    initial, target, epoch, duration_s = problem.initial, problem.target, problem.epoch, problem.objective.duration_s
    assert isinstance(initial, trajopt.Planet)
    assert isinstance(target, trajopt.Planet)
    assert epoch is not None
    assert duration_s is not None
    engine, days = reference_engine(problem), np.arange(math.ceil((window_s(problem) + duration_s) / _DAY_S) + 1)
    mission = {
        "days": days.tolist(),
        "initial": (1e3 * planet_state(initial.name, epoch, days * _DAY_S)).tolist(),
        "target": (1e3 * planet_state(target.name, epoch, days * _DAY_S)).tolist(),
        "mu": problem.body.mu_km3_s2 * 1e9,
        "mass": problem.spacecraft.mass_kg,
        "thrust": engine.mean_thrust_n,
        "exhaust_velocity": 1e3 * engine.exhaust_velocity_km_s,
        "launch_speed": 1e3 * launch_speed_km_s(problem),
        "window": window_s(problem),
        "duration": duration_s,
    }
    return {"mission": mission, "wanted_kg": _wanted_kg(name), "budget_s": _PEER_BUDGET_S}


def _our_tries(name: str, *, quick: bool) -> Tries:
    problem = on_one_thread(name)

    def is_good(solution: trajopt.Solution) -> bool:
        if problem.objective.minimize == "time":
            return bool(solution.time_of_flight_s <= best_known(name) * (1 + _SHORTFALL))
        return bool(solution.final_mass_kg >= _wanted_kg(name))

    return our_tries(problem, is_good, quick=quick, seeds=CASES[name][0])


def measure(*, quick: bool) -> Iterator[Row]:
    tries = {name: _our_tries(name, quick=quick) for name in ([_AGAINST_PEER] if quick else CASES)}
    for name, ours in tries.items():
        yield timed(f"`{name}`, from no guess to the best known answer", ours, at_most_s=CASES[name][1])
    peer = ask_peer("pykep", "pykep_mission", peer_question(_AGAINST_PEER) | ({"budget_s": 2.0} if quick else {}))
    work = f"`{_AGAINST_PEER}`, to the same mass as a direct method"
    yield compared(work, tries[_AGAINST_PEER], peer["tries"], peer["setting"], at_least=10)
