"""Solve a range of seeded draws, one process a core, and print the rates and every draw that fell short."""

from __future__ import annotations

import argparse
import json
import statistics
import sys
from collections.abc import Iterable
from dataclasses import asdict

import joblib

from benchmarks.campaign.trial import Trial, run_trial

AGREEMENT = 5e-4


def _run(jobs: Iterable[tuple[int, int, float, float | None]]) -> list[Trial]:
    trials = []
    parallel = joblib.Parallel(n_jobs=-1, batch_size=1, return_as="generator_unordered")
    for trial in parallel(joblib.delayed(run_trial)(*job) for job in jobs):
        print(json.dumps(asdict(trial)), file=sys.stderr, flush=True)
        trials.append(trial)
    return sorted(trials, key=lambda trial: (trial.number, trial.seed))


def _share(name: str, count: int, total: int) -> None:
    print(f"| {name} | {count} of {total} ({count / total:.1%}) |")


def _disagreeing(trials: list[Trial], repeats: list[Trial]) -> dict[int, list[float]]:
    found = {}
    for number in sorted({trial.number for trial in repeats}):
        group = [trial for trial in (*trials, *repeats) if trial.number == number]
        costs = [trial.cost for trial in group]
        if not all(trial.is_valid for trial in group) or max(costs) > min(costs) * (1 + AGREEMENT):
            found[number] = costs
    return found


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.campaign", description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the number of the first draw")
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--sample", type=int, default=40, help="how many draws are also solved with seeds 1 and 2")
    parser.add_argument("--time-limit", type=float, default=300.0, help="seconds for each solve, on one thread")
    options = parser.parse_args()
    numbers = range(options.first, options.first + options.count)

    trials = _run((number, 0, options.time_limit, None) for number in numbers)
    sample = trials[: options.sample]
    repeats = _run(
        (trial.number, seed, options.time_limit, trial.minimum_time_s) for trial in sample for seed in (1, 2)
    )
    disagreeing, seconds = _disagreeing(trials, repeats), sorted(trial.seconds for trial in trials)
    print("| Measure | Result |\n|---|---|")
    _share("A valid transfer", sum(trial.is_valid for trial in trials), len(trials))
    _share("Optimal", sum(trial.is_valid and trial.status == "optimal" for trial in trials), len(trials))
    solves = trials + repeats
    _share("Reported as better than the replay finds", sum(not trial.replayed for trial in solves), len(solves))
    if sample:
        _share("Three seeds agree to 0.05%", len(sample) - len(disagreeing), len(sample))
    median, most = statistics.median(seconds), seconds[int(0.9 * len(seconds))]
    print(f"| Time on one thread: the median, and nine in ten | {median:.1f} s and {most:.0f} s |\n")
    for trial in solves:
        if not trial.is_valid or (trial.seed == 0 and trial.status != "optimal"):
            solve = f"{trial.number} with seed {trial.seed}, {trial.name}, least {trial.objective}"
            print(f"- {solve}: {trial.status} ({trial.remark})")
    for number, costs in disagreeing.items():
        print(f"- {number}: the seeds' costs are {', '.join(f'{cost:.6g}' for cost in costs)}")


if __name__ == "__main__":
    main()
