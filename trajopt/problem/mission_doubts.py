"""Values of a mission that are legal but are more likely a slip."""

from __future__ import annotations

import math
from collections.abc import Iterator

from trajopt.orbits.bodies import BODIES, G0_KM_S2
from trajopt.problem.known_elements import PHASES, known_elements
from trajopt.problem.mission_parts import polynomial
from trajopt.problem.missions import arrival_speed_km_s, launch_speed_km_s, window_s
from trajopt.problem.orbit_checks import size_key
from trajopt.problem.orbit_forms import Planet
from trajopt.problem.parts import Statement
from trajopt.problem.power_checks import power_doubts
from trajopt.problem.sun_distances import sun_distance_km

_LAUNCH_KM_S = (0.02, 20.0)  # the fastest launch, that of New Horizons, left at 12.6 km/s
_MOST_ARRIVAL_KM_S = 100.0
_LEAST_EFFICIENCY = 0.02
_MOST_POWER_KW_KG = 1.0
_LONGEST_WINDOW_S = 30 * 365.25 * 86400
_ORBIT_FACTOR = 1.1


def mission_doubts(problem: Statement) -> Iterator[str]:
    yield from _speeds(problem)
    yield from _window(problem)
    yield from _thruster(problem)
    yield from power_doubts(problem)
    yield from _assists(problem)


def _speeds(problem: Statement) -> Iterator[str]:
    speed, (slowest, fastest) = launch_speed_km_s(problem), _LAUNCH_KM_S
    if problem.launch and speed and not slowest <= speed <= fastest:
        key = "launch.c3" if problem.launch.c3_km2_s2 else "launch.v_infinity"
        usual = "launchers give from a few hundred m/s to 13 km/s"
        yield f"{key}: is an excess speed of {speed:.4g} km/s, and {usual}; check its unit, and that c3 is its square"
    if _MOST_ARRIVAL_KM_S < (speed := arrival_speed_km_s(problem)) < math.inf:
        yield f'arrival.v_infinity: is {speed:.4g} km/s, which bounds nothing; check its unit, or write "free"'


def _window(problem: Statement) -> Iterator[str]:
    if not (span_s := window_s(problem)):
        return
    start_moves = isinstance(problem.initial, Planet) or known_elements(problem.initial, problem.body).keys() & PHASES
    if not (start_moves or isinstance(problem.target, Planet) or problem.moving_target or problem.assists):
        yield "launch.latest: changes nothing, since neither end depends on the date; give a planet, or remove it"
    elif span_s > _LONGEST_WINDOW_S:
        yield f"launch.latest: makes a window of {span_s / 86400 / 365.25:.0f} years; check the year, or split it"


def _thruster(problem: Statement) -> Iterator[str]:
    thruster, power, mass_kg = problem.thruster, problem.power, problem.spacecraft.mass_kg
    if thruster is None or power is None:
        return
    full_kw = thruster.max_power_kw
    thrust_mn, flow_mg_s = polynomial(thruster.thrust_mn, full_kw), polynomial(thruster.mass_flow_mg_s, full_kw)
    efficiency = thrust_mn**2 / flow_mg_s / 2e3 / full_kw
    if not _LEAST_EFFICIENCY <= efficiency <= 1:
        yield (
            f"thruster.thrust_mn: at {full_kw:g} kW the curves give {thrust_mn:.4g} mN at an isp of "
            f"{thrust_mn / flow_mg_s / G0_KM_S2:.4g} s, so the jet has {100 * efficiency:.3g}% of the input power; "
            "check that they take kW, give mN and mg/s, and start with the constant term"
        )
    if power.at_1_au_kw > _MOST_POWER_KW_KG * mass_kg:
        yield f"power.at_1_au: is {power.at_1_au_kw:g} kW on {mass_kg:g} kg, far more than arrays give; check its unit"


def _assists(problem: Statement) -> Iterator[str]:
    for number, assist in enumerate(problem.assists, 1):
        key = f"assist.{number}" if len(problem.assists) > 1 else "assist"
        name, usual_km = assist.planet, sun_distance_km(assist.planet)
        influence_km = usual_km * (BODIES[name].mu_km3_s2 / BODIES["sun"].mu_km3_s2) ** 0.4
        if assist.min_altitude_km > influence_km:
            beyond = f'outside the {influence_km:.2g} km of the sphere of influence of "{name}"'
            yield f"{key}.min_altitude: is {assist.min_altitude_km:.4g} km, {beyond}; check its unit"
        if assist.orbit is not None:
            ratio = known_elements(assist.orbit, problem.body)["a"] / usual_km
            if not 1 / _ORBIT_FACTOR < ratio < _ORBIT_FACTOR:
                size = f'makes an orbit {ratio:.3g} times the size of that of "{name}"'
                yield f"{key}.orbit.{size_key(assist.orbit)}: {size}; check its unit, and the planet's name"
