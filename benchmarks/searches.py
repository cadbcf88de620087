"""Our side of the comparisons of whole searches, and their rows."""

from __future__ import annotations

import math
import time
import tomllib
from collections.abc import Callable, Sequence
from contextlib import suppress

import trajopt
from benchmarks.environment import PROBLEMS, ROOT
from benchmarks.table import Row, duration
from benchmarks.timing import BenchmarkError, expected_seconds

Tries = Sequence[tuple[float, bool]]

_SEEDS = 10


def on_one_thread(name: str, *changes: str) -> trajopt.Problem:
    return trajopt.load(PROBLEMS / f"{name}.toml", [*changes, "solver.threads=1"])


def best_known(name: str) -> float:
    """The problem's reference time in seconds, or final mass in kg."""
    return float(tomllib.loads((ROOT / "results" / "references.toml").read_text(encoding="utf-8"))[name]["value"])


def our_tries(
    problem: trajopt.Problem, is_good: Callable[[trajopt.Solution], bool], *, quick: bool, seeds: int = _SEEDS
) -> Tries:
    """A whole `trajopt.solve` for each seed, after one that loads the kernels."""

    def attempt(seed: int) -> tuple[float, bool]:
        start, good = time.perf_counter(), False
        with suppress(trajopt.NoTransferError):
            good = is_good(trajopt.solve(problem, seed=seed))
        return time.perf_counter() - start, good

    attempt(0)
    return [attempt(seed) for seed in range(1 if quick else seeds)]


def timed(work: str, ours: Tries, *, at_most_s: float) -> Row:
    seconds = expected_seconds(ours)
    ran = f"{duration(seconds)} ({_score(ours)} seeds)"
    return Row(work=work, ours=ran, threads="1", value=seconds, unit="s", at_most=at_most_s)


def compared(work: str, ours: Tries, theirs: Tries, setting: str, at_least: float = 20) -> Row:
    """A peer that never succeeds is credited with a success at the very end, which gives a lower bound."""
    our_seconds, their_seconds = expected_seconds(ours), expected_seconds(theirs)
    if math.isinf(our_seconds) and math.isinf(their_seconds):
        raise BenchmarkError(f"neither side succeeded on {work}")
    return Row(
        work=work,
        ours=f"{duration(our_seconds)} ({_score(ours)} seeds)",
        against=f"{duration(their_seconds)} ({_score(theirs)} starts): {setting}",
        value=(sum(seconds for seconds, _ in theirs) if math.isinf(their_seconds) else their_seconds) / our_seconds,
        is_lower_bound=math.isinf(their_seconds),
        at_least=at_least,
    )


def _score(tries: Tries) -> str:
    return f"{sum(succeeded for _, succeeded in tries)} of {len(tries)}"
