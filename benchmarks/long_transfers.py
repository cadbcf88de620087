"""Transfers of over a thousand revolutions with eclipses, each beside `leo-geo-slow`."""

from __future__ import annotations

import time
from collections.abc import Iterator

import trajopt
from benchmarks.environment import PROBLEMS
from benchmarks.table import Row, duration
from benchmarks.timing import BenchmarkError
from trajopt.jit.cache import seconds_compiling

_BASE, _CLIMB = "leo-geo-slow", "leo-climb"
_LEAST_FUEL = ("objective.minimize=fuel", "objective.duration=270 day")


def _timed(name: str, threads: int, *changes: str) -> tuple[float, trajopt.Solution]:
    problem = trajopt.load(PROBLEMS / f"{name}.toml", [*changes, f"solver.threads={threads}"])
    start = time.perf_counter() - seconds_compiling()
    solution = trajopt.solve(problem)
    return time.perf_counter() - seconds_compiling() - start, solution


def _described(seconds: float, solution: trajopt.Solution) -> str:
    return f"{duration(seconds)} ({solution.status}, {solution.revolutions:.0f} revolutions)"


def measure(*, quick: bool) -> Iterator[Row]:
    _timed("leo-geo", 2)  # imports the modules and loads the kernels
    base, alone = _timed(_BASE, 2), _timed(_BASE, 1)
    if base[1].time_of_flight_s != alone[1].time_of_flight_s:
        raise BenchmarkError("the answer depends on the count of threads")
    yield Row(
        work=f"`{_BASE}` on two threads against one, to the same answer",
        ours=_described(*base),
        against=_described(*alone),
        threads="2 and 1",
        value=alone[0] / base[0],
        at_least=1.5,
    )
    others = {f"`{_CLIMB}`": (_CLIMB, (), 4.0), "Least fuel in 270 days": (_BASE, _LEAST_FUEL, 5.0)}
    for work, (name, changes, most) in () if quick else others.items():
        found = _timed(name, 2, *changes)
        yield Row(
            work=f"{work}, over the least time of `{_BASE}`",
            ours=_described(*found),
            against=_described(*base),
            threads="2 and 2",
            value=found[0] / base[0],
            at_most=most,
        )
