"""The parts of a problem: plain frozen objects, with the unit of every number in its name.

Construction checks the values, and raises `InputError` with the key that a problem file would use.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal, Protocol

from trajopt.errors import InputError
from trajopt.orbits.bodies import BODIES
from trajopt.problem import limits
from trajopt.problem.frozen import as_tuple
from trajopt.problem.frozen import settle as settle
from trajopt.problem.mission_parts import Arrival, Assist, Launch, Power, Thruster
from trajopt.problem.orbit_forms import ClassicalOrbit, Orbit
from trajopt.problem.spelling import parse_choice

GOALS: tuple[Literal["time", "fuel"], ...] = ("time", "fuel")
THIRD_BODIES: tuple[Literal["sun", "moon", "earth"], ...] = ("sun", "moon", "earth")
POLES: tuple[Literal["z", "of date"], ...] = ("z", "of date")
ATMOSPHERES: tuple[Literal["exponential", "harris-priester"], ...] = ("exponential", "harris-priester")
SHADOWS: tuple[Literal["cylinder", "umbra", "penumbra"], ...] = ("cylinder", "umbra", "penumbra")


@dataclass(frozen=True, kw_only=True)
class Body:
    """The central body.

    Parameters
    ----------
    mu_km3_s2
        Its gravitational parameter, in km^3/s^2.
    radius_km
        Its radius in km, which casts the shadow and from which altitudes count.
    name
        In lower case, or None for a body known only by its numbers.
    """

    mu_km3_s2: float
    radius_km: float
    name: str | None = None

    def __post_init__(self) -> None:
        settle(
            self,
            mu_km3_s2=limits.positive(self.mu_km3_s2, "body.mu", "km^3/s^2"),
            radius_km=limits.positive(self.radius_km, "body.radius", "km"),
            name=None if self.name is None else parse_choice(self.name, BODIES, "body.name"),
        )

    @classmethod
    def named(cls, name: str) -> Body:
        """The Sun, the Moon or a planet, with its standard constants.

        Parameters
        ----------
        name
            Such as "earth", in any letter case.

        Returns
        -------
        Body
            That body.
        """
        constants = BODIES[parse_choice(name, BODIES, "body.name")]
        return cls(mu_km3_s2=constants.mu_km3_s2, radius_km=constants.radius_km, name=name)


@dataclass(frozen=True, kw_only=True)
class Spacecraft:
    """The craft's mass, and an engine of constant exhaust speed unless the problem has a `Thruster`.

    Parameters
    ----------
    mass_kg
        The mass at departure, in kg.
    thrust_n
        The thrust, in N. Left out with a `Thruster`.
    exhaust_velocity_km_s
        In km/s; `math.inf` means no mass flow. Left out with a `Thruster`.
    dry_mass_kg
        The least mass on arrival, in kg.
    solar_power
        Whether `thrust_n` holds at 1 au, and falls as the inverse square of the Sun's distance.
    duty_cycle
        A share that scales both thrust and mass flow.
    min_burn_s
        No burn is shorter than this, in s.
    """

    mass_kg: float
    thrust_n: float | None = None
    exhaust_velocity_km_s: float | None = None
    dry_mass_kg: float | None = None
    solar_power: bool = False
    duty_cycle: float = 1.0
    min_burn_s: float | None = None

    def __post_init__(self) -> None:
        settle(self, mass_kg=limits.positive(self.mass_kg, "spacecraft.mass", "kg"))
        if self.thrust_n is not None or self.exhaust_velocity_km_s is not None:
            speed = self.exhaust_velocity_km_s
            settle(
                self,
                thrust_n=limits.positive(self.thrust_n, "spacecraft.thrust", "N"),
                exhaust_velocity_km_s=limits.exhaust_speed(speed, "spacecraft.exhaust_velocity", "km/s"),
            )
        settle(
            self,
            solar_power=limits.true_or_false(self.solar_power, "spacecraft.solar_power"),
            duty_cycle=limits.share(self.duty_cycle, "spacecraft.duty_cycle"),
        )
        if self.min_burn_s is not None:
            settle(self, min_burn_s=limits.not_negative(self.min_burn_s, "spacecraft.min_burn", "s") or None)
        if self.dry_mass_kg is not None:
            settle(self, dry_mass_kg=limits.positive(self.dry_mass_kg, "spacecraft.dry_mass", "kg"))
            if self.dry_mass_kg >= self.mass_kg:
                reason = f"must be less than the initial mass, {self.mass_kg:g} kg, to leave some propellant"
                raise InputError(reason, "spacecraft.dry_mass")

    @property
    def mean_thrust_n(self) -> float:
        """The thrust that a burn gives in N, with the duty cycle taken off. Raises ValueError with no `thrust_n`."""
        if self.thrust_n is None:
            raise ValueError("this spacecraft has no thrust of its own; its problem's thruster gives it")
        return self.thrust_n * self.duty_cycle


@dataclass(frozen=True, kw_only=True)
class Objective:
    """What to minimise.

    Parameters
    ----------
    minimize
        "time" or "fuel".
    duration_s
        Fixes the time of flight, in s.
    revolutions
        Fixes the whole part of the change in true longitude over 2 pi.
    planar
        Whether the thrust stays in the orbit's plane.
    max_duration_s
        For `duration_s`: leaves the time of flight free up to this, in s.
    """

    minimize: Literal["time", "fuel"] = "time"
    duration_s: float | None = None
    revolutions: int | None = None
    planar: bool = False
    max_duration_s: float | None = None

    def __post_init__(self) -> None:
        settle(
            self,
            minimize=parse_choice(self.minimize, GOALS, "objective.minimize"),
            planar=limits.true_or_false(self.planar, "objective.planar"),
        )
        if self.revolutions is not None:
            settle(self, revolutions=limits.whole(self.revolutions, 0, limits.MAX_REVOLUTIONS, "objective.revolutions"))
        if self.max_duration_s is not None:
            settle(self, max_duration_s=limits.positive(self.max_duration_s, "objective.max_duration", "s"))
            if self.duration_s is not None:
                reason = "conflicts with objective.duration, which fixes the time of flight; keep one of the two"
                raise InputError(reason, "objective.max_duration")
        elif self.duration_s is not None:
            settle(self, duration_s=limits.positive(self.duration_s, "objective.duration", "s"))
            if self.minimize == "time":
                reason = 'cannot be fixed while time is minimized; remove it, or set minimize = "fuel"'
                raise InputError(reason, "objective.duration")
        elif self.minimize == "fuel" and self.revolutions is None:
            needs = "least fuel needs duration or revolutions (or max_duration, about the Sun)"
            raise InputError(f"is missing; {needs}, since a slower transfer always saves more", "objective.duration")


@dataclass(frozen=True, kw_only=True)
class Forces:
    """Perturbations of the central body's pull.

    Parameters
    ----------
    zonal
        (J2, J3, J4) or fewer, not normalised.
    third_bodies
        Any of "sun", "moon" (about Earth) and "earth" (about the Moon).
    pole
        The axis of the zonal terms and of the air: "z", or "of date" for Earth's true pole at the epoch.
    """

    zonal: tuple[float, ...] = ()
    third_bodies: tuple[Literal["sun", "moon", "earth"], ...] = ()
    pole: Literal["z", "of date"] = "z"

    def __post_init__(self) -> None:
        zonal = as_tuple(self.zonal)
        if len(zonal) > 3:
            raise InputError(f"takes [J2, J3, J4] or fewer, not {len(zonal)} values", "forces.zonal")
        bodies = [parse_choice(name, THIRD_BODIES, "forces.third_bodies") for name in as_tuple(self.third_bodies)]
        if len(set(bodies)) < len(bodies):
            raise InputError("names a body twice; give each once", "forces.third_bodies")
        settle(self, zonal=tuple(limits.finite(j, "forces.zonal") for j in zonal), third_bodies=tuple(bodies))
        if any(abs(j) >= 1 for j in self.zonal):
            raise InputError("takes coefficients smaller than 1; Earth's J2 is 1.08263e-3", "forces.zonal")
        settle(self, pole=parse_choice(self.pole, POLES, "forces.pole"))


@dataclass(frozen=True, kw_only=True)
class Drag:
    """The drag of air that turns with the body. Altitude is over the sphere of the body's radius.

    Parameters
    ----------
    area_m2
        The craft's area across the wind, in m^2.
    coefficient
        Its drag coefficient.
    model
        "exponential", which needs the next three; or "harris-priester", for Earth.
    density_kg_m3
        The air's density at `altitude_km`, in kg/m^3.
    altitude_km
        Where it has that density, in km.
    scale_height_km
        The height in which it thins by a factor of e, in km.
    """

    area_m2: float
    coefficient: float
    model: Literal["exponential", "harris-priester"] = "exponential"
    density_kg_m3: float | None = None
    altitude_km: float | None = None
    scale_height_km: float | None = None

    def __post_init__(self) -> None:
        settle(
            self,
            area_m2=limits.positive(self.area_m2, "drag.area", "m^2"),
            coefficient=limits.positive(self.coefficient, "drag.coefficient"),
            model=parse_choice(self.model, ATMOSPHERES, "drag.model"),
        )
        air = {"density": self.density_kg_m3, "altitude": self.altitude_km, "scale_height": self.scale_height_km}
        if self.model == "harris-priester":
            if given := [key for key, value in air.items() if value is not None]:
                reason = 'belongs to exponential air, and model = "harris-priester" has its own; remove one of the two'
                raise InputError(reason, f"drag.{given[0]}")
            return
        if missing := [key for key, value in air.items() if value is None]:
            fix = f'add {", ".join(missing)} under [drag] for exponential air, or set model = "harris-priester"'
            raise InputError(f"is missing; {fix}", f"drag.{missing[0]}")
        settle(
            self,
            density_kg_m3=limits.positive(self.density_kg_m3, "drag.density", "kg/m^3"),
            altitude_km=limits.not_negative(self.altitude_km, "drag.altitude", "km"),
            scale_height_km=limits.positive(self.scale_height_km, "drag.scale_height", "km"),
        )


@dataclass(frozen=True, kw_only=True)
class Limits:
    """A floor and a ceiling that hold at all times, each as an altitude or as a radius.

    With no floor stated, it is 1% of the body's radius above the surface, or the surface where an end needs less.

    Parameters
    ----------
    min_altitude_km
        The floor, in km over the body's radius.
    min_radius_km
        Or the floor in km from the centre.
    max_altitude_km
        The ceiling, in km over the body's radius.
    max_radius_km
        Or the ceiling in km from the centre.
    """

    min_altitude_km: float | None = None
    min_radius_km: float | None = None
    max_altitude_km: float | None = None
    max_radius_km: float | None = None

    def __post_init__(self) -> None:
        for side in ("min", "max"):
            altitude, radius = getattr(self, f"{side}_altitude_km"), getattr(self, f"{side}_radius_km")
            if altitude is not None and radius is not None:
                raise InputError(f"conflicts with limits.{side}_altitude; keep one of the two", f"limits.{side}_radius")
            if altitude is not None:
                settle(self, **{f"{side}_altitude_km": limits.finite(altitude, f"limits.{side}_altitude")})
            if radius is not None:
                settle(self, **{f"{side}_radius_km": limits.finite(radius, f"limits.{side}_radius")})


@dataclass(frozen=True, kw_only=True)
class CircularSun:
    """A Sun at 1 au in the direction (cos l, sin l cos o, sin l sin o), with l growing uniformly.

    Parameters
    ----------
    longitude_rad
        l at t = 0, in rad.
    obliquity_rad
        o, in rad.
    period_s
        The time in which l grows by a turn, in s.
    """

    longitude_rad: float
    obliquity_rad: float
    period_s: float

    def __post_init__(self) -> None:
        settle(
            self,
            longitude_rad=limits.finite(self.longitude_rad, "sun.longitude"),
            obliquity_rad=limits.finite(self.obliquity_rad, "sun.obliquity"),
            period_s=limits.positive(self.period_s, "sun.period", "s"),
        )


@dataclass(frozen=True)
class EphemerisSun:
    """The geometric Sun, from the problem's epoch."""


@dataclass(frozen=True, kw_only=True)
class SolverSettings:
    """Optional settings. None lets the solver choose.

    Parameters
    ----------
    seed
        The search's random seed. The same seed gives the same answer.
    tolerance
        The most that a residual may be. It has no dimension.
    time_limit_s
        The time after which the search ends with the best that it has, in s.
    swarm_size
        The count of particles.
    generations
        The count of the swarm's generations.
    threads
        The count of threads that fly.
    """

    seed: int = 0
    tolerance: float = 1e-8
    time_limit_s: float = 600.0
    swarm_size: int | None = None
    generations: int | None = None
    threads: int | None = None

    def __post_init__(self) -> None:
        settle(
            self,
            seed=limits.whole(self.seed, 0, limits.MAX_SEED, "solver.seed"),
            tolerance=limits.between(self.tolerance, *limits.TOLERANCE_RANGE, "solver.tolerance"),
            time_limit_s=limits.positive(self.time_limit_s, "solver.time_limit", "s"),
        )
        for name, least, most in (
            ("swarm_size", 2, limits.MAX_SWARM_SIZE),
            ("generations", 1, limits.MAX_GENERATIONS),
            ("threads", 1, limits.MAX_THREADS),
        ):
            if getattr(self, name) is not None:
                settle(self, **{name: limits.whole(getattr(self, name), least, most, f"solver.{name}")})


class CustomPhysics(Protocol):
    """What a problem needs to know of `trajopt.custom.Physics`, without importing SymPy."""

    @property
    def has_target(self) -> bool:
        """Whether it adds equations to the target."""

    def describe(self) -> dict[str, str]:
        """Each expression and parameter as text for people to read."""


@dataclass(frozen=True, kw_only=True)
class Statement:
    """The fields of a `Problem`, whether or not they fit together."""

    body: Body
    spacecraft: Spacecraft
    initial: Orbit
    target: Orbit = field(default_factory=ClassicalOrbit)
    objective: Objective = field(default_factory=Objective)
    moving_target: bool = False
    forces: Forces = field(default_factory=Forces)
    shadow: Literal["cylinder", "umbra", "penumbra"] | None = None
    sun: CircularSun | EphemerisSun | None = None
    limits: Limits = field(default_factory=Limits)
    epoch: datetime | None = None
    name: str = ""
    solver: SolverSettings = field(default_factory=SolverSettings)
    custom: CustomPhysics | None = None
    drag: Drag | None = None
    restart_delay_s: float = 0.0
    launch: Launch | None = None
    arrival: Arrival | None = None
    power: Power | None = None
    thruster: Thruster | None = None
    assists: tuple[Assist, ...] = ()
    _written: Mapping[str, Any] | None = field(default=None, compare=False, repr=False)  # the file, for a report


def has_custom_force(problem: Statement) -> bool:
    """Whether a user's force or engine puts the flight beyond what the checks can foresee."""
    texts = problem.custom.describe() if problem.custom else {}
    return any(key.startswith(("accelerations", "thrust_factor")) for key in texts)
