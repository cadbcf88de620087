"""Warnings for a change of epoch: what a problem states at t = 0 does not move with the date, as the sky does."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from trajopt.errors import InputError
from trajopt.problem.checks import uses_the_sun
from trajopt.problem.dates import parse_epoch
from trajopt.problem.known_elements import PHASES, known_elements
from trajopt.problem.model import CircularSun, ClassicalOrbit, GeoSlot, Orbit, Planet, Problem
from trajopt.problem.orbit_forms import epoch_of, has_drifting_node
from trajopt.problem.table import canonical_key

# Whoever sets one of these along with the epoch has placed that part for the new date.
_PLACING_KEYS = (*PHASES, "position", "longitude", "mean_anomaly", "latest")


def range_warnings(problem: Problem) -> tuple[str, ...]:
    """What to know before solving this problem at a range of epochs."""
    left = dict(_left_behind(problem))
    if _feels_the_date(problem):
        return tuple(left.values())
    left.pop("sun", None)  # the advice below covers it
    advice = (
        "for real planets give initial.planet or target.planet"
        if problem.body.name == "sun"
        else 'for real eclipses set sun.model to "ephemeris"'
    )
    return (*left.values(), f"nothing in this problem depends on the epoch; {advice}")


def override_warnings(table: Mapping[str, Any], overrides: Iterable[str], problem: Problem) -> tuple[str, ...]:
    """What to know if `overrides`, in making `problem` of a file's `table`, changed the file's epoch."""
    stated = {canonical_key(key): value for key, value in table.items()}.get("epoch")
    try:
        if stated is None or problem.epoch in (None, parse_epoch(stated, "epoch")):
            return ()
    except InputError:  # the file had no date to move from
        return ()
    drifts = has_drifting_node(problem.target)
    keys = (map(canonical_key, override.partition("=")[0].rpartition(".")) for override in overrides)
    placed = {part for part, _, name in keys if name in _PLACING_KEYS or (name == "raan" and drifts)}
    return tuple(warning for part, warning in _left_behind(problem) if part not in placed)


def _left_behind(problem: Problem) -> Iterator[tuple[str, str]]:
    """Each table that states something which a user may expect to follow the date, and its warning."""
    about_the_sun = problem.body.name == "sun"
    target = problem.target
    if problem.moving_target and not _is_dated(target):
        fix = "give target.planet, or " if about_the_sun else "give target.epoch, or "
        reason = "with moving = true its state holds at t = 0, whatever the date"
        yield "target", f"the target does not follow the epoch: {reason}; {fix}set its state for each date"
    elif isinstance(target, ClassicalOrbit) and target.raan_rate_rad_s:
        reason = "with raan_rate its raan holds at t = 0, whatever the date"
        yield "target", f"the target does not follow the epoch: {reason}; set target.raan for each date"
    elif isinstance(problem.initial, Planet) and _is_a_point(problem.target, problem):
        reason = "it is the same point on every date, while initial.planet moves"
        yield "target", f"the target does not follow the epoch: {reason}; to meet a planet give target.planet"
    if isinstance(problem.target, Planet) and _is_a_point(problem.initial, problem):
        reason = "it is the same point on every date, while target.planet moves"
        yield "initial", f"the initial state does not follow the epoch: {reason}; to leave a planet give initial.planet"
    elif epoch_of(target) is not None and _is_a_point(problem.initial, problem):
        reason = "it is the same point on every date, while the target coasts from target.epoch"
        yield "initial", f"the initial state does not follow the epoch: {reason}; to let it coast give initial.epoch"
    if isinstance(problem.sun, CircularSun) and _uses_the_sun(problem):
        reason = "sun.longitude holds at t = 0, whatever the date"
        yield "sun", f'the circular Sun does not follow the epoch: {reason}; set sun.model to "ephemeris"'
    if problem.launch and problem.launch.latest:
        reason = "it closes at launch.latest, whatever the date on which it opens"
        yield "launch", f"the window does not follow the epoch: {reason}; to fix the departure remove launch.latest"
    if _custom_uses(problem, "t", within="target_equations"):
        reason = "the t of target_equations counts from departure, whatever the date"
        yield "custom", f"the custom target does not follow the epoch: {reason}; restate it for each date"


def _is_a_point(orbit: Orbit, problem: Problem) -> bool:
    return not _is_dated(orbit) and any(name in known_elements(orbit, problem.body) for name in PHASES)


def _is_dated(orbit: Orbit) -> bool:
    return isinstance(orbit, Planet | GeoSlot) or epoch_of(orbit) is not None


def _feels_the_date(problem: Problem) -> bool:
    has_dated_end = _is_dated(problem.initial) or _is_dated(problem.target)
    has_real_sun = problem.body.name != "sun" and not isinstance(problem.sun, CircularSun) and _uses_the_sun(problem)
    has_dated_force = problem.forces.pole == "of date" or bool({"moon", "earth"} & set(problem.forces.third_bodies))
    return has_dated_end or has_real_sun or has_dated_force or bool(problem.assists)


def _uses_the_sun(problem: Problem) -> bool:
    has_local_time = isinstance(problem.target, ClassicalOrbit) and problem.target.local_time_h is not None
    return uses_the_sun(problem) or has_local_time or _custom_uses(problem, "sun_[xyz]")


def _custom_uses(problem: Problem, symbol: str, within: str = "") -> bool:
    texts = problem.custom.describe() if problem.custom else {}
    return any(re.search(rf"\b{symbol}\b", text) for key, text in texts.items() if key.startswith(within))
