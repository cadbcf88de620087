"""What the swarm earns: the first round's starts, against random starts from the same box for as many flights.

Flights are those of the search's budget: a particle's is one, and so is a flight of shooting with all its tangents.
A run succeeds if it leads to within 0.5% of the best cost of any run on its draw. A draw is hard if any run of the
first two sides fails.
"""

from __future__ import annotations

import argparse
import math
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.stats import binomtest

from benchmarks.campaign.draws import draw
from trajopt.bvp.formulation import Formulation
from trajopt.bvp.iterate import Iterate
from trajopt.problem.file import problem_from_table
from trajopt.problem.model import Objective, Problem, SolverSettings
from trajopt.search.archive import Archive
from trajopt.search.candidate import converged
from trajopt.search.context import Context
from trajopt.search.explorer import Explorer
from trajopt.search.initial.seeding import Seeding
from trajopt.search.initial.swarm import SearchBox

MARGIN = 5e-3
SIDES = (
    "The swarm",
    "Chance, for as many flights",
    "Chance, for as much time",
    "Chance about the estimate, for as many flights",
)


@dataclass(frozen=True)
class Run:
    flights: int
    seconds: float
    cost: float


Try = tuple[int, float, Iterate | None]
Runs = list[tuple[Run, ...]]  # of one draw: for each seed, one for each of `SIDES`


class _Referee(Archive):
    """What each solution leads to. All runs on a draw share one, so a curve has one cost whoever finds it."""

    def _leads_to(self, iterate: Iterate) -> float:
        if iterate.regularization.is_averaged:
            return math.inf if iterate.breaks_limits() else iterate.objective
        if iterate.breaks_limits(self.context.options.limits.blur):
            return math.inf
        if not self.context.bvp.free_arrival:
            return iterate.objective
        if iterate.objective > self.context.options.starts.promising * self.least_objective:
            return iterate.objective  # the search would not scan it either
        self.scan_from(iterate)
        return self._outcomes[-1]

    def cost(self, iterates: Sequence[Iterate | None]) -> float:
        return min(map(self._leads_to, converged(iterates)), default=math.inf)


def _is_direct(context: Context) -> bool:
    return context.is_short or not context.can_average


def _first_formulation(explorer: Explorer) -> Formulation:
    return explorer.direct_formulation if _is_direct(explorer.context) else explorer.schedule.coarse_averaged


def _from_swarm(problem: Problem, seed: int) -> tuple[int, float, list[Iterate]]:
    """The flights and seconds spent, and the solutions."""
    explorer = Explorer(context := Context.of(problem, seed))
    multistart, formulation, began = explorer.multistart, _first_formulation(explorer), time.process_time()
    found = multistart.solutions(formulation, context.bvp.estimate.span_range, 1, multistart.count_at(1))
    return context.budget.flights, time.process_time() - began, found


def _by_chance(problem: Problem, seed: int, *, is_seeded: bool) -> Iterator[Try]:
    """Shooting from one random place after another, with the flights and the seconds spent so far."""
    explorer = Explorer(context := Context.of(problem, seed))
    formulation, began = _first_formulation(explorer), time.process_time()
    box = SearchBox(context, formulation, context.bvp.estimate.span_range)
    seeding = Seeding.of(box) if is_seeded else None
    while True:
        places = context.rng.random((1, box.dimensions))
        places = seeding.draw_in(places, seeding.options.scatters[0]) if seeding else places
        iterate = explorer.multistart.shoot_from(formulation, box.unknowns(places)[0])
        yield context.budget.flights, time.process_time() - began, iterate


def _until(tries: Iterator[Try], flights: int, seconds: float) -> list[Try]:
    """Chance may finish the start that takes it past a limit."""
    made = [next(tries)]
    while made[-1][0] < flights or made[-1][1] < seconds:
        made.append(next(tries))
    return made


def _paired(problem: Problem, seed: int, referee: _Referee) -> tuple[Run, ...]:
    flights, seconds, found = _from_swarm(problem, seed)
    uniform = _until(_by_chance(problem, seed, is_seeded=False), flights, seconds)
    seeded = _until(_by_chance(problem, seed, is_seeded=True), flights, 0.0)
    sides = (_until(iter(uniform), flights, 0.0), _until(iter(uniform), 0, seconds), seeded)
    chance = [Run(*tries[-1][:2], referee.cost([item[2] for item in tries])) for tries in sides]
    return Run(flights, seconds, referee.cost(found)), *chance


def runs_of(number: int, seeds: int, *, averaged: bool = False) -> Runs:
    """Empty if the draw's search begins in the other model, or if it has no least time to stretch."""
    drawn = draw(number)
    problem = replace(problem_from_table(drawn.table), solver=SolverSettings(threads=1))
    with np.errstate(all="ignore"):
        if not (averaged or _is_direct(Context.of(problem))):
            return []
        if drawn.stretch is not None:
            if not (found := _from_swarm(problem, seeds)[2]):
                return []
            duration_s = drawn.stretch * found[0].objective * found[0].bvp.model.units.time_s
            problem = replace(problem, objective=Objective(minimize="fuel", duration_s=duration_s))
        if _is_direct(context := Context.of(problem)) == averaged:
            return []
        _from_swarm(problem, seeds)  # so that no timed run compiles or imports
        referee = _Referee(Explorer(context).schedule)
        return [_paired(problem, seed, referee) for seed in range(seeds)]


def table(draws: Sequence[Runs]) -> str:
    """Of the hard draws. The sign test is over draws, since the runs on one are not independent."""
    numbers = np.array([[[(run.cost, run.flights, run.seconds) for run in seed] for seed in runs] for runs in draws])
    costs = numbers[..., 0]
    best = costs.min(axis=(1, 2), keepdims=True)
    reached, solved = costs < (1 + MARGIN) * best, np.isfinite(best.ravel())
    hard = solved & ~reached[..., :2].all(axis=(1, 2))  # the other sides have no say
    lines = [
        f"{len(draws)} draws, {solved.sum()} solved by some run, {hard.sum()} hard",
        "",
        "| Starts from | Runs at the best cost | Draws that the swarm wins, loses | Sign test | Flights | Time |",
        "|---|---|---|---|---|---|",
    ]
    wins = reached[hard].sum(axis=1)
    for side, name in enumerate(SIDES if hard.any() else ()):
        better, worse = int(np.sum(wins[:, 0] > wins[:, side])), int(np.sum(wins[:, 0] < wins[:, side]))
        test = f"{better}, {worse} | p = {binomtest(better, better + worse).pvalue:.2g}" if better + worse else " | "
        own, (flights, seconds) = reached[hard, :, side], numbers[hard, :, side, 1:].mean(axis=(0, 1))
        share = f"{own.sum()} of {own.size}, {own.mean():.0%}"
        lines.append(f"| {name} | {share} | {test} | {flights:.0f} | {1e3 * seconds:.0f} ms |")
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.campaign.swarm_value", description=__doc__)
    parser.add_argument("--first", type=int, default=2000, help="the number of the first draw")
    parser.add_argument("--count", type=int, default=270)
    parser.add_argument("--seeds", type=int, default=4, help="how many")
    parser.add_argument("--averaged", action="store_true", help="the draws whose search begins in the averaged model")
    options, draws = parser.parse_args(), []
    for number in range(options.first, options.first + options.count):
        if runs := runs_of(number, options.seeds, averaged=options.averaged):
            draws.append(runs)
            print(number, [[round(run.cost, 6) for run in seed] for seed in runs], file=sys.stderr, flush=True)
    print(table(draws) if draws else "no draw begins in that model")


if __name__ == "__main__":
    main()
