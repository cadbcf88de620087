"""How a solve's time and memory grow from 100 to 1000 revolutions: `leo-geo`, with less and less thrust."""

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


def _described(run: dict[str, Any], figure: str) -> str:
    return f"{duration(run[figure])} ({run['status']})" if figure == "seconds" else f"{run[figure] / 1e6:.0f} MB"


if __name__ == "__main__":
    print(json.dumps(_figures(**json.load(sys.stdin))))
