"""What limits and the keys of operations add to a solve, and what sensitivities and the second order add."""

from __future__ import annotations

import os
import time
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import trajopt
from benchmarks.commands import solve
from benchmarks.searches import on_one_thread
from benchmarks.table import Row, duration
from benchmarks.timing import least_seconds
from trajopt.jit.cache import seconds_compiling
from trajopt.results.analysis import Analysis

_ROUND_GEO = ("target.a=42164.17 km", "target.e=0", "target.i=0 deg")
# The changes that make each problem its like without those keys, and the most that they may multiply its time by.
LIKES = {
    "gto-geo-ceiling": (("limits=",), 5.0),
    "escape": (("target.a=-797200 km",), 3.0),
    "deorbit": (("target.periapsis_altitude=", "target.a=7103 km", "target.e=0.0669"), 3.0),
    "drifting-plane": (("target.raan_rate=", "target.raan=-134.7 deg"), 3.0),
    "min-burn": (("spacecraft.min_burn=",), 3.0),
    "geo-slot": (_ROUND_GEO, 3.0),
    "restart-delay": (("shadow.restart_delay=", "spacecraft.duty_cycle="), 3.0),
    "leo-drag": (("drag=",), 3.0),
}
ANALYSED = ("earth-mars", "cnes-10n", "eclipse-spiral", "gto-geo-light", "mars-window")
_MOST_ADDED = 15.0  # percent


def _timed(problem: trajopt.Problem) -> tuple[float, trajopt.Solution]:
    """Compiling is not counted."""
    start = time.perf_counter() - seconds_compiling()
    solution = trajopt.solve(problem)
    return time.perf_counter() - seconds_compiling() - start, solution


def _command_and_search(name: str, changes: tuple[str, ...]) -> tuple[float, str]:
    with warnings.catch_warnings(action="ignore"):
        searching, found = _timed(on_one_thread(name, *changes))  # first, so that the command finds its kernels
    start = time.perf_counter()
    solve(name, *(f"--set={change}" for change in changes))
    seconds = time.perf_counter() - start
    return seconds, f"{duration(seconds)} ({found.status}; {duration(searching)} to search on one thread)"


def _against_like(name: str) -> Row:
    changes, most = LIKES[name]
    ours, like = (_command_and_search(name, stated) for stated in ((), changes))
    return Row(
        work=f"`trajopt solve` of `{name}`, over its like without the limits or the keys of operations",
        ours=ours[1],
        against=like[1],
        threads=f"{os.cpu_count()} and {os.cpu_count()}",
        value=ours[0] / like[0],
        at_most=most,
    )


def _analysis(name: str) -> Iterator[Row]:
    problem = on_one_thread(name)
    for _ in range(2):  # the first loads the kernels
        solving, solution = _timed(problem)
        analysis, start = Analysis(replace(solution._extremal), problem), time.perf_counter()
        analysis.second_order()
        count = len(analysis.sensitivities())
        added = time.perf_counter() - start
    command = least_seconds(partial(solve, name, "--set=solver.threads=1", "--no-figures"), 0.0)
    for whole, seconds in (("search", solving), ("rest of the command", command - added)):
        yield Row(
            work=f"`{name}`: the second order and {count} sensitivities, over the {whole}",
            ours=duration(added),
            against=duration(seconds),
            value=100 * added / seconds,
            unit="%",
            at_most=_MOST_ADDED,
        )


def measure(*, quick: bool) -> Iterator[Row]:
    for name in ANALYSED[:1] if quick else ANALYSED:
        yield from _analysis(name)
    yield from map(_against_like, ["escape"] if quick else LIKES)
