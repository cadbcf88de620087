"""Where the Sun is, and the bodies that can hide it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from trajopt.eclipses.track import lengths
from trajopt.errors import InputError
from trajopt.orbits import ephemeris
from trajopt.orbits.bodies import AU_KM, BODIES
from trajopt.problem.model import CircularSun, Problem
from trajopt.propagation import tables
from trajopt.results.calendar import DAY_S

Motion = Callable[[np.ndarray], np.ndarray]  # from times in s to positions in km, in the central body's axes

_LIGHT_KM_S = 299792.458
_OTHER_BODY = {"earth": "moon", "moon": "earth"}
# The most that the Moon has, relative to Earth.
_MOON_DISTANCE_KM, _MOON_SPEED_KM_S, _MOON_ACCELERATION_KM_S2 = 407_000.0, 1.11, 3.3e-6
# The Sun's direction turns no faster than from Mercury at perihelion.
_SUN_RATE_RAD_S = 1.3e-6


@dataclass(frozen=True)
class Occulter:
    """A sphere that casts a shadow. `position` is None for the central body. The rest are upper bounds."""

    name: str
    radius_km: float
    sun: Motion
    sun_rate_rad_s: float
    position: Motion | None = None
    distance_km: float = 0.0
    speed_km_s: float = 0.0
    acceleration_km_s2: float = 0.0


def central_body(problem: Problem, start_s: float, duration_s: float) -> Occulter:
    """With the Sun that the solver uses. Times count from `start_s` after the epoch."""
    name, radius_km, sun = problem.body.name, problem.body.radius_km, problem.sun
    if isinstance(sun, CircularSun):
        return Occulter(name or "body", radius_km, _circular(sun, start_s), math.tau / sun.period_s)
    epoch = problem.epoch
    assert name is not None
    assert epoch is not None
    try:
        ephemeris.sun_position_km(name, epoch, [start_s, start_s + duration_s])
    except ValueError as error:
        raise InputError(f"{error}, or shorten the duration", "epoch") from None
    return Occulter(name, radius_km, _real_sun(name, epoch, start_s, duration_s), _SUN_RATE_RAD_S)


def other_body(problem: Problem, start_s: float, duration_s: float) -> Occulter | None:
    """The Moon about Earth and Earth about the Moon, under the real Sun. Raises ValueError outside the Moon's years.

    Its Sun is where the light left it: the 20 arcseconds move a shadow that is cast from so far by 38 km.
    """
    centre, epoch = problem.body.name, problem.epoch
    if centre not in _OTHER_BODY or epoch is None or isinstance(problem.sun, CircularSun):
        return None
    ephemeris.require_years("moon", epoch, [start_s, start_s + duration_s])
    name, axes = _OTHER_BODY[centre], ephemeris.axes_to_icrf(centre)

    def position(t_s: np.ndarray) -> np.ndarray:
        moon = ephemeris.moon_position_km(epoch, start_s + t_s, extrapolate=True)
        return moon if name == "moon" else -moon @ axes

    def sun(t_s: np.ndarray) -> np.ndarray:
        light_s = lengths(ephemeris.sun_position_km("earth", epoch, start_s + t_s, extrapolate=True)) / _LIGHT_KM_S
        from_earth = ephemeris.sun_position_km("earth", epoch, start_s + t_s - light_s, extrapolate=True) @ axes
        return from_earth if name == "moon" else from_earth + position(t_s)

    return Occulter(
        *(name, BODIES[name].radius_km, _tabulated(sun, _piece_s(centre), duration_s), _SUN_RATE_RAD_S),
        *(_tabulated(position, DAY_S, duration_s), _MOON_DISTANCE_KM, _MOON_SPEED_KM_S, _MOON_ACCELERATION_KM_S2),
    )


def _circular(sun: CircularSun, start_s: float) -> Motion:
    plane = AU_KM * np.array([[1.0, 0.0, 0.0], [0.0, math.cos(sun.obliquity_rad), math.sin(sun.obliquity_rad)]])

    def position(t_s: np.ndarray) -> np.ndarray:
        longitude = sun.longitude_rad + math.tau * (start_s + t_s) / sun.period_s
        return np.asarray(np.column_stack([np.cos(longitude), np.sin(longitude)]) @ plane)

    return position


def _real_sun(centre: str, epoch: datetime, start_s: float, duration_s: float) -> Motion:
    def position(t_s: np.ndarray) -> np.ndarray:
        return ephemeris.sun_position_km(centre, epoch, start_s + t_s, extrapolate=True)

    return _tabulated(position, _piece_s(centre), duration_s)


def _piece_s(centre: str) -> float:
    """The solver's own, so that a transfer's eclipses come out at its arcs."""
    return DAY_S * (1.0 if centre in ("moon", "mercury") else 4.0)


def _tabulated(motion: Motion, piece_s: float, duration_s: float) -> Motion:
    """The series would take longer than the flight."""
    powers = np.ascontiguousarray(tables.fit(motion, piece_s, duration_s).coefficients.transpose(2, 0, 1))

    def position(t_s: np.ndarray) -> np.ndarray:
        pieces = np.minimum((t_s / piece_s).astype(int), powers.shape[1] - 1)
        share, total = (t_s / piece_s - pieces)[:, None], powers[0].take(pieces, axis=0)
        for power in powers[1:]:
            total *= share
            total += power.take(pieces, axis=0)
        return np.asarray(total)

    return position
