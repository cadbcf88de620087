"""Checks that each key for operations about a planet makes sense where it stands."""

from __future__ import annotations

import math

from trajopt.errors import InputError
from trajopt.orbits.bodies import SPIN_RAD_S
from trajopt.problem.dates import ADD_EPOCH
from trajopt.problem.end_radii import end_elements
from trajopt.problem.known_elements import apses_km, period_s
from trajopt.problem.limits import MAX_REVOLUTIONS
from trajopt.problem.orbit_forms import ClassicalOrbit, GeoSlot, date_key, epoch_of, is_mean
from trajopt.problem.parts import Statement
from trajopt.problem.plain_orbit import mean_sun

_ADD_SUN = f'{ADD_EPOCH}, or a [sun] with model = "circular"'


def check_operations(problem: Statement) -> None:
    _check_dates(problem)
    _check_air(problem)
    _check_drifting_node(problem)
    for end in ("initial", "target"):
        if is_mean(getattr(problem, end)):
            _check_mean_elements(problem, end)
        _check_coast(problem, end)
    if problem.restart_delay_s and problem.shadow is None:
        reason = 'counts from each exit from the shadow, and there is none; set model = "penumbra", or remove it'
        raise InputError(reason, "shadow.restart_delay")
    if isinstance(problem.target, GeoSlot) and problem.objective.planar:
        reason = "cannot hold, since a slot lies on the equator of date, which moves; remove planar"
        raise InputError(reason, "objective.planar")


def _check_dates(problem: Statement) -> None:
    if problem.forces.pole == "of date" and problem.body.name != "earth":
        reason = '"of date" is modelled only about Earth; remove it, or set name = "earth" under [body]'
        raise InputError(reason, "forces.pole")
    for key, needs_epoch in (
        ("forces.pole", problem.forces.pole == "of date"),
        ("target.geo_longitude", isinstance(problem.target, GeoSlot)),
        (f"target.{date_key(problem.target)}", epoch_of(problem.target) is not None),
    ):
        if needs_epoch and problem.epoch is None:
            raise InputError(f"is missing, and {key} needs it; {ADD_EPOCH}", "epoch")


def _check_coast(problem: Statement, end: str) -> None:
    epoch = epoch_of(getattr(problem, end))
    if epoch is None or problem.epoch is None or (a_km := end_elements(problem, end).get("a", 0.0)) <= 0:
        return
    if abs((epoch - problem.epoch).total_seconds()) > MAX_REVOLUTIONS * period_s(problem.body, a_km):
        reason = f"is more than the limit of {MAX_REVOLUTIONS} revolutions from the problem's epoch; check the year"
        raise InputError(reason, f"{end}.{date_key(getattr(problem, end))}")


def _check_air(problem: Statement) -> None:
    name = problem.body.name
    if problem.drag is None:
        return
    if name not in SPIN_RAD_S:
        fix = "remove the [drag] table" if name else "add name under [body]"
        raise InputError(f"needs air, which is modelled only about Earth, Mars and Venus; {fix}", "drag")
    if problem.drag.model == "harris-priester":
        if name != "earth":
            reason = "is a model of Earth's air; give density, altitude and scale_height in its place"
            raise InputError(f'"harris-priester" {reason}', "drag.model")
        if problem.sun is None:
            raise InputError(f"is missing, and the day side of Harris-Priester air needs it; {_ADD_SUN}", "sun")


def _check_drifting_node(problem: Statement) -> None:
    target = problem.target
    if not isinstance(target, ClassicalOrbit) or (target.local_time_h is None and target.raan_rate_rad_s is None):
        return
    key = "target.raan_rate" if target.local_time_h is None else "target.local_time"
    if problem.moving_target:
        rival = "moving" if target.epoch is None else "epoch"
        reason = f"conflicts with target.{rival}, since the forces turn a moving target's node; keep one of the two"
        raise InputError(reason, key)
    if target.local_time_h is None or mean_sun(problem) is not None:
        return
    if problem.body.name == "sun":
        raise InputError("means nothing about the Sun; give raan instead", key)
    if problem.body.name == "earth":
        raise InputError(f"is missing, and {key} needs it; {_ADD_SUN}", "epoch")
    raise InputError('needs a mean Sun, which only Earth has by date; add a [sun] with model = "circular"', key)


def _check_mean_elements(problem: Statement, end: str) -> None:
    key = f"{end}.elements"
    if not any(problem.forces.zonal[:1]):
        raise InputError('"mean" takes out the swing that J2 gives; add J2 to forces.zonal, or remove this key', key)
    if apses_km(end_elements(problem, end)).apoapsis == math.inf:
        raise InputError('"mean" is an average over a revolution, and this orbit is open; remove this key', key)
