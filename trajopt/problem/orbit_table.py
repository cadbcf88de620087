"""The [initial] and [target] tables: an orbit in any of its forms."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from trajopt.errors import InputError
from trajopt.problem import limits
from trajopt.problem.dates import parse_epoch
from trajopt.problem.known_elements import is_equatorial
from trajopt.problem.layout import ALTITUDES, CLASSICAL, ELEMENTS, EQUINOCTIAL, FILE_KEYS, STAND_INS, STATE
from trajopt.problem.notations import parse_local_time, parse_longitude
from trajopt.problem.orbit_file import HERE, OrbitFiles
from trajopt.problem.orbit_forms import (
    KINDS_OF_ELEMENTS,
    CartesianState,
    ClassicalOrbit,
    EquinoctialOrbit,
    GeoSlot,
    Orbit,
    Planet,
)
from trajopt.problem.parts import Body
from trajopt.problem.size_and_shape import stated_size_and_shape, with_a_and_e
from trajopt.problem.table import Table
from trajopt.problem.units import Dimension

__all__ = ["read_end", "read_orbit"]

_FORMS = ((*CLASSICAL, *STAND_INS), tuple(EQUINOCTIAL), STATE, ("planet",))
_ONE_FORM = "a e i raan argp true_anomaly; p f g h k true_longitude; position velocity; or planet"


def read_orbit(table: Table, body: Body, *, complete: bool, files: OrbitFiles = HERE) -> Orbit:
    """As `read_end`, for use outside a problem: a classical orbit comes by its a and e, however it was written."""
    orbit = read_end(table, body, complete=complete, files=files)
    return with_a_and_e(orbit, body, table.path) if isinstance(orbit, ClassicalOrbit) else orbit


def read_end(table: Table, body: Body, *, complete: bool, files: OrbitFiles = HERE) -> Orbit:
    """The orbit that a table states. An element written "free" is None.

    If `complete`, every element that matters must be written, and an undefined angle that is left out is 0.
    Otherwise whatever is left out is None. `files` says where, and at which date, a `file` is read.
    """
    if table.given(*FILE_KEYS):
        return _read_file(table, files)
    if "geo_longitude" in table:
        _check_alone(table, "geo_longitude", (*ELEMENTS, *STATE, "planet", "elements", "epoch"))
        return GeoSlot(longitude_rad=parse_longitude(table["geo_longitude"], table.key("geo_longitude")))
    forms = [given for keys in _FORMS if (given := table.given(*keys))]
    if len(forms) > 1:
        usual, stray = sorted(forms, key=len, reverse=True)[:2]
        reason = f"does not go with {table.key(usual[0])}; keep to one of these sets: {_ONE_FORM}"
        raise InputError(reason, table.key(stray[0]))
    if complete and not forms:
        raise InputError(f"states no orbit; give a file, or one of these sets: {_ONE_FORM}", table.path)
    if "planet" in table:
        _check_alone(table, "planet", ("elements", "epoch"))
        return Planet(table.text("planet"))
    epoch = parse_epoch(table["epoch"], table.key("epoch")) if "epoch" in table else None
    kind = table.choice("elements", KINDS_OF_ELEMENTS) if "elements" in table else "osculating"
    if table.given(*STATE):
        if kind == "mean":
            reason = "cannot be mean for a position and a velocity; remove it, or give the mean elements themselves"
            raise InputError(reason, table.key("elements"))
        position, velocity = table.vector("position", Dimension.LENGTH), table.vector("velocity", Dimension.SPEED)
        return files.with_source(CartesianState(position_km=position, velocity_km_s=velocity, epoch=epoch), table.path)
    if table.given(*EQUINOCTIAL):
        return replace(_read_equinoctial(table, complete=complete), elements=kind, epoch=epoch)
    return replace(_read_classical(table, body, complete=complete), elements=kind, epoch=epoch)


def _read_file(table: Table, files: OrbitFiles) -> CartesianState:
    if "file" not in table:
        raise InputError(f"picks from a file; add {table.key('file')}, or remove this key", table.key("object"))
    if strays := table.given(*ELEMENTS, *STATE, "planet", "geo_longitude", "elements"):
        fix = "keep one of the two; `trajopt convert file=PATH` prints the elements, to change or to free one"
        raise InputError(
            f"does not go with {table.key('file')}, which gives the whole state; {fix}", table.key(strays[0])
        )
    return files.state(table)


def _check_alone(table: Table, name: str, others: Iterable[str]) -> None:
    if strays := table.given(*others):
        reason = f"does not go with {table.key(name)}, which says where the orbit is on every date; keep one of the two"
        raise InputError(reason, table.key(strays[0]))


def _read_classical(table: Table, body: Body, *, complete: bool) -> ClassicalOrbit:
    elements = _read_elements(table, (*CLASSICAL, *STAND_INS))
    for name in table.given("a", "c3", *ALTITUDES):
        if (size := elements[name]) is not None:
            limits.finite(size, table.key(name))
    stated = stated_size_and_shape(orbit := _classical(elements))
    conic = with_a_and_e(orbit, body, table.path)
    if stated.keys() == set(ALTITUDES):
        elements |= {"a": conic.a_km, "e": conic.e, **dict.fromkeys(ALTITUDES)}
    if complete:
        if is_equatorial(elements.get("i")):
            elements.setdefault("raan", 0.0)
        if conic.e == 0:
            elements.setdefault("argp", 0.0)
        if len(stated) == 1 and stated.keys() <= set(ALTITUDES):
            (other,) = set(ALTITUDES) - stated.keys()
            reason = "needs a value, since the two altitudes give a whole orbit only together; add it, or give e"
            raise InputError(reason, table.key(other))
        stood_for = {"a": conic.a_km is not None or "c3" in table, "e": conic.e is not None}
        stood_for |= {"raan": "local_time" in table, "true_anomaly": "mean_anomaly" in table}
        _require(table, elements, (name for name in CLASSICAL if not stood_for.get(name)))
    return _classical(elements)


def _classical(elements: dict[str, Any]) -> ClassicalOrbit:
    return ClassicalOrbit(**{ELEMENTS[name].field: value for name, value in elements.items()})


def _read_equinoctial(table: Table, *, complete: bool) -> EquinoctialOrbit:
    elements = _read_elements(table, EQUINOCTIAL)
    size = table.one_of("p", "mean_motion") if table.given("p", "mean_motion") else "p"
    if complete:
        _require(table, elements, (size, "f", "g", "h", "k", "true_longitude"))
    return EquinoctialOrbit(**{EQUINOCTIAL[name].field: value for name, value in elements.items()})


def _read_elements(table: Table, names: Iterable[str]) -> dict[str, Any]:
    elements: dict[str, float | None] = {}
    for name in table.given(*names):
        dimension = ELEMENTS[name].dimension
        if table.says(name, "free"):
            elements[name] = None
        elif name == "local_time":
            elements[name] = parse_local_time(table[name], table.key(name))
        else:
            elements[name] = table.number(name) if dimension is None else table.quantity(name, dimension)
    return elements


def _require(table: Table, elements: dict[str, float | None], names: Iterable[str]) -> None:
    missing = [name for name in names if name not in elements]
    if missing:
        fix = ', or write "free" for the solver to choose' if table.path == "initial" else ""
        raise InputError(f"is missing; add {', '.join(missing)} under [{table.path}]{fix}", table.key(missing[0]))
