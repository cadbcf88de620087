"""The [initial] and [target] tables: an orbit in any of its forms."""

from __future__ import annotations

from collections.abc import Iterable

from trajopt.errors import InputError
from trajopt.problem import limits
from trajopt.problem.known_elements import is_equatorial
from trajopt.problem.layout import ALTITUDES, CLASSICAL, ELEMENTS, EQUINOCTIAL, STATE
from trajopt.problem.model import Body, CartesianState, ClassicalOrbit, EquinoctialOrbit, Orbit, Planet
from trajopt.problem.table import Table
from trajopt.problem.units import Dimension

__all__ = ["read_orbit"]

_FORMS = ((*CLASSICAL, *ALTITUDES), tuple(EQUINOCTIAL), STATE, ("planet",))
_ONE_FORM = "a e i raan argp true_anomaly; p f g h k true_longitude; position velocity; or planet"


def read_orbit(table: Table, body: Body, *, complete: bool) -> Orbit:
    """The orbit that a table states. An element written "free" is None.

    If `complete`, every element that matters must be written, and an undefined angle that is left out is 0.
    Otherwise whatever is left out is None.
    """
    forms = [given for keys in _FORMS if (given := table.given(*keys))]
    if len(forms) > 1:
        usual, stray = sorted(forms, key=len, reverse=True)[:2]
        reason = f"does not go with {table.key(usual[0])}; keep to one of these sets: {_ONE_FORM}"
        raise InputError(reason, table.key(stray[0]))
    if complete and not forms:
        raise InputError(f"states no orbit; give one of these sets: {_ONE_FORM}", table.path)
    if "planet" in table:
        return Planet(table.text("planet"))
    if table.given(*STATE):
        position, velocity = table.vector("position", Dimension.LENGTH), table.vector("velocity", Dimension.SPEED)
        return CartesianState(position_km=position, velocity_km_s=velocity)
    if table.given(*EQUINOCTIAL):
        return _read_equinoctial(table, complete=complete)
    return _read_classical(table, body, complete=complete)


def _read_classical(table: Table, body: Body, *, complete: bool) -> ClassicalOrbit:
    elements = _read_elements(table, CLASSICAL)
    if table.given(*ALTITUDES):
        elements["a"], elements["e"] = _size_and_shape(table, body)
    if complete:
        if is_equatorial(elements.get("i")):
            elements.setdefault("raan", 0.0)
        if elements.get("e") == 0:
            elements.setdefault("argp", 0.0)
        _require(table, elements, CLASSICAL)
    return ClassicalOrbit(**{CLASSICAL[name].field: value for name, value in elements.items()})


def _read_equinoctial(table: Table, *, complete: bool) -> EquinoctialOrbit:
    elements = _read_elements(table, EQUINOCTIAL)
    size = table.one_of("p", "mean_motion") if table.given("p", "mean_motion") else "p"
    if complete:
        _require(table, elements, (size, "f", "g", "h", "k", "true_longitude"))
    return EquinoctialOrbit(**{EQUINOCTIAL[name].field: value for name, value in elements.items()})


def _read_elements(table: Table, names: Iterable[str]) -> dict[str, float | None]:
    elements: dict[str, float | None] = {}
    for name in table.given(*names):
        dimension = ELEMENTS[name].dimension
        if table.says(name, "free"):
            elements[name] = None
        else:
            elements[name] = table.number(name) if dimension is None else table.quantity(name, dimension)
    return elements


def _require(table: Table, elements: dict[str, float | None], names: Iterable[str]) -> None:
    missing = [name for name in names if name not in elements]
    if missing:
        fix = ', or write "free" for the solver to choose' if table.path == "initial" else ""
        raise InputError(f"is missing; add {', '.join(missing)} under [{table.path}]{fix}", table.key(missing[0]))


def _size_and_shape(table: Table, body: Body) -> tuple[float, float]:
    """The a and e that two altitudes stand for."""
    if rivals := table.given("a", "e"):
        reason = f"conflicts with {table.key(table.given(*ALTITUDES)[0])}; give a and e, or the two altitudes"
        raise InputError(reason, table.key(rivals[0]))
    for name in ALTITUDES:
        if name not in table or table.says(name, "free"):
            raise InputError("needs a value, since the two altitudes stand for a and e only together", table.key(name))
    low, high = (limits.finite(table.quantity(name, Dimension.LENGTH), table.key(name)) for name in ALTITUDES)
    if low < 0:
        raise InputError(f"is {-low:g} km under the surface; make it 0 or more", table.key("periapsis_altitude"))
    if high < low:
        raise InputError(f"is below the periapsis altitude of {low:g} km; swap the two", table.key("apoapsis_altitude"))
    a = body.radius_km + (low + high) / 2
    return a, (high - low) / (2 * a)
