"""Likely slips in the keys for operations about a planet. They draw a warning, never a refusal."""

from __future__ import annotations

import math
from collections.abc import Iterator
from datetime import timedelta

from trajopt.problem.known_elements import PHASES, known_elements, period_s
from trajopt.problem.orbit_forms import ClassicalOrbit, EquinoctialOrbit, date_key, epoch_of, has_drifting_node, is_mean
from trajopt.problem.parts import Statement
from trajopt.problem.plain_orbit import plain

_LEAST_DUTY_CYCLE = 0.05
_COEFFICIENTS = (1.0, 5.0)  # free molecular flow gives 2 to 4
_MOST_AREA_M2_KG = 2.0  # a drag sail has less
_SCALE_HEIGHTS_KM = (3.0, 500.0)
_DENSITY_FACTOR = 30.0  # the solar cycle moves it less
_STALE = timedelta(days=300)
_RATE_SHARE = 0.2
_SWINGS = 4.0  # a change of a that is smaller than this many of J2's swings is lost in them
_SAME_PLANE_RAD = math.radians(0.2)
_DEG_DAY = math.radians(1) / 86400


def operation_doubts(problem: Statement) -> Iterator[str]:
    """A warning for each, which starts with the key."""
    if (duty := problem.spacecraft.duty_cycle) < _LEAST_DUTY_CYCLE:
        yield f'spacecraft.duty_cycle: is {duty:g}, or {100 * duty:g}% of the thrust; 95% is written 0.95 or "95 %"'
    if problem.forces.pole == "of date" and not problem.forces.zonal and problem.drag is None:
        yield "forces.pole: has no effect, since it turns only forces.zonal and the air; the axes stay the GCRF"
    for check in (_delay, _drag, _dates, _drifting_node, _osculating):
        yield from check(problem)


def _delay(problem: Statement) -> Iterator[str]:
    delay_s = problem.restart_delay_s
    a_km = known_elements(problem.initial, problem.body).get("a", 0.0) if delay_s else 0.0
    if a_km > 0 and delay_s > (turn_s := period_s(problem.body, a_km)) / 2:
        turn = f"over half of the initial orbit's period of {turn_s / 60:.4g} min"
        yield f"shadow.restart_delay: is {delay_s / 60:.4g} min, {turn}; check its unit"


def _drag(problem: Statement) -> Iterator[str]:
    if (drag := problem.drag) is None:
        return
    from trajopt.problem.drag_balance import drag_doubts  # late: most problems have no air

    yield from drag_doubts(problem)
    if not _COEFFICIENTS[0] <= drag.coefficient <= _COEFFICIENTS[1]:
        yield f"drag.coefficient: is {drag.coefficient:g}, and a satellite's is about 2.2; give Cd alone"
    if (ratio := drag.area_m2 / problem.spacecraft.mass_kg) > _MOST_AREA_M2_KG:
        yield f"drag.area: is {drag.area_m2:g} m^2, or {ratio:.3g} m^2 for each kg of the craft; check its unit"
    if drag.density_kg_m3 is None or drag.altitude_km is None or drag.scale_height_km is None:
        return
    if not _SCALE_HEIGHTS_KM[0] <= drag.scale_height_km <= _SCALE_HEIGHTS_KM[1]:
        yield f"drag.scale_height: is {drag.scale_height_km:g} km, and a planet's is mostly 5 to 100 km; check its unit"
    if drag.altitude_km > problem.body.radius_km:
        yield f"drag.altitude: is {drag.altitude_km:g} km, over a radius up; it counts from the surface"
    elif problem.body.name == "earth" and 100 <= drag.altitude_km <= 1000:
        from trajopt.orbits.atmosphere import harris_priester_range  # late: it needs NumPy

        least, greatest = map(float, harris_priester_range(drag.altitude_km))
        if not least / _DENSITY_FACTOR < drag.density_kg_m3 < greatest * _DENSITY_FACTOR:
            usual = f"Earth's air at {drag.altitude_km:g} km has about {math.sqrt(least * greatest):.1g} kg/m^3"
            yield f"drag.density: is {drag.density_kg_m3:g} kg/m^3, and {usual}; check its unit"


def _dates(problem: Statement) -> Iterator[str]:
    for end in ("initial", "target") if problem.body.name != "sun" and problem.epoch else ():
        epoch = epoch_of(orbit := getattr(problem, end))
        if epoch and problem.epoch and abs(gap := epoch - problem.epoch) > _STALE:
            when = f"{abs(gap).days} days {'after' if epoch > problem.epoch else 'before'} the problem's epoch"
            yield f"{end}.{date_key(orbit)}: is {when}, and the orbit coasts all that time; check the year"


def _drifting_node(problem: Statement) -> Iterator[str]:
    """A target whose own node would not keep the rate that is asked of it."""
    target = problem.target
    if not isinstance(target, ClassicalOrbit) or not has_drifting_node(target):
        return
    known, j2 = known_elements(target, problem.body), sum(problem.forces.zonal[:1])
    if not known.keys() >= {"a", "p", "i"} or known["a"] < 0 or (not j2 and target.local_time_h is None):
        return
    wanted = plain(problem, target).raan_rate_rad_s or 0.0
    equatorial = (
        -1.5 * j2 * math.sqrt(problem.body.mu_km3_s2 / known["a"] ** 3) * (problem.body.radius_km / known["p"]) ** 2
    )
    own = equatorial * math.cos(known["i"])
    if abs(own - wanted) <= _RATE_SHARE * abs(wanted):
        return
    turns = f"J2 turns this orbit's node by {own / _DEG_DAY:z.4g} deg/day"
    if target.local_time_h is None:
        yield f"target.raan_rate: is {wanted / _DEG_DAY:.4g} deg/day, and {turns}; check its sign and its unit"
        return
    if not j2:
        turns, fix = "with no J2 the node stands still", "add J2 to forces.zonal"
    elif abs(wanted) <= abs(equatorial):
        fix = f"at this size that takes i = {math.degrees(math.acos(wanted / equatorial)):.2f} deg"
    else:
        fix = "no orbit of this size is"
    drift = f"{turns}, and the mean Sun moves by {wanted / _DEG_DAY:.4g} deg/day"
    yield f"target.local_time: holds only on arrival, since the orbit is not sun-synchronous: {drift}; {fix}"


def _osculating(problem: Statement) -> Iterator[str]:
    """A small change of size, to a target that is met wherever J2's swing happens to help."""
    target, j2 = problem.target, sum(problem.forces.zonal[:1])
    if not j2 or problem.moving_target or is_mean(target) or not isinstance(target, ClassicalOrbit | EquinoctialOrbit):
        return
    start, goal = (known_elements(orbit, problem.body) for orbit in (problem.initial, target))
    if not start.keys() >= {"a", "i"} or min(start["a"], goal.get("a", 0.0)) <= 0 or goal.keys() & set(PHASES):
        return
    swing_km = 1.5 * abs(j2) * problem.body.radius_km**2 / start["a"] * math.sin(start["i"]) ** 2
    change_km = abs(goal["a"] - start["a"])
    if 0 < change_km < _SWINGS * swing_km and abs(goal.get("i", start["i"]) - start["i"]) < _SAME_PLANE_RAD:
        yield (
            f"target.elements: are osculating, and J2 swings a by {swing_km:.2g} km either way on each revolution, "
            f'beside a change of {change_km:.3g} km; if that is not meant, write elements = "mean" in both orbits'
        )
