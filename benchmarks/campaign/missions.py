"""Random missions about the Sun that are known to be feasible.

Each is drawn from the other end: a flight is flown here in Cartesian coordinates, with an engine weaker than the one
stated and some simple steering, and the problem asks for what that flight achieves. It gives the solver no hint, but
its cost is a bound that the answer must meet.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from trajopt.orbits.bodies import AU_KM, BODIES
from trajopt.orbits.ephemeris import planet_state
from trajopt.problem.model import Problem
from trajopt.problem.reading import problem_from_table
from trajopt.problem.thrusters import FITS

_DAY_S, _G0_KM_S2, _MU = 86400.0, 9.80665e-3, BODIES["sun"].mu_km3_s2
_MASS_KG = 1000.0


@dataclass(frozen=True)
class DrawnMission:
    """With the time and the propellant of the flight that it was drawn from."""

    problem: Problem
    time_of_flight_s: float
    propellant_kg: float


class _Engine:
    def __init__(self, rng: np.random.Generator) -> None:
        self.name = str(rng.choice(sorted(FITS))) if rng.random() < 0.45 else None
        self.thrust_n, self.isp_s = rng.uniform(0.1, 0.45), rng.uniform(1800, 4200)
        self.array_kw = rng.uniform(0.8, 2.2) * FITS[self.name].max_power_kw + 0.4 if self.name else 0.0

    def tables(self) -> dict[str, Any]:
        if self.name is None:
            return {"spacecraft": {"mass": f"{_MASS_KG} kg", "thrust": f"{self.thrust_n} N", "isp": f"{self.isp_s} s"}}
        power = {"at_1_au": f"{self.array_kw} kW", "housekeeping": "0.4 kW"}
        return {"spacecraft": {"mass": f"{_MASS_KG} kg"}, "thruster": {"name": self.name}, "power": power}

    def at(self, distance_km: float) -> tuple[float, float]:
        """Thrust in kg km/s^2, and flow in kg/s."""
        if self.name is None:
            return self.thrust_n / 1e3, self.thrust_n / 1e3 / (self.isp_s * _G0_KM_S2)
        fit = FITS[self.name]
        power = min(self.array_kw * (AU_KM / distance_km) ** 2 - 0.4, fit.max_power_kw)
        thrust, flow = (np.polyval(curve[::-1], power) * 1e-6 for curve in (fit.thrust_mn, fit.mass_flow_mg_s))
        return (float(thrust), float(flow)) if power > fit.min_power_kw else (0.0, 0.0)


def _direction(rng: np.random.Generator, state: np.ndarray, along: float) -> np.ndarray:
    """Scattered about the direction of motion, or its opposite, and mostly in the plane."""
    vector = along * state[3:6] / np.linalg.norm(state[3:6]) + rng.normal(0, [0.6, 0.6, 0.3])
    return np.asarray(vector / np.linalg.norm(vector))


def _flown(rng: np.random.Generator, engine: _Engine, state: np.ndarray, seconds: float, along: float) -> np.ndarray:
    """In three parts, each with its own throttle and angles."""
    for _ in range(3):
        throttle, (pitch, yaw) = rng.uniform(0.15, 0.7), rng.normal(0, [0.5, 0.35])

        def rates(
            _: float, y: np.ndarray, throttle: float = throttle, pitch: float = pitch, yaw: float = yaw
        ) -> np.ndarray:
            distance, normal = float(np.linalg.norm(y[:3])), np.cross(y[:3], y[3:6])
            aim = (
                along * y[3:6] / np.linalg.norm(y[3:6])
                + pitch * y[:3] / distance
                + yaw * normal / np.linalg.norm(normal)
            )
            thrust, flow = engine.at(distance)
            push = throttle * thrust / y[6] * aim / np.linalg.norm(aim)
            return np.hstack([y[3:6], push - _MU * y[:3] / distance**3, -throttle * flow])

        state = solve_ivp(rates, (0, seconds / 3), state, "DOP853", rtol=1e-7).y[:, -1]
    return state


def _after_assist(rng: np.random.Generator, state: np.ndarray, planet: str) -> tuple[np.ndarray, np.ndarray]:
    """The state of a body on a rounder orbit that is there just then, and the craft's after turning about it."""
    position = state[:3]
    along = np.cross([0, 0, 1], position)
    velocity = along / np.linalg.norm(along) * math.sqrt(_MU / np.linalg.norm(position)) + rng.normal(
        0, [0.8, 0.8, 0.4]
    )
    excess, body = state[3:6] - velocity, BODIES[planet]
    most = 2 * math.asin(1 / (1 + (body.radius_km + 500) * excess @ excess / body.mu_km3_s2))
    side = np.cross(excess, _direction(rng, state, 0.0)[[2, 1, 0]])
    angle = rng.uniform(0.4, 0.95) * most
    turned = math.cos(angle) * excess + math.sin(angle) * np.linalg.norm(excess) * side / np.linalg.norm(side)
    return np.r_[position, velocity], np.r_[position, velocity + turned, state[6]]


def _dated(state: np.ndarray, date: datetime) -> dict[str, Any]:
    return {"epoch": date, "position": [f"{x} km" for x in state[:3]], "velocity": [f"{x} km/s" for x in state[3:6]]}


def _shape_of(state: np.ndarray) -> dict[str, Any]:
    momentum = np.cross(state[:3], state[3:6])
    a = 1 / (2 / np.linalg.norm(state[:3]) - state[3:6] @ state[3:6] / _MU)
    e = math.sqrt(1 - momentum @ momentum / _MU / a)
    return {"a": f"{a} km", "e": e, "i": f"{math.acos(momentum[2] / np.linalg.norm(momentum))} rad"}


def draw_mission(number: int) -> DrawnMission:
    """From the Earth to a small body or an orbit, with any of launcher, window, arrival speed, thruster and assist."""
    rng = np.random.default_rng([19, number])
    epoch = datetime(2028, 1, 1, tzinfo=UTC) + timedelta(days=int(rng.integers(3000)))
    engine, along = _Engine(rng), 1.0 if rng.random() < 0.8 else -1.0
    window_days = int(rng.integers(30, 700)) if rng.random() < 0.5 else 0
    departure_s, launch_km_s = rng.uniform(0, window_days) * _DAY_S, rng.uniform(0.5, 5.0) * (rng.random() < 0.75)
    file: dict[str, Any] = {"epoch": epoch, "body": {"name": "sun"}, "initial": {"planet": "earth"}} | engine.tables()
    launch = {"v_infinity": f"{launch_km_s} km/s"} if launch_km_s else {}
    launch |= {"latest": epoch + timedelta(days=window_days)} if window_days else {}  # type: ignore[dict-item]
    file |= {"launch": launch} if launch else {}

    state = np.r_[planet_state("earth", epoch, departure_s), _MASS_KG]
    state[3:6] += launch_km_s * rng.uniform(0.7, 1.0) * _direction(rng, state, along)
    elapsed_s, has_assist = 0.0, rng.random() < 0.3
    for leg in range(1 + has_assist):
        if leg:
            planet = str(rng.choice(["venus", "earth", "mars"]))
            body, state = _after_assist(rng, state, planet)
            orbit = _dated(body, epoch + timedelta(seconds=departure_s + elapsed_s))
            file["assist"] = [{"planet": planet, "min_altitude": "500 km", "orbit": orbit}]
        seconds = _DAY_S * rng.uniform(150, (600 if has_assist else 1100) * (1.0 if along > 0 else 0.6))
        state, elapsed_s = _flown(rng, engine, state, seconds, along), elapsed_s + seconds

    arrival = str(rng.choice(["rendezvous", "speed", "flyby", "orbit"], p=[0.4, 0.2, 0.2, 0.2]))
    speed_km_s = {"speed": rng.uniform(0.3, 3.0), "flyby": rng.uniform(2.0, 8.0)}.get(arrival, 0.0)
    target = state[:6] + np.r_[0, 0, 0, 0.9 * speed_km_s * _direction(rng, state, 0.0)]
    is_closed = state[3:6] @ state[3:6] < 1.9 * _MU / np.linalg.norm(state[:3])
    file["target"] = (
        _shape_of(state)
        if arrival == "orbit" and is_closed
        else _dated(target, epoch + timedelta(seconds=departure_s + elapsed_s))
    )
    file |= {"arrival": {"v_infinity": "free" if arrival == "flyby" else f"{speed_km_s} km/s"}} if speed_km_s else {}

    goal = str(rng.choice(["duration", "max_duration", "time"], p=[0.4, 0.3, 0.3]))
    if not (launch or speed_km_s or has_assist or engine.name):
        goal = "max_duration"
    stated_s = elapsed_s * (1.0 if goal == "duration" else rng.uniform(1.0, 1.3))
    file["objective"] = {"minimize": "time"} if goal == "time" else {"minimize": "fuel", goal: f"{stated_s} s"}
    parts = [goal, arrival, *launch, *filter(None, [engine.name]), *["assist"] * has_assist]
    return DrawnMission(problem_from_table(file | {"name": ", ".join(parts)}), elapsed_s, _MASS_KG - state[6])
