"""Solve a range of seeded draws, one process a core, and print the rates and every draw that fell short."""

from __future__ import annotations

import argparse
import json
import statistics
import sys
from collections.abc import Iterator, Sequence
from dataclasses import asdict

import joblib

from benchmarks.campaign.draws import FIRST_WIDE_DRAW
from benchmarks.campaign.trial import Trial, run_limited_trial, run_mission_trial, run_trial


def _share(name: str, holds: Sequence[bool]) -> Iterator[str]:
    if holds:
        yield f"| {name} | {sum(holds)} of {len(holds)} ({sum(holds) / len(holds):.1%}) |"


def _rates(trials: list[Trial]) -> Iterator[str]:
    outcomes = [trial.outcome for trial in trials]
    yield "| Measure | Result |\n|---|---|"
    yield from _share("A valid transfer", [outcome.is_valid for outcome in outcomes])
    optimal = [outcome.is_valid and outcome.status == "optimal" for outcome in outcomes]
    yield from _share("Optimal", optimal)
    verdicts = [outcome.second_order for outcome, is_optimal in zip(outcomes, optimal, strict=True) if is_optimal]
    yield from _share("Of those, with a verdict of second order", [verdict != "undecided" for verdict in verdicts])
    solves = outcomes + [outcome for trial in trials for outcome in trial.other_seeds]
    yield from _share("Reported as better than the replay finds", [not outcome.replayed for outcome in solves])
    yield from _share("Every law holds to 0.05%", [not trial.breaches for trial in trials if trial.excesses])
    yield from _share("Three seeds agree to 0.05%", [trial.seeds_agree for trial in trials if trial.other_seeds])
    seconds = sorted(outcome.seconds for outcome in outcomes)
    median, most = statistics.median(seconds), seconds[int(0.9 * len(seconds))]
    yield f"| Time on one thread: the median, and nine in ten | {median:.1f} s and {most:.0f} s |\n"


def _shortfalls(trial: Trial) -> Iterator[str]:
    outcome = trial.outcome
    if not outcome.is_valid or outcome.status != "optimal":
        yield f"{outcome.status} ({outcome.remark})"
    if trial.other_seeds and not trial.seeds_agree:
        yield f"the seeds' costs are {', '.join(f'{one.cost:.6g}' for one in (outcome, *trial.other_seeds))}"
    yield from (f"{law} changes the cost by {excess:.2%}" for law, excess in trial.breaches.items())


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.campaign", description=__doc__)
    parser.add_argument("--first", type=int, default=FIRST_WIDE_DRAW, help="the number of the first draw")
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--sample", type=int, default=100, help="how many draws are also solved with seeds 1 and 2")
    parser.add_argument("--laws", type=int, default=300, help="how many draws are held to the laws")
    parser.add_argument(
        "--limits", action="store_true", help="add a limit that binds, and drop the draws that have none"
    )
    parser.add_argument("--operations", action="store_true", help="draw slots, planes, drag, delays and the like")
    parser.add_argument("--missions", action="store_true", help="draw launches, windows, thrusters and assists")
    parser.add_argument("--time-limit", type=float, default=300.0, help="seconds for each solve, on one thread")
    parser.add_argument("--jobs", type=int, default=-1, help="how many draws are solved at once")
    options = parser.parse_args()

    def run(index: int) -> Trial | None:
        number, seeds = options.first + index, (1, 2) * (index < options.sample)
        if options.limits:
            return run_limited_trial(number, options.time_limit, other_seeds=seeds)
        if options.missions:
            return run_mission_trial(number, options.time_limit, other_seeds=seeds)
        laws = index < options.laws and not options.operations
        return run_trial(number, options.time_limit, other_seeds=seeds, laws=laws, operations=options.operations)

    jobs = map(joblib.delayed(run), range(options.count))
    trials = []
    for trial in filter(None, joblib.Parallel(options.jobs, batch_size=1, return_as="generator_unordered")(jobs)):
        print(json.dumps(asdict(trial)), file=sys.stderr, flush=True)
        trials.append(trial)
    trials.sort(key=lambda trial: trial.number)
    print(*_rates(trials), sep="\n")
    for trial in trials:
        if shortfalls := "; ".join(_shortfalls(trial)):
            print(f"- {trial.number}, {trial.name}: {shortfalls}")


if __name__ == "__main__":
    main()
