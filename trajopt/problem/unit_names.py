"""What one unit name, such as "mN" or "degrees", is worth.

The names in daily use are tabled here. pint knows the rest, but its registry takes longer to build than many
problems take to solve, so it is asked only about names that the table lacks.
"""

from __future__ import annotations

import math
from functools import cache
from typing import Any, NamedTuple

from trajopt.errors import InputError
from trajopt.orbits.bodies import AU_KM, G0_KM_S2
from trajopt.problem.spelling import nearest, shown


class Unit(NamedTuple):
    """A multiple of km^length kg^mass s^time rad^angle. Angle counts as a dimension, so Hz is not rad/s."""

    size: float
    length: int = 0
    mass: int = 0
    time: int = 0
    angle: int = 0

    def times(self, other: Unit, power: int) -> Unit:
        """This unit multiplied by a power of another."""
        size = self.size * other.size**power if power > 0 else self.size / other.size**-power
        return Unit(size, *(int(mine + power * theirs) for mine, theirs in zip(self[1:], other[1:], strict=True)))


# Lower-case names, which match in any letter case.
_ANY_CASE = {
    name: unit
    for names, unit in {
        "km kilometer kilometers kilometre kilometres": Unit(1.0, length=1),
        "m meter meters metre metres": Unit(1e-3, length=1),
        "cm": Unit(1e-5, length=1),
        "au": Unit(AU_KM, length=1),
        "kg kilogram kilograms": Unit(1.0, mass=1),
        "g gram grams": Unit(1e-3, mass=1),
        "t tonne tonnes": Unit(1e3, mass=1),
        "s sec secs second seconds": Unit(1.0, time=1),
        "min mins minute minutes": Unit(60.0, time=1),
        "h hr hrs hour hours": Unit(3600.0, time=1),
        "d day days": Unit(86400.0, time=1),
        "week weeks": Unit(7 * 86400.0, time=1),
        "yr year years": Unit(365.25 * 86400.0, time=1),
        "rad radian radians": Unit(1.0, angle=1),
        "deg degs degree degrees \N{DEGREE SIGN} \N{MASCULINE ORDINAL INDICATOR}": Unit(math.pi / 180, angle=1),
        "rev revs revolution revolutions turn turns": Unit(math.tau, angle=1),
        "n newton newtons": Unit(1e-3, length=1, mass=1, time=-2),
        "kn": Unit(1.0, length=1, mass=1, time=-2),
        "un \N{MICRO SIGN}n \N{GREEK SMALL LETTER MU}n": Unit(1e-9, length=1, mass=1, time=-2),
        "w watt watts": Unit(1e-6, length=2, mass=1, time=-3),
        "kw": Unit(1e-3, length=2, mass=1, time=-3),
        "g0": Unit(G0_KM_S2, length=1, time=-2),
    }.items()
    for name in names.split()
}
# Milli or mega: here the letter case is the whole meaning.
_EXACT_CASE = {
    "mN": Unit(1e-6, length=1, mass=1, time=-2),
    "mm": Unit(1e-6, length=1),
    "Mm": Unit(1e3, length=1),
    "mW": Unit(1e-9, length=2, mass=1, time=-3),
    "MW": Unit(1.0, length=2, mass=1, time=-3),
}
_AMBIGUOUS = {
    "mn": 'write "mN" for millinewtons, or "meganewton"',
    "mm": 'write "mm" for millimetres or "Mm" for megametres',
    "mw": 'write "mW" for milliwatts or "MW" for megawatts',
    "nm": 'write "nmi" for nautical miles, or "nanometer"',
    "ton": 'write "t" for 1000 kg, or "short_ton"',
    "tons": 'write "t" for 1000 kg, or "short_ton"',
}


def named_unit(name: str, key: str) -> Unit:
    """The unit of this name, or an InputError for `key`."""
    folded = name.lower()
    unit = _EXACT_CASE.get(name) or _ANY_CASE.get(folded)
    if unit is None and folded in _AMBIGUOUS:
        raise InputError(f"the unit {shown(name)} is ambiguous; {_AMBIGUOUS[folded]}", key)
    unit = unit or _uncommon_unit(name)
    if unit is None:
        match = nearest(folded, _ANY_CASE)
        raise InputError(f"unknown unit {shown(name)}" + (f'; did you mean "{match}"?' if match else ""), key)
    return unit


def _uncommon_unit(name: str) -> Unit | None:
    import pint

    try:
        # `get_name` only looks a name up; pint's expression parser never sees the user's text.
        size, roots = _registry().get_root_units(_registry().get_name(name))
    except (pint.PintError, ValueError):
        return None
    tabled = {"meter": "m", "gram": "g", "second": "s", "radian": "rad"}
    powers = dict(_registry().Quantity(1, roots).unit_items())
    if not powers or not powers.keys() <= tabled.keys() or any(power % 1 for power in powers.values()):
        return None
    unit = Unit(float(size))
    for root, power in powers.items():
        unit = unit.times(_ANY_CASE[tabled[root]], int(power))
    return unit


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
