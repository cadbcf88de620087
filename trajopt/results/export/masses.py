"""The mass along a transfer, as comments. An OEM has no keyword for it, and a re-planned transfer starts from it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from trajopt.results.solution import Solution

_STRAIGHT = 1e-9  # as a share of the mass


def mass_comments(solution: Solution, t_s: np.ndarray, stamps: Sequence[str]) -> list[str]:
    """For one segment's rows. A steady mass flow needs only the first and the last."""
    table, (first, last) = solution.table, np.searchsorted(solution.table["t_s"], t_s[[0, -1]])
    near = slice(max(first - 1, 0), last + 1)
    masses_kg = np.interp(t_s, table["t_s"][near], table["mass_kg"][near])
    is_steady = np.allclose(np.interp(t_s, t_s[[0, -1]], masses_kg[[0, -1]]), masses_kg, rtol=_STRAIGHT, atol=0)
    rows = (0, -1) if is_steady else range(len(t_s))
    return [f"COMMENT Mass {masses_kg[row]:.12g} kg at {stamps[row]}" for row in rows]
