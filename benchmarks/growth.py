"""How a solve's time and memory grow from 100 to 10 000 revolutions: `leo-geo`, with less and less thrust."""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import trajopt
from benchmarks.environment import ask
from benchmarks.searches import on_one_thread
from benchmarks.table import Row, duration

_THRUSTS_N = (4.3, 1.445, 0.42)  # about 100, 300 and 1000 revolutions
_WEAKEST_N = 0.041  # over 10 000
_MOST_GROWTH, _MOST_MEGABYTES = 12.0, 1000.0  # there, against 1000 revolutions


def _peak_bytes() -> int:
    if sys.platform == "win32":
        import psutil

        return int(psutil.Process().memory_info().peak_wset)
    with suppress(OSError, IndexError):  # on Linux, getrusage would count the parent's peak as this process's
        return 1024 * int(Path("/proc/self/status").read_text(encoding="utf-8").split("VmHWM:")[1].split()[0])
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # macOS gives bytes


def _solve(thrust_n: float) -> trajopt.Solution:
    return trajopt.solve(on_one_thread("leo-geo", f"spacecraft.thrust={thrust_n} N"))


def _figures(thrust_n: float) -> dict[str, Any]:
    _solve(_THRUSTS_N[0])  # imports the modules and loads the kernels
    start = time.perf_counter()
    solution = _solve(thrust_n)
    seconds = time.perf_counter() - start
    return {"seconds": seconds, "bytes": _peak_bytes(), "revolutions": solution.revolutions, "status": solution.status}


def measure(*, quick: bool) -> Iterator[Row]:
    _solve(_THRUSTS_N[0])  # compiling takes memory too, so do it here
    thrusts = (_THRUSTS_N[0], 3.0) if quick else _THRUSTS_N
    # Each in a process of its own, since a peak of memory cannot be reset.
    first, *longer = (ask(sys.executable, "benchmarks.growth", {"thrust_n": thrust}) for thrust in thrusts)
    for run in longer:
        for work, figure in (("Time", "seconds"), ("Peak memory", "bytes")):
            yield Row(
                work=f"{work} at {run['revolutions']:.0f} revolutions, over that at {first['revolutions']:.0f}",
                ours=_described(run, figure),
                against=_described(first, figure),
                value=run[figure] / first[figure],
                at_most=run["revolutions"] / first["revolutions"],
            )
    if not quick:
        yield from _longest(longer[-1])


def _longest(base: dict[str, Any]) -> Iterator[Row]:
    run = ask(sys.executable, "benchmarks.growth", {"thrust_n": _WEAKEST_N})
    length = f"at {run['revolutions']:.0f} revolutions"
    yield Row(
        work=f"Time {length}, over that at {base['revolutions']:.0f}",
        ours=_described(run, "seconds"),
        against=_described(base, "seconds"),
        value=run["seconds"] / base["seconds"],
        at_most=_MOST_GROWTH,
    )
    yield Row(
        work=f"Peak memory {length}",
        ours=_described(run, "bytes"),
        threads="1",
        value=run["bytes"] / 1e6,
        unit="MB",
        at_most=_MOST_MEGABYTES,
    )


def _described(run: dict[str, Any], figure: str) -> str:
    return f"{duration(run[figure])} ({run['status']})" if figure == "seconds" else f"{run[figure] / 1e6:.0f} MB"


if __name__ == "__main__":
    print(json.dumps(_figures(**json.load(sys.stdin))))
