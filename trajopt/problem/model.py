"""The typed problem, and the parts that it is built from.

Construction checks the values, and raises `InputError` with the key that a problem file would use.
"""

from __future__ import annotations

from dataclasses import dataclass

from trajopt.errors import InputError
from trajopt.problem import checks
from trajopt.problem.parts import (
    GOALS,
    SHADOWS,
    THIRD_BODIES,
    Body,
    CartesianState,
    CircularSun,
    ClassicalOrbit,
    CustomPhysics,
    EphemerisSun,
    EquinoctialOrbit,
    Forces,
    Limits,
    Objective,
    Orbit,
    Planet,
    SolverSettings,
    Spacecraft,
    Statement,
    Vector,
    settle,
)
from trajopt.problem.spelling import parse_choice

__all__ = [
    "GOALS",
    "SHADOWS",
    "THIRD_BODIES",
    "Body",
    "CartesianState",
    "CircularSun",
    "ClassicalOrbit",
    "CustomPhysics",
    "EphemerisSun",
    "EquinoctialOrbit",
    "Forces",
    "InputError",
    "Limits",
    "Objective",
    "Orbit",
    "Planet",
    "Problem",
    "SolverSettings",
    "Spacecraft",
    "Vector",
    "parse_choice",
]


@dataclass(frozen=True, kw_only=True)
class Problem(Statement):
    """A transfer to find. `epoch` is UTC at t = 0; a `Planet` target always moves.

    If the shadow or a force needs the Sun and `sun` is None, it becomes the `EphemerisSun` of the epoch.
    """

    def __post_init__(self) -> None:
        checks.check_parts(self)
        settle(self, **checks.settled_fields(self))
        checks.check_whole(self)
