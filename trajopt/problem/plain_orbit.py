"""An end's orbit in the few forms that the solver and the verifier read."""

from __future__ import annotations

import math
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import TypeVar

from trajopt.problem.orbit_forms import ClassicalOrbit, Orbit
from trajopt.problem.parts import Body, CircularSun, Statement
from trajopt.problem.size_and_shape import with_a_and_e

Form = TypeVar("Form", bound=Orbit)

# The Earth rotation angle (IERS Conventions 2010, eq. 5.15) less one turn a day: what is left follows the mean Sun.
_NOON_OF_J2000 = datetime(2000, 1, 1, 12, tzinfo=UTC)
_TURNS_AT_J2000, _TURNS_A_DAY = 0.7790572732640, 0.00273781191135448


def plain(problem: Statement, orbit: Form) -> Form:
    """The same orbit with no mean anomaly or local time, and with a and e wherever two keys decide them.

    A target may keep exactly one of its apses' altitudes and c3, with a and e both None.
    """
    if not isinstance(orbit, ClassicalOrbit):
        return orbit
    found = plain_conic(orbit, problem.body, "target" if orbit is problem.target else "initial")
    if found.local_time_h is not None:
        sun = mean_sun(problem)
        assert sun is not None
        raan = (sun[0] + math.tau * (found.local_time_h - 12) / 24) % math.tau
        found = replace(found, raan_rad=raan, raan_rate_rad_s=sun[1], local_time_h=None)
    return found  # type: ignore[return-value]


def plain_conic(orbit: ClassicalOrbit, body: Body, end: str) -> ClassicalOrbit:
    """As `plain`, but for the local time, which needs the whole problem."""
    orbit = with_a_and_e(orbit, body, end)
    if orbit.mean_anomaly_rad is None or orbit.e is None:
        return orbit
    from trajopt.orbits.kepler import mean_to_true  # late: only this form needs NumPy

    return replace(orbit, true_anomaly_rad=float(mean_to_true(orbit.mean_anomaly_rad, orbit.e)), mean_anomaly_rad=None)


def mean_sun(problem: Statement) -> tuple[float, float] | None:
    """The mean Sun's right ascension at t = 0 and its rate, in rad and rad/s. None if the problem has no such Sun."""
    if isinstance(problem.sun, CircularSun):
        sense = math.copysign(1.0, math.cos(problem.sun.obliquity_rad))
        return sense * problem.sun.longitude_rad, sense * math.tau / problem.sun.period_s
    if problem.body.name != "earth" or problem.epoch is None:
        return None
    days = (problem.epoch - _NOON_OF_J2000) / timedelta(days=1)
    return math.tau * ((_TURNS_AT_J2000 + _TURNS_A_DAY * days) % 1), math.tau * _TURNS_A_DAY / 86400
