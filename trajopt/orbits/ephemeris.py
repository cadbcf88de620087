"""Geometric positions of the Sun, the Moon and the planets, from ERFA's analytical series.

`epoch` is UTC (a naive datetime is taken as UTC) and `t_s` counts TT seconds from it. TT stands in for TDB,
which is at most 2 ms away. No leap second is assumed after the last one that ERFA knows.
"""

from __future__ import annotations

import math
from datetime import UTC, datetime
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from trajopt.orbits.arrays import Array
from trajopt.orbits.bodies import AU_KM, BODIES

__all__ = ["PLANETS", "axes_to_icrf", "moon_position_km", "planet_state", "sun_position_km"]

PLANETS = ("mercury", "venus", "earth", "mars", "jupiter", "saturn", "uranus", "neptune")

_DAY_S = 86400.0
_J2000_JD = 2451545.0
# The IAU 1976 value, by which JPL's Horizons and SPICE define the ecliptic of J2000.
_OBLIQUITY_RAD = math.radians(84381.448 / 3600)


def axes_to_icrf(body_name: str) -> Array:
    """The matrix that takes a vector from a central body's inertial axes to the ICRF.

    The axes are GCRF about Earth and ecliptic J2000 about the Sun. About any other body, z is its IAU north
    pole at J2000 and x the ascending node of its equator on the ICRF equator.
    """
    if body_name not in BODIES:
        raise ValueError(f"unknown body {body_name!r}: choose one of {', '.join(BODIES)}")
    if body_name == "earth":
        return np.eye(3)
    if body_name == "sun":
        node, tilt = 0.0, _OBLIQUITY_RAD
    else:
        body = BODIES[body_name]
        node, tilt = math.radians(body.pole_right_ascension_deg + 90), math.radians(90 - body.pole_declination_deg)
    x_axis = np.array([math.cos(node), math.sin(node), 0.0])
    z_axis = np.array([math.sin(node) * math.sin(tilt), -math.cos(node) * math.sin(tilt), math.cos(tilt)])
    return np.column_stack([x_axis, np.cross(z_axis, x_axis), z_axis])


def sun_position_km(body_name: str, epoch: datetime, t_s: ArrayLike) -> Array:
    """The Sun seen from a central body, in that body's inertial axes, with shape (..., 3)."""
    axes = axes_to_icrf(body_name)
    if body_name == "sun":
        return np.zeros((*np.shape(t_s), 3))
    if body_name == "moon":
        return (sun_position_km("earth", epoch, t_s) - moon_position_km(epoch, t_s)) @ axes
    return np.asarray(-AU_KM * _heliocentric(body_name, epoch, t_s)["p"] @ axes)


def moon_position_km(epoch: datetime, t_s: ArrayLike) -> Array:
    """The Moon seen from Earth, in the GCRF, with shape (..., 3)."""
    date = _julian_date(epoch, t_s, "the Moon", 1950, 2100)
    return np.asarray(AU_KM * _erfa().moon98(*date)["p"])


def planet_state(name: str, epoch: datetime, t_s: ArrayLike) -> Array:
    """A planet's heliocentric position (km) and velocity (km/s) in ecliptic J2000 axes, with shape (..., 6).

    "earth" is Earth itself, not the barycentre of Earth and Moon.
    """
    if name not in PLANETS:
        raise ValueError(f"unknown planet {name!r}: choose one of {', '.join(PLANETS)}")
    state, axes = _heliocentric(name, epoch, t_s), axes_to_icrf("sun")
    return np.concatenate([AU_KM * state["p"] @ axes, AU_KM / _DAY_S * state["v"] @ axes], axis=-1)


def _heliocentric(planet: str, epoch: datetime, t_s: ArrayLike) -> Any:
    """ERFA's record of position "p" in au and velocity "v" in au/day, in ICRF axes."""
    if planet == "earth":
        return _erfa().epv00(*_julian_date(epoch, t_s, "Earth", 1900, 2100))[0]
    date = _julian_date(epoch, t_s, planet.capitalize(), 1000, 3000)
    return _erfa().plan94(*date, PLANETS.index(planet) + 1)[0]


def _julian_date(epoch: datetime, t_s: ArrayLike, series: str, first_year: int, last_year: int) -> tuple[float, Array]:
    """The two-part Julian date in TT, if it lies within the years for which a series holds."""
    erfa = _erfa()
    if epoch.tzinfo is not None:
        epoch = epoch.astimezone(UTC)
    utc = erfa.dtf2d(b"UTC", *epoch.timetuple()[:5], epoch.second + epoch.microsecond / 1e6)[:2]
    day, fraction, _ = erfa.taitt(*erfa.utctai(*utc)[:2])
    fraction = fraction + np.asarray(t_s, dtype=np.float64) / _DAY_S

    start, end = (sum(erfa.cal2jd(year, 1, 1)[:2]) for year in (first_year, last_year + 1))
    outside = ~((day + fraction >= start) & (day + fraction < end))
    if np.any(outside):
        year = 2000 + (day + np.extract(outside, fraction)[0] - _J2000_JD) / 365.25
        raise ValueError(
            f"the ephemeris of {series} holds for the years {first_year} to {last_year}, "
            f"but is needed for {year:.1f}: move the epoch"
        )
    return float(day), fraction


def _erfa() -> Any:
    """ERFA's bare functions, which return a status where the wrapped ones warn of a "dubious year"."""
    import erfa

    return erfa.ufunc
