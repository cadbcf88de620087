"""The work of `trajopt convert`: from KEY=VALUE words to elements, and from elements to a problem file's lines."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from trajopt.errors import InputError
from trajopt.orbits import elements
from trajopt.orbits.arrays import Array, wrap
from trajopt.orbits.bodies import BODIES
from trajopt.orbits.ephemeris import planet_state
from trajopt.orbits.kepler import mean_to_true, propagate_equinoctial
from trajopt.problem import limits
from trajopt.problem.dates import parse_epoch
from trajopt.problem.layout import FILE_KEYS, ORBIT_KEYS, STATE
from trajopt.problem.model import Body, CartesianState, ClassicalOrbit, EquinoctialOrbit, Orbit, Planet
from trajopt.problem.orbit_checks import checked_orbit
from trajopt.problem.orbit_file import OrbitFiles
from trajopt.problem.orbit_forms import OrbitSource
from trajopt.problem.orbit_table import read_end, read_orbit
from trajopt.problem.spelling import parse_choice, shown
from trajopt.problem.table import Table, canonical_key
from trajopt.problem.units import Dimension, parse_quantity

_SHAPE = ("f", "g", "h", "k", "true_longitude_rad")
SETS = {
    "cartesian": ("position_km", "velocity_km_s"),
    "classical": ("a_km", "e", "i_rad", "raan_rad", "argp_rad", "true_anomaly_rad"),
    "equinoctial": ("p_km", *_SHAPE),
    "equinoctial-n": ("mean_motion_rad_s", *_SHAPE),
}
# The ending of a name, and the unit and factor with which its value is printed.
_UNITS = {"_km_s": ("km/s", 1.0), "_km": ("km", 1.0), "_rad_s": ("rad/s", 1.0), "_rad": ("deg", 180 / math.pi)}
_KEYS = (*ORBIT_KEYS, "mean_anomaly", "epoch", *FILE_KEYS)
_TABLE = "orbit"

Values = dict[str, float | list[float]]


@dataclass(frozen=True)
class Source:
    """An orbit as equinoctial elements, in whichever set holds it. `file` is where it was read, before `coast_s`."""

    equinoctial: Array
    retrograde: bool
    mu: float
    file: OrbitSource | None = None
    coast_s: float = 0.0


def read_elements(
    words: Iterable[str], *, body: str | None, mu: str | None, retrograde: bool, after: str | None
) -> Source:
    """The orbit that a command line states, after any coast."""
    try:
        table = Table(_entries(words), _KEYS, _TABLE)
        file = _read_file(table) if table.given(*FILE_KEYS) else None
        usual = file.center if file else "sun" if "planet" in table else "earth"
        centre = Body.named(parse_choice(body or usual, BODIES, "--body"))
        if file and centre.name != usual:
            raise InputError(f'is "{centre.name}", but the centre of the file is "{usual}"; leave it out', "--body")
        if mu is not None:
            size = parse_quantity(mu, Dimension.GRAVITATIONAL_PARAMETER, "--mu")
            centre = replace(centre, mu_km3_s2=limits.positive(size, "--mu", "km^3/s^2"))
        orbit = _checked(file.state(), centre) if file else _read_orbit(table, centre)
        source = replace(_source(orbit, table, centre, retrograde), file=file)
    except InputError as error:  # the shared readers speak of a file's tables, and here there is none
        reason = error.reason.replace(f" under [{_TABLE}]", "")
        reason = re.sub(rf"\b{_TABLE}\.(?=({'|'.join(_KEYS)})\b)", "", reason)  # but not of a file called orbit.tle
        raise InputError(reason, error.key and error.key.removeprefix(f"{_TABLE}.")) from None
    except ValueError as error:
        raise InputError(str(error)) from None
    if after is None:
        return source
    coast_s = limits.finite(parse_quantity(after, Dimension.TIME, "--after"), "--after")
    return replace(source, equinoctial=propagate_equinoctial(source.equinoctial, coast_s, source.mu), coast_s=coast_s)


def epoch_utc(file: OrbitSource, coast_s: float) -> str:
    """The date of a file's orbit after a coast, with any leap seconds on the way."""
    from trajopt.orbit_files import times

    instant = times.from_utc(file.epoch) + round(coast_s * times.SECOND)
    if not times.is_in_range(instant):
        raise InputError("ends outside the years 1000 to 9998; shorten it", "--after")
    return replace(file, epoch=times.to_utc(instant)).epoch_utc


def in_set(source: Source, name: str, *, retrograde: bool) -> Values:
    """The orbit in one of `SETS`. Raises ValueError if that set cannot hold it."""
    values, mu = source.equinoctial.copy(), source.mu
    values[-1] = wrap(values[-1])
    if name == "classical":
        values = elements.equinoctial_to_classical(values, retrograde=source.retrograde)
    elif name == "cartesian":
        values = elements.equinoctial_to_cartesian(values, mu, retrograde=source.retrograde).reshape(2, 3)
    elif retrograde != source.retrograde:
        state = elements.equinoctial_to_cartesian(values, mu, retrograde=source.retrograde)
        values = elements.cartesian_to_equinoctial(state, mu, retrograde=retrograde)
    if name == "equinoctial-n":
        values = elements.equinoctial_to_equinoctial_n(values, mu)
    return dict(zip(SETS[name], (values + 0.0).tolist(), strict=True))  # adding zero clears the sign of -0.0


def as_toml(name: str, values: Values, *, retrograde: bool) -> str:
    """One set as a comment and six or two lines of a problem file."""
    foreign = retrograde and name.startswith("equinoctial")
    lines = [f"# {name}" + (", retrograde set (a problem file takes only the prograde set)" if foreign else "")]
    for field, value in values.items():
        ending = next((ending for ending in _UNITS if field.endswith(ending)), "")
        unit, factor = _UNITS.get(ending, ("", 1.0))
        items = [f"{number * factor:.15g}" for number in np.atleast_1d(value)]
        text = ", ".join(f'"{item} {unit}"' if unit else item for item in items)
        lines.append(f"{field.removesuffix(ending)} = {f'[{text}]' if isinstance(value, list) else text}")
    return "\n".join(lines)


def _entries(words: Iterable[str]) -> dict[str, object]:
    entries: dict[str, object] = {}
    for word in words:
        written, equals, value = word.partition("=")
        key = canonical_key(written)
        if not equals or not key:
            raise InputError(f'{shown(word)} is not KEY=VALUE; write a=7000km, or with a space "a=7000 km"')
        if key in entries:
            raise InputError("is given twice; keep one", key)
        if value.strip().lower() == "free" and key not in FILE_KEYS:
            raise InputError("cannot be free here; give its value", key)
        items = [item.strip(" \"'") for item in (value.strip(" []").split(",") if key in STATE else [value])]
        entries[key] = items if key in STATE else items[0]
    return entries


def _read_file(table: Table) -> OrbitSource | None:
    """The `epoch` stands for a problem's: it picks a date, and the state of a single record keeps its own."""
    epoch = parse_epoch(table["epoch"], "epoch") if "epoch" in table else None
    undated = Table({name: table[name] for name in table.given(*_KEYS) if name != "epoch"}, _KEYS, _TABLE)
    try:
        state = read_end(undated, Body.named("earth"), complete=True, files=OrbitFiles(epoch=epoch))
    except InputError as error:
        raise InputError(error.reason.partition(", or add one under")[0], error.key) from None
    return state.source if isinstance(state, CartesianState) else None


def _checked(orbit: Orbit, body: Body) -> Orbit:
    """An orbit that dips under the surface still has elements."""
    return checked_orbit(orbit, replace(body, radius_km=1e-30), _TABLE)


def _read_orbit(table: Table, body: Body) -> Orbit:
    entries = {name: table[name] for name in table.given(*ORBIT_KEYS)}
    if "mean_anomaly" in table:
        table.one_of("mean_anomaly", "true_anomaly", "true_longitude", "position", "planet")
        entries["true_anomaly"] = "0 rad"
    orbit = read_orbit(Table(entries, ORBIT_KEYS, _TABLE), body, complete=True)
    orbit = _checked(orbit, body)
    if "mean_anomaly" in table and isinstance(orbit, ClassicalOrbit):
        mean = limits.finite(table.quantity("mean_anomaly", Dimension.ANGLE), "mean_anomaly")
        return replace(orbit, true_anomaly_rad=float(mean_to_true(mean, orbit.e or 0.0)))
    return orbit


def _source(orbit: Orbit, table: Table, body: Body, retrograde: bool) -> Source:
    mu = body.mu_km3_s2
    if isinstance(orbit, EquinoctialOrbit):
        size = orbit.p_km or orbit.mean_motion_rad_s
        values = np.array([size, orbit.f, orbit.g, orbit.h, orbit.k, orbit.true_longitude_rad])
        return Source(values if orbit.p_km else elements.equinoctial_n_to_equinoctial(values, mu), retrograde, mu)
    if isinstance(orbit, ClassicalOrbit):
        retrograde = (orbit.i_rad or 0.0) > math.pi / 2
        values = np.array([getattr(orbit, field) for field in SETS["classical"]])
        return Source(elements.classical_to_equinoctial(values, retrograde=retrograde), retrograde, mu)
    assert isinstance(orbit, CartesianState | Planet)
    if isinstance(orbit, CartesianState):
        state = np.array([*orbit.position_km, *orbit.velocity_km_s])
    else:
        state = _planet_state(orbit, table, body)
    retrograde = bool(np.cross(state[:3], state[3:])[2] < 0)
    return Source(elements.cartesian_to_equinoctial(state, mu, retrograde=retrograde), retrograde, mu)


def _planet_state(planet: Planet, table: Table, body: Body) -> Array:
    if body.name != "sun":
        raise InputError("must be the Sun for a planet; leave it out", "--body")
    if "epoch" not in table:
        raise InputError("is missing, and a planet needs it; add one such as epoch=2027-03-21", "epoch")
    epoch = parse_epoch(table["epoch"], "epoch")
    try:
        return planet_state(planet.name, epoch, 0.0)
    except ValueError as error:
        raise InputError(str(error), "epoch") from None
