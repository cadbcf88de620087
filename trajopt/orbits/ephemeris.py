"""Geometric positions of the Sun, the Moon and the planets, from ERFA's analytical series.

`epoch` is UTC (a naive datetime is taken as UTC) and `t_s` counts TT seconds from it. TT stands in for TDB,
which is at most 2 ms away. No leap second is assumed after the last one that ERFA knows.

A date outside a series' years raises ValueError. With `extrapolate` the series is summed there too, to no stated
accuracy.
"""

from __future__ import annotations

import math
from datetime import UTC, datetime
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from trajopt.orbits.arrays import Array, join
from trajopt.orbits.bodies import AU_KM, BODIES, GEO_RADIUS_KM, PLANETS

__all__ = ["PLANETS", "axes_to_icrf", "moon_position_km", "planet_state", "sun_position_km"]

_DAY_S = 86400.0
_J2000_JD = 2451545.0
_YEARS = dict.fromkeys(PLANETS, (1000, 3000)) | {"earth": (1900, 2100), "moon": (1950, 2100)}
# The IAU 1976 value, by which JPL's Horizons and SPICE define the ecliptic of J2000.
_OBLIQUITY_RAD = math.radians(84381.448 / 3600)


def axes_to_icrf(body_name: str) -> Array:
    """The matrix that takes a vector from a central body's inertial axes to the ICRF.

    The axes are GCRF about Earth and ecliptic J2000 about the Sun. About any other body, z is its IAU north pole at
    J2000 and x the ascending node of its equator on the ICRF equator.

    Parameters
    ----------
    body_name
        In lower case.

    Returns
    -------
    numpy.ndarray
        A rotation, with shape (3, 3).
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


_ECLIPTIC_AXES = axes_to_icrf("sun")


def sun_position_km(body_name: str, epoch: datetime, t_s: ArrayLike, *, extrapolate: bool = False) -> Array:
    """The Sun seen from a central body, in that body's inertial axes.

    Parameters
    ----------
    body_name
        In lower case.
    epoch
        A date in UTC.
    t_s
        A time or an array of times after it, in s.
    extrapolate
        Whether to go on outside the series' years, to no stated accuracy, and not raise ValueError.

    Returns
    -------
    numpy.ndarray
        In km, with shape (..., 3).
    """
    axes = axes_to_icrf(body_name)
    if body_name == "sun":
        return np.zeros((*np.shape(t_s), 3))
    if body_name == "moon":
        from_earth = sun_position_km("earth", epoch, t_s, extrapolate=extrapolate)
        return (from_earth - moon_position_km(epoch, t_s, extrapolate=extrapolate)) @ axes
    return np.asarray(-AU_KM * _heliocentric(body_name, epoch, t_s, extrapolate)["p"] @ axes)


def moon_position_km(epoch: datetime, t_s: ArrayLike, *, extrapolate: bool = False) -> Array:
    """The Moon seen from Earth, in the GCRF.

    Parameters
    ----------
    epoch
        A date in UTC.
    t_s
        A time or an array of times after it, in s.
    extrapolate
        Whether to go on outside the series' years, to no stated accuracy, and not raise ValueError.

    Returns
    -------
    numpy.ndarray
        In km, with shape (..., 3).
    """
    if not extrapolate:
        require_years("moon", epoch, t_s)
    return np.asarray(AU_KM * _erfa().moon98(*_julian_date(epoch, t_s))["p"])


def planet_state(name: str, epoch: datetime, t_s: ArrayLike, *, extrapolate: bool = False) -> Array:
    """A planet's heliocentric position and velocity, in ecliptic J2000 axes.

    Parameters
    ----------
    name
        In lower case. "earth" is Earth itself, not the barycentre of Earth and Moon.
    epoch
        A date in UTC.
    t_s
        A time or an array of times after it, in s.
    extrapolate
        Whether to go on outside the series' years, to no stated accuracy, and not raise ValueError.

    Returns
    -------
    numpy.ndarray
        In km and km/s, with shape (..., 6).
    """
    if name not in PLANETS:
        raise ValueError(f"unknown planet {name!r}: choose one of {', '.join(PLANETS)}")
    state, axes = _heliocentric(name, epoch, t_s, extrapolate), _ECLIPTIC_AXES
    return np.concatenate([AU_KM * state["p"] @ axes, AU_KM / _DAY_S * state["v"] @ axes], axis=-1)


def pole_of_date(epoch: datetime) -> Array:
    """Earth's true pole (the celestial intermediate pole) as a unit vector in the GCRF."""
    return np.asarray(_erfa().c2i06a(*_julian_date(epoch, 0.0))[2])


def geo_slot_state(
    longitude_rad: float, epoch: datetime, t_s: ArrayLike, mu: float = BODIES["earth"].mu_km3_s2
) -> Array:
    """The GCRF position (km) and velocity (km/s) of a geostationary slot, with shape (..., 6).

    Its orbit is a Keplerian circle on the true equator of date. The Earth rotation angle takes UTC for UT1.
    """
    erfa, date = _erfa(), _julian_date(epoch, t_s)
    angle = longitude_rad + erfa.era00(*erfa.taiutc(*erfa.tttai(*date)[:2])[:2])
    cos, sin, to_equator = np.cos(angle), np.sin(angle), erfa.c2i06a(*date)
    position, velocity = GEO_RADIUS_KM * join(cos, sin, 0.0), math.sqrt(mu / GEO_RADIUS_KM) * join(-sin, cos, 0.0)
    return np.concatenate([np.einsum("...i,...ij->...j", part, to_equator) for part in (position, velocity)], axis=-1)


def require_years(name: str, epoch: datetime, t_s: ArrayLike) -> None:
    """Raise ValueError unless the series of a planet or the Moon holds at all these times."""
    day, fraction = _julian_date(epoch, t_s)
    start, end = _julian_range(name)
    outside = ~((day + fraction >= start) & (day + fraction < end))
    if np.any(outside):
        year = 2000 + (day + np.extract(outside, fraction)[0] - _J2000_JD) / 365.25
        series, (first_year, last_year) = "the Moon" if name == "moon" else name.capitalize(), _YEARS[name]
        raise ValueError(
            f"the ephemeris of {series} holds for the years {first_year} to {last_year}, "
            f"but is needed for {year:.1f}: move the epoch"
        )


def seconds_left(name: str, epoch: datetime) -> float:
    """The time from the epoch to the end of the series of a planet or the Moon."""
    day, fraction = _julian_date(epoch, 0.0)
    return float(_julian_range(name)[1] - day - fraction) * _DAY_S


def seconds_between(epoch: datetime, date: datetime) -> float:
    """TT seconds from one UTC date to another."""
    (first_day, first), (last_day, last) = _julian_date(epoch, 0.0), _julian_date(date, 0.0)
    return (last_day - first_day) * _DAY_S + float(last - first) * _DAY_S


@cache
def _julian_range(name: str) -> tuple[float, float]:
    first_year, last_year = _YEARS[name]
    start, end = (sum(_erfa().cal2jd(year, 1, 1)[:2]) for year in (first_year, last_year + 1))
    return start, end


def _heliocentric(planet: str, epoch: datetime, t_s: ArrayLike, extrapolate: bool) -> Any:
    """ERFA's record of position "p" in au and velocity "v" in au/day, in ICRF axes."""
    if not extrapolate:
        require_years(planet, epoch, t_s)
    date = _julian_date(epoch, t_s)
    if planet == "earth":
        return _erfa().epv00(*date)[0]
    return _erfa().plan94(*date, PLANETS.index(planet) + 1)[0]


def _julian_date(epoch: datetime, t_s: ArrayLike) -> tuple[float, Array]:
    """The two-part Julian date in TT."""
    day, fraction = _julian_epoch(epoch.astimezone(UTC) if epoch.tzinfo else epoch)
    return day, fraction + np.asarray(t_s, dtype=np.float64) / _DAY_S


@lru_cache(maxsize=4)
def _julian_epoch(epoch: datetime) -> tuple[float, float]:
    erfa = _erfa()
    utc = erfa.dtf2d(b"UTC", *epoch.timetuple()[:5], epoch.second + epoch.microsecond / 1e6)[:2]
    day, fraction, _ = erfa.taitt(*erfa.utctai(*utc)[:2])
    return float(day), float(fraction)


def _erfa() -> Any:
    """ERFA's bare functions, which return a status where the wrapped ones warn of a "dubious year"."""
    import erfa

    return erfa.ufunc
