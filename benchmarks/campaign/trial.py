"""One draw, solved through the public interface and judged by the Cartesian replay."""

from __future__ import annotations

import time
from dataclasses import dataclass, replace

import trajopt
from benchmarks.campaign.draws import draw
from trajopt.problem.file import problem_from_table


@dataclass(frozen=True)
class Trial:
    """`status` is the solver's word; `replayed` says whether the independent replay bears it out."""

    number: int
    seed: int
    name: str
    objective: str
    status: str
    replayed: bool
    cost: float
    seconds: float
    minimum_time_s: float | None
    remark: str

    @property
    def is_valid(self) -> bool:
        return self.status != "failed" and self.replayed


def run_trial(number: int, seed: int, time_limit_s: float, minimum_time_s: float | None = None) -> Trial:
    """A fuel draw first needs its minimum time; pass that in to give several seeds the same problem."""
    drawn, settings = draw(number), trajopt.SolverSettings(threads=1, time_limit_s=time_limit_s)
    problem = replace(problem_from_table(drawn.table), solver=settings)
    objective, started = "time" if drawn.stretch is None else "fuel", time.process_time()
    try:
        if drawn.stretch is not None:
            minimum_time_s = minimum_time_s or trajopt.solve(problem, seed=seed).time_of_flight_s
            problem = replace(
                problem, objective=trajopt.Objective(minimize="fuel", duration_s=drawn.stretch * minimum_time_s)
            )
            started = time.process_time()
        solution = trajopt.solve(problem, seed=seed)
    except Exception as error:  # noqa: BLE001 - a crash is one failed draw, and must not end the campaign
        seconds = time.process_time() - started
        return Trial(number, seed, problem.name, objective, "failed", True, 0.0, seconds, minimum_time_s, repr(error))
    seconds, verification = time.process_time() - started, trajopt.verify(solution)
    cost = solution.time_of_flight_s if drawn.stretch is None else solution.propellant_kg
    remark = ", ".join([*solution.unmet, *(f"replay: {check.name}" for check in verification.failures)])
    return Trial(
        number,
        seed,
        problem.name,
        objective,
        solution.status,
        verification.passed,
        cost,
        seconds,
        minimum_time_s,
        remark,
    )
