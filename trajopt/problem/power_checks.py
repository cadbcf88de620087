"""Whether a thruster has the power to run where the mission needs it."""

from __future__ import annotations

import math
from collections.abc import Iterator

from trajopt.errors import InputError
from trajopt.orbits.bodies import AU_KM
from trajopt.problem.end_radii import PLANET_DRIFT, end_elements
from trajopt.problem.known_elements import apses_km
from trajopt.problem.missions import arrival_speed_km_s, launch_speed_km_s, least_power_radius_km
from trajopt.problem.orbit_forms import Planet
from trajopt.problem.parts import Statement, has_custom_force


def check_power(problem: Statement) -> None:
    """Refuse a mission that cannot leave its first orbit, or cannot join its last."""
    reach_km = least_power_radius_km(problem)
    if reach_km == math.inf or has_custom_force(problem):
        return
    start_km, goal_km = _perihelion_km(problem, "initial"), _perihelion_km(problem, "target")
    is_thrown = launch_speed_km_s(problem) > 0 or (problem.assists and not isinstance(problem.initial, Planet))
    if start_km > reach_km and not is_thrown:
        raise InputError(
            _too_little(problem, start_km, "the initial orbit", "the craft cannot leave it"), "power.at_1_au"
        )
    may_be_launched_onto_it = is_thrown and apses_km(end_elements(problem, "initial")).apoapsis >= goal_km
    if goal_km > reach_km and not (problem.assists or arrival_speed_km_s(problem) or may_be_launched_onto_it):
        reason = _too_little(problem, goal_km, "the target's orbit", "the craft cannot join it")
        raise InputError(f"{reason}, or allow a speed under [arrival]", "power.at_1_au")


def power_doubts(problem: Statement) -> Iterator[str]:
    """A launcher alone may still make a transfer, so an engine that never runs is then only a warning."""
    reach_km, speed = least_power_radius_km(problem), launch_speed_km_s(problem)
    if not speed or problem.assists or _perihelion_km(problem, "initial") <= reach_km:
        return
    known, mu = end_elements(problem, "initial"), problem.body.mu_km3_s2
    if (aphelion_km := apses_km(known).apoapsis) < math.inf and "p" in known:
        slowed = max(0.0, math.sqrt(mu * known["p"]) / aphelion_km - speed) ** 2 * aphelion_km / mu
        if (nearest_km := aphelion_km * slowed / (2 - slowed)) > reach_km:
            path = "any orbit that the launcher gives"
            yield f"power.at_1_au: {_too_little(problem, nearest_km, path, 'the engine never runs')}"


def _perihelion_km(problem: Statement, end: str) -> float:
    """The least that the problem allows; 0 if it is free."""
    known = end_elements(problem, end)
    if "periapsis" not in known and not known.keys() >= {"p", "e"}:
        return 0.0
    return apses_km(known).periapsis * (1 - PLANET_DRIFT * isinstance(getattr(problem, end), Planet))


def _too_little(problem: Statement, nearest_km: float, orbit: str, outcome: str) -> str:
    assert problem.power is not None
    assert problem.thruster is not None
    return (
        f"is too little: {orbit} comes no nearer to the Sun than {nearest_km / AU_KM:.3g} au, where the thruster gets "
        f"{max(0.0, problem.power.available_kw(nearest_km)):.3g} kW and needs {problem.thruster.min_power_kw:g} kW, "
        f"so {outcome}; raise it or lower power.housekeeping"
    )
