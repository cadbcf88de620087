"""The nearest and the farthest point of an ellipse from points in its plane."""

from __future__ import annotations

import numpy as np

from trajopt.orbits.arrays import Array, ComplexArray

_MOST_NEWTON_STEPS = 100


def nearest_and_farthest(point: ComplexArray, a: float, b: float) -> tuple[ComplexArray, ComplexArray]:
    """Both points of the ellipse (a cos E, b sin E), a >= b, for each of some points; all as x + i y.

    The line to either is normal to the ellipse. With a Lagrange multiplier m > 0 and c = a^2 - b^2, both obey

        (P/m)^2 + (Q/(m + c))^2 = 1,

    whose terms are sin^2 E and cos^2 E for the nearest, with (P, Q) = (b |y|, a |x|), and the other way round for
    the farthest. The left side to the power -1/2 is concave and almost linear in m, so Newton's method from below
    converges in a few steps and cannot overshoot.
    """
    ratio = b / a
    c = (1 - ratio) * (1 + ratio)
    # A point on an axis makes m vanish with P; just off the axis their ratio is still defined.
    scaled = np.maximum(np.abs([point.imag * (ratio / a), point.real / a]), 1e-100)
    p, q = scaled, scaled[::-1]
    multiplier = np.maximum(p, np.hypot(*scaled) - c)
    for _ in range(_MOST_NEWTON_STEPS):
        shifted = multiplier + c
        first, second = p / multiplier, q / shifted
        first_squared, second_squared = first * first, second * second
        total = first_squared + second_squared
        norm: Array = np.sqrt(total)
        if norm.max() < 1 + 1e-15:
            break
        multiplier = multiplier + (norm - 1) * total / (first_squared / multiplier + second_squared / shifted)
    x_side, y_side = np.copysign(a, point.real), np.copysign(b, point.imag)
    return x_side * second[0] + 1j * y_side * first[0], -x_side * first[1] - 1j * y_side * second[1]
