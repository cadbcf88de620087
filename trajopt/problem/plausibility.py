"""Values that are legal but are more likely a slip of a sign or a unit. They draw a warning, never a refusal."""

from __future__ import annotations

import math
from collections.abc import Iterator

from trajopt.orbits.bodies import AU_KM, BODIES, G0_KM_S2
from trajopt.problem.known_elements import known_elements
from trajopt.problem.limit_checks import limit_doubts
from trajopt.problem.mission_doubts import mission_doubts
from trajopt.problem.operation_doubts import operation_doubts
from trajopt.problem.orbit_checks import size_key
from trajopt.problem.orbit_forms import CartesianState, ClassicalOrbit, EquinoctialOrbit, GeoSlot, Orbit
from trajopt.problem.orbit_sources import source_doubts
from trajopt.problem.parts import CircularSun, Statement
from trajopt.problem.sun_distances import SUN_DISTANCE_AU, sun_distance_km

_DAY_S = 86400.0

# Rounded, and only to judge by: no flight uses them.
_ZONAL = {
    "earth": (1.083e-3, -2.53e-6, -1.62e-6),
    "moon": (2.03e-4,),
    "mars": (1.96e-3,),
    "jupiter": (1.47e-2,),
    "saturn": (1.63e-2,),
}
_MOON_DISTANCE_KM = 384_400.0

_ZONAL_FACTOR = 1.5  # a normalised coefficient is smaller by sqrt(5) or more
_CONSTANT_FACTOR = 1.1  # a planet's mean radius, or its mu with its moons', is nearer than this
_EXHAUST_KM_S = (0.3, 500.0)  # from under cold gas to well over any ion engine
_ELECTRIC_KM_S = 10.0  # an exhaust this fast takes its power from the craft
_MOST_JET_W_KG = 2500.0
_FARTHEST_FROM_SUN_KM = 1000 * AU_KM
_MOST_ESCAPE_SPEEDS = 30.0


def doubts(problem: Statement) -> tuple[str, ...]:
    """A warning for each likely slip, which starts with the key."""
    found = [*_body(problem), *_zonal(problem), *_engine(problem), *_sun(problem), *_ceiling(problem)]
    for end, orbit in (("initial", problem.initial), ("target", problem.target)):
        found += [*_angles(orbit, end), *_size(problem, orbit, end)]
    return (
        *found,
        *limit_doubts(problem),
        *operation_doubts(problem),
        *mission_doubts(problem),
        *source_doubts(problem),
    )


def _differs(value: float, usual: float, factor: float) -> bool:
    return not 1 / factor < value / usual < factor


def _body(problem: Statement) -> Iterator[str]:
    body = problem.body
    if body.name is None:
        return
    for key, value, usual, unit in (
        ("mu", body.mu_km3_s2, BODIES[body.name].mu_km3_s2, "km^3/s^2"),
        ("radius", body.radius_km, BODIES[body.name].radius_km, "km"),
    ):
        if _differs(value, usual, _CONSTANT_FACTOR):
            fix = "check its unit, or leave it out"
            yield f'body.{key}: is {value:.7g} {unit}, and "{body.name}" has {usual:.7g} {unit}; {fix}'


def _zonal(problem: Statement) -> Iterator[str]:
    usual = dict(enumerate(_ZONAL.get(problem.body.name or "", ()), 2))
    for degree, value in enumerate(problem.forces.zonal, 2):
        stated = f"forces.zonal: J{degree} is {value:g}"
        if degree == 2 and value < 0 and degree not in usual:
            yield f"{stated}, and an oblate body's is positive; if this is C20, change its sign"
        elif value and degree in usual and _differs(value, usual[degree], _ZONAL_FACTOR):
            root = f"sqrt({2 * degree + 1})"
            fix = f"J{degree} is minus C{degree}0, times {root} if that is normalised"
            yield f'{stated}, and that of "{problem.body.name}" is about {usual[degree]:g}; {fix}'


def _engine(problem: Statement) -> Iterator[str]:
    craft, (slowest, fastest) = problem.spacecraft, _EXHAUST_KM_S
    speed = craft.exhaust_velocity_km_s
    if craft.thrust_n is None or speed is None:
        return
    if problem.body.name is None or speed == math.inf:  # a body with no name may stand for canonical units
        return
    if not slowest <= speed <= fastest:
        yield (
            f"spacecraft.exhaust_velocity: is {speed:.6g} km/s, an isp of {speed / G0_KM_S2:.6g} s, and engines lie "
            f"between {slowest:g} and {fastest:g} km/s; check its unit, and that isp and speed are not mixed up"
        )
    elif speed > _ELECTRIC_KM_S and (jet_w_kg := 500 * craft.thrust_n * speed / craft.mass_kg) > _MOST_JET_W_KG:
        yield (
            f"spacecraft.thrust: {craft.thrust_n:g} N on {craft.mass_kg:g} kg needs {jet_w_kg / 1e3:.3g} kW in the jet "
            "for each kg of the craft, far more than an electric one has; check the units of the thrust and the mass"
        )


def _sun(problem: Statement) -> Iterator[str]:
    sun, name = problem.sun, problem.body.name
    if not isinstance(sun, CircularSun):
        return
    yield from _turns("sun.longitude", sun.longitude_rad, 1)
    yield from _turns("sun.obliquity", sun.obliquity_rad, 0.5)
    if name == "earth" and -math.pi <= sun.obliquity_rad < 0:
        tilt_deg = math.degrees(sun.obliquity_rad)
        yield f"sun.obliquity: is {tilt_deg:.6g} deg, which swaps the seasons; Earth's is +23.44 deg"
    # A longer period is a way to hold the Sun still.
    if name in SUN_DISTANCE_AU and sun.period_s < 0.25 * (year_s := 365.25 * _DAY_S * SUN_DISTANCE_AU[name] ** 1.5):
        year = f'the year of "{name}" is about {year_s / _DAY_S:.3g} days'
        yield f"sun.period: is {sun.period_s / _DAY_S:.6g} days, and {year}; check its unit"


def _ceiling(problem: Statement) -> Iterator[str]:
    name, stated = problem.body.name, problem.limits
    for key, size_km in (("max_altitude", stated.max_altitude_km), ("max_radius", stated.max_radius_km)):
        if name is not None and size_km is not None and size_km > (reach_km := _reach_km(name)):
            beyond = f'past the {reach_km:.2g} km within which an orbit about "{name}" makes sense'
            yield f"limits.{key}: is {size_km:.4g} km, {beyond}; check its unit"


def _turns(key: str, angle_rad: float | None, most: float) -> Iterator[str]:
    if angle_rad is not None and abs(angle_rad) > most * math.tau * (1 + 1e-3):
        yield f'{key}: is {angle_rad:.6g} rad, or {angle_rad / math.tau:.3g} turns; if degrees were meant, write "deg"'


def _angles(orbit: Orbit, end: str) -> Iterator[str]:
    if isinstance(orbit, ClassicalOrbit):
        for key, angle in (
            ("raan", orbit.raan_rad),
            ("argp", orbit.argp_rad),
            ("true_anomaly", orbit.true_anomaly_rad),
            ("mean_anomaly", orbit.mean_anomaly_rad if (orbit.e or 0) < 1 else None),  # a hyperbola's has no bound
        ):
            yield from _turns(f"{end}.{key}", angle, 1)
    elif isinstance(orbit, EquinoctialOrbit):
        yield from _turns(f"{end}.true_longitude", orbit.true_longitude_rad, 3)  # a sum of three angles
    elif isinstance(orbit, GeoSlot):
        yield from _turns(f"{end}.geo_longitude", orbit.longitude_rad, 1)


def _size(problem: Statement, orbit: Orbit, end: str) -> Iterator[str]:
    name, mu = problem.body.name, problem.body.mu_km3_s2
    if name is None:
        return
    if isinstance(orbit, CartesianState):
        key, nearest_km, speed = "position", math.hypot(*orbit.position_km), math.hypot(*orbit.velocity_km_s)
    else:
        known, key, speed = known_elements(orbit, problem.body), size_key(orbit), 0.0
        nearest_km = known["p"] / (1 + known.get("e", 0.0)) if "p" in known else known.get("a", 0.0)
        nearest_km = known.get("periapsis", known.get("apoapsis", nearest_km))
    if nearest_km > (reach_km := _reach_km(name)):
        beyond = f'past the {reach_km:.2g} km within which an orbit about "{name}" makes sense'
        yield f"{end}.{key}: puts the craft {nearest_km:.4g} km out, {beyond}; check its unit"
    elif speed and speed > _MOST_ESCAPE_SPEEDS * (escape := math.sqrt(2 * mu / nearest_km)):
        yield f"{end}.velocity: is {speed:.6g} km/s, {speed / escape:.0f} times the escape speed there; check its unit"


def _reach_km(name: str) -> float:
    """Twice the radius of the Hill sphere, so that a target on its edge passes."""
    if name == "sun":
        return _FARTHEST_FROM_SUN_KM
    primary, distance_km = ("earth", _MOON_DISTANCE_KM) if name == "moon" else ("sun", sun_distance_km(name))
    return 2 * distance_km * math.cbrt(BODIES[name].mu_km3_s2 / (3 * BODIES[primary].mu_km3_s2))
