"""The one continuation loop, and its controls of the step's size.

A stepper holds a predictor and a corrector: `natural_parameter` and `pseudo_arclength` have the usual ones.

References
----------
E. L. Allgower and K. Georg, Introduction to Numerical Continuation Methods, SIAM, 2003.
"""

from __future__ import annotations

import enum
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import Any, Generic, Protocol, TypeVar

Solution = TypeVar("Solution")


class BranchEnd(enum.Enum):
    PATH_ENDS = "the path goes no further"
    STOPPING_RULE = "the stopping rule holds"
    STALLED = "no step that is allowed converges"
    OUT_OF_STEPS = "the steps allowed are spent"


@dataclass(frozen=True)
class Step(Generic[Solution]):
    """One try. `solution` is None if it failed; `drift` is the corrector's move as a share of `size`."""

    solution: Solution | None
    size: float
    drift: float = 0.0
    is_last: bool = False


class StepControl(Protocol):
    def next_size(self, steps: Sequence[Step[Any]]) -> float | BranchEnd:
        """The size to try after these steps, or why there is none."""


@dataclass(frozen=True, kw_only=True)
class AdaptiveStep:
    """The size grows after a step that the corrector hardly moved, and shrinks after a failure."""

    first: float
    least: float
    most: float = math.inf
    most_tries: float = math.inf
    growth: float = 1.5
    after_failure: float = 0.4
    after_strain: float = 0.7
    easy_drift: float = 0.06
    straining_drift: float = 0.2

    def next_size(self, steps: Sequence[Step[Any]]) -> float | BranchEnd:
        if not steps:
            return self.first
        if len(steps) >= self.most_tries:
            return BranchEnd.OUT_OF_STEPS
        size = min(steps[-1].size * self._factor(steps[-1]), self.most)
        return size if size >= self.least else BranchEnd.STALLED

    def _factor(self, step: Step[Any]) -> float:
        if step.solution is None:
            return self.after_failure
        if step.drift < self.easy_drift:
            return self.growth
        return 1.0 if step.drift < self.straining_drift else self.after_strain


@dataclass(frozen=True)
class StepSchedule:
    """From each solution, the same sizes are tried in turn. It suits a path that has gaps or no useful tangent."""

    sizes: tuple[float, ...]
    most_steps: float = math.inf

    def next_size(self, steps: Sequence[Step[Any]]) -> float | BranchEnd:
        if sum(step.solution is not None for step in steps) >= self.most_steps:
            return BranchEnd.OUT_OF_STEPS
        failures = len(list(takewhile(lambda step: step.solution is None, reversed(steps))))
        return self.sizes[failures] if failures < len(self.sizes) else BranchEnd.STALLED


class Branch(Generic[Solution]):
    """The solutions along a path, from `start` on, each computed when it is asked for.

    Parameters
    ----------
    start
        The first solution.
    stepper
        Tries a step of a given size from a solution.
    control
        Chooses the sizes.

    Attributes
    ----------
    last
        The furthest solution so far.
    steps
        Every try, failed ones too.
    end
        Why it stopped, once it has.
    """

    def __init__(
        self, start: Solution, stepper: Callable[[Solution, float], Step[Solution]], control: StepControl
    ) -> None:
        self.last, self._stepper, self._control = start, stepper, control
        self.steps: list[Step[Solution]] = []
        self.end: BranchEnd | None = None

    def __iter__(self) -> Iterator[Solution]:
        yield self.last
        while self.end is None:
            size = self._control.next_size(self.steps)
            if isinstance(size, BranchEnd):
                self.end = size
                return
            self.steps.append(step := self._stepper(self.last, size))
            if step.is_last:
                self.end = BranchEnd.PATH_ENDS
            if step.solution is not None:
                self.last = step.solution
                yield step.solution

    def follow(self, until: Callable[[Solution], bool] = lambda _: False) -> Solution:
        """The first solution for which the stopping rule holds, or else the last that is reached."""
        if any(map(until, self)):
            self.end = BranchEnd.STOPPING_RULE
        return self.last
