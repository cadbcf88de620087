"""The cases of a sweep, and the neighbour that each starts from.

The neighbours are fixed before anything is solved. So the answers depend neither on the number of workers, nor on
the order in which cases finish, nor on whether the sweep was interrupted.
"""

from __future__ import annotations

import itertools
import math
import os
import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from trajopt.errors import InputError
from trajopt.problem.file import apply_overrides, problem_from_table, problem_to_table, read_toml
from trajopt.problem.model import CustomPhysics, Problem
from trajopt.problem.orbit_file import OrbitFiles, beside_problem
from trajopt.problem.orbit_sources import sources_of
from trajopt.problem.overrides import freeing_warnings
from trajopt.problem.redating import override_warnings, range_warnings
from trajopt.studies.comparison import statement
from trajopt.studies.ranges import MAX_CASES, Range, parse_range

# Each block of the grid grows outwards from a full search at its middle. Longer blocks would save searches, but leave
# workers idle, and carry a family of extremals on past the point where another becomes better.
_LONGEST_BLOCK = 9
_SAMPLED_CASES = 500


@dataclass(frozen=True)
class Plan:
    """Cases are numbered from 0, the last key changing fastest. One that is no sound problem holds its fault."""

    ranges: tuple[Range, ...]
    problems: tuple[Problem | InputError, ...]
    warnings: tuple[str, ...] = ()

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(varied.values) for varied in self.ranges)

    @cached_property
    def sample(self) -> Problem:
        """The first sound case."""
        return next(problem for problem in self.problems if isinstance(problem, Problem))

    def places(self, index: int) -> tuple[int, ...]:
        return divmod(index, self.shape[1]) if len(self.ranges) == 2 else (index,)

    def values(self, index: int) -> dict[str, str]:
        return {varied.key: varied.text(place) for varied, place in zip(self.ranges, self.places(index), strict=True)}

    def neighbour(self, index: int) -> int | None:
        """The case one step nearer to the middle of the block, or None at the middle."""
        stride = 1
        for place, count in zip(reversed(self.places(index)), reversed(self.shape), strict=True):
            if place != (middle := _middle_of_block(place, count)):
                return index + (stride if place < middle else -stride)
            stride *= count
        return None

    @cached_property
    def description(self) -> dict[str, Any]:
        """The ranges and the first sound case, as `sweep.json` holds them."""
        ranges = [f"{varied.key}={varied.text(0)}:{varied.text(-1)}:{len(varied.values)}" for varied in self.ranges]
        return {"vary": ranges, "problem": statement(self.sample)}

    @property
    def statements(self) -> Iterator[dict[str, Any]]:
        """Of each sound case."""
        return (statement(problem) for problem in self.problems if isinstance(problem, Problem))


def plan_sweep(
    problem: Problem | str | os.PathLike[str], vary: str | Iterable[str], overrides: Iterable[str] = ()
) -> Plan:
    """Raises InputError if the ranges are unfit, or if no case is found to be a sound problem."""
    ranges = _ranges(vary)
    fixed = [overrides] if isinstance(overrides, str) else list(overrides)
    if isinstance(problem, Problem):
        table, custom, files = problem_to_table(problem), problem.custom, OrbitFiles(kept=sources_of(problem))
    elif isinstance(problem, str | os.PathLike):
        table, custom = read_toml(problem), None
        files, fixed = beside_problem(problem, fixed)
    else:
        raise InputError("must be a Problem or the path of a problem file", "problem")
    settings = [[f"{varied.key}={varied.text(place)}" for place in range(len(varied.values))] for varied in ranges]
    cases = [[*fixed, *changes] for changes in itertools.product(*settings)]
    if isinstance(first := _case(table, cases[0], custom, files), InputError):
        # A sample is enough to refuse a large sweep, and much quicker than reading every case.
        sample = random.Random(0).sample(cases, min(len(cases), _SAMPLED_CASES))
        if not any(isinstance(_case(table, case, custom, files), Problem) for case in sample):
            raise first
    plan = Plan(ranges, tuple(_case(table, case, custom, files) for case in cases))
    is_dated = any(varied.key == "epoch" for varied in ranges)
    left_behind = range_warnings(plan.sample) if is_dated else override_warnings(table, cases[0], plan.sample)
    return replace(plan, warnings=(*left_behind, *freeing_warnings(table, cases[0])))


def _ranges(vary: object) -> tuple[Range, ...]:
    if isinstance(vary, Mapping) or not isinstance(vary, Iterable):
        raise InputError('must be text such as "spacecraft.thrust=0.2 N:0.4 N:5", or a list of two such', "vary")
    written = [vary] if isinstance(vary, str) else list(vary)
    if len(written) not in (1, 2):
        raise InputError(f"a sweep varies one key or two, not {len(written)}", "vary")
    ranges = tuple(map(parse_range, written))
    if len({varied.key for varied in ranges}) < len(ranges):
        raise InputError(f"{ranges[0].key} is given twice; vary two different keys", "vary")
    if (count := math.prod(len(varied.values) for varied in ranges)) > MAX_CASES:
        raise InputError(f"makes {count} cases, and the limit is {MAX_CASES}; lower a count or split the sweep", "vary")
    return ranges


def _case(
    table: Mapping[str, Any], overrides: Sequence[str], custom: CustomPhysics | None, files: OrbitFiles
) -> Problem | InputError:
    changed = apply_overrides(table, overrides)
    try:
        return problem_from_table(changed, custom, files)
    except InputError as fault:
        return fault


def _middle_of_block(place: int, count: int) -> int:
    blocks = math.ceil(count / _LONGEST_BLOCK)
    block = place * blocks // count
    first, stop = math.ceil(block * count / blocks), math.ceil((block + 1) * count / blocks)
    return (first + stop) // 2
