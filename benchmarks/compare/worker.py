"""Solve the cases named on standard input with whichever trajopt is on the path, and print a record for each.

It runs against any commit, so it asks for nothing newer than the first release unless it is told to.
Each line in and out is one JSON object.
"""

from __future__ import annotations

import json
import math
import sys
import time
import warnings
from collections import Counter
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from typing import Any
from unittest import mock

import trajopt
from trajopt.problem.file import problem_from_table

# The first release kept its cache in another package.
seconds_compiling = import_module(f"trajopt.{'jit' if find_spec('trajopt.jit') else 'flight'}.cache").seconds_compiling


def _clocks() -> tuple[float, float, float]:
    return time.process_time(), time.monotonic(), seconds_compiling()


def _seconds_since(began: tuple[float, float, float]) -> float:
    """Processor time, less the share that went to compiling."""
    processor, wall, compiling = (now - then for now, then in zip(_clocks(), began, strict=True))
    return processor * (1 - compiling / wall)


def _without(heuristics: list[str]) -> AbstractContextManager[object]:
    """Switch heuristics off. Options are not public, so they go in behind `trajopt.solve`."""
    if not heuristics:
        return nullcontext()
    from trajopt.search.heuristics import Heuristic
    from trajopt.search.options import Options
    from trajopt.search.strategy import find

    options = Options(disabled=frozenset(Heuristic[name.upper()] for name in heuristics))
    return mock.patch("trajopt.api.find", partial(find, options=options))


def _work(solution: object) -> dict[str, Any]:
    history = getattr(solution, "history", ())
    heuristics = sum((Counter(stage.heuristics) for stage in history), Counter[str]())
    return {"flights": sum(stage.flights for stage in history) or None, "heuristics": heuristics}


def record_of(case: dict[str, Any]) -> dict[str, Any]:
    problem = problem_from_table(case["table"])
    problem = replace(problem, solver=replace(problem.solver, threads=1, time_limit_s=case["time_limit_s"]))
    began = _clocks()
    try:
        with _without(case["without"]):
            solution = trajopt.solve(problem, seed=case["seed"])
    except Exception as error:  # noqa: BLE001 - a crash is one failed case, and must not end the comparison
        seconds, attempt = _seconds_since(began), getattr(error, "best", None)
        return {"status": "failed", "remark": repr(error), "seconds": seconds, **_work(attempt)}
    seconds = _seconds_since(began)
    cost = solution.propellant_kg if problem.objective.minimize == "fuel" else solution.time_of_flight_s
    # The replay takes as long as many solves, so a transfer that has passed it already is not replayed.
    rejected = (
        []
        if any(math.isclose(cost, old, rel_tol=1e-12) for old in case["replayed_costs"])
        else trajopt.verify(solution).failures
    )
    return {
        "status": "rejected" if rejected else solution.status,
        "cost": cost,
        "seconds": seconds,
        **_work(solution),
        "remark": ", ".join([*solution.unmet, *(f"replay: {check.name}" for check in rejected)]),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    import_module("trajopt.results.verification.run")  # or the first case would pay for importing SciPy
    for line in sys.stdin:
        print(json.dumps(record_of(json.loads(line))), flush=True)
