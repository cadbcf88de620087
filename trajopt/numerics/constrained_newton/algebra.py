"""Dense linear algebra on the leading rows and columns of small arrays, for code that cannot call LAPACK.

References
----------
G. H. Golub and C. F. Van Loan, Matrix Computations, fourth edition, sections 3.4, 4.2 and 5.4.
"""

from __future__ import annotations

import math

from trajopt.jit.memory import compiled
from trajopt.numerics.constrained_newton.records import Array


@compiled
def inner(left: Array, right: Array, first: int, stop: int) -> float:
    total = 0.0
    for index in range(first, stop):
        total += left[index] * right[index]
    return total


@compiled
def length(vector: Array, first: int, stop: int) -> float:
    return math.sqrt(inner(vector, vector, first, stop))


@compiled
def add(target: Array, factor: float, source: Array, first: int, stop: int) -> None:
    for index in range(first, stop):
        target[index] += factor * source[index]


@compiled
def assign(target: Array, factor: float, source: Array, count: int) -> None:
    for index in range(count):
        target[index] = factor * source[index]


@compiled
def _exchange(matrix: Array, first: int, second: int, columns: int) -> None:
    for column in range(columns):
        matrix[first, column], matrix[second, column] = matrix[second, column], matrix[first, column]


@compiled
def _reflect(vector: Array, reflector: Array, first: int, stop: int) -> None:
    add(vector, -inner(vector, reflector, first, stop), reflector, first, stop)


@compiled
def triangulate(matrix: Array, reflectors: Array, order: Array, rows: int, columns: int) -> None:
    """Householder's reflections make the rows lower triangular, the longest first. `order` says which is which."""
    for row in range(rows):
        order[row] = row
    for row in range(rows):
        longest, size = row, 0.0
        for other in range(row, rows):
            found = length(matrix[other], row, columns)
            if found > size:
                longest, size = other, found
        _exchange(matrix, row, longest, columns)
        order[row], order[longest] = order[longest], order[row]
        factor = 1 / math.sqrt(size * (size + abs(matrix[row, row]))) if size else 0.0
        assign(reflectors[row], factor, matrix[row], columns)
        reflectors[row, row] += factor * math.copysign(size, matrix[row, row])
        for other in range(row, rows):
            _reflect(matrix[other], reflectors[row], row, columns)


@compiled
def reflect_back(vector: Array, reflectors: Array, rows: int, columns: int) -> None:
    """From the axes in which the rows are triangular to the first ones."""
    for row in range(rows - 1, -1, -1):
        _reflect(vector, reflectors[row], row, columns)


@compiled
def eliminate(matrix: Array, sides: Array, rows: int, columns: int) -> bool:
    """Turn `sides` into the solution by Gauss and Jordan's method, unless the matrix is singular. It is spoilt."""
    for row in range(rows):
        pivot = row
        for other in range(row + 1, rows):
            pivot = other if abs(matrix[other, row]) > abs(matrix[pivot, row]) else pivot
        if not abs(matrix[pivot, row]) > 0.0:
            return False
        _exchange(matrix, row, pivot, rows)
        _exchange(sides, row, pivot, columns)
        assign(sides[row], 1 / matrix[row, row], sides[row], columns)
        assign(matrix[row], 1 / matrix[row, row], matrix[row], rows)
        for other in range(rows):
            if other != row:
                add(sides[other], -matrix[other, row], sides[row], 0, columns)
                add(matrix[other], -matrix[other, row], matrix[row], row, rows)
    return True


@compiled
def is_positive(matrix: Array, rows: int) -> bool:
    """Whether a symmetric matrix is positive definite, by its pivots. It is spoilt."""
    for row in range(rows):
        if not matrix[row, row] > 0.0:
            return False
        for other in range(row + 1, rows):
            add(matrix[other], -matrix[row, other] / matrix[row, row], matrix[row], other, rows)
    return True
