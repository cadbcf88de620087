"""The forms in which either end of a transfer can be stated.

An orbit is checked when it joins a `Problem`, which knows its body and which end of the transfer it is. One with an
`epoch` holds at that date and coasts on. With `elements="mean"` its elements are first-order J2 mean ones.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

Vector = tuple[float, float, float]

KINDS_OF_ELEMENTS: tuple[Literal["osculating", "mean"], ...] = ("osculating", "mean")


@dataclass(frozen=True, kw_only=True)
class ClassicalOrbit:
    """Classical elements; None leaves one free.

    Any two of a, e, c3 and the apses' altitudes give the size and the shape, and a target may give one alone.

    Parameters
    ----------
    a_km
        The semi-major axis in km, negative for a hyperbola.
    e
        The eccentricity.
    i_rad
        The inclination, in rad.
    raan_rad
        The right ascension of the ascending node, in rad.
    argp_rad
        The argument of periapsis, in rad.
    true_anomaly_rad
        The true anomaly, in rad.
    periapsis_altitude_km
        The periapsis's height over the body's radius, in km.
    apoapsis_altitude_km
        The apoapsis's height over the body's radius, in km.
    c3_km2_s2
        Twice the specific energy, in km^2/s^2.
    raan_rate_rad_s
        The rate at which a target's node drifts from `raan_rad` at t = 0, in rad/s.
    local_time_h
        For a target's `raan_rad`: the mean local time of its ascending node on arrival, in h.
    mean_anomaly_rad
        For `true_anomaly_rad`: the mean anomaly, in rad.
    elements
        "osculating", or "mean" for first-order J2 mean elements.
    epoch
        The UTC date at which the orbit holds, if not the problem's. It coasts from then, so no element may be free.
    """

    a_km: float | None = None
    e: float | None = None
    i_rad: float | None = None
    raan_rad: float | None = None
    argp_rad: float | None = None
    true_anomaly_rad: float | None = None
    periapsis_altitude_km: float | None = None
    apoapsis_altitude_km: float | None = None
    c3_km2_s2: float | None = None
    raan_rate_rad_s: float | None = None
    local_time_h: float | None = None
    mean_anomaly_rad: float | None = None
    elements: Literal["osculating", "mean"] = "osculating"
    epoch: datetime | None = None


@dataclass(frozen=True, kw_only=True)
class EquinoctialOrbit:
    """Modified equinoctial elements (prograde set); None leaves one free.

    Parameters
    ----------
    p_km
        The semilatus rectum, in km.
    f, g
        e cos(raan + argp) and e sin(raan + argp).
    h, k
        tan(i/2) cos(raan) and tan(i/2) sin(raan).
    true_longitude_rad
        raan + argp + the true anomaly, in rad.
    mean_motion_rad_s
        For `p_km`: the mean motion, in rad/s.
    elements
        "osculating", or "mean" for first-order J2 mean elements.
    epoch
        The UTC date at which the orbit holds, if not the problem's. It coasts from then, so no element may be free.
    """

    p_km: float | None = None
    f: float | None = None
    g: float | None = None
    h: float | None = None
    k: float | None = None
    true_longitude_rad: float | None = None
    mean_motion_rad_s: float | None = None
    elements: Literal["osculating", "mean"] = "osculating"
    epoch: datetime | None = None


@dataclass(frozen=True, kw_only=True)
class CartesianState:
    """A position and velocity in the central body's inertial axes.

    Parameters
    ----------
    position_km
        x, y and z, in km.
    velocity_km_s
        Their rates, in km/s.
    epoch
        The UTC date at which the state holds, if not the problem's. It coasts from then.
    source
        What was read and assumed, if the state came from an orbit file.
    """

    position_km: Vector
    velocity_km_s: Vector
    epoch: datetime | None = None
    source: OrbitSource | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class OrbitSource:
    """What was read from an orbit file, and what was assumed.

    `table`, `file` and `object` are as the problem gave them, and `name` is what the file calls the object.
    `frame` and `time_scale` are the file's own. The state is in the inertial axes of `center`, at `epoch` in UTC.
    """

    table: str
    file: str
    object: str | None
    format: str
    name: str
    line: int | None
    center: str
    center_line: int | None
    frame: str
    time_scale: str
    epoch: datetime
    position_km: Vector
    velocity_km_s: Vector
    mass_kg: float | None
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def epoch_utc(self) -> str:
        return self.epoch.replace(tzinfo=None).isoformat(timespec="microseconds")

    def state(self) -> CartesianState:
        return CartesianState(
            position_km=self.position_km, velocity_km_s=self.velocity_km_s, epoch=self.epoch, source=self
        )

    def in_words(self) -> str:
        place = self.file + (f", line {self.line}" if self.line else "")
        stated = f"{self.format}; centre {self.center.title()}, frame {self.frame}, time scale {self.time_scale}"
        return f"{self.name or 'the state'} at {self.epoch_utc} UTC, from {place} ({stated})"


@dataclass(frozen=True)
class Planet:
    """A planet, wherever it is at the time of departure or arrival.

    Parameters
    ----------
    name
        In lower case, such as "mars".
    """

    name: str


@dataclass(frozen=True, kw_only=True)
class GeoSlot:
    """A target that hangs over an east longitude on Earth's true equator of date.

    Parameters
    ----------
    longitude_rad
        The east longitude, in rad.
    """

    longitude_rad: float


Orbit = ClassicalOrbit | EquinoctialOrbit | CartesianState | Planet | GeoSlot


def epoch_of(orbit: Orbit) -> datetime | None:
    """The orbit's own date, if it has one."""
    return None if isinstance(orbit, Planet | GeoSlot) else orbit.epoch


def date_key(orbit: Orbit) -> str:
    """The key that gives the orbit its date."""
    return "file" if isinstance(orbit, CartesianState) and orbit.source else "epoch"


def is_mean(orbit: Orbit) -> bool:
    """Whether it is stated in mean elements."""
    return isinstance(orbit, ClassicalOrbit | EquinoctialOrbit) and orbit.elements == "mean"


def has_drifting_node(orbit: Orbit) -> bool:
    """Whether its node is a function of the time."""
    return isinstance(orbit, ClassicalOrbit) and (orbit.local_time_h is not None or bool(orbit.raan_rate_rad_s))
