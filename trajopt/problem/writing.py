"""From the typed problem back to the tables of a problem file."""

from __future__ import annotations

import math
from datetime import datetime
from typing import Any

from trajopt.problem.layout import CLASSICAL, EQUINOCTIAL, FORMAT, LIMIT_KEYS, STAND_INS
from trajopt.problem.model import Assist, CircularSun, Drag, EphemerisSun, Problem
from trajopt.problem.notations import format_local_time
from trajopt.problem.orbit_checks import free_elements
from trajopt.problem.orbit_forms import CartesianState, ClassicalOrbit, GeoSlot, Orbit, Planet, epoch_of, is_mean
from trajopt.problem.units import Dimension, format_quantity

__all__ = ["problem_to_table"]


def problem_to_table(problem: Problem) -> dict[str, Any]:
    """The problem in the file's own layout, safe for JSON. Reading it back gives every float bit for bit.

    `custom` is left out: it is code, and no file holds code.
    """
    body, craft, objective, solver = problem.body, problem.spacecraft, problem.objective, problem.solver
    always_moves = isinstance(problem.target, GeoSlot) or epoch_of(problem.target) is not None
    return _present(
        format=FORMAT,
        name=problem.name,
        epoch=_date(problem.epoch),
        body=_present(
            name=body.name,
            mu=_quantity(body.mu_km3_s2, Dimension.GRAVITATIONAL_PARAMETER),
            radius=_quantity(body.radius_km, Dimension.LENGTH),
        ),
        spacecraft=_present(
            mass=_quantity(craft.mass_kg, Dimension.MASS),
            thrust=_quantity(craft.thrust_n, Dimension.FORCE),
            exhaust_velocity=_quantity(craft.exhaust_velocity_km_s, Dimension.SPEED),
            dry_mass=_quantity(craft.dry_mass_kg, Dimension.MASS),
            solar_power=craft.solar_power or None,
            duty_cycle=None if craft.duty_cycle == 1 else craft.duty_cycle,
            min_burn=_quantity(craft.min_burn_s, Dimension.TIME),
        ),
        initial=_orbit_table(problem.initial, spell_out_free=True),
        target=_present(
            **_orbit_table(problem.target, spell_out_free=False),
            moving=(problem.moving_target and not always_moves) or None,
        ),
        objective=_present(
            minimize=objective.minimize,
            duration=_quantity(objective.duration_s, Dimension.TIME),
            max_duration=_quantity(objective.max_duration_s, Dimension.TIME),
            revolutions=objective.revolutions,
            planar=objective.planar or None,
        ),
        forces=_present(
            zonal=list(problem.forces.zonal) or None,
            third_bodies=list(problem.forces.third_bodies) or None,
            pole=None if problem.forces.pole == "z" else problem.forces.pole,
        )
        or None,
        drag=problem.drag and _drag_table(problem.drag),
        shadow=problem.shadow
        and _present(model=problem.shadow, restart_delay=_quantity(problem.restart_delay_s or None, Dimension.TIME)),
        sun=problem.sun and _sun_table(problem.sun),
        limits=_present(
            **{key: _quantity(getattr(problem.limits, f"{key}_km"), Dimension.LENGTH) for key in LIMIT_KEYS}
        )
        or None,
        **_mission_tables(problem),
        solver=_present(
            seed=solver.seed,
            tolerance=solver.tolerance,
            time_limit=_quantity(solver.time_limit_s, Dimension.TIME),
            swarm_size=solver.swarm_size,
            generations=solver.generations,
            threads=solver.threads,
        ),
    )


def _mission_tables(problem: Problem) -> dict[str, Any]:
    launch, arrival, power, thruster = problem.launch, problem.arrival, problem.power, problem.thruster
    tables: dict[str, Any] = {}
    if launch:
        tables["launch"] = _present(
            c3=_quantity(launch.c3_km2_s2, Dimension.SPECIFIC_ENERGY),
            v_infinity=_quantity(launch.v_infinity_km_s, Dimension.SPEED),
            latest=_date(launch.latest),
        )
    if arrival:
        speed = arrival.v_infinity_km_s
        tables["arrival"] = {"v_infinity": "free" if speed == math.inf else format_quantity(speed, Dimension.SPEED)}
    if power:
        tables["power"] = _powers(at_1_au=power.at_1_au_kw, housekeeping=power.housekeeping_kw)
    if thruster:
        tables["thruster"] = _present(
            name=thruster.name,
            thrust_mn=list(thruster.thrust_mn),
            mass_flow_mg_s=list(thruster.mass_flow_mg_s),
            **_powers(min_power=thruster.min_power_kw, max_power=thruster.max_power_kw),
        )
    return _present(**tables, assist=[_assist_table(assist) for assist in problem.assists] or None)


def _powers(**powers_kw: float) -> dict[str, str]:
    return {key: format_quantity(power_kw, Dimension.ELECTRIC_POWER) for key, power_kw in powers_kw.items()}


def _assist_table(assist: Assist) -> dict[str, Any]:
    return _present(
        planet=assist.planet,
        min_altitude=format_quantity(assist.min_altitude_km, Dimension.LENGTH),
        orbit=assist.orbit and _orbit_table(assist.orbit, spell_out_free=False),
    )


def _orbit_table(orbit: Orbit, *, spell_out_free: bool) -> dict[str, Any]:
    table = _place_table(orbit, spell_out_free=spell_out_free)
    return _present(**table, elements="mean" if is_mean(orbit) else None, epoch=_date(epoch_of(orbit)))


def _place_table(orbit: Orbit, *, spell_out_free: bool) -> dict[str, Any]:
    if isinstance(orbit, GeoSlot):
        return {"geo_longitude": format_quantity(orbit.longitude_rad, Dimension.ANGLE)}
    if isinstance(orbit, Planet):
        return {"planet": orbit.name}
    if isinstance(orbit, CartesianState):
        return {
            "position": [format_quantity(x, Dimension.LENGTH) for x in orbit.position_km],
            "velocity": [format_quantity(v, Dimension.SPEED) for v in orbit.velocity_km_s],
        }
    free = free_elements(orbit)
    table = {}
    for key, (field, dimension) in (
        CLASSICAL | STAND_INS if isinstance(orbit, ClassicalOrbit) else EQUINOCTIAL
    ).items():
        value = getattr(orbit, field)
        if value is not None and key == "local_time":
            table[key] = format_local_time(value)
        elif value is not None:
            table[key] = value if dimension is None else format_quantity(value, dimension)
        elif key in free and spell_out_free:
            table[key] = "free"
    return table or ({} if isinstance(orbit, ClassicalOrbit) else {"p": "free"})  # so that the form is kept


def _drag_table(drag: Drag) -> dict[str, Any]:
    return _present(
        area=format_quantity(drag.area_m2, Dimension.AREA),
        coefficient=drag.coefficient,
        model=drag.model,
        density=_quantity(drag.density_kg_m3, Dimension.DENSITY),
        altitude=_quantity(drag.altitude_km, Dimension.LENGTH),
        scale_height=_quantity(drag.scale_height_km, Dimension.LENGTH),
    )


def _sun_table(sun: CircularSun | EphemerisSun) -> dict[str, Any]:
    if isinstance(sun, EphemerisSun):
        return {"model": "ephemeris"}
    return {
        "model": "circular",
        "longitude": format_quantity(sun.longitude_rad, Dimension.ANGLE),
        "obliquity": format_quantity(sun.obliquity_rad, Dimension.ANGLE),
        "period": format_quantity(sun.period_s, Dimension.TIME),
    }


def _date(epoch: datetime | None) -> str | None:
    return None if epoch is None else epoch.isoformat().replace("+00:00", "Z")


def _quantity(size: float | None, dimension: Dimension) -> str | None:
    return None if size is None else format_quantity(size, dimension)


def _present(**entries: object) -> dict[str, Any]:
    """TOML has no null, so an absent value is an absent key."""
    return {key: value for key, value in entries.items() if value is not None}
