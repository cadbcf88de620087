"""How far from the centre each end of a transfer is, as far as the problem decides it."""

from __future__ import annotations

import math
from typing import NamedTuple

from trajopt.problem.known_elements import PHASES, apses_km, known_elements
from trajopt.problem.missions import arrival_speed_km_s, launch_speed_km_s, window_s
from trajopt.problem.orbit_checks import size_key
from trajopt.problem.orbit_forms import CartesianState, Orbit, Planet, epoch_of
from trajopt.problem.parts import Statement

PLANET_DRIFT = 0.02  # the other planets move a planet's osculating apses by less than this share


class Radius(NamedTuple):
    """`what` names the point in a message, and `key` is the one that puts it there."""

    km: float
    what: str
    key: str


class EndRadii(NamedTuple):
    """A floor must not lie over `low`, nor a ceiling under `high`."""

    low: Radius
    high: Radius


def end_radii(problem: Statement, end: str) -> EndRadii | None:
    """Of "initial" or "target": its point if that is fixed, and else its apses. None if nothing is decided."""
    orbit, name = getattr(problem, end), "the start" if end == "initial" else "the target"
    key = f"{end}.{'position' if isinstance(orbit, CartesianState) and not orbit.source else size_key(orbit)}"
    if isinstance(orbit, Planet) and not has_fixed_place(problem, end):
        # It may be met on any date, so it is enough that some part of its orbit lies within the limits.
        nearest, farthest = apses_km(end_elements(problem, end))
        return EndRadii(
            Radius(farthest * (1 + PLANET_DRIFT), f"{orbit.name}, at most,", key),
            Radius(nearest * (1 - PLANET_DRIFT), f"{orbit.name}, at least,", key),
        )
    known = end_elements(problem, end)
    if has_fixed_place(problem, end) and known.get("e") != 0:
        radius_km = _point_radius_km(known)
        return None if radius_km is None else EndRadii(Radius(radius_km, name, key), Radius(radius_km, name, key))
    if (launch_speed_km_s if end == "initial" else arrival_speed_km_s)(problem):
        return None  # the craft only crosses this orbit
    key, apses = f"{end}.{size_key(orbit)}", apses_km(known)
    if "periapsis" in known:
        low, high = f"{name}'s periapsis", f"{name}'s periapsis"
    elif "apoapsis" in known:
        low, high = f"{name}'s apoapsis", f"{name}'s apoapsis"
    elif known.get("e") == 0:
        low, high = name, name
    elif "e" in known:
        low, high = f"{name}'s periapsis", f"{name}'s apoapsis"
    else:
        low, high = f"{name}'s periapsis, at most,", f"{name}'s apoapsis, at least,"
    if apses.apoapsis == math.inf and "e" in known and "p" not in known:
        key = f"{end}.{'e' if size_key(orbit) == 'a' else 'f'}"
    return EndRadii(Radius(apses.periapsis, low, key), Radius(apses.apoapsis, high, key))


def has_fixed_place(problem: Statement, end: str) -> bool:
    """Whether the problem says where on its orbit the end lies."""
    if isinstance(getattr(problem, end), Planet):
        return not window_s(problem) and (end == "initial" or problem.objective.duration_s is not None)
    return not (end == "target" and problem.moving_target) and any(key in end_elements(problem, end) for key in PHASES)


def _point_radius_km(known: dict[str, float]) -> float | None:
    if "p" not in known or "e" not in known:
        return None
    return known["p"] / (1 + known["e"] * math.cos(known.get("true_anomaly", 0.0)))  # a circle has no anomaly


def end_elements(problem: Statement, end: str) -> dict[str, float]:
    """The known elements of an end. A planet's are those of its date, or of the epoch if that is free."""
    orbit: Orbit = getattr(problem, end)
    if isinstance(orbit, Planet):
        from trajopt.orbits.ephemeris import planet_state  # late: only this form needs ERFA

        assert problem.epoch is not None
        t_s = (problem.objective.duration_s or 0.0) if end == "target" else 0.0
        x, y, z, vx, vy, vz = planet_state(orbit.name, problem.epoch, t_s, extrapolate=True).tolist()
        orbit = CartesianState(position_km=(x, y, z), velocity_km_s=(vx, vy, vz))
    known = known_elements(orbit, problem.body)
    if end == "initial" and (window_s(problem) or epoch_of(orbit) not in (None, problem.epoch)):  # it coasts on
        return {name: value for name, value in known.items() if name not in PHASES}
    return known
