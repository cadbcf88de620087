"""One varied key, written KEY=START:STOP:COUNT, as its evenly spaced values."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta

from trajopt.errors import InputError
from trajopt.problem.dates import parse_epoch
from trajopt.problem.layout import CURVES, STATE, TABLES
from trajopt.problem.notations import has_compass_side, parse_local_time, parse_longitude
from trajopt.problem.numerals import split_number
from trajopt.problem.overrides import apply_overrides
from trajopt.problem.spelling import shown
from trajopt.problem.table import canonical_key
from trajopt.problem.units import Dimension, unit_size

MAX_CASES = 10_000

_EXAMPLES = '"spacecraft.thrust=0.2 N:0.4 N:5" or epoch=2027-01-01:2027-12-15:24'
_LONGEST_TEXT = 400
_NOT_NUMBERS = (
    *(*STATE, "assist", "orbit", *CURVES, "name", "format", "planet", "moving", "minimize", "planar", "model"),
    *("third_bodies", "solar_power", "pole", "elements", "file"),
)


@dataclass(frozen=True)
class Range:
    """`values` are numbers in `unit`, which is empty for a pure number, or else times in UTC."""

    key: str
    values: tuple[float, ...] | tuple[datetime, ...]
    unit: str = ""

    @property
    def label(self) -> str:
        return f"{self.key} ({self.unit})" if self.unit else self.key

    def cell(self, place: int) -> str:
        """A value without its unit."""
        value = self.values[place]
        return value.isoformat().replace("+00:00", "Z") if isinstance(value, datetime) else f"{value:.15g}"

    def text(self, place: int) -> str:
        """A value as a problem file would write it."""
        return f"{self.cell(place)} {self.unit}".rstrip()


def parse_range(written: object) -> Range:
    """Raises InputError, with the key "vary" if the form itself is at fault."""
    text = written if isinstance(written, str) and len(written) <= _LONGEST_TEXT else ""
    written_key, _, rest = text.partition("=")
    ends, _, written_count = rest.rpartition(":")
    if not written_key.strip() or ":" not in ends:
        raise InputError(f"{shown(written)} is not KEY=START:STOP:COUNT; write it as {_EXAMPLES}", "vary")
    apply_overrides({}, [f"{written_key}="])  # refuses an unknown key, and names the nearest
    key = ".".join(map(canonical_key, written_key.strip(". ").split(".")))
    name = key.rpartition(".")[2]
    if key in TABLES or name in _NOT_NUMBERS or name.isdecimal():
        raise InputError("is not a number, a quantity or a date, so it has no range; run a sweep for each value", key)
    if not written_count.strip().isdecimal() or not 2 <= (count := int(written_count)) <= MAX_CASES:
        reason = f"the count must be a whole number from 2 to {MAX_CASES}, not {shown(written_count.strip())}"
        raise InputError(reason, "vary")

    found = _dates(key, ends, count) if name in ("epoch", "latest") else _numbers(key, _as_numbers(key, ends), count)
    if len(set(found.values)) < count:
        raise InputError(f"{shown(ends)} does not hold {count} different values; move START and STOP apart", key)
    return found


def _dates(key: str, ends: str, count: int) -> Range:
    # A time of day has colons too, so take the one at which both sides are dates.
    parts = ends.split(":")
    cuts = sorted(range(1, len(parts)), key=lambda cut: abs(2 * cut - len(parts)))
    faults = []
    for cut in cuts:
        try:
            start, stop = (parse_epoch(":".join(side).strip(" \"'"), key) for side in (parts[:cut], parts[cut:]))
        except InputError as fault:
            faults.append(fault)
            continue
        step_s = (stop - start).total_seconds() / (count - 1)
        return Range(key, (*(start + timedelta(seconds=round(n * step_s)) for n in range(count - 1)), stop))
    raise faults[0]


def _as_numbers(key: str, ends: str) -> str:
    """The ends with times of day in hours, and longitudes east or west in degrees east."""
    parts = [part.strip(" \"'") for part in ends.split(":")]
    if key == "target.local_time" and len(parts) in (4, 6):
        half = len(parts) // 2
        return ":".join(f"{parse_local_time(':'.join(side), key)!r} h" for side in (parts[:half], parts[half:]))
    if key == "target.geo_longitude" and any(map(has_compass_side, parts)):
        return ":".join(f"{math.degrees(parse_longitude(part, key)):.14g} deg" for part in parts)
    return ends


def _numbers(key: str, ends: str, count: int) -> Range:
    if ends.count(":") > 1:
        raise InputError(f"{shown(ends)} is more than START:STOP; write it as {_EXAMPLES}", "vary")
    (start, unit), (stop, stop_unit) = (split_number(end.strip(" \"'"), key) for end in ends.split(":"))
    if bool(unit) != bool(stop_unit):
        either = unit or stop_unit
        raise InputError(f"needs its unit at both ends, as in {shown(f'{start:g} {either}:{stop:g} {either}')}", key)
    if stop_unit != unit:
        stop *= _unit_ratio(stop_unit, unit, key)
    if not abs(stop - start) < float("inf"):
        raise InputError(f"the ends of a range must be finite, not {shown(ends)}", key)
    inner = (_tidied(start + (stop - start) * n / (count - 1), abs(stop - start)) for n in range(1, count - 1))
    return Range(key, (start, *inner, float(f"{stop:.15g}")), " ".join(unit.split()))


def _tidied(value: float, span: float) -> float:
    """Without the noise of rounding: 0.3, and not 0.30000000000000004."""
    return 0.0 if abs(value) < 1e-14 * span else float(f"{value:.14g}")


def _unit_ratio(unit: str, other: str, key: str) -> float:
    for dimension in Dimension:
        with suppress(InputError):
            return unit_size(unit, dimension, key) / unit_size(other, dimension, key)
    raise InputError(f"cannot convert {shown(unit)} to {shown(other)}; give both ends in the same unit", key)
