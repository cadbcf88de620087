"""The second variation along an extremal, from the transition matrices of its segments.

A field is a column of changes in n states and then in their costates, which are minus the gradient of the cost so far.
Each constraint at the start is relaxed to a stiff penalty, so that the fields' states are independent from the first,
even where the control does not reach them all. That can only lower the second variation. It is positive if the
states stay independent all the way, and the form that is left at the end is positive.

References
----------
B. Bonnard, J.-B. Caillau and E. Trelat, ESAIM COCV 13 (2007), for conjugate points as a loss of rank.
W. Kratz, J. Difference Equ. Appl. 9 (2003), for counting those within a step of a symplectic system.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

_CLEAR_SHARE = 1e-2  # of a segment's largest response, for a pivot of the wrong sign to be beyond doubt
_HALVINGS = 32
# A field with so little state, as scaling the costates gives, moves nothing. Rounding could make it swamp the others.
_STATELESS = 1e-7


def _has_conjugate_point(before: np.ndarray, transitions: np.ndarray) -> np.ndarray:
    """For each segment. The determinant shows an odd count, and Kratz's pivot also shows two at once."""
    n = before.shape[-1]
    first, last, response = before[..., :n, :], (transitions @ before)[..., :n, :], transitions[..., :n, n:]
    pivots = first @ np.linalg.solve(last, response)
    most = np.linalg.eigvalsh(pivots + pivots.swapaxes(-1, -2))[..., -1] / 2
    is_odd = np.linalg.slogdet(first)[0] != np.linalg.slogdet(last)[0]
    return np.asarray(is_odd | (most > _CLEAR_SHARE * np.abs(response).max(axis=(-2, -1)) + np.finfo(float).eps))


@dataclass(frozen=True)
class JacobiFields:
    """`bases` has an orthonormal basis of the fields at each node. `factors` lead from each basis to the next."""

    transitions: np.ndarray
    bases: np.ndarray
    factors: np.ndarray

    @staticmethod
    def carried(first: np.ndarray, transitions: np.ndarray) -> JacobiFields:
        bases, factors = [np.linalg.qr(first)[0]], []
        for transition in transitions:
            basis, factor = np.linalg.qr(transition @ bases[-1])
            bases.append(basis)
            factors.append(factor)
        return JacobiFields(transitions, np.array(bases), np.array(factors))

    def first_conjugate_segment(self) -> int | None:
        found = np.flatnonzero(_has_conjugate_point(self.bases[:-1], self.transitions))
        return int(found[0]) if len(found) else None

    def conjugate_point(self, segment: int, transition_to: Callable[[float], np.ndarray]) -> tuple[float, np.ndarray]:
        """The share of a segment at which its first one lies, and at the start the field whose states vanish there."""
        low, high, basis = 0.0, 1.0, self.bases[segment]
        states = self.transitions[segment] @ basis
        for _ in range(_HALVINGS):
            transition = transition_to(middle := (low + high) / 2)
            if _has_conjugate_point(basis, transition):
                high, states = middle, transition @ basis
            else:
                low = middle
        n = basis.shape[1]
        left, sizes, right = np.linalg.svd(basis[:n])
        moves = sizes > _STATELESS * sizes[0]
        ratios, mixes = np.linalg.eig((left / sizes).T[moves] @ states[:n] @ right[moves].T)
        return high, self.at_start(segment, mixes[:, ratios.real.argmin()].real @ right[moves])

    def at_start(self, node: int, mix: np.ndarray) -> np.ndarray:
        """The field, of unit length, that is this mix of a node's basis."""
        for factor in self.factors[:node][::-1]:
            mix = np.linalg.solve(factor, mix)
            mix /= np.linalg.norm(mix)
        return np.asarray(self.bases[0] @ mix / np.linalg.norm(mix))


def split(gradients: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Orthonormal columns across some independent constraints, and along them."""
    axes = np.linalg.svd(gradients / np.linalg.norm(gradients, axis=1, keepdims=True))[2].T
    return axes[:, : len(gradients)], axes[:, len(gradients) :]


def initial_fields(gradients: np.ndarray, hessian: np.ndarray, relaxation: float) -> np.ndarray:
    """Where the costates are a mix of the constraints' gradients, and `hessian` is the same mix of their Hessians."""
    across, along = split(gradients)
    states = np.hstack([along, relaxation * across])
    return np.vstack([states, hessian @ states - np.hstack([0 * along, across])])


def final_curvatures(fields: np.ndarray, gradients: np.ndarray, hessian: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The cost's principal curvatures along the free directions of the end, rising, and the mix of fields for each."""
    n, along = fields.shape[1], split(gradients)[1]
    mixes = np.linalg.solve(fields[:n], along)
    form = along.T @ (hessian @ along - fields[n:] @ mixes)
    curvatures, axes = np.linalg.eigh((form + form.T) / 2)
    return curvatures, mixes @ axes
