"""The figures that a mission review asks for, beyond the cost: dates, eclipses, burns, and where the flight ends."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from trajopt.errors import InputError
from trajopt.orbits.bodies import GEO_RADIUS_KM
from trajopt.orbits.elements import cartesian_to_classical
from trajopt.orbits.kepler import true_to_mean
from trajopt.problem.model import ClassicalOrbit, Problem
from trajopt.problem.orbit_forms import is_mean
from trajopt.problem.plain_orbit import mean_sun
from trajopt.results.arcs import Arc, spells
from trajopt.results.calendar import dates, earth_orientation
from trajopt.results.flown import Flown
from trajopt.results.stored import MEAN_ELEMENT_NAMES
from trajopt.results.verification.mean_state import mean_state
from trajopt.symbolic.layout import TIME, L

_NEAR_GEO = 0.02  # in a, which takes in the graveyard and the usual drift orbits
_MOST_GEO_ECCENTRICITY = 0.1
_LEAST_SINE_FOR_A_NODE = math.sin(math.radians(1))


def review_figures(flown: Flown, arcs: Sequence[Arc], end: np.ndarray, *, failed: bool) -> dict[str, Any]:
    """Fields of a `Solution` whose last point is `end`. One that does not apply is left out."""
    problem, t_s = flown.model.problem, float(end[TIME]) * flown.model.units.time_s
    figures: dict[str, Any] = {}
    if not flown.averaged:
        eclipses_s, burns_s = ([last - first for first, last in spells(arcs, kind)] for kind in ("eclipse", "thrust"))
        figures |= {"longest_eclipse_s": max(eclipses_s, default=0.0), "shortest_burn_s": min(burns_s, default=None)}
    if failed:
        return figures
    if problem.epoch is not None:
        with suppress(InputError):  # no date can state a year past 9999
            figures["departure_utc"], figures["arrival_utc"] = dates(
                problem.epoch, flown.departure_s + np.array([0.0, t_s]), "UTC"
            )
    if not flown.averaged and (is_mean(problem.target) or _is_dated_at_earth(problem) or _has_local_time(problem)):
        figures |= _final_place(problem, t_s, flown.model.cartesian(end[None, : L + 1])[0])
    return figures


def _is_dated_at_earth(problem: Problem) -> bool:
    return problem.body.name == "earth" and problem.epoch is not None


def _has_local_time(problem: Problem) -> bool:
    return isinstance(problem.target, ClassicalOrbit) and problem.target.local_time_h is not None


def _final_place(problem: Problem, t_s: float, state: np.ndarray) -> dict[str, Any]:
    """The node is the mean one if the target is stated in mean elements."""
    mu, place = problem.body.mu_km3_s2, dict[str, Any]()
    try:
        a_km, e, i, raan, argp, anomaly = cartesian_to_classical(_as_stated(problem, state), mu).tolist()
    except ValueError:  # a parabola
        return place
    if is_mean(problem.target):
        angles = [math.degrees(angle) % 360 for angle in (i, raan, argp, float(true_to_mean(anomaly, e)))]
        place["final_mean_elements"] = dict(zip(MEAN_ELEMENT_NAMES, [a_km, e, *angles], strict=True))
    near_geo = abs(a_km / GEO_RADIUS_KM - 1) < _NEAR_GEO and e < _MOST_GEO_ECCENTRICITY and i < math.pi / 2
    if near_geo and _is_dated_at_earth(problem) and problem.epoch is not None:
        to_equator, rotation = earth_orientation(problem.epoch, t_s)
        x, y, _ = to_equator @ state[:3]
        place["final_east_longitude_deg"] = math.degrees(math.remainder(math.atan2(y, x) - rotation, math.tau))
    has_node = _is_dated_at_earth(problem) and not near_geo and e < 1 and math.sin(i) > _LEAST_SINE_FOR_A_NODE
    if (has_node or _has_local_time(problem)) and (sun := mean_sun(problem)):
        place["final_local_time_h"] = (12 + 24 * (raan - sun[0] - sun[1] * t_s) / math.tau) % 24
    return place


def _as_stated(problem: Problem, state: np.ndarray) -> np.ndarray:
    """The mean state, in km and km/s, if the target is stated in mean elements; else the state itself."""
    if not is_mean(problem.target):
        return state
    units = np.repeat([1.0, math.sqrt(problem.body.mu_km3_s2)], 3)  # in which mu is 1
    of_date = problem.epoch if problem.forces.pole == "of date" else None
    pole = np.array([0.0, 0.0, 1.0]) if of_date is None else earth_orientation(of_date, 0.0)[0][2]
    return np.asarray(mean_state(state / units, problem.forces.zonal[0] * problem.body.radius_km**2, pole) * units)
