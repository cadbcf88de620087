"""The banded solve of multiple shooting, against a dense one."""

import numpy as np
import pytest

from trajopt.numerics.staircase import Staircase


@pytest.mark.parametrize(("count", "states", "own", "free"), [(1, 4, 0, 2), (5, 4, 0, 2), (6, 5, 3, 2), (3, 16, 9, 7)])
def test_it_solves_what_the_dense_matrix_does(count, states, own, free):
    rng, size, given = np.random.default_rng(0), states + own, states - free
    blocks, first, sides = (
        rng.normal(size=(count, size, size)),
        rng.normal(size=(given, 3)),
        rng.normal(size=(count, size, 3)),
    )
    dense = np.zeros((given + count * size, (count + 1) * size))
    dense[:given, free:states] = np.eye(given)
    for index, block in enumerate(blocks):
        row, column = given + index * size, index * size
        dense[row : row + size, column : column + size] = block
        dense[row + own : row + size, column + size : column + size + states] = -np.eye(states)
    unknowns = count * size
    expected = np.linalg.solve(dense[:unknowns, :unknowns], np.vstack([first, *sides])[:unknowns])
    assert Staircase(blocks, states, free).solve(first, sides).reshape(-1, 3) == pytest.approx(expected, rel=1e-7)


def test_a_singular_system_says_so():
    assert Staircase(np.zeros((3, 4, 4)), 4, 2).is_singular
