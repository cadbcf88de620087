"""Whether a fixed start is bound to pass a limit on the way to its first apse, however it is steered.

With h the angular momentum and u all that is not the central pull, r'' = h^2/r^3 - mu/r^2 + u_radial and
h' = r u_transverse. Give both parts of u their greatest size at once, each against the radial motion. That flight is
at every radius slower than any real one: so it has had longer to change h and to lose mass, which slows it further.
If it still passes the limit before it turns, every flight does.
"""

from __future__ import annotations

import math

from trajopt.orbits.bodies import AU_KM, BODIES
from trajopt.problem.end_radii import end_elements
from trajopt.problem.known_elements import apses_km
from trajopt.problem.missions import reference_engine
from trajopt.problem.parts import Statement

_State = tuple[float, ...]  # the radius, its rate, h, the mass and the delta-v

_STEP_RAD = 0.01
_MOST_STEPS = 5000
_AT_APSE = 1e-9  # of the speed
_MARGIN = 1e-6  # of the limit: far over the error of the steps
_LEAST_SHARE = 0.2  # of the first h and mass; under it the steps could not be trusted
_NEAREST_KM = {"moon": 356_000.0, "earth": 356_000.0, "sun": 0.3 * AU_KM}  # to each other; to any planet


def must_pass(problem: Statement, start: dict[str, float], limit_km: float, *, outward: bool) -> bool:
    """`start` holds the known elements p, e and true_anomaly. False is no promise that the limit can be kept."""
    delta_v = _delta_v_until_passing(problem, start, limit_km, 1.0 if outward else -1.0)
    return delta_v is not None and not _may_arrive_first(problem, start, limit_km, delta_v, outward=outward)


def _delta_v_until_passing(problem: Statement, start: dict[str, float], limit_km: float, sense: float) -> float | None:
    """The most that any flight can gain before it passes the limit; None unless each one does."""
    mu, p, e, anomaly = problem.body.mu_km3_s2, start["p"], start["e"], start["true_anomaly"]
    if sense * math.sin(anomaly) < -_AT_APSE:
        return None
    h, mass_kg = math.sqrt(mu * p), problem.spacecraft.mass_kg
    climb = sense * abs(mu / h * e * math.sin(anomaly))
    state: _State = (p / (1 + e * math.cos(anomaly)), climb, h, mass_kg, 0.0)
    for _ in range(_MOST_STEPS):
        radius, climb = state[:2]
        push = _greatest_push(problem, radius, state[3])
        if push > mu / radius**2 or min(state[2] / h, state[3] / mass_kg) < _LEAST_SHARE:
            return None
        speed = math.hypot(climb, state[2] / radius, math.sqrt(mu / radius))
        burn_s = reference_engine(problem).exhaust_velocity_km_s / push
        state = _step(problem, state, _STEP_RAD * min(radius / speed, burn_s), sense)
        if not sense * state[1] > 0:
            return None
        if sense * (state[0] / limit_km - 1) > _MARGIN:
            return state[4]
    return None


def _may_arrive_first(
    problem: Statement, start: dict[str, float], limit_km: float, delta_v: float, *, outward: bool
) -> bool:
    """A transfer may end on its way to the limit, if the target's own orbit can pass it and is within reach."""
    mu, goal = problem.body.mu_km3_s2, end_elements(problem, "target")
    apses = apses_km(goal)
    if "p" in goal and "e" in goal and (apses.apoapsis <= limit_km if outward else apses.periapsis >= limit_km):
        return False
    if "a" not in goal:
        return True
    energy = mu * (start["e"] ** 2 - 1) / (2 * start["p"])
    fastest = math.sqrt(2 * (energy + mu / problem.body.radius_km)) + delta_v
    return abs(energy + mu / (2 * goal["a"])) <= fastest * delta_v


def _thrust_kn(problem: Statement, radius_km: float) -> float:
    craft = problem.spacecraft
    return 1e-3 * craft.mean_thrust_n * ((AU_KM / radius_km) ** 2 if craft.solar_power else 1.0)


def _greatest_push(problem: Statement, radius_km: float, mass_kg: float) -> float:
    """A bound on each component of the thrust and the perturbations together, in km/s^2."""
    gravity, ratio = problem.body.mu_km3_s2 / radius_km**2, problem.body.radius_km / radius_km
    push = _thrust_kn(problem, radius_km) / mass_kg
    push += sum((n + 1) * abs(value) * gravity * ratio**n for n, value in enumerate(problem.forces.zonal, 2))
    for name in problem.forces.third_bodies:
        distance = _NEAREST_KM[name]
        push += BODIES[name].mu_km3_s2 * (max(distance - radius_km, 1.0) ** -2 - distance**-2)
    return push


def _step(problem: Statement, state: _State, duration_s: float, sense: float) -> _State:
    """By the classical Runge-Kutta rule."""

    def rates(share: float, slopes: _State) -> _State:
        radius, climb, h, mass_kg, _ = (x + share * duration_s * slope for x, slope in zip(state, slopes, strict=True))
        push = -sense * _greatest_push(problem, radius, mass_kg)
        flow = _thrust_kn(problem, radius) / reference_engine(problem).exhaust_velocity_km_s
        outward_pull = h * h / radius**3 - problem.body.mu_km3_s2 / radius**2 + push
        return climb, outward_pull, radius * push, -flow, math.hypot(push, push)

    stages = [rates(0.0, state)]
    for share in (0.5, 0.5, 1.0):
        stages.append(rates(share, stages[-1]))
    return tuple(x + duration_s * (a + 2 * b + 2 * c + d) / 6 for x, a, b, c, d in zip(state, *stages, strict=True))
