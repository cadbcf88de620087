"""The time to a fastest transfer within 0.1% of the best known, against direct collocation in CasADi."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import trajopt
from benchmarks.environment import ask_peer
from benchmarks.searches import best_known, compared, on_one_thread, our_tries
from benchmarks.table import Row
from trajopt.propagation.model import bare_model

_ACCURACY = 1e-3
# The seconds that the peer has for one start, and after which, given a success, it tries no finer mesh.
CASES = {"cnes-10n": (5.0, 20.0), "cnes-700mn": (20.0, 0.0)}


def peer_question(name: str) -> dict[str, Any]:
    """In units of the target's p. The peer's guess is generous: the time and revolutions of the averaged model."""
    problem = on_one_thread(name)
    model, estimate = bare_model(problem), trajopt.solve(problem, method="averaged")
    assert isinstance(problem.target, trajopt.EquinoctialOrbit)
    target = problem.target
    assert target.p_km is not None
    size = target.p_km / model.units.length_km
    time_s, (p, *others, longitude) = model.units.time_s * size**1.5, model.departure.elements.tolist()
    return {
        "initial": [p / size, *others],
        "target": [1.0, target.f, target.g, target.h, target.k],
        "thrust": model["thrust"] * size**2,
        "exhaust": size**0.5 / model["inverse_exhaust"],
        "first_longitude": longitude,
        "span": estimate.revolutions * math.tau,
        "duration": estimate.time_of_flight_s / time_s,
        "best": best_known(name) / time_s,
        "accuracy": _ACCURACY,
        **dict(zip(("limit_s", "budget_s"), CASES[name], strict=True)),
    }


def _row(name: str, *, quick: bool) -> Row:
    def is_good(solution: trajopt.Solution) -> bool:
        return solution.time_of_flight_s <= best_known(name) * (1 + _ACCURACY)

    peer = ask_peer("casadi", "casadi_collocation", peer_question(name) | ({"budget_s": 0.0} if quick else {}))
    ours = our_tries(on_one_thread(name), is_good, quick=quick)
    return compared(f"`{name}`, to within 0.1% of the best known time", ours, peer["tries"], peer["setting"])


def measure(*, quick: bool) -> Iterator[Row]:
    for name in list(CASES)[:1] if quick else CASES:
        yield _row(name, quick=quick)
