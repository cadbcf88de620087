"""Solve the same cases with two commits, and list every case on which they differ.

Records are kept in benchmarks/.compared, so a comparison resumes, and a commit is solved only once. Delete that folder
before comparing times: the two commits then take turns on each case, and share whatever load the machine has.
"""

from __future__ import annotations

import argparse
import sys
from concurrent.futures import ThreadPoolExecutor

from benchmarks.compare.cases import Case, add_arguments, chosen
from benchmarks.compare.pairs import Pair, report, stated
from benchmarks.compare.runner import Runner


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.compare", description=__doc__)
    parser.add_argument("before", help="a commit")
    parser.add_argument("after", nargs="?", default="HEAD", help="another; HEAD if left out")
    parser.add_argument("--without", nargs="+", default=[], metavar="HEURISTIC", help="switched off in the second")
    add_arguments(parser)
    options = parser.parse_args()
    before, after = (
        Runner(options.before, options.time_limit),
        Runner(options.after, options.time_limit, options.without),
    )

    def solve(job: tuple[Case, int]) -> Pair | None:
        if (case := stated(job[0], before)) is None:
            return None
        first = before.solve(case, job[1])
        # A heuristic that never acted changes nothing by its absence.
        unchanged = options.without and before.source == after.source and not first.heuristics.keys() & options.without
        pair = Pair(first, first if unchanged else after.solve(case, job[1], first))
        print(f"{pair}, {pair.before.seconds:.1f} s to {pair.after.seconds:.1f} s", file=sys.stderr, flush=True)
        return pair

    try:
        with ThreadPoolExecutor(options.jobs) as pool:
            pairs = [pair for pair in pool.map(solve, chosen(options)) if pair]
    finally:
        before.close()
        after.close()
    print(*report(pairs, (options.before, options.after)), sep="\n")
    return int(any(pair.gain < 0 for pair in pairs))


if __name__ == "__main__":
    sys.exit(main())
