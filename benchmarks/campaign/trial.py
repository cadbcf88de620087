"""One draw, solved through the public interface, judged by the Cartesian replay, and held to the laws."""

from __future__ import annotations

import time
import warnings
from dataclasses import dataclass, field, replace

import numpy as np

import trajopt
from benchmarks.campaign.binding import binding_limits, pilot
from benchmarks.campaign.draws import draw
from benchmarks.campaign.laws import LAWS
from benchmarks.campaign.missions import draw_mission
from benchmarks.campaign.operations import draw_operation
from trajopt.problem.file import problem_from_table
from trajopt.problem.missions import is_mission

AGREEMENT = 5e-4


@dataclass(frozen=True)
class Outcome:
    """`status` is the solver's word; `replayed` says whether the independent replay bears it out.

    `cost` is the time of flight in s, or the delta-v in km/s, or a mission's propellant in kg.
    """

    status: str
    replayed: bool
    cost: float
    seconds: float
    remark: str
    minimum_time_s: float | None = None  # where the duration was too short
    second_order: str = "undecided"

    @property
    def is_valid(self) -> bool:
        return self.status != "failed" and self.replayed


@dataclass(frozen=True)
class Trial:
    """`excesses` has the share by which each law that applies is broken; it is infinite if a solve failed."""

    number: int
    name: str
    outcome: Outcome
    other_seeds: tuple[Outcome, ...] = ()
    excesses: dict[str, float] = field(default_factory=dict)

    @property
    def seeds_agree(self) -> bool:
        outcomes = (self.outcome, *self.other_seeds)
        costs = [outcome.cost for outcome in outcomes]
        return all(outcome.is_valid for outcome in outcomes) and max(costs) <= min(costs) * (1 + AGREEMENT)

    @property
    def breaches(self) -> dict[str, float]:
        return {law: excess for law, excess in self.excesses.items() if excess > AGREEMENT}


def solve(problem: trajopt.Problem, seed: int = 0) -> Outcome:
    started = time.process_time()
    try:
        solution = trajopt.solve(problem, seed=seed)
    except Exception as error:  # noqa: BLE001 - a crash is one failed draw, and must not end the campaign
        least_s = getattr(error, "minimum_time_s", None)
        return Outcome("failed", True, 0.0, time.process_time() - started, repr(error), least_s)
    seconds, verification = time.process_time() - started, trajopt.verify(solution)
    spent = solution.propellant_kg if is_mission(problem) else solution.delta_v_km_s
    cost = solution.time_of_flight_s if problem.objective.minimize == "time" else spent
    remark = ", ".join([*solution.unmet, *(f"replay: {check.name}" for check in verification.failures)])
    return Outcome(solution.status, verification.passed, cost, seconds, remark, None, solution.second_order.verdict)


def excesses_of(number: int, problem: trajopt.Problem, outcome: Outcome) -> dict[str, float]:
    found, rng = {}, np.random.default_rng([2028, number])
    for law in LAWS:
        if pair := law.pair(problem, rng):
            first, second = (outcome if one is problem else solve(one) for one in pair)
            change = second.cost / first.cost - 1 if first.is_valid and second.is_valid else np.inf
            found[law.name] = abs(change) if law.is_symmetry else change
    return found


def _least_fuel(problem: trajopt.Problem, duration_s: float) -> trajopt.Problem:
    return replace(problem, objective=trajopt.Objective(minimize="fuel", duration_s=duration_s))


def limited_problem(number: int, time_limit_s: float) -> trajopt.Problem | None:
    """The draw with a limit that binds. None if it has none, or is not solved even without one."""
    drawn, settings = draw(number), trajopt.SolverSettings(threads=1, time_limit_s=time_limit_s)
    problem = replace(problem_from_table(drawn.table), solver=settings)
    try:
        free = pilot(problem)
        if drawn.stretch is not None:
            free = pilot(problem := _least_fuel(problem, drawn.stretch * free.time_of_flight_s))
    except trajopt.NoTransferError:
        return None
    limits = binding_limits(number, free)
    return replace(problem, limits=limits) if limits else None


def run_limited_trial(number: int, time_limit_s: float, *, other_seeds: tuple[int, ...] = ()) -> Trial | None:
    """A duration that the limit makes too short is stretched from the new minimum time."""
    with warnings.catch_warnings(action="ignore"):
        if (problem := limited_problem(number, time_limit_s)) is None:
            return None
        outcome, stretch = solve(problem), draw(number).stretch
        if outcome.minimum_time_s and stretch:
            outcome = solve(problem := _least_fuel(problem, stretch * outcome.minimum_time_s))
        others = tuple(solve(problem, seed) for seed in other_seeds)
    return Trial(number, f"{problem.name}, least {problem.objective.minimize}", outcome, others)


def run_mission_trial(number: int, time_limit_s: float, *, other_seeds: tuple[int, ...] = ()) -> Trial:
    """Its one law is that the answer costs no more than the flight that the mission was drawn from."""
    with warnings.catch_warnings(action="ignore"):
        drawn = draw_mission(number)
        problem = replace(drawn.problem, solver=trajopt.SolverSettings(threads=1, time_limit_s=time_limit_s))
        outcome, *others = (solve(problem, seed) for seed in (0, *other_seeds))
    known = drawn.time_of_flight_s if problem.objective.minimize == "time" else drawn.propellant_kg
    excesses = {"solving for the drawn flight's ends": outcome.cost / known - 1} if outcome.is_valid else {}
    return Trial(number, problem.name, outcome, tuple(others), excesses)


def run_trial(
    number: int, time_limit_s: float, *, other_seeds: tuple[int, ...] = (), laws: bool = False, operations: bool = False
) -> Trial:
    drawn = draw_operation(number) if operations else draw(number)
    settings = trajopt.SolverSettings(threads=1, time_limit_s=time_limit_s)
    with warnings.catch_warnings(action="ignore"):  # of engines far stronger than any real one
        problem = replace(problem_from_table(drawn.table), solver=settings)
        outcome = solve(problem)
        if drawn.stretch is not None and outcome.is_valid:
            outcome = solve(problem := _least_fuel(problem, drawn.stretch * outcome.cost))
        others = tuple(solve(problem, seed) for seed in other_seeds)
        excesses = excesses_of(number, problem, outcome) if laws and outcome.is_valid else {}
    return Trial(number, f"{problem.name}, least {problem.objective.minimize}", outcome, others, excesses)
