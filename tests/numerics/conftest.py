"""A system of equations in NumPy, for textbook problems."""

import numpy as np
import pytest

from trajopt.numerics.system import DenseLinearization


class Point(DenseLinearization):
    residual = jacobian = None

    def __init__(self, system, unknowns):
        self.system, self.unknowns = system, np.array(unknowns, float)
        self.residual = np.atleast_1d(system.function(self.unknowns))
        self.residual_norm = float(np.linalg.norm(self.residual))
        steps = 1e-30j * np.eye(len(self.unknowns))
        self.jacobian = np.column_stack([np.imag(system.function(self.unknowns + step)) / 1e-30 for step in steps])

    def singular_directions(self, cutoff):
        _, values, directions = np.linalg.svd(self.jacobian, full_matrices=False)
        return values[values > cutoff * values[0]], directions[values > cutoff * values[0]]


class System:
    def __init__(self, function):
        self.function = function

    def evaluate(self, unknowns):
        return Point(self, unknowns)

    def moved(self, unknowns, step):
        return unknowns + step

    def step_between(self, before, after):
        return after - before

    def solve(self, unknowns, iterations=6):
        """Newton's method with steps of least norm; None if it does not converge."""
        for _ in range(iterations):
            if (point := self.evaluate(unknowns)).residual_norm < 1e-11:
                return point
            unknowns = point.unknowns - np.linalg.lstsq(point.jacobian, point.residual)[0]
        return None


@pytest.fixture
def system():
    return System
