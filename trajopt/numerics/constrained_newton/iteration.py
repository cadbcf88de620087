"""The iteration. Each function leaves what it reaches in its first point, and uses the others as working memory."""

from __future__ import annotations

import math

import numba

from trajopt.jit.memory import OPTIONS, call_with, compiled
from trajopt.numerics.constrained_newton import records
from trajopt.numerics.constrained_newton.algebra import assign, length
from trajopt.numerics.constrained_newton.records import MOST_ESCAPES, Array, Options, Point, Run
from trajopt.numerics.constrained_newton.steps import (
    damped_step,
    invert_hessian,
    negative_curvature,
    restoring_step,
    split,
)

_SHRINKAGE = 3.0  # of a step that fails


@compiled
def _expand(run: Run, point: Point) -> bool:
    call_with(run.equations, point)
    run.expansions += 1
    return bool(point.is_found)


@compiled
def _take(run: Run, point: Point, other: Point) -> None:
    point.value = other.value
    assign(point.unknowns, 1.0, other.unknowns, run.count)
    assign(point.residual, 1.0, other.residual, run.count)
    for row in range(run.count):
        assign(point.jacobian[row], 1.0, other.jacobian[row], run.count)
    split(run, point)


@compiled
def _move(run: Run, trial: Point, origin: Point, share: float, step: Array) -> None:
    for index in range(run.count):
        trial.unknowns[index] = origin.unknowns[index] + share * run.scales[index] * step[index]


@compiled
def _size(run: Run, point: Point) -> float:
    """Of the unknowns that follow the variables. Where they are large, so may their steps be."""
    size = 1.0
    for index in range(run.variables, run.count):
        size = max(size, abs(point.unknowns[index] / run.scales[index]))
    return size


@compiled
def _value_error(run: Run, point: Point) -> float:
    """About what removing the defects would change the value by, over its scale."""
    return float(point.violation * length(point.normal, 0, run.count) / run.scale)


@compiled
def _restore(run: Run, options: Options, point: Point, trial: Point, tolerance: float, tries: int) -> bool:
    """From a point's unknowns towards the constraints. Says whether they are met."""
    if not _expand(run, point):
        return False
    split(run, point)
    share = 1.0
    for _ in range(tries):
        if point.violation <= tolerance or share < options.shortest_share:
            break
        distance = length(point.normal, 0, run.count)
        _move(run, trial, point, share * min(1.0, options.longest_step * _size(run, point) / distance), point.normal)
        # The second is Deuflhard's natural test, which no scaling of the defects misleads.
        if _expand(run, trial) and (
            length(trial.residual, run.variables, run.count) < point.violation
            or restoring_step(run, point, trial.residual, run.vector) < distance
        ):
            _take(run, point, trial)
            share = min(1.0, 2 * share)
        else:
            share /= _SHRINKAGE
    return bool(point.violation <= tolerance)


@compiled
def _off_saddle(
    run: Run, options: Options, point: Point, trial: Point, spare: Point, feasible: float, noise: float
) -> bool:
    for escape in range(MOST_ESCAPES if negative_curvature(run, options, point) else 0):
        if not options.escapes[escape]:
            break
        _move(run, trial, point, options.escapes[escape], run.step)
        is_met = _restore(run, options, trial, spare, feasible, options.restorations)
        slack = noise + _value_error(run, point) + _value_error(run, trial)
        if is_met and (point.value - trial.value) / run.scale > slack:
            _take(run, point, trial)
            return True
    return False


@compiled
def _is_better(run: Run, trial: Point, point: Point, noise: float) -> bool:
    rise, slack = (trial.value - point.value) / run.scale, noise + _value_error(run, point)
    return bool(
        rise < -slack or (rise < slack + _value_error(run, trial) and trial.residual_norm < point.residual_norm)
    )


@compiled
def _minimise(
    run: Run, options: Options, point: Point, trial: Point, spare: Point, tolerance: float, noise: float
) -> bool:
    feasible = max(tolerance, math.sqrt(noise))
    if not _restore(run, options, point, spare, feasible, options.first_restorations):
        return False
    damping, reach = options.least_damping, options.longest_step
    for _ in range(options.steps):
        if point.residual_norm <= tolerance:
            if not _off_saddle(run, options, point, trial, spare, feasible, noise):
                break
            reach = options.longest_step
        while not damped_step(run, point, damping) or length(run.step, 0, run.variables) > reach:
            damping *= options.damping_growth
            if damping > options.most_damping:
                return True
        size, distance = _size(run, point), length(run.step, 0, run.count)
        _move(run, trial, point, min(1.0, reach * size / distance), run.step)
        is_met = _restore(run, options, trial, spare, feasible, options.restorations)
        if is_met and _is_better(run, trial, point, noise):
            _take(run, point, trial)
            reach = min(options.longest_step, 2 * reach)
            damping = max(options.least_damping, damping * options.damping_decay)
        else:
            reach = min(reach, distance / size) / _SHRINKAGE
            if reach < tolerance / 10:
                break
    return True


def _entry(
    task: int, run: Run, options: Options, point: Point, trial: Point, spare: Point, goal: float, limit: float
) -> int:
    """1 for success. `limit` is the count of tries to RESTORE, and the value's noise to MINIMISE."""
    if task == records.TEST_CURVATURE:
        split(run, point)
        return int(invert_hessian(run, point, -goal))
    if task == records.MINIMISE:
        return int(_minimise(run, options, point, trial, spare, goal, limit))
    return int(_restore(run, options, point, trial, goal, int(limit)))


def module_text(name: str) -> str:
    """The whole method as LLVM IR, with its entry point called `name`."""
    run, options, point = map(numba.from_dtype, (records.RUN, records.OPTIONS, records.POINT))
    signature = numba.int64(numba.int64, run, options, point, point, point, numba.float64, numba.float64)
    function = numba.cfunc(signature, **OPTIONS)(_entry)
    return str(function.inspect_llvm()).replace(function.native_name, name)
