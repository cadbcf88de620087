"""Checks that a problem's parts fit together. `Problem` runs them when it is built."""

from __future__ import annotations

import math
from typing import get_args

from trajopt.errors import InputError
from trajopt.problem import limits
from trajopt.problem.constraint_checks import check_path_constraints
from trajopt.problem.dates import ADD_EPOCH, parse_epoch
from trajopt.problem.known_elements import PHASES, agree, apses_km, known_elements
from trajopt.problem.limit_checks import check_limits
from trajopt.problem.mission_checks import check_mission, checked_assists
from trajopt.problem.mission_parts import Arrival, Launch, Power, Thruster
from trajopt.problem.missions import reference_engine
from trajopt.problem.operation_checks import check_operations
from trajopt.problem.orbit_checks import checked_orbit, free_elements, size_key
from trajopt.problem.orbit_forms import GeoSlot, Orbit, Planet, epoch_of, has_drifting_node, is_mean
from trajopt.problem.parts import (
    SHADOWS,
    Body,
    CircularSun,
    Drag,
    EphemerisSun,
    Forces,
    Limits,
    Objective,
    SolverSettings,
    Spacecraft,
    Statement,
)
from trajopt.problem.power_checks import check_power
from trajopt.problem.spelling import parse_choice

_YEAR_S = 365.25 * 86400
_YEARS_OF_EVERY_EPHEMERIS = (1950, 2100)


def check_parts(problem: Statement) -> None:
    """Each field holds the kind of object that it should."""
    for name, kinds in {
        "body": (Body,),
        "spacecraft": (Spacecraft,),
        "initial": get_args(Orbit),
        "target": get_args(Orbit),
        "objective": (Objective,),
        "forces": (Forces,),
        "drag": (Drag, type(None)),
        "limits": (Limits,),
        "sun": (CircularSun, EphemerisSun, type(None)),
        "solver": (SolverSettings,),
        "launch": (Launch, type(None)),
        "arrival": (Arrival, type(None)),
        "power": (Power, type(None)),
        "thruster": (Thruster, type(None)),
        "name": (str,),
    }.items():
        part = getattr(problem, name)
        if not isinstance(part, kinds):
            raise InputError(f"must be {' or '.join(kind.__name__ for kind in kinds)}, not {type(part).__name__}", name)
    if len(problem.name) > limits.MAX_NAME_LENGTH:
        raise InputError(f"is longer than the limit of {limits.MAX_NAME_LENGTH} characters; shorten it", "name")
    if any("\ud800" <= character <= "\udfff" for character in problem.name):
        raise InputError("holds bytes that are not text; write it in UTF-8", "name")


def settled_fields(problem: Statement) -> dict[str, object]:
    """The fields that are checked one by one, each in its standard form."""
    initial = checked_orbit(problem.initial, problem.body, "initial")
    target = checked_orbit(problem.target, problem.body, "target")
    always_moves = isinstance(target, GeoSlot) or epoch_of(target) is not None
    epoch = epoch_of(initial) if problem.epoch is None else parse_epoch(problem.epoch, "epoch")
    sun = problem.sun
    if sun is None and epoch is not None and uses_the_sun(problem):
        sun = EphemerisSun()
    return {
        "initial": initial,
        "target": target,
        "moving_target": limits.true_or_false(problem.moving_target, "target.moving") or always_moves,
        "restart_delay_s": limits.not_negative(problem.restart_delay_s, "shadow.restart_delay", "s"),
        "shadow": None if problem.shadow is None else parse_choice(problem.shadow, SHADOWS, "shadow.model"),
        "epoch": epoch,
        "sun": sun,
        "assists": checked_assists(problem),
    }


def uses_the_sun(problem: Statement) -> bool:
    """Whether the shadow or a force depends on where the Sun is."""
    has_bulge = problem.drag is not None and problem.drag.model == "harris-priester"
    return bool(problem.shadow) or "sun" in problem.forces.third_bodies or has_bulge


def check_whole(problem: Statement) -> None:
    """The parts agree with each other, and there is a transfer to find."""
    _check_planets(problem)
    check_mission(problem)
    _check_third_bodies(problem)
    check_operations(problem)
    _check_sunlight(problem)
    _check_ephemeris_years(problem)
    start, goal = (known_elements(orbit, problem.body) for orbit in (problem.initial, problem.target))
    _check_target(problem, goal)
    check_limits(problem)
    check_path_constraints(problem)
    _check_engine(problem)
    check_power(problem)
    if problem.objective.planar:
        _check_one_plane(problem, start, goal)
    if problem.custom is None:  # a user's force or target can make any of these worth solving
        _check_there_is_a_transfer(problem, start, goal)
        _check_revolution_limit(problem, start, goal)


def check_coast(problem: Statement) -> None:
    """Those checks of the whole that do not concern the engine or the target."""
    for check in (_check_planets, _check_third_bodies, check_operations, _check_sunlight, _check_ephemeris_years):
        check(problem)


def _check_engine(problem: Statement) -> None:
    """It has time to run, and beats the drag. The imports are late, since most problems need neither."""
    if problem.restart_delay_s or problem.spacecraft.min_burn_s:
        from trajopt.problem.burn_checks import check_burns

        check_burns(problem)
    if problem.drag is not None:
        from trajopt.problem.drag_balance import check_drag

        check_drag(problem)


def _check_planets(problem: Statement) -> None:
    for end, orbit in (("initial", problem.initial), ("target", problem.target)):
        if isinstance(orbit, Planet):
            if problem.body.name != "sun":
                raise InputError('works only about the Sun; set name = "sun" under [body]', f"{end}.planet")
            if problem.epoch is None:
                raise InputError(f"is missing, and {end}.planet needs it; {ADD_EPOCH}", "epoch")


def _check_third_bodies(problem: Statement) -> None:
    bodies, key = problem.forces.third_bodies, "forces.third_bodies"
    if "moon" in bodies and problem.body.name != "earth":
        raise InputError('"moon" is modelled only about Earth; remove it, or set name = "earth" under [body]', key)
    if "earth" in bodies and problem.body.name != "moon":
        raise InputError('"earth" is modelled only about the Moon; remove it, or set name = "moon" under [body]', key)
    if "sun" in bodies and problem.body.name == "sun":
        raise InputError('the Sun is the central body already; remove "sun"', key)
    if "sun" in bodies and problem.body.name is None:
        raise InputError("the Sun's place is known only about a named body; add name under [body]", key)
    if bodies and problem.epoch is None:
        raise InputError(f"is missing, and {key} needs it; {ADD_EPOCH}", "epoch")


def _check_sunlight(problem: Statement) -> None:
    if problem.body.name == "sun":
        if problem.shadow is not None:
            raise InputError("there are no eclipses about the Sun; remove the [shadow] table", "shadow.model")
        if problem.sun is not None:
            raise InputError("the Sun is the central body; remove the [sun] table", "sun.model")
    elif problem.spacecraft.solar_power:
        reason = 'is modelled only about the Sun; remove it, or set name = "sun" under [body]'
        raise InputError(reason, "spacecraft.solar_power")
    if problem.shadow is not None and problem.sun is None:
        raise InputError(f'is missing, and the shadow needs it; {ADD_EPOCH}, or a [sun] with model = "circular"', "sun")
    if isinstance(problem.sun, EphemerisSun):
        if problem.body.name is None:
            reason = 'the real Sun is known only about a named body; add name under [body], or use model = "circular"'
            raise InputError(reason, "sun.model")
        if problem.epoch is None:
            raise InputError(f"is missing, and the ephemeris Sun needs it; {ADD_EPOCH}", "epoch")


def _check_ephemeris_years(problem: Statement) -> None:
    if problem.epoch is None:
        return
    ends_s = (0.0, problem.objective.duration_s or 0.0)
    dates = (epoch_of(orbit) or problem.epoch for orbit in (problem.initial, problem.target))
    span_s = (*ends_s, *((date - problem.epoch).total_seconds() for date in dates))
    first, last = _YEARS_OF_EVERY_EPHEMERIS
    if first - min(span_s) / _YEAR_S < problem.epoch.year < last - max(span_s) / _YEAR_S:
        return  # which spares the usual problem the import below
    from trajopt.orbits import ephemeris

    try:
        for orbit, t_s in zip((problem.initial, problem.target), ends_s, strict=True):
            if isinstance(orbit, Planet):
                ephemeris.planet_state(orbit.name, problem.epoch, t_s)
        if problem.body.name and (isinstance(problem.sun, EphemerisSun) or "sun" in problem.forces.third_bodies):
            ephemeris.sun_position_km(problem.body.name, problem.epoch, span_s)
        if {"moon", "earth"} & set(problem.forces.third_bodies):
            ephemeris.moon_position_km(problem.epoch, span_s)
    except ValueError as error:
        raise InputError(str(error), "epoch") from None


def _check_target(problem: Statement, goal: dict[str, float]) -> None:
    free = free_elements(problem.target)
    if problem.moving_target and free:
        reason = f"needs the target's whole state at t = 0; add {', '.join(free)} under [target]"
        raise InputError(reason, "target.moving")
    if problem.custom is not None and problem.custom.has_target:
        return
    if not goal and not isinstance(problem.target, Planet) and not has_drifting_node(problem.target):
        raise InputError('fixes nothing; give at least one element under [target], such as a = "42164 km"', "target")
    size = size_key(problem.initial)
    if size in free_elements(problem.initial) and size_key(problem.target) in free:
        raise InputError("is free, and so is the target's size; fix the size of at least one end", f"initial.{size}")


def _is_perturbed(problem: Statement) -> bool:
    return bool(problem.forces.zonal or problem.forces.third_bodies or problem.drag)


def _differ_in_kind(problem: Statement) -> bool:
    """Whether the same numbers at the two ends would mean two states."""
    dates = {epoch_of(orbit) or problem.epoch for orbit in (problem.initial, problem.target)}
    return len(dates) > 1 or is_mean(problem.initial) != is_mean(problem.target)


def _check_one_plane(problem: Statement, start: dict[str, float], goal: dict[str, float]) -> None:
    # Perturbations turn the node without any thrust, so under them only the inclinations must match.
    perturbed = _is_perturbed(problem) or problem.custom is not None
    plane = [name for name in (("i",) if perturbed else ("i", "raan", "h", "k")) if name in goal]
    if isinstance(problem.target, Planet) or (isinstance(problem.initial, Planet) and plane):
        raise InputError("cannot hold, since each planet has a plane of its own; remove planar", "objective.planar")
    for name in plane:
        if name in start and not agree(name, start[name], goal[name]):
            reason = (
                f"cannot hold, since the target's {name} puts it in another plane; remove planar, or match the planes"
            )
            raise InputError(reason, "objective.planar")


def _check_there_is_a_transfer(problem: Statement, start: dict[str, float], goal: dict[str, float]) -> None:
    free = free_elements(problem.initial)
    if len(free) == 1 and free[0] in PHASES:
        free = list(PHASES)
    if "p" in start and "e" in start:
        start = start | apses_km(start)._asdict()
    if isinstance(problem.target, Planet | GeoSlot) or has_drifting_node(problem.target) or _differ_in_kind(problem):
        same = problem.initial == problem.target
    else:
        same = all(agree(name, start[name], goal[name]) if name in start else name in free for name in goal)
    objective = problem.objective
    fixed_point = not problem.moving_target and any(name in goal for name in PHASES)
    coasting_drifts_off = objective.minimize == "fuel" and _is_perturbed(problem)
    must_come_round = fixed_point and (objective.duration_s is not None or bool(objective.revolutions))
    if same and not (coasting_drifts_off or must_come_round or problem.assists):
        raise InputError("is met at the start, so there is no transfer to find; change [target] or [initial]", "target")


def _check_revolution_limit(problem: Statement, start: dict[str, float], goal: dict[str, float]) -> None:
    """Refuse a flight that is far too long even if every revolution were as slow as that of the larger orbit."""
    sizes = [known.get("a", 0.0) for known in (start, goal)]
    if min(sizes) <= 0:
        return
    mu, craft = problem.body.mu_km3_s2, problem.spacecraft
    limit_s = limits.MAX_REVOLUTIONS * math.tau * math.sqrt(max(sizes) ** 3 / mu)
    beyond = f"more than the limit of {limits.MAX_REVOLUTIONS} revolutions"
    for key in ("duration", "max_duration"):
        if (getattr(problem.objective, f"{key}_s") or 0) > limit_s:
            raise InputError(f"spans {beyond}; shorten it", f"objective.{key}")
    spiral_km_s = abs(math.sqrt(mu / sizes[0]) - math.sqrt(mu / sizes[1]))
    thrust_n, exhaust_km_s = reference_engine(problem)
    mean_mass_kg = craft.mass_kg / (1 + spiral_km_s / exhaust_km_s)  # a lower bound
    if spiral_km_s * 1e3 * mean_mass_kg / thrust_n > limit_s:
        reason = f"is so weak, {thrust_n:g} N on {craft.mass_kg:g} kg, that the transfer needs {beyond}"
        raise InputError(
            f"{reason}; check its unit, or raise it", "thruster.thrust_mn" if problem.thruster else "spacecraft.thrust"
        )
