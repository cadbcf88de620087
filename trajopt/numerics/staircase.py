"""The linear system of multiple shooting, a staircase of blocks, solved as a banded one in time linear in their count.

References
----------
U. M. Ascher, R. M. M. Mattheij and R. D. Russell, Numerical Solution of Boundary Value Problems for Ordinary
Differential Equations, SIAM, 1995, section 7.2.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import lapack


class Staircase:
    """A factored system whose unknowns come in blocks: `states` of them, and then some of the block's own.

    Parameters
    ----------
    blocks
        For each block, a square matrix on its unknowns. Its first rows are the block's own equations. The others,
        less the next block's states, are its continuity. Of those, the last block has only the first `free`.
    free
        How many of the first block's states are not given.
    """

    def __init__(self, blocks: np.ndarray, states: int, free: int) -> None:
        count, size, _ = blocks.shape
        self._given = states - free
        self._below, self._above = self._given + size - 1, max(free, size - 1 - self._given)
        diagonal = self._below + self._above
        band = np.zeros((count, size, diagonal + self._below + 1))
        rows, columns = np.indices((size, size))
        band[:, columns, diagonal + self._given + rows - columns] = blocks
        band[0, free:states, diagonal - free], band[1:, :states, diagonal - free] = 1.0, -1.0
        self._factors, self._pivots, fault = lapack.dgbtrf(
            band.reshape(count * size, -1).T, self._below, self._above, overwrite_ab=True
        )
        self.is_singular = bool(fault)

    def solve(self, given: np.ndarray, sides: np.ndarray) -> np.ndarray:
        """The unknowns, by block, row and case, from the first block's given states and each block's right side."""
        count, size, cases = sides.shape
        stacked = np.vstack([given, sides.reshape(-1, cases)])[: count * size]
        solution = lapack.dgbtrs(self._factors, self._below, self._above, stacked, self._pivots)[0]
        return np.asarray(solution).reshape(sides.shape)
