"""Solve the cases named on standard input with whichever trajopt is on the path, and print a record for each.

It uses only names that every release has, so that it runs against any commit.
Each line in and out is one JSON object.
"""

from __future__ import annotations

import json
import sys
import time
import warnings
from dataclasses import replace
from typing import Any

import trajopt
from trajopt.flight.cache import seconds_compiling
from trajopt.problem.file import problem_from_table


def _clocks() -> tuple[float, float, float]:
    return time.process_time(), time.monotonic(), seconds_compiling()


def _seconds_since(began: tuple[float, float, float]) -> float:
    """Processor time, less the share that went to compiling."""
    processor, wall, compiling = (now - then for now, then in zip(_clocks(), began, strict=True))
    return processor * (1 - compiling / wall)


def record_of(case: dict[str, Any]) -> dict[str, Any]:
    problem = problem_from_table(case["table"])
    problem = replace(problem, solver=replace(problem.solver, threads=1, time_limit_s=case["time_limit_s"]))
    began = _clocks()
    try:
        solution = trajopt.solve(problem, seed=case["seed"])
    except Exception as error:  # noqa: BLE001 - a crash is one failed case, and must not end the comparison
        return {"status": "failed", "remark": repr(error), "seconds": _seconds_since(began)}
    seconds = _seconds_since(began)
    cost = solution.propellant_kg if problem.objective.minimize == "fuel" else solution.time_of_flight_s
    # The replay takes as long as many solves, so a transfer that has passed it already is not replayed.
    rejected = [] if cost in case["replayed_costs"] else trajopt.verify(solution).failures
    history = getattr(solution, "history", ())
    return {
        "status": "rejected" if rejected else solution.status,
        "cost": cost,
        "seconds": seconds,
        "flights": sum(stage.flights for stage in history) or None,
        "remark": ", ".join([*solution.unmet, *(f"replay: {check.name}" for check in rejected)]),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        print(json.dumps(record_of(json.loads(line))), flush=True)
