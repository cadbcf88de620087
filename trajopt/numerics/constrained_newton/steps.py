"""The steps that a point's derivatives suggest: back to the constraints, and downhill along them."""

from __future__ import annotations

from trajopt.jit.memory import compiled
from trajopt.numerics.constrained_newton.algebra import (
    add,
    assign,
    eliminate,
    inner,
    is_positive,
    length,
    reflect_back,
    triangulate,
)
from trajopt.numerics.constrained_newton.records import Array, Options, Point, Run

_RANK_CUTOFF = 1e-11
_STIFFEST = 1e-4  # the sign of an inverse curvature under this is noise
_POWER_ITERATIONS = 40


@compiled
def restoring_step(run: Run, point: Point, residual: Array, step: Array) -> float:
    """The shortest step that removes the defects of a residual, by the point's Jacobian. Returns its length."""
    for row in range(run.count):
        step[row] = 0.0
    for row in range(point.rank):
        defect = residual[run.variables + point.order[row]]
        step[row] = -(defect + inner(point.triangle[row], step, 0, row)) / point.triangle[row, row]
    reflect_back(step, point.reflectors, run.count - run.variables, run.count)
    return length(step, 0, run.count)


@compiled
def split(run: Run, point: Point) -> None:
    """Find the step to the constraints, and the `tangents`, which leave them alone."""
    count, defects, triangle = run.count, run.count - run.variables, point.triangle
    for row in range(defects):
        assign(triangle[row], 1.0, point.jacobian[run.variables + row], count)
    triangulate(triangle, point.reflectors, point.order, defects, count)
    point.rank = 0
    while point.rank < defects and abs(triangle[point.rank, point.rank]) > _RANK_CUTOFF * abs(triangle[0, 0]):
        point.rank += 1
    for tangent in range(run.variables):
        for column in range(count):
            point.tangents[tangent, column] = 1.0 if column == defects + tangent else 0.0
        reflect_back(point.tangents[tangent], point.reflectors, defects, count)
    restoring_step(run, point, point.residual, point.normal)
    point.violation = length(point.residual, run.variables, count)
    point.residual_norm = length(point.residual, 0, count)


@compiled
def _symmetrise(run: Run) -> float:
    """Put twice the symmetric part of the variables' own inverse Hessian in `matrix`. Returns its largest entry."""
    largest = 0.0
    for row in range(run.variables):
        for column in range(run.variables):
            run.matrix[row, column] = run.inverse[row, column] + run.inverse[column, row]
            largest = max(largest, abs(run.matrix[row, column]))
    return largest


@compiled
def invert_hessian(run: Run, point: Point, damping: float) -> bool:
    """Whether the damping makes the reduced Hessian positive.

    If so, each row of `inverse` is the step that changes one component of the gradient.
    """
    for tangent in range(run.variables):
        along = point.tangents[tangent]
        assign(run.inverse[tangent], 1.0, along, run.count)
        for row in range(run.variables):
            run.matrix[tangent, row] = inner(point.jacobian[row], along, 0, run.count) + damping * along[row]
    if not eliminate(run.matrix, run.inverse, run.variables, run.count):
        return False
    noise = _STIFFEST + _RANK_CUTOFF * _symmetrise(run)
    for row in range(run.variables):
        run.matrix[row, row] += noise
    return is_positive(run.matrix, run.variables)


@compiled
def damped_step(run: Run, point: Point, damping: float) -> bool:
    """Put Newton's step in `step`, with the damping added to the reduced Hessian; unless that is still not positive."""
    if not invert_hessian(run, point, damping):
        return False
    assign(run.step, 1.0, point.normal, run.count)
    for row in range(run.variables):
        slope = point.residual[row] + inner(point.jacobian[row], point.normal, 0, run.count)
        add(run.step, -slope, run.inverse[row], 0, run.count)
    return True


@compiled
def negative_curvature(run: Run, options: Options, point: Point) -> bool:
    """Put in `step` a unit step along which the value curves down the most, if there is one."""
    damping, variables = options.flat_curvature, run.variables
    while not invert_hessian(run, point, damping):
        if damping >= options.most_damping:
            return False
        damping *= options.damping_growth
    if damping == options.flat_curvature:
        return False
    _symmetrise(run)
    softest = 0
    for row in range(variables):
        softest = row if run.matrix[row, row] > run.matrix[softest, softest] else softest
    assign(run.step, 1.0, run.matrix[softest], variables)
    for _ in range(_POWER_ITERATIONS):
        assign(run.vector, 1 / length(run.step, 0, variables), run.step, variables)
        for row in range(variables):
            run.step[row] = inner(run.matrix[row], run.vector, 0, variables)
    assign(run.step, run.vector[0], run.inverse[0], run.count)
    for row in range(1, variables):
        add(run.step, run.vector[row], run.inverse[row], 0, run.count)
    assign(run.step, 1 / length(run.step, 0, run.count), run.step, run.count)
    return True
