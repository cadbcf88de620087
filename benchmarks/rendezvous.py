"""The expected time from no guess to the best known least-fuel rendezvous, against pykep."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

import trajopt
from benchmarks.environment import ask_peer
from benchmarks.searches import best_known, compared, on_one_thread, our_tries
from benchmarks.table import Row
from trajopt.propagation.model import bare_model

_MASS_SHORTFALL = 1e-5
_G0_KM_S2 = 9.80665e-3
# The whole revolutions, which only the peer is told, and the seconds that it has for all its starts.
CASES = {"earth-mars": (0, 6.0), "earth-venus": (3, 20.0), "earth-dionysus": (5, 50.0)}


def peer_question(name: str) -> dict[str, Any]:
    """In pykep's terms and SI units."""
    problem = on_one_thread(name)
    model, craft, mu = bare_model(problem), problem.spacecraft, problem.body.mu_km3_s2 * 1e9
    ends = [1e3 * np.reshape(model.cartesian(end.elements), (2, 3)) for end in (model.departure, model.arrival)]
    assert problem.objective.duration_s is not None
    assert craft.exhaust_velocity_km_s is not None
    stated = {
        "posvel0": ends[0].tolist(),
        "posvelf": ends[1].tolist(),
        "tof": problem.objective.duration_s / 86400,
        "T_max": craft.thrust_n,
        "Isp": craft.exhaust_velocity_km_s / _G0_KM_S2,
        "m0": craft.mass_kg,
        "mu": mu,
        "MU": mu,
        "MASS": craft.mass_kg,
        "n_rev": CASES[name][0],
    }
    return {"problem": stated, "wanted_kg": best_known(name) * (1 - _MASS_SHORTFALL), "budget_s": CASES[name][1]}


def _row(name: str, *, quick: bool) -> Row:
    question = peer_question(name)

    def is_good(solution: trajopt.Solution) -> bool:
        return bool(solution.final_mass_kg >= question["wanted_kg"])

    peer = ask_peer("pykep", "pykep_rendezvous", question | ({"budget_s": 2.0} if quick else {}))
    ours = our_tries(on_one_thread(name), is_good, quick=quick)
    return compared(f"`{name}`, from no guess to the best known mass", ours, peer["tries"], peer["setting"])


def measure(*, quick: bool) -> Iterator[Row]:
    for name in CASES:
        yield _row(name, quick=quick)
