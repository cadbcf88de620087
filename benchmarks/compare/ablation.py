"""What each heuristic gains: the cases on which it acts are solved again without it.

They are taken cheapest first, for as long as `--seconds` lasts.
"""

from __future__ import annotations

import argparse
from concurrent.futures import ThreadPoolExecutor

from benchmarks.compare.cases import Case, add_arguments, chosen
from benchmarks.compare.pairs import Pair, stated
from benchmarks.compare.runner import Record, Runner
from trajopt.search.heuristics import Heuristic

HEADING = (
    "| Heuristic | Acts on | Solved without it | Worse | Better | Flights | Time | Worse on |\n" + "|---" * 8 + "|"
)


def row(heuristic: str, acts_on: int, pairs: list[Pair]) -> str:
    """Flights and time are those without the heuristic, over those with it."""
    worse = [pair.before.name for pair in pairs if pair.gain < 0]
    counted = [pair for pair in pairs if pair.before.flights and pair.after.flights]
    flights, seconds = (
        sum(getattr(pair.after, name) for pair in counted) / (sum(getattr(pair.before, name) for pair in counted) or 1)
        for name in ("flights", "seconds")
    )
    counts = (acts_on, len(pairs), len(worse), sum(pair.gain > 0 for pair in pairs))
    cells = (f"`{heuristic}`", *map(str, counts), f"{flights:.2f}", f"{seconds:.2f}", ", ".join(dict.fromkeys(worse)))
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.compare.ablation", description=__doc__)
    parser.add_argument("heuristics", nargs="*", default=[heuristic.key for heuristic in Heuristic])
    parser.add_argument("--commit", default="HEAD")
    parser.add_argument("--seconds", type=float, default=60.0, help="of solving, for each heuristic")
    add_arguments(parser)
    options = parser.parse_args()
    usual = Runner(options.commit, options.time_limit)

    def with_all(job: tuple[Case, int]) -> tuple[Case, Record] | None:
        return (case, usual.solve(case, job[1])) if (case := stated(job[0], usual)) else None

    def without(heuristic: str) -> str:
        runner, seconds = Runner(options.commit, options.time_limit, [heuristic]), 0.0
        pairs: list[Pair] = []
        acts_on = [(case, record) for case, record in solved if heuristic in record.heuristics]
        for case, record in acts_on:
            if (seconds := seconds + record.seconds) > options.seconds and pairs:
                break
            pairs.append(Pair(record, runner.solve(case, record.seed, record)))
        runner.close()
        return row(heuristic, len(acts_on), pairs)

    with ThreadPoolExecutor(options.jobs) as pool:
        solved = sorted(filter(None, pool.map(with_all, chosen(options))), key=lambda item: item[1].seconds)
        usual.close()
        print(HEADING)
        for line in pool.map(without, options.heuristics):
            print(line, flush=True)


if __name__ == "__main__":
    main()
