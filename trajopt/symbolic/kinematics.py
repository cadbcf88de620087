"""The symbols of a flight, and Gauss's equations in modified equinoctial elements. Units are canonical: mu = 1."""

from __future__ import annotations

import sympy
from sympy import Matrix, cos, sin, sqrt

from trajopt.symbolic.layout import PARAMETER_NAMES, TABLE_WIDTHS

p, m = sympy.symbols("p m", positive=True)
f, g, h, k, L, t = sympy.symbols("f g h k L t", real=True)
ELEMENTS = (p, f, g, h, k, L)
COSTATES = sympy.symbols("lambda_p lambda_f lambda_g lambda_h lambda_k lambda_L", real=True)
lam_m = sympy.Symbol("lambda_m", real=True)
throttle = sympy.Symbol("delta", real=True)
capped = sympy.Symbol("capped", real=True)

_TEXTBOOK_NAMES = {"thrust": "u", "inverse_exhaust": "kappa", "radius": "R", "sun_radius": "R_s"}
parameter = {name: sympy.Symbol(_TEXTBOOK_NAMES.get(name, name), real=True) for name in PARAMETER_NAMES}

# Functions of time that kernels read from a fitted table.
tabulated = {
    name: Matrix([sympy.Function(f"{name}_{index}", real=True)(t) for index in range(width)])
    for name, width in TABLE_WIDTHS.items()
}

w = 1 + f * cos(L) + g * sin(L)
s2 = 1 + h**2 + k**2
z = h * sin(L) - k * cos(L)
radius = p / w
longitude_rate = w**2 / p ** sympy.Rational(3, 2)

# Element rates for a unit acceleration along the radial, transverse and normal axes, less the factor sqrt(p)/w.
GAUSS_CORE = Matrix(
    [
        [0, 2 * p, 0],
        [w * sin(L), (w + 1) * cos(L) + f, -g * z],
        [-w * cos(L), (w + 1) * sin(L) + g, f * z],
        [0, 0, s2 * cos(L) / 2],
        [0, 0, s2 * sin(L) / 2],
        [0, 0, z],
    ]
)
GAUSS_FACTOR = sqrt(p) / w

_first_axis = Matrix([1 + h**2 - k**2, 2 * h * k, -2 * k])
_second_axis = Matrix([2 * h * k, 1 - h**2 + k**2, 2 * h])
PLANE_AXES = (_first_axis, _second_axis)  # towards L = 0 and a quarter turn on, each of length s2
# A retrograde transfer is flown in axes turned half a turn about x, where it is prograde; `flip` is then -1.
_to_inertial = sympy.diag(1, parameter["flip"], parameter["flip"])
radial = _to_inertial * (_first_axis * cos(L) + _second_axis * sin(L)) / s2
transverse = _to_inertial * (_second_axis * cos(L) - _first_axis * sin(L)) / s2
normal = _to_inertial * Matrix([2 * k, -2 * h, 1 - h**2 - k**2]) / s2

position = radius * radial
velocity = ((f * sin(L) - g * cos(L)) * radial + w * transverse) / sqrt(p)


def to_orbit_frame(inertial: Matrix) -> Matrix:
    """The radial, transverse and normal parts of an inertial vector."""
    return Matrix([axis.dot(inertial) for axis in (radial, transverse, normal)])
