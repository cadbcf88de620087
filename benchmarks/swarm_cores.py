"""A generation of the swarm on two cores, against one."""

from __future__ import annotations

import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import pairwise

import numpy as np

import trajopt
from benchmarks.environment import PROBLEMS
from benchmarks.spiral import spirals
from benchmarks.table import Row, duration
from benchmarks.timing import BenchmarkError
from trajopt.cores import core_count

_PROBLEM = "eclipse-spiral"
_REPORT = "swarm generation "
_GENERATIONS, _ROUNDS = 26, 8
_SIZES = {"its usual swarm": (), "a swarm of 512": ("solver.swarm_size=512",)}


def _seconds_a_generation(changes: tuple[str, ...], threads: int) -> float:
    """Between the swarm's own progress reports, which leaves out the set-up and the final flight."""
    settings = [*changes, f"solver.threads={threads}", f"solver.generations={_GENERATIONS}"]
    marks: list[tuple[int, float]] = []

    def note(line: str) -> None:
        if line.startswith(_REPORT):
            marks.append((int(line.removeprefix(_REPORT).split()[0]), time.perf_counter()))

    with suppress(trajopt.NoTransferError):  # so short a search reaches no answer
        trajopt.solve(trajopt.load(PROBLEMS / f"{_PROBLEM}.toml", settings), method="swarm", progress=note)
    if len(marks) < 2:
        raise BenchmarkError("the swarm reported fewer than two generations")
    return statistics.mean((end - start) / (last - first) for (first, start), (last, end) in pairwise(marks))


def _ceiling(rounds: int) -> Row:
    """What the machine's second core is worth at best: two long tasks that never meet."""
    flights = spirals(eclipses=True)
    fly, tasks = flights.propagator(1e-9).fly_many, [np.tile(flights.points, (4, 1))] * 2

    def seconds(threads: int) -> float:
        with ThreadPoolExecutor(threads) as pool:
            start = time.perf_counter()
            list(pool.map(fly, tasks))
            return time.perf_counter() - start

    one, two = map(min, zip(*[(seconds(1), seconds(2)) for _ in range(rounds)], strict=True))
    work = "For scale: two long batches of flights that never wait for each other"
    return Row(
        work=work, ours=duration(two), against=f"{duration(one)} on one core", threads="2 and 1", value=one / two
    )


def measure(*, quick: bool) -> Iterator[Row]:
    if core_count() < 2:
        raise BenchmarkError("it needs two cores")
    for label, changes in _SIZES.items():
        # Taken in turns, so that a drift in the machine's speed falls on both. The seed makes the work the same.
        rounds = [[_seconds_a_generation(changes, n) for n in (1, 2)] for _ in range(1 if quick else _ROUNDS)]
        one, two = map(min, zip(*rounds, strict=True))
        yield Row(
            work=f"A generation of `--method swarm` on `{_PROBLEM}`, with {label}",
            ours=duration(two),
            against=f"{duration(one)} on one core",
            threads="2 and 1",
            value=one / two,
            at_least=1.7,
        )
    yield _ceiling(1 if quick else _ROUNDS)
