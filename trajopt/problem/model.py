"""The typed problem: plain frozen objects, with the unit of every number in its name."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, Protocol

Vector = tuple[float, float, float]


@dataclass(frozen=True, kw_only=True)
class Body:
    """The central body. `name` is lower case, or None for a body known only by its numbers."""

    mu_km3_s2: float
    radius_km: float
    name: str | None = None


@dataclass(frozen=True, kw_only=True)
class Spacecraft:
    """An engine of constant exhaust speed; `math.inf` means no mass flow.

    With `solar_power`, `thrust_n` holds at 1 au and falls as the inverse square of the Sun's distance.
    """

    mass_kg: float
    thrust_n: float
    exhaust_velocity_km_s: float
    dry_mass_kg: float | None = None
    solar_power: bool = False


@dataclass(frozen=True, kw_only=True)
class ClassicalOrbit:
    """Classical elements; None leaves one free. `a_km` is negative for a hyperbola."""

    a_km: float | None = None
    e: float | None = None
    i_rad: float | None = None
    raan_rad: float | None = None
    argp_rad: float | None = None
    true_anomaly_rad: float | None = None


@dataclass(frozen=True, kw_only=True)
class EquinoctialOrbit:
    """Modified equinoctial elements (prograde set); None leaves one free.

    `mean_motion_rad_s` may stand for `p_km`.
    """

    p_km: float | None = None
    f: float | None = None
    g: float | None = None
    h: float | None = None
    k: float | None = None
    true_longitude_rad: float | None = None
    mean_motion_rad_s: float | None = None


@dataclass(frozen=True, kw_only=True)
class CartesianState:
    """A position and velocity in the central body's inertial axes."""

    position_km: Vector
    velocity_km_s: Vector


@dataclass(frozen=True)
class Planet:
    """A planet by its lower-case name, wherever it is at the time of departure or arrival."""

    name: str


Orbit = ClassicalOrbit | EquinoctialOrbit | CartesianState | Planet


@dataclass(frozen=True, kw_only=True)
class Objective:
    """What to minimise. `revolutions` is the whole part of the change in true longitude over 2 pi."""

    minimize: Literal["time", "fuel"] = "time"
    duration_s: float | None = None
    revolutions: int | None = None
    planar: bool = False


@dataclass(frozen=True, kw_only=True)
class Forces:
    """Perturbations: `zonal` is (J2, J3, J4) or fewer, about the z axis."""

    zonal: tuple[float, ...] = ()
    third_bodies: tuple[Literal["sun", "moon"], ...] = ()


@dataclass(frozen=True, kw_only=True)
class CircularSun:
    """A Sun at 1 au in the direction (cos l, sin l cos o, sin l sin o), with l growing uniformly."""

    longitude_rad: float
    obliquity_rad: float
    period_s: float


@dataclass(frozen=True)
class EphemerisSun:
    """The geometric Sun, from the problem's epoch."""


@dataclass(frozen=True, kw_only=True)
class SolverSettings:
    """Optional settings. None lets the solver choose."""

    seed: int = 0
    tolerance: float = 1e-8
    time_limit_s: float = 600.0
    swarm_size: int | None = None
    generations: int | None = None
    threads: int | None = None


class CustomPhysics(Protocol):
    """What a problem needs to know of `trajopt.custom.Physics`, without importing SymPy."""

    @property
    def has_target(self) -> bool:
        """Whether it adds equations to the target."""

    def describe(self) -> dict[str, str]:
        """Each expression and parameter as text for people to read."""


@dataclass(frozen=True, kw_only=True)
class Problem:
    """A transfer to find. `epoch` is UTC at t = 0; a `Planet` target always moves."""

    body: Body
    spacecraft: Spacecraft
    initial: Orbit
    target: Orbit = field(default_factory=ClassicalOrbit)
    objective: Objective = field(default_factory=Objective)
    moving_target: bool = False
    forces: Forces = field(default_factory=Forces)
    shadow: Literal["cylinder", "umbra", "penumbra"] | None = None
    sun: CircularSun | EphemerisSun | None = None
    epoch: datetime | None = None
    name: str = ""
    solver: SolverSettings = field(default_factory=SolverSettings)
    custom: CustomPhysics | None = None
