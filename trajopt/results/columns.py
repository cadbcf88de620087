"""The columns of a result's table, by name."""

from __future__ import annotations

import math

import numpy as np

from trajopt.orbits.bodies import G0_KM_S2
from trajopt.results import power
from trajopt.results.flown import Flown
from trajopt.results.rows import exact_rows, mean_rows
from trajopt.results.sample import COSTATE_NAMES
from trajopt.symbolic.layout import DELTA_V, MASS, TIME

POSITION, VELOCITY, DIRECTION = ("x_km", "y_km", "z_km"), ("vx_km_s", "vy_km_s", "vz_km_s"), ("ux", "uy", "uz")
_EQUINOCTIAL = ("p_km", "f", "g", "h", "k", "true_longitude_rad")
_CLASSICAL = ("a_km", "e", "i_deg", "raan_deg", "argp_deg")
MEAN_COSTATE_NAMES = tuple("lam_t" if name == "lam_L" else name for name in COSTATE_NAMES)

EXACT_COLUMNS = (
    *("t_s", "arc", *POSITION, *VELOCITY, "mass_kg", "throttle", *DIRECTION, "alpha_deg", "beta_deg"),
    *(*_EQUINOCTIAL, *_CLASSICAL, *COSTATE_NAMES, "switching_function", "hamiltonian", "thrust_n", "delta_v_km_s"),
)
THRUSTER_COLUMNS = ("available_power_kw", "power_kw", "isp_s")
MEAN_COLUMNS = ("t_s", "revolutions", "mass_kg", *_EQUINOCTIAL[:-1], *_CLASSICAL, *MEAN_COSTATE_NAMES, "delta_v_km_s")
WHOLE_COLUMNS = ("arc", "throttle")

_UNDEFINED = 1e-12  # an eccentricity or tilt under this leaves its angle to rounding


def table_of(flown: Flown) -> dict[str, np.ndarray]:
    """An averaged flight has no position, throttle or direction, so its table holds mean elements only."""
    return _mean_table(flown) if flown.averaged else _exact_table(flown)


def _exact_table(flown: Flown) -> dict[str, np.ndarray]:
    points, arc = exact_rows(flown)
    at = flown.sample(points)
    columns = (
        *(at.t_s, arc, *at.position_km.T, *at.velocity_km_s.T, at.mass_kg, at.throttle.astype(int), *at.direction.T),
        *(np.degrees(at.alpha_rad), np.degrees(at.beta_rad), *at.elements.T),
        *_classical(at.elements, turned=flown.model.turned),
        *(*at.costates.T, at.switching_function, at.hamiltonian, at.thrust_n, at.delta_v_km_s),
    )
    table, problem = dict(zip(EXACT_COLUMNS, columns, strict=True)), flown.model.problem
    if problem.thruster is not None:
        of_thruster = (
            power.available_kw(problem, at.position_km),
            at.throttle * power.input_kw(problem, at.position_km),
            power.exhaust_velocity_km_s(problem, at.position_km) / G0_KM_S2,
        )
        table |= zip(THRUSTER_COLUMNS, of_thruster, strict=True)
    return table


def _mean_table(flown: Flown) -> dict[str, np.ndarray]:
    points, units = mean_rows(flown), flown.model.units
    *slow, longitude = (elements := flown.elements(points)).T
    columns = (
        *(points[:, TIME] * units.time_s, (longitude - longitude[0]) / math.tau, points[:, MASS] * units.mass_kg),
        *(*slow, *_classical(elements, turned=flown.model.turned)),
        *(*flown.costates(points).T, points[:, DELTA_V] * units.speed_km_s),
    )
    return dict(zip(MEAN_COLUMNS, columns, strict=True))


def _classical(elements: np.ndarray, *, turned: bool) -> tuple[np.ndarray, ...]:
    """In the inertial axes, turned or not. Unlike the converter of `trajopt.orbits`, it lets a pass through e = 1."""
    p, f, g, h, k, _ = elements.T
    e, tilt = np.hypot(f, g), np.hypot(h, k)
    inclined, inclination = tilt > _UNDEFINED, 2 * np.arctan(tilt)
    node = np.where(inclined, np.arctan2(k, h), 0.0)
    argp = np.arctan2(g, f) - node
    if turned:  # half a turn about x mirrors the line of nodes and swaps its ends
        inclination, node, argp = math.pi - inclination, math.pi * inclined - node, argp + math.pi * inclined
    with np.errstate(divide="ignore"):
        a = p / ((1 - e) * (1 + e))
    return a, e, np.degrees(inclination), np.degrees(node) % 360, np.where(e > _UNDEFINED, np.degrees(argp) % 360, 0.0)
