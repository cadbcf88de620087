"""A thruster on solar power. Its power, thrust and flow are shares of those at its greatest power."""

from __future__ import annotations

from dataclasses import dataclass

import sympy
from sympy import sqrt

from trajopt.symbolic import kinematics as kin
from trajopt.symbolic.kinematics import parameter
from trajopt.symbolic.layout import CURVE_TERMS
from trajopt.symbolic.structure import Structure


@dataclass(frozen=True)
class Throttling:
    """`scale` is the thrust, but for being held at its value at the least power beyond that, where it may vanish."""

    thrust: sympy.Expr
    flow: sympy.Expr
    scale: sympy.Expr


def power_margin(power: sympy.Expr) -> sympy.Expr:
    """Positive where more than this power is to be had. Near there it is the distance inward, over the radius."""
    return (1 - kin.radius**2 * (power + parameter["housekeeping"]) / parameter["array_power"]) / 2


def cap_event() -> sympy.Expr:
    """Positive as long as the row CAPPED is right."""
    return power_margin(sympy.Integer(1)) * (2 * kin.capped - 1)


def _curve(name: str, power: sympy.Expr) -> sympy.Expr:
    value = sympy.Integer(0)
    for index in reversed(range(CURVE_TERMS)):
        value = value * power + parameter[f"{name}_curve_{index}"]
    return value


def throttling(structure: Structure, *, soft: bool) -> Throttling:
    """The exact model keeps to one side of the cap through a step, and changes sides at an event."""
    if not structure.thruster:
        return Throttling(*[sympy.Integer(1)] * 3)
    available = parameter["array_power"] / kin.radius**2 - parameter["housekeeping"]
    least, width = parameter["least_power"], parameter["zone_width"]
    if soft:
        power = (available + 1 - sqrt((available - 1) ** 2 + width**2)) / 2
        in_range = power = (power + least + sqrt((power - least) ** 2 + (width * least) ** 2)) / 2
    else:
        power = available + kin.capped * (1 - available)
        in_range = sympy.Max(power, least, evaluate=False)
    return Throttling(_curve("thrust", power), _curve("flow", power), _curve("thrust", in_range))
