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
    """A transfer to find. Construction checks that its parts fit together, and raises `InputError` if not.

    About the Sun, a `launch`, an `arrival`, a `thruster` with its `power`, or `assists` make it a mission.

    Parameters
    ----------
    body
        The central body.
    spacecraft
        Its mass and engine.
    initial
        The orbit to leave: a `ClassicalOrbit`, `EquinoctialOrbit`, `CartesianState` or `Planet`.
    target
        The orbit to reach, in one of those forms or as a `GeoSlot`.
    objective
        What to minimise; by default, the time.
    moving_target
        Whether the target is a state at t = 0 that coasts on. A `Planet` always moves. So does a `GeoSlot` or a target
        with an epoch, which makes this true.
    forces
        Zonal gravity and third bodies.
    shadow
        Where the engine is off: "cylinder", "umbra", "penumbra", or None for nowhere.
    sun
        If None while the shadow or a force needs the Sun, it becomes the `EphemerisSun` of the epoch.
    limits
        A floor and a ceiling.
    epoch
        UTC at t = 0; by default that of the initial orbit.
    name
        Text for the reports.
    solver
        The search's settings.
    custom
        A `trajopt.custom.Physics`.
    drag
        The air, if there is any.
    restart_delay_s
        How long the engine stays off after each exit from the shadow, in s.
    launch
        What a launcher gives, and until when.
    arrival
        The speed allowed relative to the target.
    power
        The solar arrays that feed the thruster.
    thruster
        An engine whose thrust and mass flow depend on its power.
    assists
        The gravity assists, in order.
    """

    def __post_init__(self) -> None:
        checks.check_parts(self)
        settle(self, **checks.settled_fields(self))
        checks.check_whole(self)
