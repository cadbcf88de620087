"""Small array helpers that the orbit functions share. Not public."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
ComplexArray = NDArray[np.complex128]

TWO_PI = 2 * np.pi


def split_six(values: ArrayLike) -> Array:
    """Put the six components first, ready to unpack."""
    array = np.asarray(values, dtype=np.float64)
    if array.shape[-1:] != (6,):
        raise ValueError(f"the last axis must hold 6 components, but the shape is {array.shape}")
    return array.transpose(-1, *range(array.ndim - 1))


def join(*components: ArrayLike) -> Array:
    """Stack components, broadcast together, on a new last axis."""
    if np.broadcast(*components).ndim == 0:  # several times quicker
        return np.array(components, np.float64)
    return np.stack(np.broadcast_arrays(*components), axis=-1, dtype=np.float64)


def wrap(angle: ArrayLike) -> Array:
    """Reduce an angle to [0, 2 pi)."""
    reduced = np.mod(angle, TWO_PI)
    # Rounding leaves an angle of zero a few ulp either side, and 359.99999999999994 deg helps no one.
    return np.where(reduced > TWO_PI - 4e-15, 0.0, reduced)
