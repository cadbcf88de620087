"""The typed problem, and the parts that it is built from.

Construction checks the values, and raises `InputError` with the key that a problem file would use.
"""

from __future__ import annotations

from dataclasses import dataclass

from trajopt.errors import InputError
from trajopt.problem import checks
from trajopt.problem.mission_parts import Arrival, Assist, Launch, Power, Thruster
from trajopt.problem.orbit_forms import CartesianState, ClassicalOrbit, EquinoctialOrbit, GeoSlot, Orbit, Planet, Vector
from trajopt.problem.parts import (
    GOALS,
    SHADOWS,
    THIRD_BODIES,
    Body,
    CircularSun,
    CustomPhysics,
    Drag,
    EphemerisSun,
    Forces,
    Limits,
    Objective,
    SolverSettings,
    Spacecraft,
    Statement,
    settle,
)
from trajopt.problem.spelling import parse_choice

__all__ = [
    "GOALS",
    "SHADOWS",
    "THIRD_BODIES",
    "Arrival",
    "Assist",
    "Body",
    "CartesianState",
    "CircularSun",
    "ClassicalOrbit",
    "CustomPhysics",
    "Drag",
    "EphemerisSun",
    "EquinoctialOrbit",
    "Forces",
    "GeoSlot",
    "InputError",
    "Launch",
    "Limits",
    "Objective",
    "Orbit",
    "Planet",
    "Power",
    "Problem",
    "SolverSettings",
    "Spacecraft",
    "Thruster",
    "Vector",
    "parse_choice",
]


@dataclass(frozen=True, kw_only=True)
class Problem(Statement):
    """A transfer to find. `epoch` is UTC at t = 0, and is by default that of the initial orbit.

    A `Planet` target always moves. So does a `GeoSlot` or a target with an epoch, which makes `moving_target` true.
    If the shadow or a force needs the Sun and `sun` is None, it becomes the `EphemerisSun` of the epoch.
    The engine stays off for `restart_delay_s` after each exit from the shadow.
    About the Sun, a `launch`, an `arrival`, a `thruster` with its `power`, or `assists` in order make it a mission.
    """

    def __post_init__(self) -> None:
        checks.check_parts(self)
        settle(self, **checks.settled_fields(self))
        checks.check_whole(self)
