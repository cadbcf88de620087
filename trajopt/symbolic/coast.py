"""State and costates along a Keplerian coast, in closed form.

Everything follows from three integrals over L: I of 1/w^2, Jc of cos L/w^3 and Js of sin L/w^3.
"""

from __future__ import annotations

from collections.abc import Callable

import sympy
from sympy import Matrix, cos, sin, sqrt

from trajopt.symbolic import layout
from trajopt.symbolic.kinematics import COSTATES, L, f, g, p, t, w
from trajopt.symbolic.program import Program
from trajopt.symbolic.structure import Structure
from trajopt.symbolic.tape import Tape

# The flight uses the series only where |n T^2| < 0.1, so these terms reach double precision, in derivatives too.
SERIES_TERMS = 22

_end = sympy.Symbol("L_1", real=True)
_q = f * sin(L) - g * cos(L)
_E = 1 - f**2 - g**2
_e = sqrt(f**2 + g**2)


def _change(primitive: sympy.Expr) -> sympy.Expr:
    return primitive.xreplace({L: _end}) - primitive


def _from_first_integral(first: sympy.Expr) -> Matrix:
    """(I, Jc, Js) from the integral of 1/w."""
    whole = (first - _change(_q / w)) / _E
    weight = (1 + w) / (2 * w**2)
    cosine = _change(weight * (sin(L) + f * _q / _E)) - 3 * f * whole / (2 * _E)
    sine = _change(weight * (g * _q / _E - cos(L))) - 3 * g * whole / (2 * _E)
    return Matrix([whole, cosine, sine])


def _ellipse() -> Matrix:
    return _from_first_integral((_end - L - 2 * _change(sympy.atan(_q / (sqrt(_E) + w)))) / sqrt(_E))


def _hyperbola() -> Matrix:
    return _from_first_integral(_change(sympy.asinh(sqrt(-_E) * _q / (_e * w))) / sqrt(-_E))


def _near_parabola() -> Matrix:
    """Series in n T^2, with T = tan(true anomaly / 2) and n = (1 - e)/(1 + e)."""
    tangent = _q / (_e + w - 1)
    square = tangent**2
    ratio = -(1 - _e) / (1 + _e) * square
    time_sum = along_sum = sympy.Integer(0)
    for j in reversed(range(SERIES_TERMS)):
        time_sum = time_sum * ratio + (j + 1) * (sympy.Rational(1, 2 * j + 1) + square / (2 * j + 3))
        along_sum = along_sum * ratio + sympy.binomial(j + 2, 2) * (
            sympy.Rational(1, 2 * j + 1) - square**2 / (2 * j + 5)
        )
    whole = 2 / (1 + _e) ** 2 * _change(tangent * time_sum)
    along = 2 / (1 + _e) ** 3 * _change(tangent * along_sum)
    across = _change(1 / w**2) / (2 * _e)
    return Matrix([whole, (f * along - g * across) / _e, (g * along + f * across) / _e])


CONICS: dict[str, Callable[[], Matrix]] = {"ellipse": _ellipse, "hyperbola": _hyperbola, "parabola": _near_parabola}


def coast_tapes() -> dict[str, Tape]:
    """Kernels that carry a point to the longitude in row GIVEN, named "<conic>_<mode>"."""
    program = Program(Structure())
    translate = program.at(program.rows, {_end: program.rows[layout.GIVEN]})
    constant = COSTATES[layout.L] * w**2
    tapes: dict[str, Tape] = {}
    for name, integrals in CONICS.items():
        whole, cosine, sine = map(translate, integrals())
        moved = {
            layout.L: translate(_end),
            layout.TIME: translate(t) + translate(p * sqrt(p)) * whole,
            layout.LAM_P: program.rows[layout.LAM_P] + translate(3 * constant / (2 * p)) * whole,
            layout.LAM_F: program.rows[layout.LAM_F] - translate(2 * constant) * cosine,
            layout.LAM_G: program.rows[layout.LAM_G] - translate(2 * constant) * sine,
            layout.LAM_L: translate(constant / w.xreplace({L: _end}) ** 2),
        }
        outputs = dict(enumerate(program.rows[: layout.THROTTLE + 1])) | moved
        tapes |= {f"{name}_{mode}": program.tape(outputs, mode) for mode in ("single", "tangents")}
        if name == "ellipse":
            tapes["ellipse_lanes"] = program.tape(outputs, "lanes")
    return tapes
