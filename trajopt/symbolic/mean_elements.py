"""First-order mean elements under J2: those of the state less its short-period part.

That part is (-dW/dv, dW/dr), where W is the integral in time of the disturbing potential less its mean over the orbit.
W's own mean is zero, so the mean elements are the orbit's averages. In this form nothing is singular on a circle, on
the equator or at the critical inclination.

References
----------
D. Brouwer, Solution of the problem of artificial satellite theory without drag, Astron. J. 64 (1959).
Y. Kozai, Second-order solution of artificial satellite theory without air drag, Astron. J. 67 (1962).
"""

from __future__ import annotations

from collections.abc import Sequence

import sympy
from sympy import Matrix, cos, sin, sqrt

from trajopt.symbolic import kinematics as kin
from trajopt.symbolic.graph import Node
from trajopt.symbolic.kinematics import parameter
from trajopt.symbolic.layout import L
from trajopt.symbolic.program import Program

_ITERATIONS = 4  # each gains about the digits of J2

# In the flight's own axes, turned or not.
_STATE = sympy.symbols("x y z v_x v_y v_z", real=True)
_position, _velocity = Matrix(_STATE[:3]), Matrix(_STATE[3:])
_momentum = _position.cross(_velocity)
_r, _p = sqrt(_position.dot(_position)), _momentum.dot(_momentum)


def generating_function() -> sympy.Expr:
    """W. With s and c the pole's radial and transverse parts, it is in powers of (s - i c)^2 and e exp(i anomaly)."""
    pole = Matrix(
        [parameter["pole_x"], parameter["flip"] * parameter["pole_y"], parameter["flip"] * parameter["pole_z"]]
    )
    s, c = _position.dot(pole) / _r, _momentum.cross(_position).dot(pole) / (sqrt(_p) * _r)
    e_cos, e_sin = _p / _r - 1, sqrt(_p) * _position.dot(_velocity) / _r
    eta = sqrt(1 - e_cos**2 - e_sin**2)
    equation_of_centre = 2 * sympy.atan(e_sin / (1 + eta + e_cos)) + eta * e_sin / (1 + e_cos)
    to_zero_mean = (1 + 2 * eta) / (3 * (1 + eta) ** 2)
    real = 1 + 4 * e_cos / 3 + to_zero_mean * (e_cos**2 - e_sin**2)
    imaginary = -2 * e_sin / 3 - 2 * to_zero_mean * e_cos * e_sin
    once = (1 - 3 * (s**2 + c**2) / 2) * (equation_of_centre + e_sin)
    twice = (s**2 - c**2) * imaginary - 2 * s * c * real
    return parameter["J2"] * parameter["radius"] ** 2 / (2 * _p * sqrt(_p)) * (once - 3 * twice / 4)


def _cartesian(program: Program, elements: Sequence[Node]) -> list[Node]:
    translate = program.at([*elements[: L + 1], *program.rows[L + 1 :]], {parameter["flip"]: program.one})
    return [translate(part) for part in (*kin.position, *kin.velocity)]


def _elements(program: Program, state: Sequence[Node], near: Node) -> list[Node]:
    """With L within half a turn of `near`."""
    h, k = (part / (sqrt(_p) + _momentum[2]) for part in (-_momentum[1], _momentum[0]))
    tilt = [program.at(program.rows, dict(zip(_STATE, state, strict=True)))(part) for part in (h, k)]
    known = dict(zip((*_STATE, kin.h, kin.k, kin.L), (*state, *tilt, near), strict=True))
    eccentricity = _velocity.cross(_momentum) - _position / _r
    f, g, x, y = (vector.dot(axis) / kin.s2 for vector in (eccentricity, _position) for axis in kin.PLANE_AXES)
    ahead = sympy.atan2(y * cos(kin.L) - x * sin(kin.L), x * cos(kin.L) + y * sin(kin.L), evaluate=False)
    return [*map(program.at(program.rows, known), (_p, f, g, kin.h, kin.k, kin.L + ahead))]


def _short_period(program: Program, state: Sequence[Node]) -> list[Node]:
    state = [program.apply("copy", part, index) for index, part in enumerate(state)]
    value = program.at(program.rows, dict(zip(_STATE, state, strict=True)))(generating_function())
    slopes = program.gradient(value, state)
    return [*(-slope for slope in slopes[3:]), *slopes[:3]]


def mean_of(program: Program, osculating: Sequence[Node]) -> list[Node]:
    state = _cartesian(program, osculating)
    mean = [part - change for part, change in zip(state, _short_period(program, state), strict=True)]
    return _elements(program, mean, osculating[L])


def osculating_of(program: Program, mean: Sequence[Node]) -> list[Node]:
    state = wanted = _cartesian(program, mean)
    for _ in range(_ITERATIONS):
        state = [part + change for part, change in zip(wanted, _short_period(program, state), strict=True)]
    return _elements(program, state, mean[L])
