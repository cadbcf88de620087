"""From the tables of a problem file to the typed problem."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from trajopt.errors import InputError
from trajopt.orbits.bodies import G0_KM_S2
from trajopt.problem import limits
from trajopt.problem.checks import check_whole
from trajopt.problem.dates import parse_epoch
from trajopt.problem.frozen import settle
from trajopt.problem.layout import CIRCULAR_SUN_KEYS, ENGINE_KEYS, FORMAT, LAYOUT, LIMIT_KEYS, TABLES, TOP_KEYS
from trajopt.problem.mission_tables import read_arrival, read_assists, read_launch, read_power, read_thruster
from trajopt.problem.model import (
    GOALS,
    SHADOWS,
    THIRD_BODIES,
    Body,
    CircularSun,
    CustomPhysics,
    Drag,
    EphemerisSun,
    Forces,
    Limits,
    Objective,
    Problem,
    SolverSettings,
    Spacecraft,
)
from trajopt.problem.notations import parse_share
from trajopt.problem.numerals import parse_number
from trajopt.problem.orbit_checks import checked_orbit
from trajopt.problem.orbit_file import HERE, OrbitFiles
from trajopt.problem.orbit_forms import epoch_of
from trajopt.problem.orbit_sources import mass_in_file_kg
from trajopt.problem.orbit_table import read_end
from trajopt.problem.parts import ATMOSPHERES, POLES
from trajopt.problem.spelling import parse_choice, shown
from trajopt.problem.table import Table, canonical_key
from trajopt.problem.units import Dimension

__all__ = [
    "check_kind_of_file",
    "problem_from_table",
    "read_body",
    "read_drag",
    "read_forces",
    "read_sun",
    "with_number_changed",
]

_ALWAYS_MOVING = {
    "planet": "a planet",
    "geo_longitude": "a slot",
    "file": "a target from a file",
    "epoch": "a target with an epoch",
}


def problem_from_table(
    table: Mapping[str, Any], custom: CustomPhysics | None = None, files: OrbitFiles = HERE
) -> Problem:
    """The problem that a dictionary in the file's layout states. Raises InputError, naming the key, if it is unfit."""
    check_kind_of_file(table)
    top = Table(table, TOP_KEYS, layout=LAYOUT)
    # Unknown keys come first: a misspelt key explains a missing one better than the other way round.
    parts = {name: top.table(name, keys) for name, keys in TABLES.items()}
    for name in ("body", "spacecraft", "initial"):
        top.table(name, TABLES[name], required=True)
    body, target = read_body(parts["body"]), parts["target"]
    moving = _read_moving(target)
    shadow = parts["shadow"].choice("model", (*SHADOWS, "none")) if "shadow" in top else "none"
    epoch = parse_epoch(top["epoch"], "epoch") if "epoch" in top else None
    initial = read_end(parts["initial"], body, complete=True, files=files.dated(epoch))
    files = files.dated(epoch or epoch_of(initial))
    return Problem(
        name=top.text("name") if "name" in top else "",
        epoch=epoch,
        body=body,
        spacecraft=_read_spacecraft(parts["spacecraft"], mass_in_file_kg(initial), has_thruster="thruster" in top),
        initial=initial,
        target=read_end(target, body, complete=moving or "epoch" in target, files=files),
        moving_target=moving,
        objective=_read_objective(parts["objective"]),
        forces=read_forces(parts["forces"]),
        shadow=None if shadow == "none" else parse_choice(shadow, SHADOWS, "shadow.model"),
        sun=read_sun(parts["sun"]) if "sun" in top else None,
        limits=_read_limits(parts["limits"]),
        solver=_read_solver(parts["solver"]),
        custom=custom,
        drag=read_drag(parts["drag"]) if "drag" in top else None,
        restart_delay_s=_optional(parts["shadow"], "restart_delay", Dimension.TIME) or 0.0,
        launch=read_launch(parts["launch"]) if "launch" in top else None,
        arrival=read_arrival(parts["arrival"]) if "arrival" in top else None,
        power=read_power(parts["power"]) if "power" in top else None,
        thruster=read_thruster(parts["thruster"]) if "thruster" in top else None,
        assists=read_assists(top, body, files),
    )


def with_number_changed(problem: Problem, table: Mapping[str, Any], name: str, files: OrbitFiles) -> Problem:
    """What `table` states, where it differs from the tables of `problem` in one number under `name` that is no epoch.

    Only the part that holds the number is read and checked again, and then how the parts fit.
    """
    if (field := canonical_key(name)) not in (*_READERS, "spacecraft", "initial", "target"):
        return problem_from_table(table, problem.custom, files)
    part = Table(table[name], TABLES[field], field, LAYOUT)
    if field in _READERS:
        value = _READERS[field](part)
    elif field == "spacecraft":
        value = _read_spacecraft(part, mass_in_file_kg(problem.initial), has_thruster=problem.thruster is not None)
    else:
        complete = field == "initial" or problem.moving_target
        value = checked_orbit(read_end(part, problem.body, complete=complete, files=files), problem.body, field)
    changed = copy.copy(problem)
    settle(changed, **{field: value}, _written=None)
    check_whole(changed)
    return changed


def read_body(table: Table) -> Body:
    """The [body] table: a name, or mu and radius, which also override those of a named body."""
    numbers: dict[str, Any] = {}
    if "mu" in table:
        numbers["mu_km3_s2"] = table.quantity("mu", Dimension.GRAVITATIONAL_PARAMETER)
    if "radius" in table:
        numbers["radius_km"] = table.quantity("radius", Dimension.LENGTH)
    if "name" in table:
        return replace(Body.named(table.text("name")), **numbers)
    if len(numbers) < 2:
        missing = "radius" if "mu" in table else "mu" if "radius" in table else "name"
        raise InputError(
            'is missing; give a name such as "earth" under [body], or both mu and radius', table.key(missing)
        )
    return Body(**numbers)


def check_kind_of_file(table: Mapping[str, Any]) -> None:
    """Say what the file is before its keys are faulted one by one."""
    if not isinstance(table, Mapping) or not table:
        raise InputError("the problem is empty; `trajopt examples` lists problems to start from")
    entries = {canonical_key(str(key)): value for key, value in table.items()}
    if parse_number(entries.get("format", FORMAT), "format") != FORMAT:
        reason = f"is {shown(entries['format'])}, but this version reads only format {FORMAT}; upgrade trajopt"
        raise InputError(reason, "format")
    if "chief" in entries and "spacecraft" not in entries:
        raise InputError("belongs to a relative-motion file; run `trajopt relative` on it", "chief")


def _read_moving(target: Table) -> bool:
    moving = target.flag("moving")
    for name, what in _ALWAYS_MOVING.items():
        if name in target and "moving" in target and not moving:
            raise InputError(f"cannot be false, since {what} always moves; remove it", "target.moving")
    return moving


def _read_spacecraft(table: Table, in_file_kg: float | None, *, has_thruster: bool) -> Spacecraft:
    mass_kg = in_file_kg if in_file_kg and "mass" not in table else _positive(table, "mass", Dimension.MASS)
    if has_thruster and (rivals := table.given(*ENGINE_KEYS)):
        raise InputError("conflicts with [thruster], whose curves give it; keep one of the two", table.key(rivals[0]))
    exhaust_km_s = None if has_thruster else _read_exhaust_km_s(table)
    return Spacecraft(
        mass_kg=mass_kg,
        thrust_n=exhaust_km_s and _read_thrust_n(table, mass_kg, exhaust_km_s),
        exhaust_velocity_km_s=exhaust_km_s,
        dry_mass_kg=_optional(table, "dry_mass", Dimension.MASS),
        solar_power=table.flag("solar_power"),
        duty_cycle=parse_share(table["duty_cycle"], table.key("duty_cycle")) if "duty_cycle" in table else 1.0,
        min_burn_s=_optional(table, "min_burn", Dimension.TIME),
    )


def _read_exhaust_km_s(table: Table) -> float:
    speed = table.one_of("isp", "exhaust_velocity")
    dimension, to_km_s = (Dimension.TIME, G0_KM_S2) if speed == "isp" else (Dimension.SPEED, 1.0)
    given = table.quantity(speed, dimension, allow_infinite=True)
    return to_km_s * limits.exhaust_speed(given, table.key(speed), dimension.unit)


def _read_thrust_n(table: Table, mass_kg: float, exhaust_km_s: float) -> float:
    source = table.one_of("thrust", "acceleration", "power")
    if source != "power" and "efficiency" in table:
        raise InputError(f"goes only with power; remove it, or give power instead of {source}", table.key("efficiency"))
    if source == "thrust":
        return _positive(table, "thrust", Dimension.FORCE)
    if source == "acceleration":
        return _positive(table, "acceleration", Dimension.ACCELERATION) * 1e3 * mass_kg
    if math.isinf(exhaust_km_s):
        raise InputError("gives no thrust at an infinite exhaust speed; give thrust instead", table.key("power"))
    # The jet's power, thrust times exhaust speed over two, is the efficient share of the electric power.
    return 2 * _read_efficiency(table) * _positive(table, "power", Dimension.POWER) / (exhaust_km_s * 1e3)


def _read_efficiency(table: Table) -> float:
    value, key = table["efficiency"], table.key("efficiency")
    efficiency = parse_share(value, key)
    if not 0 < efficiency <= 1:
        raise InputError(f'must be above 0 and at most 1, as in 0.65 or "65 %", not {shown(value)}', key)
    return efficiency


def _read_objective(table: Table) -> Objective:
    return Objective(
        minimize=table.choice("minimize", GOALS) if "minimize" in table else "time",
        duration_s=_optional(table, "duration", Dimension.TIME),
        max_duration_s=_optional(table, "max_duration", Dimension.TIME),
        revolutions=table.integer("revolutions") if "revolutions" in table else None,
        planar=table.flag("planar"),
    )


def read_forces(table: Table) -> Forces:
    zonal, bodies = (table.items(name) if name in table else [] for name in ("zonal", "third_bodies"))
    return Forces(
        zonal=tuple(parse_number(value, "forces.zonal") for value in zonal),
        third_bodies=tuple(parse_choice(name, THIRD_BODIES, "forces.third_bodies") for name in bodies),
        pole=table.choice("pole", POLES) if "pole" in table else "z",
    )


def read_drag(table: Table) -> Drag:
    return Drag(
        area_m2=table.quantity("area", Dimension.AREA),
        coefficient=table.number("coefficient"),
        model=table.choice("model", ATMOSPHERES) if "model" in table else "exponential",
        density_kg_m3=_optional(table, "density", Dimension.DENSITY),
        altitude_km=_optional(table, "altitude", Dimension.LENGTH),
        scale_height_km=_optional(table, "scale_height", Dimension.LENGTH),
    )


def read_sun(table: Table) -> CircularSun | EphemerisSun:
    if "model" in table and table.choice("model", ("ephemeris", "circular")) == "circular":
        return CircularSun(
            longitude_rad=table.quantity("longitude", Dimension.ANGLE),
            obliquity_rad=table.quantity("obliquity", Dimension.ANGLE),
            period_s=table.quantity("period", Dimension.TIME),
        )
    if extra := table.given(*CIRCULAR_SUN_KEYS):
        raise InputError('goes only with model = "circular"; set that, or remove this key', table.key(extra[0]))
    return EphemerisSun()


def _read_limits(table: Table) -> Limits:
    return Limits(**{f"{name}_km": table.quantity(name, Dimension.LENGTH) for name in table.given(*LIMIT_KEYS)})


def _read_solver(table: Table) -> SolverSettings:
    settings: dict[str, Any] = {
        name: table.integer(name) for name in table.given("seed", "swarm_size", "generations", "threads")
    }
    if "tolerance" in table:
        settings["tolerance"] = table.number("tolerance")
    if "time_limit" in table:
        settings["time_limit_s"] = table.quantity("time_limit", Dimension.TIME)
    return SolverSettings(**settings)


def _optional(table: Table, name: str, dimension: Dimension) -> float | None:
    return table.quantity(name, dimension) if name in table else None


def _positive(table: Table, name: str, dimension: Dimension) -> float:
    return limits.positive(table.quantity(name, dimension), table.key(name), dimension.unit)


# The tables that each give the field of the same name, and bear on no other.
_READERS: dict[str, Callable[[Table], object]] = {
    "objective": _read_objective,
    "forces": read_forces,
    "drag": read_drag,
    "sun": read_sun,
    "limits": _read_limits,
    "launch": read_launch,
    "arrival": read_arrival,
    "power": read_power,
    "thruster": read_thruster,
}
