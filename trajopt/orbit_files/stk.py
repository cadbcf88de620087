"""STK's ephemeris files, of positions and velocities."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from trajopt.orbit_files import times
from trajopt.orbit_files.centers import center_named
from trajopt.orbit_files.faults import CUT_OFF, OrbitFileError, quoted
from trajopt.orbit_files.frames import frame_named
from trajopt.orbit_files.numbers import components, number
from trajopt.orbit_files.picking import Picker
from trajopt.orbit_files.records import Metadata, Rows, Segment
from trajopt.orbit_files.text import Line, Text

Header = dict[str, Line]

_KEYWORDS = (
    *("scenarioepoch", "centralbody", "coordinatesystem", "coordinatesystemepoch"),
    *("distanceunit", "timeformat", "numberofephemerispoints"),
)
_NUMBERS_IN_A_ROW = {"ephemeristimeposvel": 6, "ephemeristimeposvelacc": 9}
_UNITS_KM = {"meters": 1e-3, "kilometers": 1.0, "feet": 0.3048e-3, "kilofeet": 0.3048, "nauticalmiles": 1.852}
_ELAPSED_S = {"epsec": 1, "epmin": 60, "ephr": 3600, "epday": times.DAY_S}
# How each is read, its time scale, and the words that it takes up.
_DATES: dict[str, tuple[Callable[[str, str, int], times.Instant], str, int]] = {
    "utcg": (times.from_gregorian, "UTC", 4),
    "taig": (times.from_gregorian, "TAI", 4),
    "tdtg": (times.from_gregorian, "TT", 4),
    "tdbg": (times.from_gregorian, "TDB", 4),
    "iso-ymd": (times.from_iso, "UTC", 1),
    "jdate": (times.from_julian, "UTC", 1),
}
_NO_FRAME = "it states no CoordinateSystem, so its states are taken as Earth-fixed; add that line if they are not"


def read_stk(text: Text, picker: Picker) -> Iterator[Segment]:
    lines = ((place, line) for place, line in text.lines() if not line.startswith("#"))
    header, (table_line, kind) = _header(lines)
    if (width := _NUMBERS_IN_A_ROW.get(kind.lower())) is None:
        raise OrbitFileError(f"{quoted(kind)} is not read; have the file written as EphemerisTimePosVel", table_line)
    if not picker.takes("", ""):
        return
    instant_of, scale, time_words = _clock(header, table_line)
    metadata, unit_km = _metadata(header, scale), _unit_km(header)
    rows, place, has_ended = Rows(), table_line, False
    for place, line in lines:
        words = line.split()
        if has_ended := [word.lower() for word in words] == ["end", "ephemeris"]:
            break
        if line.lower().startswith(("covariance", "stateerror", "begin")):
            has_ended = any(later.lower().split() == ["end", "ephemeris"] for _, later in lines)
            break
        if len(words) != time_words + width:
            raise OrbitFileError(f"a row needs a time and {width} numbers; this one is damaged or cut off", place)
        state = components(words[time_words : time_words + 6], place)
        rows.add(instant_of(" ".join(words[:time_words]), place), state, place)
    _check_whole(header, len(rows), place, has_ended=has_ended)
    yield from rows.segments(metadata, (unit_km, unit_km))


def _header(lines: Iterator[Line]) -> tuple[Header, Line]:
    """The keywords above the table, and the line that names its kind."""
    header, place = Header(), 0
    for place, line in lines:
        keyword, *value = line.split(None, 1)
        if keyword.lower().startswith("ephemeris") and not value:
            return header, (place, keyword)
        if keyword.lower() in _KEYWORDS:
            header[keyword.lower()] = place, "".join(value).partition("#")[0].strip()
    raise OrbitFileError("the file ends with no EphemerisTimePosVel; it is cut off, or is no ephemeris", place)


def _clock(header: Header, table_line: int) -> tuple[Callable[[str, int], times.Instant], str, int]:
    """How a row's time is read, its time scale, and the words that it takes up."""
    line, name = header.get("timeformat", (table_line, "EpSec"))
    if name.lower() in _DATES:
        read, scale, words = _DATES[name.lower()]
        return lambda text, place: read(text, scale, place), scale, words
    if (unit_s := _ELAPSED_S.get(name.lower())) is None:
        raise OrbitFileError(f"the TimeFormat {quoted(name)} is unknown; have it written in EpSec or UTCG", line)
    if "scenarioepoch" not in header:
        raise OrbitFileError("no ScenarioEpoch stands above this table, so its rows have no dates; add one", table_line)
    origin = _date(*header["scenarioepoch"])

    def after_origin(text: str, place: int) -> times.Instant:
        instant = origin + round(number(text, "the time", place) * unit_s * times.SECOND)
        if not times.is_in_range(instant):
            raise OrbitFileError(f"the time {quoted(text)} is outside the years 1000 to 9998", place)
        return instant

    return after_origin, "UTC", 1


def _date(line: int, text: str) -> times.Instant:
    read = times.from_iso if text[4:5] == "-" else times.from_gregorian
    return read(text.removesuffix("UTCG").strip(), "UTC", line)


def _metadata(header: Header, scale: str) -> Metadata:
    center_line, center_name = header.get("centralbody", (None, "Earth"))
    center = center_named(center_name, center_line)
    frame_line, name = header.get("coordinatesystem", (None, "Fixed"))
    frame = frame_named("ICRF" if (name.lower(), center) == ("inertial", "earth") else name, center, frame_line)
    is_frozen = name.lower().endswith("ofepoch")
    if is_frozen and "coordinatesystemepoch" not in header:
        raise OrbitFileError(f"the frame {quoted(name)} needs a CoordinateSystemEpoch; add one", frame_line)
    defaults = {"centralbody": "the centre is Earth", "distanceunit": "lengths are in metres"}
    return Metadata(
        center=center,
        center_line=center_line,
        frame=frame,
        frame_epoch=_date(*header["coordinatesystemepoch"]) if is_frozen else None,
        time_scale=scale,
        assumptions=tuple(
            f"{default}, which is STK's default" for key, default in defaults.items() if key not in header
        ),
        warnings=(_NO_FRAME,) * (frame_line is None),
    )


def _unit_km(header: Header) -> float:
    line, name = header.get("distanceunit", (None, "Meters"))
    if name.lower() not in _UNITS_KM:
        raise OrbitFileError(f"the DistanceUnit {quoted(name)} is unknown; have it written in Meters", line)
    return _UNITS_KM[name.lower()]


def _check_whole(header: Header, count: int, last_line: int, *, has_ended: bool) -> None:
    if not has_ended:
        raise OrbitFileError(f'the file ends with no "END Ephemeris"; {CUT_OFF}', last_line)
    if not count:
        raise OrbitFileError("the table has no rows", last_line)
    if stated := header.get("numberofephemerispoints"):
        line, text = stated
        if count < number(text, "NumberOfEphemerisPoints", line):
            reason = f"NumberOfEphemerisPoints is {text}, but the table has {count} rows; restore them, or correct it"
            raise OrbitFileError(reason, line)
