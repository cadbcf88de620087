"""The parts that only a mission between planets has: its launch, arrival, power, thruster and gravity assists."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from trajopt.errors import InputError
from trajopt.orbits.bodies import AU_KM, PLANETS
from trajopt.problem import limits
from trajopt.problem.dates import parse_epoch
from trajopt.problem.frozen import as_tuple, settle
from trajopt.problem.orbit_forms import Orbit
from trajopt.problem.spelling import parse_choice
from trajopt.problem.thrusters import FITS, fit_name

_UNSTATED = float("nan")  # in the place of None, so that a built thruster has only numbers


@dataclass(frozen=True, kw_only=True)
class Launch:
    """What the launcher gives at most, in any direction, relative to the initial orbit: a c3 or an excess speed.

    Parameters
    ----------
    c3_km2_s2
        The square of the excess speed, in km^2/s^2.
    v_infinity_km_s
        Or the excess speed, in km/s.
    latest
        A date in UTC. With it, departure is free from the problem's epoch to then.
    """

    c3_km2_s2: float | None = None
    v_infinity_km_s: float | None = None
    latest: datetime | None = None

    def __post_init__(self) -> None:
        if self.c3_km2_s2 is not None and self.v_infinity_km_s is not None:
            raise InputError("conflicts with launch.c3; keep one of the two", "launch.v_infinity")
        if self.c3_km2_s2 is not None:
            settle(self, c3_km2_s2=limits.not_negative(self.c3_km2_s2, "launch.c3", "km^2/s^2"))
        if self.v_infinity_km_s is not None:
            settle(self, v_infinity_km_s=limits.not_negative(self.v_infinity_km_s, "launch.v_infinity", "km/s"))
        if self.latest is not None:
            settle(self, latest=parse_epoch(self.latest, "launch.latest"))
        elif self.c3_km2_s2 is None and self.v_infinity_km_s is None:
            raise InputError("states nothing; add c3, v_infinity or latest under [launch], or remove it", "launch")


@dataclass(frozen=True, kw_only=True)
class Arrival:
    """The most speed relative to the target on arrival.

    Parameters
    ----------
    v_infinity_km_s
        In km/s. `math.inf` leaves it free, as in a flyby.
    """

    v_infinity_km_s: float

    def __post_init__(self) -> None:
        speed = self.v_infinity_km_s
        speed = math.inf if speed == math.inf else limits.not_negative(speed, "arrival.v_infinity", "km/s")
        settle(self, v_infinity_km_s=speed)


@dataclass(frozen=True, kw_only=True)
class Power:
    """Solar arrays. At r au from the Sun, the thruster may draw `at_1_au_kw` / r^2 less `housekeeping_kw`.

    Parameters
    ----------
    at_1_au_kw
        What the arrays give at 1 au, in kW.
    housekeeping_kw
        What the rest of the craft takes, in kW.
    """

    at_1_au_kw: float
    housekeeping_kw: float = 0.0

    def __post_init__(self) -> None:
        settle(
            self,
            at_1_au_kw=limits.positive(self.at_1_au_kw, "power.at_1_au", "kW"),
            housekeeping_kw=limits.not_negative(self.housekeeping_kw, "power.housekeeping", "kW"),
        )

    def available_kw(self, distance_km: float) -> float:
        """What is left for the thruster at a distance from the Sun.

        Parameters
        ----------
        distance_km
            From the Sun's centre, in km.

        Returns
        -------
        float
            The power in kW, negative if the housekeeping takes more than there is.
        """
        return self.at_1_au_kw * (AU_KM / distance_km) ** 2 - self.housekeeping_kw


@dataclass(frozen=True, kw_only=True)
class Thruster:
    """An engine that is off, or draws all the power that it may.

    Parameters
    ----------
    thrust_mn
        The thrust in mN, as the coefficients of rising powers of the input in kW.
    mass_flow_mg_s
        The mass flow in mg/s, likewise.
    min_power_kw
        Under this input, in kW, it is off.
    max_power_kw
        The most that it draws, in kW.
    name
        A published fit, such as "NSTAR", which fills whichever of the four is left out.
    """

    thrust_mn: tuple[float, ...] = ()
    mass_flow_mg_s: tuple[float, ...] = ()
    min_power_kw: float = _UNSTATED
    max_power_kw: float = _UNSTATED
    name: str | None = None

    def __post_init__(self) -> None:
        self._fill_in()
        settle(
            self,
            thrust_mn=_coefficients(self.thrust_mn, "thruster.thrust_mn"),
            mass_flow_mg_s=_coefficients(self.mass_flow_mg_s, "thruster.mass_flow_mg_s"),
            min_power_kw=limits.not_negative(self.min_power_kw, "thruster.min_power", "kW"),
            max_power_kw=limits.positive(self.max_power_kw, "thruster.max_power", "kW"),
        )
        if self.min_power_kw >= self.max_power_kw:
            reason = f"is {self.min_power_kw:g} kW, and must be under thruster.max_power, {self.max_power_kw:g} kW"
            raise InputError(f"{reason}; check their units and their order", "thruster.min_power")
        self._check_positive(self.thrust_mn, "thrust_mn", "mN")
        self._check_positive(self.mass_flow_mg_s, "mass_flow_mg_s", "mg/s")

    def _fill_in(self) -> None:
        if self.name is not None:
            settle(self, name=fit_name(self.name))
        for field in ("thrust_mn", "mass_flow_mg_s", "min_power_kw", "max_power_kw"):
            given = as_tuple(getattr(self, field))
            if given and given[0] is not _UNSTATED:
                continue
            if self.name is None:
                fix = 'add it under [thruster], or name a published fit, as in name = "NSTAR"'
                raise InputError(f"is missing; {fix}", f"thruster.{field.removesuffix('_kw')}")
            settle(self, **{field: getattr(FITS[self.name], field)})

    def _check_positive(self, curve: Sequence[float], key: str, unit: str) -> None:
        from numpy.polynomial import Polynomial  # late: only a thruster needs NumPy here

        low, high = self.min_power_kw, self.max_power_kw
        turning = [min(max(float(root.real), low), high) for root in Polynomial(curve).deriv().trim().roots()]
        least, power_kw = min((polynomial(curve, power_kw), power_kw) for power_kw in (low, high, *turning))
        if not least > 0:
            raise InputError(
                f"gives {least:.4g} {unit} at {power_kw:.4g} kW, and must be positive from {low:g} to {high:g} kW; "
                "put the constant term first, or narrow the range with min_power and max_power",
                f"thruster.{key}",
            )


@dataclass(frozen=True, kw_only=True)
class Assist:
    """An unpowered, instantaneous gravity assist at a free date.

    Parameters
    ----------
    planet
        Its name, in lower case.
    min_altitude_km
        The least height over the planet, in km.
    orbit
        A whole orbit about the Sun with its own epoch, to take the place of the planet's ephemeris.
    """

    planet: str
    min_altitude_km: float
    orbit: Orbit | None = None

    def __post_init__(self) -> None:
        settle(
            self,
            planet=parse_choice(self.planet, PLANETS, "assist.planet"),
            min_altitude_km=limits.not_negative(self.min_altitude_km, "assist.min_altitude", "km"),
        )


def polynomial(coefficients: Sequence[float], x: float) -> float:
    """With the constant term first."""
    value = 0.0
    for coefficient in reversed(coefficients):
        value = value * x + coefficient
    return value


def _coefficients(values: object, key: str) -> tuple[float, ...]:
    given = as_tuple(values)
    if len(given) > limits.MAX_COEFFICIENTS:
        raise InputError(f"takes at most {limits.MAX_COEFFICIENTS} coefficients, not {len(given)}; fit fewer", key)
    return tuple(limits.finite(value, key) for value in given)
