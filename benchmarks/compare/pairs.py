"""Records of the same cases from two solvers, and what differs between them."""

from __future__ import annotations

import statistics
from collections.abc import Iterator
from typing import NamedTuple

from benchmarks.compare.cases import Case
from benchmarks.compare.runner import Record, Runner

SAME_COST = 5e-4
_RANKS = {"optimal": 2, "feasible": 1}


class Pair(NamedTuple):
    before: Record
    after: Record

    @property
    def cost_change(self) -> float:
        return self.after.cost / self.before.cost - 1 if self.before.cost and self.after.cost is not None else 0.0

    @property
    def gain(self) -> int:
        """1 if the second is better, -1 if it is worse, or 0. A transfer counts first, then cost, then status."""
        before, after = (_RANKS.get(record.status, 0) for record in self)
        if before and after and abs(self.cost_change) > SAME_COST:
            return -1 if self.cost_change > 0 else 1
        return (after > before) - (after < before)

    def __str__(self) -> str:
        before, after = self
        change = f", {self.cost_change:+.3%}" if before.is_valid and after.is_valid else ""
        return f"{before.name} with seed {before.seed}: {before.status} to {after.status}{change}"


def stated(case: Case, runner: Runner) -> Case | None:
    """The case as it is solved. A least-fuel draw needs its least time first, and has no duration without one."""
    if case.stretch is None:
        return case
    least_time = runner.solve(case.least_time, 0)
    return case.lasting(least_time.cost) if least_time.cost else None


def _column(records: list[Record]) -> list[str]:
    seconds, flights = [record.seconds for record in records], [record.flights or 0 for record in records]
    return [
        str(sum(record.is_valid for record in records)),
        str(sum(record.status == "optimal" for record in records)),
        str(sum(record.status == "rejected" for record in records)),
        f"{statistics.mean(seconds):.2f} s and {statistics.median(seconds):.2f} s",
        f"{statistics.mean(flights):.0f}" if any(flights) else "not counted",
    ]


def report(pairs: list[Pair], names: tuple[str, str]) -> Iterator[str]:
    measures = ("Valid", "Optimal", "Rejected by the replay", "Processor time: mean and median", "Flights: mean")
    columns = (_column([pair[side] for pair in pairs]) for side in range(2))
    yield f"| Of {len(pairs)} solves | {names[0]} | {names[1]} |\n|---|---|---|"
    yield from (f"| {' | '.join(row)} |" for row in zip(measures, *columns, strict=True))
    yield f"\n{sum(pair.before.cost == pair.after.cost for pair in pairs)} have the same cost to the bit."
    for word, gain in (("Better", 1), ("Worse", -1)):
        yield from (f"- {word}: {pair}" for pair in pairs if pair.gain == gain)
