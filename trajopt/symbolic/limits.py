"""The limits on the path, as clearances: functions of the position that must not be negative.

Near its limit, each is about the distance from it as a share of the radius.
"""

from __future__ import annotations

import sympy

from trajopt.symbolic import kinematics as kin
from trajopt.symbolic.forces import sun_position
from trajopt.symbolic.kinematics import parameter
from trajopt.symbolic.layout import FIRST_USER_LIMIT
from trajopt.symbolic.structure import Structure


def clearances(structure: Structure) -> list[sympy.Expr]:
    """From the floor, the ceiling, and then the user's constraints. A ceiling of 0 is none."""
    ceiling, user = parameter["ceiling"], structure.user
    # Unlike 1 - r/ceiling, this stays bounded on a flight that escapes.
    under_ceiling = sympy.Piecewise((ceiling * kin.w / kin.p - 1, ceiling > 0), (1, True))
    stated = user.constraint_functions(sun_position(structure)) if user else []
    scaled = [psi * parameter[f"limit_scale_{index}"] for index, psi in enumerate(stated, FIRST_USER_LIMIT)]
    return [kin.radius / parameter["floor"] - 1, under_ceiling, *scaled]


def penalty_depths(structure: Structure) -> list[sympy.Expr]:
    """How far the flight is past the height at which each limit's penalty begins, in widths."""
    return [
        (parameter[f"penalty_height_{index}"] - clearance) / parameter["penalty_width"]
        for index, clearance in enumerate(clearances(structure))
    ]


def penalty(structure: Structure) -> sympy.Expr:
    """A running cost that is zero well within the limits, and rises steeply beyond them."""
    terms = (sympy.Max(depth, 0, evaluate=False) ** 4 for depth in penalty_depths(structure))
    return parameter["energy_scale"] * sympy.Add(*terms)
