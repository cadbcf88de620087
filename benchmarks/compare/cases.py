"""The problems that commits are compared on: the shipped ones, the tests' hard ones, and the campaign's draws."""

from __future__ import annotations

import argparse
import tomllib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from benchmarks.campaign.draws import Table, draw

ROOT = Path(__file__).resolve().parents[2]
FOLDERS = {"shipped": ROOT / "problems", "hard": ROOT / "tests" / "search" / "hard"}


@dataclass(frozen=True)
class Case:
    """With a `stretch`, the case is the least fuel over that multiple of the least time of `table`."""

    name: str
    table: Table
    stretch: float | None = None

    @property
    def least_time(self) -> Case:
        return Case(f"{self.name} (least time)", self.table)

    def lasting(self, minimum_time_s: float) -> Case:
        objective = {"minimize": "fuel", "duration": f"{(self.stretch or 1.0) * minimum_time_s!r} s"}
        return Case(self.name, self.table | {"objective": objective})


def from_files(group: str) -> Iterator[Case]:
    for path in sorted(FOLDERS[group].glob("*.toml")):
        table = tomllib.loads(path.read_text(encoding="utf-8"))
        if "spacecraft" in table:  # the others are relative motion
            yield Case(path.stem, table)


def from_draws(numbers: Iterable[int]) -> Iterator[Case]:
    for number in numbers:
        drawn = draw(number)
        yield Case(str(number), drawn.table, drawn.stretch)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--files", nargs="*", choices=FOLDERS, default=list(FOLDERS), help="which problem files")
    parser.add_argument("--first", type=int, default=8000, help="the number of the first draw")
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seeds", type=int, nargs="+", default=[0])
    parser.add_argument("--time-limit", type=float, default=300.0, help="seconds for each solve, on one thread")
    parser.add_argument("--jobs", type=int, default=1, help="how many cases are solved at once")


def chosen(options: argparse.Namespace) -> Iterable[tuple[Case, int]]:
    """Each case that the arguments ask for, with each seed."""
    cases = [case for group in options.files for case in from_files(group)]
    return product([*cases, *from_draws(range(options.first, options.first + options.count))], options.seeds)
