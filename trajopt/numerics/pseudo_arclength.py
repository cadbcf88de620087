"""Pseudo-arclength continuation along the curve of solutions of a system with one unknown to spare. It passes folds."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic

import numpy as np

from trajopt.numerics.continuation import Step
from trajopt.numerics.system import Linearization, Point, System

_LEAST_PROJECTION = 1e-9


@dataclass(frozen=True, kw_only=True)
class ArclengthOptions:
    least_cosine: float = 0.6  # between the tangents at both ends of a step; under it the corrector has changed branch
    kink_length: float = 3e-3  # a turn that is still sharp over a step this short is a kink
    curvature_after_failure: float = 0.5  # the share of the predictor's second-order term that is kept
    least_steps_in_loop: float = 4.0  # a curve that is back at its start sooner has only not left it yet


def _length(vector: np.ndarray) -> float:
    return math.sqrt(vector @ vector)


def tangent_at(point: Linearization, heading: np.ndarray) -> np.ndarray | None:
    """The unit vector along the curve that is nearest to `heading`."""
    tangent = point.null_part(heading)
    length = _length(tangent)
    return tangent / length if length > _LEAST_PROJECTION else None


class PseudoArclength(Generic[Point]):
    """A stepper for `Branch`, with a second-order predictor. The branch ends where the curve closes.

    Parameters
    ----------
    system, start, heading
        The curve, a solution on it, and roughly the way to go in scaled unknowns.
    correct
        From a predicted point and the step's length to the nearest solution, or None.
    longest
        The longest step allowed along a given tangent.
    is_admissible
        The branch ends before a solution for which this is false.
    """

    def __init__(
        self,
        system: System[Point],
        start: Point,
        heading: np.ndarray,
        correct: Callable[[Point, float], Point | None],
        options: ArclengthOptions,
        longest: Callable[[np.ndarray], float] = lambda _: math.inf,
        is_admissible: Callable[[Point], bool] = lambda _: True,
    ) -> None:
        self._system, self._start, self._correct, self._options = system, start, correct, options
        self._longest, self._is_admissible = longest, is_admissible
        self._tangent, self._curvature, self._travelled = tangent_at(start, heading), np.zeros(len(heading)), 0.0

    def __call__(self, point: Point, length: float) -> Step[Point]:
        system, options, tangent = self._system, self._options, self._tangent
        if tangent is None:
            return Step(None, length, is_last=True)
        length = min(length, self._longest(tangent))
        predicted = system.moved(point.unknowns, length * tangent + length**2 / 2 * self._curvature)
        first = system.evaluate(predicted)
        found = None if first is None else self._correct(first, length)
        ahead = None if found is None else tangent_at(found, tangent)
        if found is not None and ahead is not None and length < options.kink_length:
            ahead = tangent_at(found, system.step_between(point.unknowns, found.unknowns))  # as the corrector went
            tangent = tangent if ahead is None else ahead
        if found is None or ahead is None or ahead @ tangent < options.least_cosine:
            self._curvature = options.curvature_after_failure * self._curvature
            return Step(None, length)
        if not self._is_admissible(found):
            return Step(None, length, is_last=True)
        self._tangent, self._curvature, self._travelled = ahead, (ahead - tangent) / length, self._travelled + length
        is_back = _length(system.step_between(self._start.unknowns, found.unknowns)) < length
        drift = _length(system.step_between(predicted, found.unknowns)) / length
        return Step(found, length, drift, is_last=is_back and self._travelled > options.least_steps_in_loop * length)
