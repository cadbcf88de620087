"""The physics that a problem states: gravity, the Sun and Moon, the air, the engine, and where it may not run."""

from __future__ import annotations

import math
from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np
from scipy.interpolate import make_interp_spline

from trajopt.orbits.bodies import AU_KM, BODIES, SUN_RADIUS_KM
from trajopt.orbits.ephemeris import axes_to_icrf, moon_position_km, sun_position_km
from trajopt.problem.model import CircularSun
from trajopt.problem.orbit_forms import epoch_of
from trajopt.results.calendar import earth_orientation, seconds_to
from trajopt.results.solution import Solution
from trajopt.results.verification import geometry
from trajopt.results.verification.air import Air
from trajopt.results.verification.geometry import (
    MASS,
    POSITION,
    TIME,
    VELOCITY,
    Z_AXIS,
    Array,
    Field,
    cross,
    dot,
    length,
    unit,
)
from trajopt.results.verification.thruster import SolarThruster

_EPHEMERIS_STEP_S = {"sun": 86400.0, "moon": 21600.0, "earth": 21600.0}


def _limit_radii_km(solution: Solution) -> dict[str, float]:
    """A default floor is the one that the summary names; an older result was held only to the surface."""
    stated, surface_km = solution.problem.limits, solution.problem.body.radius_km
    radii = {"floor": solution.limits["floor"].radius_km or surface_km} if "floor" in solution.limits else {}
    for name, altitude_km, radius_km in (
        ("floor", stated.min_altitude_km, stated.min_radius_km),
        ("ceiling", stated.max_altitude_km, stated.max_radius_km),
    ):
        if altitude_km is not None:
            radii[name] = surface_km + altitude_km
        elif radius_km is not None:
            radii[name] = radius_km
    return radii


class World:
    """`zones` holds each function psi of a point that is negative where thrust is off: the shadow, or that of
    too little power, then the user's. A point's time counts from departure, which is `departure` after the epoch.

    `limits` holds, by name, each function of a point that must not be negative anywhere.
    """

    def __init__(self, solution: Solution) -> None:
        self.problem = problem = solution.problem
        self.length_km, self.mass_kg = solution.units.length_km, problem.spacecraft.mass_kg
        self.speed_km_s = math.sqrt(problem.body.mu_km3_s2 / self.length_km)
        self.time_s = self.length_km / self.speed_km_s
        self.force_n = 1e3 * self.mass_kg * self.speed_km_s / self.time_s
        self.radius = problem.body.radius_km / self.length_km
        self.departure, self.window = solution.departure_s / self.time_s, 0.0
        if problem.launch is not None:
            self.window = self.time_of(problem.launch.latest)
        self.thruster = None
        if problem.thruster is not None and problem.power is not None:
            self.thruster = SolarThruster(
                problem.thruster, problem.power, self.length_km, self.speed_km_s, self.force_n
            )
        self.has_mass_flow = problem.spacecraft.exhaust_velocity_km_s != math.inf
        self._clock = solution.table["t_s"] / self.time_s, solution.table["true_longitude_rad"]
        self._splines: dict[str, Callable[[Array], Array]] = {}
        self.pole = Z_AXIS
        if problem.forces.pole == "of date" and problem.epoch is not None:
            self.pole = earth_orientation(problem.epoch, 0.0)[0][2]
        self.oblateness = sum(problem.forces.zonal[:1]) * self.radius**2
        self._air = problem.drag and Air(problem, self.length_km, self.time_s, self.pole, partial(self.place, "sun"))

        self._user: Any = problem.custom._as_functions() if problem.custom else None  # type: ignore[attr-defined]
        self.zones: list[Field] = [self._shadow] if problem.shadow else []
        self.shadow_zones = range(len(self.zones))
        self.zones += [self.thruster.margin] if self.thruster else []
        self.power_zones = range(len(self.shadow_zones), len(self.zones))
        self.zones += [partial(self._evaluate, psi) for psi in (self._user.zones if self._user else ())]
        self.user_zones = range(self.power_zones.stop, len(self.zones))
        self.target_equations = [partial(self._evaluate, miss) for miss in (self._user.target if self._user else ())]
        self.has_stated_floor = (problem.limits.min_altitude_km, problem.limits.min_radius_km) != (None, None)
        self.limit_radii_km = _limit_radii_km(solution)
        self.limits: dict[str, Field] = {name: partial(self._height, name) for name in self.limit_radii_km}
        for index, psi in enumerate(self._user.constraints if self._user else ()):
            self.limits[f"path_constraints[{index}]"] = partial(self._evaluate, psi)
        self.is_keplerian = not (
            problem.forces.zonal
            or problem.forces.third_bodies
            or problem.drag
            or (self._user and self._user.accelerations)
        )

    def time_of(self, date: datetime | None) -> float:
        """Of an orbit's own epoch; 0 if it has none."""
        epoch = self.problem.epoch
        return 0.0 if date is None or epoch is None else seconds_to(epoch, date) / self.time_s

    def place(self, name: str, time: Array) -> Array:
        """Where the "sun", the "moon" or the "earth" is."""
        sun = self.problem.sun
        if name == "sun" and isinstance(sun, CircularSun):
            angle = sun.longitude_rad + math.tau * time * self.time_s / sun.period_s
            cosine, sine = np.cos(angle), np.sin(angle)
            direction = [cosine, sine * math.cos(sun.obliquity_rad), sine * math.sin(sun.obliquity_rad)]
            return np.array(direction) * (AU_KM / self.length_km)
        if name not in self._splines:
            self._splines[name] = self._ephemeris(name)
        return self._splines[name](time)

    def _ephemeris(self, name: str) -> Callable[[Array], Array]:
        epoch, body = self.problem.epoch, self.problem.body.name
        if epoch is None or body is None or body == "sun":
            return lambda time: np.zeros((3, *np.shape(time)))
        step_s = _EPHEMERIS_STEP_S[name] / (4 if body == "moon" else 1)
        own = (self.time_of(epoch_of(orbit)) for orbit in (self.problem.initial, self.problem.target))
        steps = np.array([0.0, self._clock[0][-1], *own]) * self.time_s / step_s
        t_s = np.arange(math.floor(steps.min()) - 4, steps.max() + 5) * step_s
        position_km = partial(sun_position_km, body) if name == "sun" else moon_position_km
        km = position_km(epoch, t_s, extrapolate=True)  # the spline's margins may lie outside the series' years
        if name == "earth":
            km = -km @ axes_to_icrf(body)
        spline: Callable[[Array], Array] = make_interp_spline(t_s / self.time_s, km.T / self.length_km, k=7, axis=1)
        return spline

    def acceleration(self, point: Array, *, with_drag: bool = True) -> Array:
        """On a coast. A target feels no drag."""
        position = point[POSITION]
        squared = dot(position, position)
        return self.perturbation(point, with_drag=with_drag) - position / (squared * np.sqrt(squared))

    def perturbation(self, point: Array, *, with_drag: bool = True) -> Array:
        position, forces = point[POSITION], self.problem.forces
        total = self._zonals(position) if forces.zonal else np.zeros_like(position)
        for name in forces.third_bodies:
            place = self.place(name, point[TIME])
            pulls = [offset / dot(offset, offset) ** 1.5 for offset in (place - position, place)]
            total += BODIES[name].mu_km3_s2 / self.problem.body.mu_km3_s2 * (pulls[0] - pulls[1])
        if self._air and with_drag:
            total += self._air.drag(point)
        if self._user and self._user.accelerations:
            named, outward, normal = self._named(point), unit(position), unit(geometry.momentum(point))
            for frame, functions in self._user.accelerations:
                parts = np.array([part(named) for part in functions]) * (self.time_s / self.speed_km_s)
                total += parts if frame == "inertial" else dot(parts, [outward, cross(normal, outward), normal])
        return total

    def _zonals(self, position: Array) -> Array:
        """The sum of J_n (R/r)^n / r^2 (P'_(n+1) r_hat - P'_n pole), with Legendre's P of the sine of latitude."""
        inverse = 1 / np.sqrt(dot(position, position))
        sine, ratio = dot(position, self.pole) * inverse, self.radius * inverse
        slopes, size = (1.0, 3 * sine), ratio * inverse * inverse
        outward = northward = 0.0
        for n, coefficient in enumerate(self.problem.forces.zonal, 2):
            slopes, size = (slopes[1], ((2 * n + 1) * sine * slopes[1] - (n + 1) * slopes[0]) / n), size * ratio
            outward, northward = outward + coefficient * size * slopes[1], northward - coefficient * size * slopes[0]
        return position * (outward * inverse) + np.multiply.outer(self.pole, northward)

    def engine(self, point: Array, capped: Array | None = None) -> tuple[Array, Array]:
        """The thrust and the mass flow with the engine on, as means over its duty cycle."""
        craft = self.problem.spacecraft
        if self.thruster:
            thrust, flow = self.thruster.thrust_and_flow(point, capped)
        else:
            thrust = (craft.thrust_n or 0.0) / self.force_n
            flow = thrust * self.flow_per_thrust(point)
        factor = craft.duty_cycle
        if craft.solar_power:
            factor = factor * (AU_KM / self.length_km) ** 2 / dot(point, point)
        if self._user:
            factor = factor * self._evaluate(self._user.thrust_factor, point)
        return factor * thrust, factor * flow

    def thrust(self, point: Array) -> Array:
        return self.engine(point)[0]

    def flow_per_thrust(self, point: Array) -> Array:
        if self.thruster:
            thrust, flow = self.thruster.thrust_and_flow(point)
            return flow / thrust
        return self.speed_km_s / (self.problem.spacecraft.exhaust_velocity_km_s or math.inf)

    def _shadow(self, point: Array) -> Array:
        """The cosine of the angle from the body's centre at which the Sun is hidden, less that of the Sun's angle."""
        position, model = point[POSITION], self.problem.shadow
        to_sun = self.place("sun", point[TIME]) - (0.0 if model == "cylinder" else position)
        hidden_within = np.arcsin(np.minimum(self.radius / length(position), 1.0))
        if model != "cylinder":
            sun_disc = np.arcsin(SUN_RADIUS_KM / self.length_km / length(to_sun))
            hidden_within = hidden_within + (sun_disc if model == "penumbra" else -sun_disc)
        edge = np.where(hidden_within > 0, np.cos(hidden_within), 2 - np.cos(hidden_within))  # an umbra has a tip
        return edge + dot(unit(position), unit(to_sun))

    def _height(self, name: str, point: Array) -> Array:
        """Over the floor, or under the ceiling."""
        height = length(point[POSITION]) - self.limit_radii_km[name] / self.length_km
        return height if name == "floor" else -height

    def _evaluate(self, function: Callable[[dict[str, Array]], Array], point: Array) -> Array:
        return function(self._named(point))

    def _named(self, point: Array) -> dict[str, Array]:
        """The value of each symbol that a user's expression may hold, in km, s, kg and rad."""
        km, km_s = self.length_km, self.speed_km_s
        position, velocity = point[POSITION], point[VELOCITY]
        sun = self.place("sun", point[TIME]) if self._user.needs_sun else np.zeros(3)
        p, f, g, h, k, longitude = geometry.equinoctial(point)
        longitude = longitude + math.tau * np.round((np.interp(point[TIME], *self._clock) - longitude) / math.tau)
        radius, inverse_axis = length(position), geometry.inverse_axis(point)
        climb = dot(position, velocity) / radius
        names = ("x", "y", "z", "vx", "vy", "vz", "sun_x", "sun_y", "sun_z")
        return dict(zip(names, (*position * km, *velocity * km_s, *sun * km), strict=True)) | {
            "p": p * km,
            "f": f,
            "g": g,
            "h": h,
            "k": k,
            "L": longitude,
            "r": radius * km,
            "m": point[MASS] * self.mass_kg,
            "t": point[TIME] * self.time_s,
            "v": length(velocity) * km_s,
            "v_radial": climb * km_s,
            "v_transverse": np.sqrt(p) / radius * km_s,
            "a": km / inverse_axis,
            "e": length(geometry.eccentricity(point)),
            "energy": -inverse_axis / 2 * km_s**2,
            "true_anomaly": np.arctan2(climb * np.sqrt(p), p / radius - 1),
            "mu": self.problem.body.mu_km3_s2,
            "body_radius": self.problem.body.radius_km,
        }
