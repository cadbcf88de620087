"""The mean elements of a TLE or an OMM mean something only through SGP4."""

from __future__ import annotations

import math
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np
from sgp4.api import SGP4_ERRORS, WGS72, Satrec

from trajopt.orbit_files.faults import OrbitFileError
from trajopt.orbit_files.times import Instant, to_utc
from trajopt.orbits.arrays import Array

BY_SGP4 = "the mean elements become an osculating state by SGP4, with WGS 72, at their own epoch"

_DAY_0 = datetime(1949, 12, 31, tzinfo=UTC)
_DAY_MIN = 1440
_SLOWEST_REV_DAY, _FASTEST_REV_DAY = 1e-3, 20.0
_SGP4_XP = "4"


class MeanElements(NamedTuple):
    """Without the terms of drag, which do nothing at the epoch."""

    instant: Instant
    mean_motion_rev_day: float
    e: float
    i_deg: float
    raan_deg: float
    argp_deg: float
    mean_anomaly_deg: float
    line: int

    def state(self) -> Array:
        """In TEME."""
        rate, e, i_deg = self.mean_motion_rev_day, self.e, self.i_deg
        if not (_SLOWEST_REV_DAY < rate < _FASTEST_REV_DAY and 0 <= e < 1 and 0 <= i_deg <= 180):
            raise OrbitFileError(f"no orbit of Earth has {rate:g} rev/day, e = {e:g} and i = {i_deg:g} deg", self.line)
        days = (to_utc(self.instant) - _DAY_0) / timedelta(days=1)
        argp, i, anomaly, raan = map(math.radians, (self.argp_deg, i_deg, self.mean_anomaly_deg, self.raan_deg))
        satellite = Satrec()
        satellite.sgp4init(WGS72, "i", 0, days, 0.0, 0.0, 0.0, e, argp, i, anomaly, rate * math.tau / _DAY_MIN, raan)
        error, position, velocity = satellite.sgp4_tsince(0.0)
        if error:
            raise OrbitFileError(f"SGP4 refuses these elements: {SGP4_ERRORS[error]}", self.line)
        return np.array([*position, *velocity])


def check_ephemeris_type(kind: str, line: int) -> None:
    if kind == _SGP4_XP:
        raise OrbitFileError("ephemeris type 4 is for SGP4-XP, which is not read; give elements of type 0", line)
