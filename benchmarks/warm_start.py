"""A sweep's warm-started cases against full searches of the same cases: their cost, and how good their answers are."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import suppress

import trajopt
from benchmarks.searches import on_one_thread
from benchmarks.table import Row, duration
from benchmarks.timing import BenchmarkError

# Five neighbouring cases from each study in results/studies, at its spacing.
_STUDIES = {
    "launch dates": ("gto-geo-penumbra", (), "epoch=2027-01-01:2027-03-02:5"),
    "durations": (
        "cnes-10n-fuel",
        ("target.true_longitude=", "objective.revolutions="),
        "objective.duration=120 h:140 h:5",
    ),
}
_QUICK = {"thrusts": ("cnes-10n", (), "spacecraft.thrust=9 N:11 N:3")}


def _cost(answer: trajopt.Case | trajopt.Solution | None, problem: trajopt.Problem) -> float:
    cost = answer and (answer.time_of_flight_s if problem.objective.minimize == "time" else answer.propellant_kg)
    return cost or math.inf


def _rows(label: str, name: str, changes: tuple[str, ...], vary: str) -> Iterator[Row]:
    problem = on_one_thread(name, *changes)
    # The full search that the sweep starts with is not counted, and it loads the kernels for both sides.
    warm = [case for case in trajopt.sweep(problem, vary, workers=1).cases if case.started_from is not None]
    if not warm:
        raise BenchmarkError(f"no case of the {label} was warm-started")
    cold_s, excesses = 0.0, []
    for case in warm:
        alone = on_one_thread(name, *changes, *(f"{key}={value}" for key, value in case.values.items()))
        start, cold = time.perf_counter(), None
        with suppress(trajopt.NoTransferError):
            cold = trajopt.solve(alone)
        cold_s += time.perf_counter() - start
        if cold is not None:
            excesses.append(100 * (_cost(case, problem) / _cost(cold, problem) - 1))
    if not excesses:
        raise BenchmarkError(f"no full search of the {label} found a transfer")

    warm_s, optimal = sum(case.solve_s for case in warm), sum(case.status == "optimal" for case in warm)
    yield Row(
        work=f"Time of a warm case over a cold one: `{name}`, {len(warm)} {label}",
        ours=f"{duration(warm_s / len(warm))} a case",
        against=f"{duration(cold_s / len(warm))}: a full search",
        value=warm_s / cold_s,
        at_most=1 / 5,
    )
    yield Row(
        work=f"The most that a warm answer costs over the cold one: `{name}`",
        ours=f"{optimal} of {len(warm)} optimal; the least is {min(excesses):+z.4f}%",
        against=f"{len(excesses)} full searches",
        value=round(max(excesses), 4) + 0.0,  # adding zero drops the sign of -0.0
        unit="%",
        at_most=0.05,
    )


def measure(*, quick: bool) -> Iterator[Row]:
    for label, study in (_QUICK if quick else _STUDIES).items():
        yield from _rows(label, *study)
