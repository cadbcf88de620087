"""A problem as the kernels see it: a structure, run-time parameters and tables, in canonical units."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, Protocol, cast

import numpy as np

from trajopt.errors import InputError
from trajopt.orbits.atmosphere import SPIN_RAD_S
from trajopt.orbits.bodies import AU_KM, BODIES, SUN_RADIUS_KM
from trajopt.orbits.elements import equinoctial_to_cartesian
from trajopt.orbits.ephemeris import pole_of_date
from trajopt.problem.missions import reference_engine
from trajopt.problem.model import THIRD_BODIES, CircularSun, Orbit, Problem
from trajopt.problem.plain_orbit import plain
from trajopt.problem.radius_limits import radius_limits
from trajopt.propagation import kernels
from trajopt.propagation.ends import HALF_TURN_ABOUT_X, End, end_of, is_retrograde, size_km
from trajopt.propagation.tables import Table
from trajopt.symbolic.layout import FIRST_USER_LIMIT, PARAMETER, SLOW_SLOTS
from trajopt.symbolic.structure import Structure, Variant

SCALE_SLOTS = [slot for name, slot in PARAMETER.items() if "_scale_" in name]
_END_SLOTS = [
    PARAMETER[f"{name}_{index}"] for name in ("chart", "initial", "target") for index in range(SLOW_SLOTS + 1)
]
_TABLE_SLOTS = [
    slot for name, slot in PARAMETER.items() if name.endswith(("_start", "_last_piece", "_pieces_per_time"))
]
_DEFAULTS = np.zeros(len(PARAMETER))
_DEFAULTS[SCALE_SLOTS] = 1.0
_DEFAULTS[[PARAMETER[name] for name in ("zone_depth", "cutoff", "penalty_width")]] = 1.0, 1e300, 1e100


class _Custom(Protocol):
    def _extend(self, structure: Structure) -> tuple[Structure, list[float]]:
        """The structure with the user's terms, and the values of their parameters."""

    def _require_continuous(self, parameter: Callable[[str], float]) -> None:
        """Raise `InputError` if an expression has a step."""


@dataclass(frozen=True)
class Units:
    """Canonical units, in which mu and the initial mass are 1. The length is the initial semilatus rectum."""

    length_km: float
    time_s: float
    mass_kg: float

    @property
    def speed_km_s(self) -> float:
        return self.length_km / self.time_s


@dataclass(frozen=True)
class Model:
    """`horizon` is how far in time the tables reach. With `turned`, elements are in axes turned about x."""

    problem: Problem
    units: Units
    turned: bool
    structure: Structure
    departure: End
    arrival: End
    parameters: np.ndarray
    tables: Mapping[str, Table] = field(default_factory=dict)
    table_data: np.ndarray = field(default_factory=lambda: np.zeros(1))
    horizon: float = math.inf
    is_to_round_orbit: bool = False

    def __getitem__(self, name: str) -> float:
        return float(self.parameters[PARAMETER[name]])

    @property
    def minimises_fuel(self) -> bool:
        return self.problem.objective.minimize == "fuel"

    @property
    def exact(self) -> Variant:
        return Variant(throttle="switched" if self.minimises_fuel else "full")

    @property
    def is_keplerian(self) -> bool:
        return kernels.is_keplerian(self.structure, self.exact)

    @property
    def duration(self) -> float | None:
        seconds = self.problem.objective.duration_s
        return None if seconds is None else seconds / self.units.time_s

    def with_parameters(self, **values: float) -> Model:
        return replace(self, parameters=self._parameters_with(values))

    def _parameters_with(self, values: Mapping[str, float]) -> np.ndarray:
        parameters = self.parameters.copy()
        for name, value in values.items():
            parameters[PARAMETER[name]] = value
        return parameters

    def with_target(self, arrival: End) -> Model:
        """For a homotopy: `problem` still states the old target."""
        wanted = {f"target_{index}": value for index, value in enumerate(arrival.wanted)}
        return replace(self.with_parameters(**wanted), arrival=arrival)

    def to_round_orbit(self) -> Model:
        """Where the target states one apse: the model that ends on the round orbit of that radius."""
        end, count = self.arrival, len(self.arrival.shape.constraints)
        kinds, wanted = ("p", "f", "g", *end.shape.constraints[1:]), (end.wanted[0], 0.0, 0.0, *end.wanted[1:count])
        values = (*wanted, *[0.0] * (SLOW_SLOTS + 1 - len(wanted)))
        model = self.with_target(replace(end, shape=replace(end.shape, constraints=kinds), wanted=values))
        return replace(model, is_to_round_orbit=True)

    def with_tables(self, tables: Mapping[str, Table], horizon: float) -> Model:
        values: dict[str, float] = {}
        start = 0
        for name, table in tables.items():
            values[f"{name}_start"], values[f"{name}_last_piece"] = start, len(table.coefficients) - 1.0
            values[f"{name}_pieces_per_time"] = 1 / table.piece_duration
            start += table.coefficients.size
        data = np.concatenate([*(table.coefficients.ravel() for table in tables.values()), [0.0]])
        return replace(self, parameters=self._parameters_with(values), tables=tables, table_data=data, horizon=horizon)

    def with_tables_of(self, other: Model) -> Model:
        parameters = self.parameters.copy()
        parameters[_TABLE_SLOTS] = other.parameters[_TABLE_SLOTS]
        return replace(
            self, parameters=parameters, tables=other.tables, table_data=other.table_data, horizon=other.horizon
        )

    def with_penalty(self, width: float, heights: Sequence[float]) -> Model:
        """The model with a running cost that begins at these clearances from the limits, or else on them."""
        stated = {f"penalty_height_{index}": height for index, height in enumerate(heights)}
        model = self.with_parameters(penalty_width=width, **stated)
        return replace(model, structure=replace(self.structure, limits="penalty"))

    def meeting(self, zones: Iterable[int]) -> Model:
        """The model for a flight that touches these zones or ends on them, since some may be limits."""
        if self.structure.limits or max(zones, default=-1) < self.structure.zone_count:
            return self
        return replace(self, structure=replace(self.structure, limits="touches"))

    def limit_scale(self, limit: int) -> float:
        """At a limit, its clearance's slope by the canonical distance from it, or by a user's expression."""
        return self[f"limit_scale_{limit}"] if limit >= FIRST_USER_LIMIT else 1 / self[("floor", "ceiling")[limit]]

    def cartesian(self, elements: np.ndarray) -> np.ndarray:
        """Inertial positions and velocities, in km and km/s, of canonical elements."""
        scale = np.repeat([self.units.length_km, self.units.speed_km_s], 3)
        return np.asarray(equinoctial_to_cartesian(elements, 1.0) * scale * (HALF_TURN_ABOUT_X if self.turned else 1.0))


def _has_bulge(problem: Problem) -> bool:
    return problem.drag is not None and problem.drag.model == "harris-priester"


def _sun_kind(problem: Problem) -> Literal["centre", "circular", "table"] | None:
    if problem.body.name == "sun":
        return "centre"
    if not (problem.shadow or "sun" in problem.forces.third_bodies or problem.custom or _has_bulge(problem)):
        return None
    if isinstance(problem.sun, CircularSun):
        return "circular"
    return "table" if problem.epoch and problem.body.name else None


def _pole(problem: Problem) -> list[float]:
    return (
        [*map(float, pole_of_date(problem.epoch))] if problem.epoch and problem.forces.pole != "z" else [0.0, 0.0, 1.0]
    )


def _air(problem: Problem, units: Units) -> dict[str, float]:
    """Harris and Priester's density is in kg/m^3, and the exponential one a multiple of that stated."""
    if (drag := problem.drag) is None:
        return {}
    per_km = 1e3 * (drag.density_kg_m3 or 1.0) * drag.coefficient * drag.area_m2 / (2 * units.mass_kg)
    return {
        "drag": per_km * units.length_km,
        "air_spin": SPIN_RAD_S[problem.body.name or ""] * units.time_s,
        "air_radius": (problem.body.radius_km + (drag.altitude_km or 0.0)) / units.length_km,
        "scale_height": (drag.scale_height_km or 0.0) / units.length_km,
    }


def _thruster(problem: Problem, units: Units) -> dict[str, float]:
    """Power, thrust and flow as shares of those at the greatest power."""
    if (thruster := problem.thruster) is None or (power := problem.power) is None:
        return {}
    most = thruster.max_power_kw
    values = {
        "array_power": power.at_1_au_kw / most * (AU_KM / units.length_km) ** 2,
        "housekeeping": power.housekeeping_kw / most,
        "least_power": thruster.min_power_kw / most,
    }
    for name, curve in (("thrust", thruster.thrust_mn), ("flow", thruster.mass_flow_mg_s)):
        terms = np.multiply(curve, most ** np.arange(len(curve)))
        values |= {f"{name}_curve_{index}": term / terms.sum() for index, term in enumerate(terms)}
    return values


def _numbers(problem: Problem, units: Units) -> dict[str, float]:
    craft, length, limits = problem.spacecraft, units.length_km, radius_limits(problem)
    thrust_n, exhaust_km_s = reference_engine(problem)
    values = {
        "thrust": thrust_n * 1e-3 / craft.mass_kg * units.time_s / units.speed_km_s,
        "inverse_exhaust": units.speed_km_s / exhaust_km_s,
        "price": float(problem.objective.minimize == "fuel"),
        "normal": float(not problem.objective.planar),
        "radius": problem.body.radius_km / length,
        "sun_radius": SUN_RADIUS_KM / length,
        "au": AU_KM / length,
        **{f"{name}_mu": BODIES[name].mu_km3_s2 / problem.body.mu_km3_s2 for name in THIRD_BODIES},
        **{f"J{degree}": value for degree, value in enumerate(problem.forces.zonal, 2)},
        "distance_unit": length,
        "time_unit": units.time_s,
        "mass_unit": units.mass_kg,
        "restart_delay": problem.restart_delay_s / units.time_s,
        **dict(zip(("pole_x", "pole_y", "pole_z"), _pole(problem), strict=True)),
        **_air(problem, units),
        **_thruster(problem, units),
        "floor": limits.floor_km / length,
        "ceiling": limits.ceiling_km / length if math.isfinite(limits.ceiling_km) else 0.0,
    }
    if isinstance(sun := problem.sun, CircularSun):
        values |= {"sun_longitude": sun.longitude_rad, "sun_rate": math.tau * units.time_s / sun.period_s}
        values |= {"sun_cos_tilt": math.cos(sun.obliquity_rad), "sun_sin_tilt": math.sin(sun.obliquity_rad)}
    return values | {"energy_scale": values["thrust"]}


def _check_user_symbols(names: frozenset[str], ends: tuple[End, End], *, turned: bool) -> None:
    if turned and (ambiguous := sorted(names & set("fghkL"))):
        reason = f"the symbol {ambiguous[0]} is singular on a retrograde transfer; use the position and velocity"
        raise InputError(reason, "custom")
    for end in ends if "true_anomaly" in names else ():
        fixed = dict(zip(end.shape.constraints, end.wanted, strict=False))
        if fixed.get("f") == fixed.get("g") == 0:
            raise InputError("the symbol true_anomaly has no meaning on a circular orbit; use L", "custom")


def bare_model(problem: Problem, orbits: tuple[Orbit, Orbit] | None = None) -> Model:
    """Between the problem's orbits or two others. It has no tables; `trajopt.propagation.prepare` completes it."""
    initial, target = orbits = orbits or (plain(problem, problem.initial), plain(problem, problem.target))
    length = size_km(problem, initial) or size_km(problem, target) or 2 * problem.body.radius_km
    turned = is_retrograde(problem, orbits)
    departure = end_of(problem, initial, departure=True, length_km=length, turned=turned)
    arrival = end_of(problem, target, departure=False, length_km=length, turned=turned)
    return model_between(problem, departure, arrival, length, turned=turned)


def model_between(problem: Problem, departure: End, arrival: End, length_km: float, *, turned: bool) -> Model:
    """The bare model with these ends, which are in that unit of length and those axes."""
    units = Units(length_km, math.sqrt(length_km**3 / problem.body.mu_km3_s2), problem.spacecraft.mass_kg)
    structure = Structure(
        zonal_count=len(problem.forces.zonal),
        third_bodies=tuple(sorted(problem.forces.third_bodies)),
        shadow=problem.shadow,
        sun=_sun_kind(problem),
        solar_power=problem.spacecraft.solar_power,
        thruster=problem.thruster is not None,
        tilted_pole=problem.forces.pole != "z" or problem.drag is not None,  # beside drag it costs little
        drag=problem.drag.model if problem.drag else None,
        restart_delay=problem.restart_delay_s > 0,
    )
    user_values: list[float] = []
    if problem.custom:
        structure, user_values = cast("_Custom", problem.custom)._extend(structure)
    if structure.user:
        _check_user_symbols(structure.user.names, (departure, arrival), turned=turned)
    if structure.user and structure.user.target:
        constraints = arrival.shape.constraints + ("equation",) * len(structure.user.target)
        if len(constraints) > SLOW_SLOTS:
            raise InputError("with its equations it has more than five conditions on the orbit; drop some", "target")
        arrival = replace(arrival, shape=replace(arrival.shape, constraints=constraints))

    values = _numbers(problem, units) | {"flip": -1.0 if turned else 1.0}
    values["node_rate"] = values["flip"] * arrival.node_rate_rad_s * units.time_s
    chart = [(0.0 if index else 1.0) if value is None else value for index, value in enumerate(departure.chart)]
    parameters = np.concatenate([_DEFAULTS, user_values])
    parameters[[*_END_SLOTS, *map(PARAMETER.__getitem__, values)]] = [
        *chart,
        *departure.wanted,
        *arrival.wanted,
        *values.values(),
    ]
    model = Model(problem, units, turned, structure, departure, arrival, parameters)
    if problem.custom:
        cast("_Custom", problem.custom)._require_continuous(model.__getitem__)
    return model
