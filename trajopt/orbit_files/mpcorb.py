"""The Minor Planet Center's one-line orbits, as in MPCORB.DAT."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import date
from functools import partial

from trajopt.orbit_files import times
from trajopt.orbit_files.conics import BY_GAUSS, GAUSS_MU_KM3_S2, Conic
from trajopt.orbit_files.faults import CUT_OFF, OrbitFileError, quoted
from trajopt.orbit_files.frames import Frame
from trajopt.orbit_files.numbers import number
from trajopt.orbit_files.picking import Picker
from trajopt.orbit_files.records import Metadata, Snapshot
from trajopt.orbit_files.text import Text
from trajopt.orbits.bodies import AU_KM

ORBIT_LINE = re.compile(r"[\w~].{18} [I-L]\d\d[1-9A-C][1-9A-V] [ \d]{3}\.\d", re.ASCII)

_METADATA = Metadata(center="sun", frame=Frame.ECLIPTIC, time_scale="TT", assumptions=(BY_GAUSS,))
_END_OF_ELEMENTS = 103
_NAME = slice(166, 194)
_FIELDS = {
    "mean anomaly": (26, 35), "argument of perihelion": (37, 46), "node": (48, 57), "inclination": (59, 68),
    "eccentricity": (70, 79), "semi-major axis": (92, 103),
}  # fmt: skip


def read_mpcorb(text: Text, picker: Picker) -> Iterator[Snapshot]:
    in_preamble = True
    for place, line in text.lines():
        if not ORBIT_LINE.match(line):
            if in_preamble or line.startswith("#"):
                continue
            raise OrbitFileError(f"{quoted(line)} is not an orbit in the MPC's columns, or it is cut off", place)
        in_preamble = False
        if len(line) < _END_OF_ELEMENTS:
            reason = f"ends at column {len(line)}, and the elements run to column {_END_OF_ELEMENTS}; {CUT_OFF}"
            raise OrbitFileError(reason, place)
        packed, readable = line[:7].strip(), line[_NAME].strip()
        count, bracket, name = readable.partition(") ")
        if picker.takes(readable, packed, *((count[1:], name, f"{count[1:]} {name}") if bracket else ())):
            yield _snapshot(place, line)


def _snapshot(place: int, line: str) -> Snapshot:
    if any(line[start - 1] != " " for start, _ in _FIELDS.values()):
        raise OrbitFileError("the elements are out of the MPC's columns; copy the line again", place)
    anomaly, argp, raan, i, e, a_au = (number(line[slice(*at)], f"the {name}", place) for name, at in _FIELDS.items())
    if e >= 1:
        raise OrbitFileError(f"the eccentricity is {e:g}, and this format holds only ellipses", place)
    conic = Conic(a_au * AU_KM * (1 - e), e, i, raan, argp, GAUSS_MU_KM3_S2).checked(place)
    return Snapshot(_METADATA, _epoch(line[20:25], place), place, partial(conic.at_mean_anomaly, anomaly))


def _epoch(packed: str, place: int) -> times.Instant:
    """The century, the month and the day are each one digit in base 36."""
    century, month, day = (int(digit, 36) for digit in packed[0] + packed[3:])
    try:
        return times.from_day(date(100 * century + int(packed[1:3]), month, day).toordinal(), 0.0, "TT")
    except ValueError:
        raise OrbitFileError(f"the packed epoch {quoted(packed)} is not a date", place) from None
