"""From a file's frame to the axes of the ICRF, with no data but ERFA's series."""

from __future__ import annotations

import re
from enum import StrEnum

import numpy as np
from erfa import ufunc as erfa

from trajopt.orbit_files.faults import OrbitFileError, quoted
from trajopt.orbit_files.times import Instant, julian_tt, julian_ut1
from trajopt.orbits.arrays import Array
from trajopt.orbits.ephemeris import axes_to_icrf

_EARTH_ROTATION_RAD_S = 7.292115146706979e-5  # the rate of the Earth rotation angle
_J2000 = (2451545.0, 0.0)


class Frame(StrEnum):
    ICRF = "ICRF"
    GCRF = "GCRF"
    EME2000 = "EME2000"
    ECLIPTIC = "ecliptic of J2000"
    MOD = "MOD"
    TOD = "TOD"
    TEME = "TEME"
    ITRF = "ITRF"


ASSUMED = {
    Frame.EME2000: "EME2000 is turned by the frame bias, 0.023 arcsec",
    Frame.MOD: "MOD is turned by the IAU 2006 precession",
    Frame.TOD: "TOD is turned by the IAU 2006/2000A precession and nutation",
    Frame.TEME: "TEME is turned by the IAU 2006/2000A precession and nutation",
    Frame.ITRF: "ITRF is turned with UT1 = UTC and no polar motion, which is good to 0.07 km in each 1000 km",
}

_OF_EARTH = (Frame.MOD, Frame.TOD, Frame.TEME, Frame.ITRF)
# In capitals, with nothing but letters and digits.
_NAMES = {
    Frame.ICRF: "ICRF[123]?|ICRS",
    Frame.GCRF: "GCR[FS]",
    Frame.EME2000: "EME2000|M?J2000|J2K|EMEJ2000|MJ2000EQ",
    Frame.ECLIPTIC: "ECLIPJ2000|ECLIPTIC(OF)?(J2000|J20000)?|EMO2000",
    Frame.MOD: "MOD|MEANOF(DATE|EPOCH)",
    Frame.TOD: "TOD|TRUEOF(DATE|EPOCH)",
    Frame.TEME: "TEME(OFDATE|OFEPOCH)?",
    Frame.ITRF: r"ITR[FS](\d\d|\d{4})?|ECEF|FIXED",
}


def frame_named(name: str, center: str, line: int | None) -> Frame:
    letters = re.sub(r"[^A-Z0-9]", "", name.upper())
    frame = next((frame for frame, names in _NAMES.items() if re.fullmatch(names, letters)), None)
    if frame is None:
        known = "GCRF, ICRF, EME2000, MOD, TOD, TEME, ITRF or the ecliptic of J2000"
        raise OrbitFileError(f"the frame {quoted(name)} is unknown; have the file written in {known}", line)
    if frame in _OF_EARTH and center != "earth":
        fix = "have the file written in ICRF or EME2000"
        raise OrbitFileError(f'the frame {quoted(name)} is known only about Earth, not "{center}"; {fix}', line)
    return frame


def in_body_axes(state: Array, frame: Frame, center: str, instant: Instant, frame_epoch: Instant | None) -> Array:
    """In the inertial axes of a problem about `center`. A frame of date is frozen at its own epoch, if it has one."""
    if (frame, center) == (Frame.ECLIPTIC, "sun"):
        return state
    position, velocity = state.reshape(2, 3)
    if frame is Frame.ITRF:
        velocity = velocity + np.cross([0.0, 0.0, _EARTH_ROTATION_RAD_S], position)
    date = instant if frame_epoch is None or frame is Frame.ITRF else frame_epoch
    return np.ravel(np.array([position, velocity]) @ _from_icrf(frame, date) @ axes_to_icrf(center))


def _from_icrf(frame: Frame, instant: Instant) -> Array:
    tt, ut1 = julian_tt(instant), julian_ut1(instant)
    match frame:
        case Frame.ICRF | Frame.GCRF:
            matrix = np.eye(3)
        case Frame.ECLIPTIC:
            matrix = axes_to_icrf("sun").T
        case Frame.EME2000:
            matrix = erfa.bp06(*_J2000)[0]
        case Frame.MOD:
            matrix = erfa.pmat06(*tt)
        case Frame.TOD:
            matrix = erfa.pnm06a(*tt)
        case Frame.TEME:  # it is the frame that the mean sidereal time of 1982 turns into the Earth's
            matrix = erfa.rz(erfa.era00(*ut1) - erfa.gmst82(*ut1), erfa.c2i06a(*tt))
        case Frame.ITRF:
            matrix = erfa.c2t06a(*tt, *ut1, 0.0, 0.0)
    return np.asarray(matrix)
