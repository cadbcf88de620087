"""Natural-parameter continuation through a family of systems, from parameter 0 to 1. It cannot pass a fold."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, Protocol

import numpy as np

from trajopt.numerics.continuation import Branch, Step, StepControl
from trajopt.numerics.system import Point, System

_ROUNDING = 1e-9
_PARAMETER_DIFFERENCE = 5e-4  # large beside an adaptive integrator's noise


@dataclass(frozen=True)
class Member(Generic[Point]):
    """A solution of the family's system at one parameter, and the one that it was reached from."""

    point: Point
    parameter: float
    previous: Member[Point] | None = field(default=None, repr=False)


class Predictor(Protocol[Point]):
    def __call__(self, member: Member[Point], parameter: float) -> Point | None:
        """The point of the system at `parameter` from which to correct."""


class TangentPredictor(Generic[Point]):
    """Euler's predictor, unless the unknowns as they stand are nearer.

    The unknowns are taken to be linear in `measure` of the parameter. A residual under `near` needs no prediction.
    """

    def __init__(
        self, system_at: Callable[[float], System[Point]], near: float, measure: Callable[[float], float] = float
    ) -> None:
        self._system_at, self._near, self._measure = system_at, near, measure
        self._rates: dict[float, np.ndarray | None] = {}

    def __call__(self, member: Member[Point], parameter: float) -> Point | None:
        system, unknowns = self._system_at(parameter), member.point.unknowns
        unmoved = system.evaluate(unknowns)
        if unmoved is not None and unmoved.residual_norm <= self._near:
            return unmoved
        if member.parameter not in self._rates:
            self._rates[member.parameter] = self._rate(member)
        if (rate := self._rates[member.parameter]) is None:
            return unmoved
        change = self._measure(parameter) - self._measure(member.parameter)
        moved = system.evaluate(system.moved(unknowns, rate * change))
        return min(filter(None, (unmoved, moved)), key=lambda point: point.residual_norm, default=None)

    def _rate(self, member: Member[Point]) -> np.ndarray | None:
        """The scaled unknowns' rate of change with the measure, from the residual's by a finite difference."""
        places = member.parameter, member.parameter + _PARAMETER_DIFFERENCE
        here, ahead = (self._system_at(place).evaluate(member.point.unknowns) for place in places)
        if here is None or ahead is None:
            return None
        return np.asarray(here.step_against(ahead) / (self._measure(places[1]) - self._measure(places[0])))


@dataclass(frozen=True)
class SecantPredictor(Generic[Point]):
    """Along the line through the last two solutions. It also follows minima, which the equations alone do not fix."""

    system_at: Callable[[float], System[Point]]

    def __call__(self, member: Member[Point], parameter: float) -> Point | None:
        unknowns = member.point.unknowns
        if previous := member.previous:
            rate = (unknowns - previous.point.unknowns) / (member.parameter - previous.parameter)
            unknowns = unknowns + rate * (parameter - member.parameter)
        return self.system_at(parameter).evaluate(unknowns)


def natural_continuation(
    start: Point,
    predict: Predictor[Point],
    correct: Callable[[Point, Point], Point | None],
    control: StepControl,
) -> Branch[Member[Point]]:
    """The branch from `start`, which solves the system at parameter 0. It is whole if its last parameter is 1.

    `correct` takes the predicted point and the last solution, and returns the next solution or None.
    """

    def step(member: Member[Point], size: float) -> Step[Member[Point]]:
        ahead = 1.0 if member.parameter + size > 1 - _ROUNDING else member.parameter + size
        predicted = predict(member, ahead)
        if predicted is None or (found := correct(predicted, member.point)) is None:
            return Step(None, ahead - member.parameter)
        return Step(Member(found, ahead, member), ahead - member.parameter, is_last=ahead == 1)

    return Branch(Member(start, 0.0), step, control)
