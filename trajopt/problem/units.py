"""Quantities with units, such as "350 mN", read into the units that the typed objects use."""

from __future__ import annotations

import math
import re
from enum import Enum
from functools import cache, lru_cache

from trajopt.errors import InputError
from trajopt.problem.numerals import split_number
from trajopt.problem.spelling import shown
from trajopt.problem.unit_names import Unit, named_unit

__all__ = ["Dimension", "format_quantity", "parse_quantity", "unit_size"]


class Dimension(Enum):
    """A kind of quantity: the unit that it is returned in, the unit that people mostly write, and its name."""

    LENGTH = "km", "km", "a length"
    MASS = "kg", "kg", "a mass"
    TIME = "s", "s", "a time"
    ANGLE = "rad", "deg", "an angle"
    SPEED = "km/s", "km/s", "a speed"
    ACCELERATION = "km/s^2", "m/s^2", "an acceleration"
    FORCE = "N", "N", "a force"
    POWER = "W", "W", "a power"
    ELECTRIC_POWER = "kW", "kW", "a power"
    ANGULAR_RATE = "rad/s", "deg/day", "an angular rate"
    GRAVITATIONAL_PARAMETER = "km^3/s^2", "km^3/s^2", "a gravitational parameter"
    AREA = "m^2", "m^2", "an area"
    DENSITY = "kg/m^3", "kg/m^3", "a density"
    SPECIFIC_ENERGY = "km^2/s^2", "km^2/s^2", "a squared speed"

    def __init__(self, unit: str, customary_unit: str, noun: str) -> None:
        self.unit = unit
        self.customary_unit = customary_unit
        self.noun = noun


_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_FACTOR = re.compile(
    r"""\s* (?P<join>/|per\b|[*.·⋅]|) \s*
        (?: \( (?P<group>[^()]+) \) | (?P<name>g0|°|[^\W\d]+) )
        (?: (?:\s*(?:\^|\*\*)\s*)? (?P<power>[+-]?[1-9]|\([+-]?[1-9]\)) )?""",
    re.VERBOSE,
)


def parse_quantity(value: object, dimension: Dimension, key: str, *, allow_infinite: bool = False) -> float:
    """The size of a quantity in `dimension.unit`. Anything unfit, a bare number too, is an InputError for `key`."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        example = f'"1.5 {dimension.customary_unit}"'
        raise InputError(f"takes {dimension.noun} such as {example}, not {shown(value)}", key)
    number, unit = split_number(value if isinstance(value, str) else shown(value), key)
    if math.isnan(number) or (math.isinf(number) and not allow_infinite):
        raise InputError(f"must be a finite number, not {shown(value)}", key)
    if not unit:
        fix = f'"{number:.15g} {dimension.customary_unit}"'
        raise InputError(f"{shown(value)} has no unit; write {fix}, or the unit that you mean", key)
    size = number * unit_size(unit, dimension, key)
    if math.isfinite(number) and not math.isfinite(size):
        raise InputError(f"{shown(value)} is too large", key)
    return size


def format_quantity(size: float, dimension: Dimension) -> str:
    """A size in `dimension.unit` as text that `parse_quantity` reads back bit for bit."""
    return f"{float(size)!r} {dimension.unit}"


def dimensions_of(unit: str, key: str) -> list[Dimension]:
    """Those that a unit can measure."""
    return _dimensions().get(_compound_unit(unit, key)[1:], [])


@cache
def _dimensions() -> dict[tuple[object, ...], list[Dimension]]:
    powers = {kind: _compound_unit(kind.unit, "")[1:] for kind in Dimension}
    return {wanted: [kind for kind in Dimension if powers[kind] == wanted] for wanted in powers.values()}


@lru_cache(maxsize=1024)
def unit_size(unit: str, dimension: Dimension, key: str) -> float:
    """How many of `dimension.unit` make one `unit`."""
    given, wanted = _compound_unit(unit, key), _compound_unit(dimension.unit, key)
    if given[1:] != wanted[1:]:
        kinds = (f"{kind.noun}, not" for kind in dimensions_of(unit, key))
        measures = f"{shown(unit)} measures {next(kinds, 'something other than')} {dimension.noun}"
        raise InputError(f'{measures}; use a unit such as "{dimension.customary_unit}"', key)
    return given.size / wanted.size


def _compound_unit(text: str, key: str) -> Unit:
    """A product of powers of named units: "km^3/s^2", "km³/s²", "km3 s-2" or "kg*m/(s*s)"."""
    rest = text.translate(_SUPERSCRIPTS).strip()
    unit = Unit(1.0)
    while rest:
        factor = _FACTOR.match(rest)
        if factor is None:
            raise InputError(f'cannot read the unit {shown(text)}; write one number, then a unit like "km/s^2"', key)
        base = _compound_unit(factor["group"], key) if factor["group"] else named_unit(factor["name"], key)
        power = int((factor["power"] or "1").strip("()"))
        try:
            unit = unit.times(base, -power if factor["join"] in ("/", "per") else power)
        except ArithmeticError:
            raise InputError(f"the unit {shown(text)} is too large or too small", key) from None
        rest = rest[factor.end() :]
    return unit
