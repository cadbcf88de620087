"""pykep's direct planet-to-planet problem with a constant thrust on each segment, scaled and solved by SLSQP."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pykep
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize

_DAY_S = 86400.0
_TOLERANCE, _GRADIENT_TOLERANCE = 1e-9, 1e-4
_MOST_STEPS = 200
_WEIGHT_BOUND = 6.0  # on the logarithm of a segment's length
# Places in pykep's vector of unknowns.
_FINAL_MASS, _LAUNCH_SPEED, _ARRIVAL_DIRECTION, _CONTROLS = 1, 2, slice(7, 10), 10


class Flight(NamedTuple):
    """`ends` are pykep's date, final mass and excess velocities. A row of `controls` is a throttle and a direction."""

    ends: np.ndarray
    controls: np.ndarray
    shares: np.ndarray  # of the time of flight, for each segment


class Effort(NamedTuple):
    """`weight` scales the cost against the constraints. `tolerance` is on the final mass over the initial."""

    weight: float
    tolerance: float
    iterations: int


class Outcome(NamedTuple):
    flight: Flight
    mass_kg: float
    violation: float


class TabulatedPlanet:
    """Splines through the other side's ephemeris, under the names that pykep calls. Dates are days from the epoch."""

    def __init__(self, days: list[float], states: list[list[float]]) -> None:
        self._state = CubicSpline(days, states)
        self._rate = self._state.derivative()

    def eph(self, day: float) -> tuple[list[float], list[float]]:
        state = self._state(day).tolist()
        return state[:3], state[3:]

    def acc(self, day: float) -> np.ndarray:
        return np.asarray(self._rate(day)[3:] / _DAY_S)


def pykep_arguments(mission: dict[str, Any]) -> dict[str, Any]:
    """What every mesh shares, in units of 1 au, the Sun's mu and the initial mass."""
    speed = math.sqrt(mission["mu"] / pykep.AU)
    time_s = pykep.AU / speed
    integrators = pykep.ta.get_zoh_kep(_TOLERANCE), pykep.ta.get_zoh_kep_var(_GRADIENT_TOLERANCE)
    for integrator in integrators:
        integrator.pars[4] = speed / mission["exhaust_velocity"]
    return {
        "pls": TabulatedPlanet(mission["days"], mission["initial"]),
        "plf": TabulatedPlanet(mission["days"], mission["target"]),
        "max_thrust": mission["thrust"] / mission["mass"] * time_s / speed,
        "t0_bounds": [0.0, mission["window"] / _DAY_S],
        "tof_bounds": [mission["duration"] / time_s] * 2,
        "mf_bounds": [0.5, 1.0],
        "vinf_dep_bounds": [0.0, mission["launch_speed"] / speed],
        "vinf_arr_bounds": [0.0, 0.0],
        "tas": integrators,
        "w_bounds_softmax": [-_WEIGHT_BOUND, _WEIGHT_BOUND],
        "max_steps": _MOST_STEPS,
        "L": pykep.AU,
        "V": speed,
    }


class Transcription:
    """The problem on one count of segments. The solver sees neither the fixed unknowns nor the arrival's direction."""

    def __init__(self, arguments: dict[str, Any], mass_kg: float, segments: int, *, is_even: bool) -> None:
        self._mass_kg, self._segments, self._is_even = mass_kg, segments, is_even
        encoding = "uniform" if is_even else "softmax"
        self._problem = pykep.trajopt.zoh_pl2pl(**arguments, nseg=segments, time_encoding=encoding)
        self._most_fuel = arguments["max_thrust"] * arguments["tas"][0].pars[4] * arguments["tof_bounds"][0]
        self._lower, upper = np.array(self._problem.get_bounds())
        self._is_free = self._lower < upper
        self._is_free[_ARRIVAL_DIRECTION] = False
        scales = np.ones(len(upper))
        scales[_LAUNCH_SPEED] = upper[_LAUNCH_SPEED]
        self._scales = scales[self._is_free]
        self._bounds = np.array([self._lower, upper])[:, self._is_free] / self._scales

    def _whole(self, unknowns: np.ndarray) -> np.ndarray:
        whole = self._lower.copy()
        whole[self._is_free] = unknowns * self._scales
        return np.asarray(whole)

    def _flight(self, unknowns: np.ndarray) -> Flight:
        ends, controls, _, weights = np.split(self._whole(unknowns), np.cumsum([_CONTROLS, 4 * self._segments, 1]))
        lengths = np.ones(self._segments) if self._is_even else np.exp(weights)
        return Flight(ends, controls.reshape(-1, 4), lengths / lengths.sum())

    def _unknowns(self, flight: Flight) -> np.ndarray:
        logarithms = np.log(flight.shares)
        weights = [] if self._is_even else logarithms - logarithms.mean()
        whole = np.concatenate([flight.ends, flight.controls.ravel(), self._problem.tof_bounds[:1], weights])
        return np.asarray(np.clip(whole[self._is_free] / self._scales, *self._bounds))

    def random_flight(self, rng: np.random.Generator) -> Flight:
        """Uniform within the bounds, but with unit directions and the final mass that its throttles leave."""
        flight = self._flight(rng.uniform(*self._bounds))
        for directions in (flight.ends[None, _LAUNCH_SPEED + 1 : _LAUNCH_SPEED + 4], flight.controls[:, 1:]):
            directions[:] /= np.linalg.norm(directions, axis=1, keepdims=True)
        flight.ends[_FINAL_MASS] = 1 - self._most_fuel * flight.controls[:, 0] @ flight.shares
        return flight

    def solve(self, start: Flight, effort: Effort, suffices: Callable[[Outcome], bool]) -> Outcome:
        """SLSQP's last iterate, or the first that suffices."""
        weight, tolerance, iterations = effort

        # pykep gives the cost and the constraints together, and SciPy asks for them apart.
        @lru_cache(1)
        def values(packed: bytes) -> np.ndarray:
            return np.array(self._problem.fitness(self._whole(np.frombuffer(packed)))[:-1])

        @lru_cache(1)
        def slopes(packed: bytes) -> np.ndarray:
            gradient = self._problem.gradient(self._whole(np.frombuffer(packed)))
            return np.asarray(gradient.reshape(-1, len(self._lower))[:-1, self._is_free] * self._scales)

        def outcome(unknowns: np.ndarray) -> Outcome:
            found = values(unknowns.tobytes())
            return Outcome(self._flight(unknowns), float(-found[0] * self._mass_kg), float(np.abs(found[1:]).max()))

        def stop_if_done(unknowns: np.ndarray) -> None:
            if suffices(outcome(unknowns)):
                raise StopIteration

        constraints = {"type": "eq", "fun": lambda x: values(x.tobytes())[1:], "jac": lambda x: slopes(x.tobytes())[1:]}
        result = minimize(
            lambda x: weight * values(x.tobytes())[0],
            self._unknowns(start),
            jac=lambda x: weight * slopes(x.tobytes())[0],
            method="SLSQP",
            bounds=self._bounds.T,
            constraints=constraints,
            callback=stop_if_done,
            options={"maxiter": iterations, "ftol": weight * tolerance},
        )
        return outcome(result.x)
