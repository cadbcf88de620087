"""The method as Python calls it."""

from __future__ import annotations

import ctypes
import math
import threading
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cache, cached_property
from typing import Any, Protocol

import numpy as np

from trajopt.jit.program import Program
from trajopt.numerics.constrained_newton import records
from trajopt.numerics.constrained_newton.records import POINT, RUN

NEWTON = Program(
    "the constrained Newton method",
    "run_newton",
    "trajopt.numerics.constrained_newton.iteration",
    ("numerics/constrained_newton/*.py", "jit/memory.py", "jit/machine.py"),
)
_threads = threading.local()


@dataclass(frozen=True)
class NewtonOptions:
    """Lengths are in scaled unknowns, and dampings are shares of the problem's own scale of curvature."""

    steps: int = 40
    restorations: int = 6  # after a step
    first_restorations: int = 25
    longest_step: float = 0.7
    least_damping: float = 1e-7
    damping_growth: float = 5.0
    damping_decay: float = 0.1
    most_damping: float = 1e7
    flat_curvature: float = 1e-7
    escapes: tuple[float, ...] = (0.3, -0.3, 0.05, -0.05, 0.008)  # the steps tried off a saddle
    shortest_share: float = 0.05  # of a restoring step

    @cached_property
    def record(self) -> np.ndarray:
        record = np.zeros(1, records.OPTIONS)
        padded = (*self.escapes, *[0.0] * (records.MOST_ESCAPES - len(self.escapes)))
        for name, value in (asdict(self) | {"escapes": padded}).items():
            record[name] = value
        return record


class Equations(Protocol):
    """`scales` are those of the unknowns, the first `variables` of which are the design's."""

    scales: np.ndarray
    variables: int
    cost_scale: float

    def addresses(self) -> tuple[int, int]:
        """Of a C function that completes a record of `records.POINT`, and of the `data` that it needs."""

    def count(self, expansions: int) -> None:
        """Is told how often that function was called."""


@dataclass(frozen=True)
class Expansion:
    """A point with its derivatives by the scaled unknowns.

    `value` is the Lagrangian, so it errs only by the square of the defects. The residual is the gradient by the design
    variables, over `scale`, and then the defects.
    """

    unknowns: np.ndarray
    scales: np.ndarray
    value: float
    scale: float
    residual: np.ndarray
    jacobian: np.ndarray
    variables: int

    @property
    def defects(self) -> np.ndarray:
        return self.residual[self.variables :]

    @property
    def violation(self) -> float:
        return float(np.linalg.norm(self.defects))

    @property
    def residual_norm(self) -> float:
        return float(np.linalg.norm(self.residual))

    def curves_more_than(self, curvature: float) -> bool:
        """Along every direction that keeps to the constraints."""
        memory, count = _memory(), len(self.residual)
        memory.run["count"], memory.run["variables"] = count, self.variables
        memory.points[0]["jacobian"][:count, :count] = self.jacobian
        return memory.call(records.TEST_CURVATURE, _DEFAULTS, curvature, 0.0)


_DEFAULTS = NewtonOptions()


@cache
def _routine() -> Callable[..., int]:
    kind = ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_int64] * 6, ctypes.c_double, ctypes.c_double)
    return kind(NEWTON.address(lambda _: None))


class _Memory:
    """A thread's records."""

    def __init__(self) -> None:
        run, self.points = np.zeros(1, RUN), np.zeros(3, POINT)
        self.run: Any = run[0]
        self._addresses = [run.ctypes.data, *(self.points[index:].ctypes.data for index in range(3))]

    def call(self, task: int, options: NewtonOptions, goal: float, limit: float) -> bool:
        return bool(_routine()(task, self._addresses[0], options.record.ctypes.data, *self._addresses[1:], goal, limit))


def _memory() -> _Memory:
    if not hasattr(_threads, "memory"):
        _threads.memory = _Memory()
    memory: _Memory = _threads.memory
    return memory


def _run(
    task: int, equations: Equations, unknowns: np.ndarray, options: NewtonOptions, goal: float, limit: float
) -> Expansion | None:
    memory, scales, count = _memory(), equations.scales, len(unknowns)
    run, points = memory.run, memory.points
    run["equations"], points["data"] = equations.addresses()
    run["count"], run["variables"], run["scale"], run["expansions"] = (
        count,
        equations.variables,
        equations.cost_scale,
        0,
    )
    run["scales"][:count], points[0]["unknowns"][:count] = scales, unknowns
    is_found = memory.call(task, options, goal, limit)
    equations.count(int(run["expansions"]))
    if not is_found:
        return None
    point = points[0]
    unknowns, residual, jacobian = (
        point["unknowns"][:count],
        point["residual"][:count],
        point["jacobian"][:count, :count],
    )
    return Expansion(
        unknowns.copy(),
        scales,
        float(point["value"]),
        equations.cost_scale,
        residual.copy(),
        jacobian.copy(),
        equations.variables,
    )


def expand(equations: Equations, unknowns: np.ndarray) -> Expansion | None:
    """None where the equations have no value."""
    return restore(equations, unknowns, math.inf, 0, _DEFAULTS)


def restore(
    equations: Equations, unknowns: np.ndarray, tolerance: float, tries: int, options: NewtonOptions
) -> Expansion | None:
    """A point nearby that meets the constraints, by Newton's method with backtracking."""
    return _run(records.RESTORE, equations, unknowns, options, tolerance, tries)


def minimise(
    equations: Equations, unknowns: np.ndarray, tolerance: float, noise: float, options: NewtonOptions
) -> Expansion | None:
    """The point reached, which is a minimum if its residual is within the tolerance. None if none is feasible.

    `noise` is the error of the value, over its scale. A step that changes it by less is judged by the residual.
    """
    return _run(records.MINIMISE, equations, unknowns, options, tolerance, noise)
