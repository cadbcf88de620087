"""`trajopt.solve`: from a problem to a solution."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import get_args

from trajopt.bvp.extremal import Extremal
from trajopt.errors import InputError, TrajoptError
from trajopt.problem import limits
from trajopt.problem.model import Problem
from trajopt.problem.spelling import parse_choice
from trajopt.results.assembly import solution_of
from trajopt.results.confirmation import confirmed
from trajopt.results.folder import load_solution
from trajopt.results.remainder import guess_for
from trajopt.results.solution import RecordedPhysics, Solution
from trajopt.search.findings import Findings
from trajopt.search.options import Options
from trajopt.search.options.strategy import Rounds
from trajopt.search.strategy import Method, find

__all__ = ["NoTransferError", "solve"]


class NoTransferError(TrajoptError):
    """No transfer was found. The message says why.

    Parameters
    ----------
    reason
        The message.
    best
        The nearest attempt, with the status "failed"; None if no flight was completed.
    minimum_time_s
        The least time of flight in s, if the duration is too short.
    propellant_needed_kg
        The propellant that the transfer needs in kg, if the dry mass leaves too little.
    """

    def __init__(
        self,
        reason: str,
        best: Solution | None = None,
        minimum_time_s: float | None = None,
        propellant_needed_kg: float | None = None,
    ) -> None:
        super().__init__(reason)
        self.best = best
        self.minimum_time_s = minimum_time_s
        self.propellant_needed_kg = propellant_needed_kg


def solve(
    problem: Problem,
    *,
    seed: int | None = None,
    method: Method = "shooting",
    guess: Solution | str | os.PathLike[str] | None = None,
    progress: Callable[[str], None] | None = None,
    verify: bool = False,
) -> Solution:
    """Find the transfer of least time or fuel. No guess is needed, and the same seed gives the same answer.

    Parameters
    ----------
    problem
        What to solve, from `trajopt.load` or built in Python.
    seed
        The search's random seed, in place of the problem's own.
    method
        "shooting" (a swarm, then exact shooting), "swarm" (the swarm alone) or "averaged" (a quick estimate in mean
        elements).
    guess
        An earlier solution, or its folder, to start from.
    progress
        Is called with a line of text at each stage, with the best cost so far.
    verify
        Whether every result is flown again by `trajopt.verify`, and gets the status that this bears out. One that is
        not a routine extremal always is.

    Returns
    -------
    Solution
        The best transfer found. Its `status` says which conditions hold.

    Raises
    ------
    NoTransferError
        If there is no transfer. It holds the best attempt.
    InputError
        For bad input.
    """
    return _solve(problem, seed, method, guess, progress, verify=verify)


def _solve(
    problem: Problem,
    seed: int | None,
    named_method: str,
    guess: Solution | str | os.PathLike[str] | None,
    progress: Callable[[str], None] | None,
    *,
    verify: bool,
    before_replay: Callable[[Solution], None] = lambda _: None,
) -> Solution:
    if not isinstance(problem, Problem):
        raise InputError("must be a Problem; read a file with trajopt.load(path)", "problem")
    seed = problem.solver.seed if seed is None else limits.whole(seed, 0, limits.MAX_SEED, "seed")
    method: Method = parse_choice(named_method, get_args(Method), "method")
    if guess is not None and method != "shooting":
        raise InputError(f"the {method} method takes no guess; leave out one or the other", "guess")
    start = None if guess is None else _starting_point(guess, problem)

    options = Options(rounds=Rounds(untested_steps=0.0)) if verify else None
    findings = find(problem, seed=seed, method=method, guess=start, progress=progress, options=options)

    def assemble(found: Findings) -> Solution:
        before_replay(solution := solution_of(found, seed=seed, method=method))
        return solution

    best = None if findings.best is None else confirmed(findings, assemble, always=verify)
    if best is None or best.status == "failed":
        reason = (best.failure if best else findings.failure) or "no transfer reaches the target"
        raise NoTransferError(reason, best, findings.minimum_time_s, findings.propellant_needed_kg)
    return best


def _starting_point(guess: Solution | str | os.PathLike[str], problem: Problem) -> Extremal:
    if not isinstance(guess, Solution | str | os.PathLike):
        raise InputError("must be a Solution or the path of a result folder", "guess")
    try:
        earlier = guess if isinstance(guess, Solution) else load_solution(guess)
        if len({earlier.problem.body.name, problem.body.name} - {None}) > 1:
            raise InputError("is a transfer about another body; give a result of a like problem, or leave it out")
        if isinstance(earlier.problem.custom, RecordedPhysics) and not isinstance(guess, Solution):
            earlier = load_solution(guess, problem.custom)
        return guess_for(problem, earlier)
    except InputError as error:
        raise InputError(str(error), "guess") from None
