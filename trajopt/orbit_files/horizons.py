"""Tables of vectors or of osculating elements from JPL's Horizons: labelled, plain or as CSV."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from functools import partial

from trajopt.orbit_files import times
from trajopt.orbit_files.centers import center_named
from trajopt.orbit_files.conics import Conic
from trajopt.orbit_files.faults import CUT_OFF, OrbitFileError, printable, quoted
from trajopt.orbit_files.frames import Frame, frame_named
from trajopt.orbit_files.json_objects import json_objects
from trajopt.orbit_files.numbers import components, number
from trajopt.orbit_files.picking import Picker
from trajopt.orbit_files.records import Metadata, Record, Rows, Snapshot
from trajopt.orbit_files.text import Line, Text
from trajopt.orbits.bodies import AU_KM

LARGEST_JSON_BYTES = 16 << 20

Header = dict[str, Line]
Row = tuple[int, str, dict[str, str]]  # its line, its Julian date, and its values by their labels

_HEADER_LINE = re.compile(
    r"(Target body name|Center body name|Center-site name|Output units|Output type|Reference frame"
    r"|Coordinate syst\w*|Keplerian GM|System GM) *: *([^{]*)"
)
_TIME_COLUMN = re.compile(r"JD(TDB|CT|UTC?|TT)\b")
_DATED = re.compile(r"(\S+) *= *(?:A\.D\.|B\.C\.)")
_LABEL = re.compile(r"\b[A-Za-z_]{1,8} *=")
_UNITS = {"KM-S": (1.0, 1.0), "KM-D": (1.0, times.DAY_S), "AU-D": (AU_KM, times.DAY_S)}
_VECTORS = ("X", "Y", "Z", "VX", "VY", "VZ")
_ELEMENTS = ("QR", "EC", "IN", "OM", "W", "TA")
_MOST_COLUMNS = 200


def read_horizons_json(text: Text, picker: Picker) -> Iterator[Record]:
    """The API wraps the same text in JSON. Lines are then counted within that text."""
    for line, answer in json_objects(text, LARGEST_JSON_BYTES):
        if not isinstance(result := answer.get("result"), str):
            raise OrbitFileError(f"Horizons gave no table: {printable(str(answer.get('error', '')), 100)}", line)
        yield from read_horizons(Text(io.BytesIO(result.encode(errors="replace"))), picker)


def read_horizons(text: Text, picker: Picker) -> Iterator[Record]:
    lines, header, columns, place = text.lines(), Header(), list[str](), 0
    has_table = in_columns = False
    for place, line in lines:
        if line.startswith("$$SOE"):
            rows = _rows(lines, columns, place)
            if _is_wanted(header, picker, place):
                yield from _records(header, columns, rows, place)
            for _ in rows:
                pass
            header, columns, has_table = {}, [], True
        elif found := _HEADER_LINE.match(line):
            header[found[1].replace("systm", "system")] = place, found[2].strip()
        elif "Target body name" in header and _TIME_COLUMN.match(line):
            columns, in_columns = _cells(line) if "," in line else line.split()[:1], "," not in line
        elif in_columns := in_columns and not line.startswith("*") and len(columns) < _MOST_COLUMNS:
            columns += line.split()
    if header or not has_table:
        cause = "it is cut off, or Horizons answered with a message"
        raise OrbitFileError(f"the file ends with no table that starts with $$SOE; {cause}", place)


def _cells(line: str) -> list[str]:
    return [cell.strip() for cell in line.rstrip(", ").split(",")]


def _stated(header: Header, name: str, table_line: int) -> Line:
    if name not in header:
        fix = "ask Horizons for vectors or elements, and keep its whole answer"
        raise OrbitFileError(f'no line "{name}" stands above this table; {fix}', table_line)
    return header[name]


def _is_wanted(header: Header, picker: Picker, place: int) -> bool:
    """A target is written as in "1 Ceres (A801 AA)" or "TESS (spacecraft) (-95)"."""
    name = _stated(header, "Target body name", place)[1]
    short = name.partition(" (")[0]
    count, _, rest = short.partition(" ")
    names = short, *re.findall(r"\(([^()]*)\)", name), *((count, rest) if count.isdecimal() else ())
    return picker.takes(name, "", *names)


def _rows(lines: Iterator[Line], columns: list[str], place: int) -> Iterator[Row]:
    """Up to $$EOE. A row is one line of CSV, or a line with the date and more with the numbers."""
    row: list[str] = []
    start = place
    for place, line in lines:
        dated, is_end = _DATED.match(line), line.startswith("$$EOE")
        if row and (dated or is_end):
            yield _row(row, columns, start)
        if is_end:
            return
        if dated:
            row, start = [dated[1]], place
        elif row and len(row) <= _MOST_COLUMNS:
            row += _LABEL.sub(" ", line).split()
        else:
            yield _row(_cells(line), columns, place)
    raise OrbitFileError(f"the table has no $$EOE to end it; {CUT_OFF}", place)


def _row(cells: list[str], columns: list[str], place: int) -> Row:
    if len(cells) != len(columns):
        reason = f"the heading has {len(columns)} columns, and this row has {len(cells)}; it is damaged or cut off"
        raise OrbitFileError(reason, place)
    return place, cells[0], dict(zip(columns, cells, strict=True))


def _records(header: Header, columns: list[str], rows: Iterator[Row], place: int) -> Iterator[Record]:
    is_vectors = set(_VECTORS) <= set(columns)
    if not (is_vectors or set(_ELEMENTS) <= set(columns)):
        fix = "ask Horizons for vectors with positions and velocities (VEC_TABLE=2), or for elements"
        raise OrbitFileError(f"this table has no whole state; {fix}", place)
    metadata = _metadata(header, columns[0], place)
    units_line, units = _stated(header, "Output units", place)
    if (sizes := _UNITS.get(units.partition(",")[0].strip().upper())) is None:
        raise OrbitFileError(f"the units {quoted(units)} are unknown; ask for {', '.join(_UNITS)}", units_line)
    length_km, time_s = sizes
    mu = 0.0 if is_vectors else _mu_km3_s2(header, place)
    gathered, is_empty = Rows(), True
    for line, julian, values in rows:
        instant, is_empty = times.from_julian(julian, metadata.time_scale, line), False
        if is_vectors:
            gathered.add(instant, components([values[name] for name in _VECTORS], line), line)
        else:
            q, e, i, raan, argp, anomaly = (number(values[name], name, line) for name in _ELEMENTS)
            conic = Conic(q * length_km, e, i, raan, argp, mu).checked(line)
            yield Snapshot(metadata, instant, line, partial(conic.state, anomaly))
    if is_empty:
        raise OrbitFileError("the table has no rows", place)
    if is_vectors:
        yield from gathered.segments(metadata, (length_km, length_km / time_s))


def _metadata(header: Header, time_column: str, place: int) -> Metadata:
    center_line, center_name = _stated(header, "Center body name", place)
    center = center_named(center_name.partition("(")[0], center_line)
    site_line, site = header.get("Center-site name", (place, "BODY CENTER"))
    if site.upper() not in ("BODY CENTER", "BODYCENTRIC", "GEOCENTRIC"):
        raise OrbitFileError(f"the states count from the site {quoted(site)}; ask for the body's centre", site_line)
    kind_line, kind = header.get("Output type", (place, "GEOMETRIC"))
    if not kind.upper().startswith("GEOMETRIC"):
        raise OrbitFileError(f"the states are {quoted(kind)}; ask for geometric ones (VEC_CORR=NONE)", kind_line)
    scale = times.scale_named(time_column.removeprefix("JD").strip(), place)
    return Metadata(center=center, center_line=center_line, frame=_frame(header, center, place), time_scale=scale)


def _frame(header: Header, center: str, place: int) -> Frame:
    """Older tables give the plane on a line of its own. Horizons' J2000 is the ICRF, with no frame bias."""
    line, name = _stated(header, "Reference frame", place)
    frame = frame_named("ICRF" if name.startswith("ICRF/J2000") else name, center, line)
    line, plane = header.get("Coordinate system", (line, ""))
    if plane.startswith("Ecliptic and Mean Equinox of Reference"):
        return Frame.ECLIPTIC
    if plane and not plane.startswith("Earth Mean Equator and Equinox of Reference"):
        raise OrbitFileError(f"the frame {quoted(plane)} is unknown; ask for the ICRF or the ecliptic", line)
    return frame


def _mu_km3_s2(header: Header, place: int) -> float:
    line, stated = header.get("System GM") or _stated(header, "Keplerian GM", place)
    size, _, unit = stated.partition(" ")
    if not (found := re.fullmatch(r"(au|km)\^3/([ds])\^2", unit.strip().lower())):
        raise OrbitFileError(f"the unit of GM, {quoted(unit)}, is unknown", line)
    length_km, time_s = AU_KM if found[1] == "au" else 1.0, times.DAY_S if found[2] == "d" else 1.0
    return number(size, "GM", line) * length_km**3 / time_s**2
