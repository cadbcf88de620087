"""The constraints that an end of a transfer can carry, each as an expression that is zero when it holds."""

from __future__ import annotations

import sympy
from sympy import atan2, cos, sin, sqrt

from trajopt.symbolic import kinematics as kin
from trajopt.symbolic.forces import sun_position
from trajopt.symbolic.kinematics import L, f, g, h, k, p, parameter
from trajopt.symbolic.structure import EndShape, Structure


def angle_from(x: sympy.Expr, y: sympy.Expr, wanted: sympy.Expr) -> sympy.Expr:
    return atan2(y * cos(wanted) - x * sin(wanted), x * cos(wanted) + y * sin(wanted), evaluate=False)


def _miss(kind: str, wanted: sympy.Expr) -> sympy.Expr:
    misses = {
        "p": sympy.log(p / wanted),
        "a": (1 - f**2 - g**2) * wanted / p - 1,
        "c3": (f**2 + g**2 - 1) / p - wanted,
        "periapsis": p / (1 + sqrt(f**2 + g**2)) / wanted - 1,
        "apoapsis": (1 - sqrt(f**2 + g**2)) * wanted / p - 1,
        "f": f - wanted,
        "g": g - wanted,
        "h": h - wanted,
        "k": k - wanted,
        "e": sqrt(f**2 + g**2) - wanted,
        "i": 2 * sympy.atan(sqrt(h**2 + k**2)) - wanted,
        "raan": angle_from(h, k, wanted),
        "periapsis_longitude": angle_from(f, g, wanted),
        "argp": angle_from(f * h + g * k, g * h - f * k, wanted),
    }
    return misses[kind]


def _wanted(shape: EndShape, end: str, index: int) -> sympy.Expr:
    return kin.tabulated["target"][index] if shape.moving else parameter[f"{end}_{index}"]


def slow_constraints(structure: Structure, shape: EndShape, end: str) -> list[sympy.Expr]:
    """One miss for each of the shape's constraints; `end` is "initial" or "target"."""
    equations = iter(structure.user.target_equations(sun_position(structure)) if structure.user else ())
    return [
        next(equations) * parameter[f"equation_scale_{index}"]
        if kind == "equation"
        else _miss(kind, _wanted(shape, end, index))
        for index, kind in enumerate(shape.constraints)
    ]


def phase_constraint(shape: EndShape, end: str) -> sympy.Expr:
    """L less what it must be, up to whole turns."""
    origin = {"anomaly": atan2(g, f), "latitude": atan2(k, h)}.get(shape.phase or "", 0)
    return L - origin - _wanted(shape, end, 5)
