"""What the parts of a mission come to, as plain numbers."""

from __future__ import annotations

import math
from typing import NamedTuple

from trajopt.orbits.bodies import AU_KM, BODIES
from trajopt.problem.mission_parts import Assist, polynomial
from trajopt.problem.parts import Statement


class ReferenceEngine(NamedTuple):
    """The thrust has the duty cycle taken off."""

    mean_thrust_n: float
    exhaust_velocity_km_s: float


def mission_keys(problem: Statement) -> list[str]:
    """Those of the keys that make a problem a mission which it states."""
    parts = {
        "launch": problem.launch,
        "arrival": problem.arrival,
        "objective.max_duration": problem.objective.max_duration_s,
        "thruster": problem.thruster,
        "assist": problem.assists,
    }
    return [key for key, part in parts.items() if part]


def is_mission(problem: Statement) -> bool:
    """Whether it has a launch, an arrival speed, a free duration, a thruster or an assist."""
    return bool(mission_keys(problem))


def launch_speed_km_s(problem: Statement) -> float:
    """The most excess speed that the launcher gives; 0 with none."""
    launch = problem.launch
    return 0.0 if launch is None else launch.v_infinity_km_s or math.sqrt(launch.c3_km2_s2 or 0.0)


def arrival_speed_km_s(problem: Statement) -> float:
    """The most speed relative to the target: 0 for a rendezvous, and `math.inf` for a flyby."""
    return 0.0 if problem.arrival is None else problem.arrival.v_infinity_km_s


def window_s(problem: Statement) -> float:
    """TT seconds from the epoch to the latest departure; 0 with no window."""
    if problem.launch is None or problem.launch.latest is None or problem.epoch is None:
        return 0.0
    from trajopt.orbits.ephemeris import seconds_between  # late: only a window needs ERFA here

    return seconds_between(problem.epoch, problem.launch.latest)


def assist_constants(assist: Assist) -> tuple[float, float]:
    """The planet's mu in km^3/s^2, and the least distance from its centre in km."""
    planet = BODIES[assist.planet]
    return planet.mu_km3_s2, planet.radius_km + assist.min_altitude_km


def reference_engine(problem: Statement) -> ReferenceEngine:
    """The spacecraft's engine, or the thruster at its greatest power."""
    craft, thruster = problem.spacecraft, problem.thruster
    if thruster is None:
        assert craft.exhaust_velocity_km_s is not None
        return ReferenceEngine(craft.mean_thrust_n, craft.exhaust_velocity_km_s)
    thrust_mn = polynomial(thruster.thrust_mn, thruster.max_power_kw)
    flow_mg_s = polynomial(thruster.mass_flow_mg_s, thruster.max_power_kw)
    return ReferenceEngine(1e-3 * thrust_mn * craft.duty_cycle, thrust_mn / flow_mg_s)


def least_power_radius_km(problem: Statement) -> float:
    """The distance from the Sun beyond which the thruster has too little power; `math.inf` if there is none."""
    power, thruster = problem.power, problem.thruster
    if power is None or thruster is None or not (needed_kw := thruster.min_power_kw + power.housekeeping_kw):
        return math.inf
    return AU_KM * math.sqrt(power.at_1_au_kw / needed_kw)
