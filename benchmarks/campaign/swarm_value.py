"""What the swarm earns: shooting from its starts, against shooting from random ones for the same processor time."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import joblib
import numpy as np

from benchmarks.campaign.draws import draw
from trajopt.problem.file import problem_from_table
from trajopt.problem.model import SolverSettings
from trajopt.search.context import Context
from trajopt.search.explorer import Explorer
from trajopt.search.initial.swarm import SearchBox


@dataclass
class _Tally:
    starts: int = 0
    seconds: float = 0.0
    costs: tuple[float, ...] = ()


def _compare(number: int) -> tuple[_Tally, _Tally]:
    """The first round of the search on a draw's minimum-time problem, then random starts for as long."""
    context = Context.of(replace(problem_from_table(draw(number).table), solver=SolverSettings(threads=1)))
    explorer = Explorer(context)
    formulation = explorer.schedule.coarse_averaged if context.can_average else explorer.direct_formulation
    box = SearchBox(context, formulation, context.bvp.estimate.span_range)

    def tally(starts: Iterator[np.ndarray], budget_s: float) -> _Tally:
        found, began = _Tally(), time.process_time()
        for start in starts:
            iterate = explorer.multistart.shoot_from(formulation, start)
            found.costs += (iterate.objective,) if iterate and iterate.is_converged else ()
            found.starts, found.seconds = found.starts + 1, time.process_time() - began
            if found.seconds > budget_s:
                break
        return found

    def from_swarm() -> Iterator[np.ndarray]:
        yield from explorer.multistart.starts(formulation, context.bvp.estimate.span_range, effort=1, count=6)

    def at_random() -> Iterator[np.ndarray]:
        while True:
            yield box.unknowns(context.rng.random((1, box.dimensions)))[0]

    with np.errstate(all="ignore"):
        next(from_swarm(), None)  # warms the kernels and imports
        swarm = tally(from_swarm(), np.inf)
        return swarm, tally(at_random(), swarm.seconds)


def swarm_against_random_starts(numbers: Iterable[int]) -> str:
    pairs = joblib.Parallel(n_jobs=-1, batch_size=1)(joblib.delayed(_compare)(number) for number in numbers)
    lines = [
        "| Starts from | Starts that converge | Draws solved | Draws with the best cost, to 1% | Time a solution |"
    ]
    lines.append("|---|---|---|---|---|")
    for side, name in enumerate(("The swarm", "Chance")):
        tallies = [pair[side] for pair in pairs]
        solved, starts = sum(len(item.costs) for item in tallies), sum(item.starts for item in tallies)
        best = sum(
            bool(pair[side].costs) and min(pair[side].costs) < 1.01 * min(pair[0].costs + pair[1].costs)
            for pair in pairs
        )
        reached, seconds = sum(bool(item.costs) for item in tallies), sum(item.seconds for item in tallies)
        each_s = seconds / max(solved, 1)
        lines.append(f"| {name} | {solved / starts:.0%} | {reached} of {len(pairs)} | {best} | {each_s:.3f} s |")
    return "\n".join(lines)


if __name__ == "__main__":
    print(swarm_against_random_starts(range(40)))
