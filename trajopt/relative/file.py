"""Relative-motion files. `docs/relative-motion.md` is their reference."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from trajopt.errors import InputError
from trajopt.orbits import elements
from trajopt.orbits.arrays import Array
from trajopt.orbits.ephemeris import planet_state
from trajopt.orbits.kepler import propagate_equinoctial
from trajopt.problem import limits
from trajopt.problem.dates import parse_epoch
from trajopt.problem.decoding import read_toml
from trajopt.problem.layout import CLASSICAL, FILE_KEYS, FORMAT, ORBIT_KEYS, TABLES
from trajopt.problem.model import Body, CartesianState, ClassicalOrbit, EquinoctialOrbit, Orbit, Planet
from trajopt.problem.orbit_checks import checked_orbit, size_key
from trajopt.problem.orbit_file import HERE, OrbitFiles, beside_problem
from trajopt.problem.orbit_forms import epoch_of
from trajopt.problem.orbit_sources import file_warnings
from trajopt.problem.orbit_table import read_orbit
from trajopt.problem.reading import read_body
from trajopt.problem.table import Table, canonical_key
from trajopt.problem.units import Dimension
from trajopt.relative.formation import Formation, lowest_terms
from trajopt.relative.orbit import DisplacedOrbit
from trajopt.relative.resonant import check_revolutions

_CRAFT_KEYS = (*ORBIT_KEYS, *FILE_KEYS, "displacement")
_TABLES = {"body": TABLES["body"], "chief": _CRAFT_KEYS, "deputy": _CRAFT_KEYS, "motion": ("resonance",)}
_TOP_KEYS = ("name", "epoch", "format", *_TABLES)
# The retrograde set measures longitudes differently, so it is kept for the inclinations that need it.
_NEAR_POLE_RAD = math.radians(179)


def load(path: str | os.PathLike[str]) -> Formation:
    """Read a relative-motion file.

    Parameters
    ----------
    path
        A TOML file with [body], [chief] and [deputy].

    Returns
    -------
    Formation
        The two craft.

    Raises
    ------
    InputError
        If the file is unfit. It names the key and the fix.
    """
    return formation_from_table(read_toml(path), beside_problem(path, [])[0])


def formation_from_table(entries: Mapping[str, Any], files: OrbitFiles = HERE) -> Formation:
    """The formation that a dictionary in the file's layout states."""
    names = set(map(canonical_key, entries))
    if "spacecraft" in names and "chief" not in names:
        raise InputError("belongs to a transfer problem; run `trajopt solve` on it", "spacecraft")
    top = Table(entries, _TOP_KEYS, layout={"": _TOP_KEYS, **_TABLES})
    if "format" in top and top.number("format") != FORMAT:
        raise InputError(f"this version reads only format {FORMAT}; upgrade trajopt", "format")
    tables = {name: top.table(name, keys, required=name != "motion") for name, keys in _TABLES.items()}
    body = read_body(tables["body"])
    epoch = parse_epoch(top["epoch"], "epoch") if "epoch" in top else None
    orbits = {}
    for craft in ("chief", "deputy"):
        orbits[craft] = _read_ellipse(tables[craft], body, files.dated(epoch))
        epoch = epoch or epoch_of(orbits[craft])
    chief, deputy = (_read_craft(tables[craft], orbit, body, epoch) for craft, orbit in orbits.items())
    formation = Formation(
        chief=chief,
        deputy=deputy,
        mu_km3_s2=body.mu_km3_s2,
        name=top.text("name") if "name" in top else "",
        warnings=tuple(file_warnings(tuple(orbits.values()))),
    )
    if "resonance" not in tables["motion"]:
        return formation

    key = "motion.resonance"
    resonance = lowest_terms(tables["motion"]["resonance"], key)
    check_revolutions(resonance, key)
    if "mean_motion" not in tables["deputy"]:
        deputy = replace(deputy, mean_motion_rad_s=chief.mean_motion_rad_s * resonance[1] / resonance[0])
    try:
        return replace(formation, deputy=deputy, resonance=resonance)
    except InputError as error:
        raise InputError(f"{error.reason}; correct it, or leave out deputy.mean_motion, which it sets", key) from None


def _read_craft(table: Table, orbit: Orbit, body: Body, epoch: datetime | None) -> DisplacedOrbit:
    values, retrograde = _equinoctial(orbit, body, epoch, table.path)
    if epoch and (own := epoch_of(orbit)):
        from trajopt.orbit_files.times import SECOND, from_utc

        values = propagate_equinoctial(values, (from_utc(epoch) - from_utc(own)) / SECOND, body.mu_km3_s2)
    p, f, g, h, k, longitude = values.tolist()
    e = math.hypot(f, g)
    _require_closed(e, table.key(size_key(orbit)))

    displacement = 0.0
    if "displacement" in table:
        displacement = limits.finite(table.quantity("displacement", Dimension.LENGTH), table.key("displacement"))
    closest = math.hypot(p / (1 + e), displacement)
    if closest < body.radius_km * (1 - 1e-12):
        raise InputError(
            f"brings the craft to {closest:.7g} km from the centre, under the surface at {body.radius_km:.7g} km; "
            "make the orbit larger or rounder",
            table.key(size_key(orbit)),
        )
    if "mean_motion" in table:
        rate = limits.positive(table.quantity("mean_motion", Dimension.ANGULAR_RATE), table.key("mean_motion"), "rad/s")
    else:
        rate = math.sqrt(body.mu_km3_s2 * ((1 - e) * (1 + e) / p) ** 3)
    return DisplacedOrbit(
        p_km=p,
        f=f,
        g=g,
        h=h,
        k=k,
        true_longitude_rad=longitude,
        displacement_km=displacement,
        mean_motion_rad_s=rate,
        retrograde=retrograde,
    )


def _read_ellipse(table: Table, body: Body, files: OrbitFiles) -> Orbit:
    """The ellipse as it would be with no displacement."""
    keys = table.given(*ORBIT_KEYS)
    if "mean_motion" in keys and ("p" in keys or "f" not in keys):
        keys.remove("mean_motion")  # here it is the craft's own rate, and does not stand for p
    for name in keys:
        if table.says(name, "free"):
            raise InputError("cannot be free, since nothing is optimized here; give its value", table.key(name))
    stated = Table({name: table[name] for name in (*keys, *table.given(*FILE_KEYS))}, _CRAFT_KEYS, table.path)
    orbit = read_orbit(stated, body, complete=True, files=files)
    if isinstance(orbit, ClassicalOrbit):
        _require_closed(orbit.e or 0.0, table.key("e"))
    if isinstance(orbit, EquinoctialOrbit):
        f, g = orbit.f or 0.0, orbit.g or 0.0
        _require_closed(math.hypot(f, g), table.key("f" if abs(f) >= abs(g) else "g"))
    # A displaced ellipse may be smaller than the body, as over a pole, so the surface is checked apart.
    return checked_orbit(orbit, replace(body, radius_km=1e-12 * body.radius_km), table.path)


def _require_closed(e: float, key: str) -> None:
    if e >= 1:
        raise InputError(f"makes the orbit open (e = {e:.6g}), and its motion has no bounds; bring e below 1", key)


def _equinoctial(orbit: Orbit, body: Body, epoch: datetime | None, craft: str) -> tuple[Array, bool]:
    """The six elements, and whether they are of the retrograde set."""
    mu = body.mu_km3_s2
    try:
        if isinstance(orbit, EquinoctialOrbit):
            rest = [orbit.f, orbit.g, orbit.h, orbit.k, orbit.true_longitude_rad]
            if orbit.p_km is None:
                return elements.equinoctial_n_to_equinoctial(np.array([orbit.mean_motion_rad_s, *rest]), mu), False
            return np.array([orbit.p_km, *rest]), False
        if isinstance(orbit, ClassicalOrbit):
            retrograde = (orbit.i_rad or 0.0) > _NEAR_POLE_RAD
            stated = [getattr(orbit, element.field) for element in CLASSICAL.values()]
            return elements.classical_to_equinoctial(stated, retrograde=retrograde), retrograde
        if isinstance(orbit, CartesianState):
            state = np.array([*orbit.position_km, *orbit.velocity_km_s])
        else:
            assert isinstance(orbit, Planet)
            state = _planet_state(orbit, body, epoch, craft)
        normal = np.cross(state[:3], state[3:])
        retrograde = math.atan2(math.hypot(*normal[:2]), normal[2]) > _NEAR_POLE_RAD
        return elements.cartesian_to_equinoctial(state, mu, retrograde=retrograde), retrograde
    except InputError:
        raise
    except ValueError as error:
        raise InputError(str(error), "epoch" if isinstance(orbit, Planet) else craft) from None


def _planet_state(planet: Planet, body: Body, epoch: datetime | None, craft: str) -> Array:
    if body.name != "sun":
        raise InputError('works only about the Sun; set name = "sun" under [body]', f"{craft}.planet")
    if epoch is None:
        raise InputError(f"is missing, and {craft}.planet needs it; add a line such as epoch = 2027-03-21", "epoch")
    return planet_state(planet.name, epoch, 0.0)
