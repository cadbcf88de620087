"""A fastest orbit transfer by direct collocation: Hermite-Simpson in true longitude, with CasADi and IPOPT."""

from __future__ import annotations

import json
import math
import sys
import time
from typing import Any

import casadi
import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.peers.equations import element_rates
from benchmarks.timing import expected_seconds

_STATES = 6  # p, f, g, h, k and the time as a share of the estimated one; the mass falls linearly with time
_INTERVALS_PER_REVOLUTION = (8, 10, 12, 16)  # with 6, the steering misses the target by 5e-3 on cnes-10n
_SPAN_FACTORS = (1.0, 0.9, 1.1)  # the restarts: the estimated count of revolutions, then fewer and more
_BARRIER_RULES = ("adaptive", "monotone")


class Transcription:
    """Lengths are in the target's p, so that every unknown is of about unit size."""

    def __init__(self, question: dict[str, Any], per_revolution: int, barrier_rule: str) -> None:
        self.question, self.intervals = question, math.ceil(per_revolution * question["span"] / math.tau)
        self.rates = self._rates()
        self.shares = np.linspace(0, 1, 2 * self.intervals + 1)  # nodes and midpoints
        span, points = casadi.MX.sym("span"), casadi.MX.sym("points", _STATES + 3, len(self.shares))
        states, controls = points[:_STATES, :], points[_STATES:, :]
        longitudes = question["first_longitude"] + span * casadi.DM(self.shares).T
        slopes = self.rates.map(len(self.shares))(longitudes, states, controls) * (span / self.intervals)
        left, middle, right = slice(0, -1, 2), slice(1, None, 2), slice(2, None, 2)
        hermite = (states[:, left] + states[:, right]) / 2 + (slopes[:, left] - slopes[:, right]) / 8
        simpson = states[:, left] + (slopes[:, left] + 4 * slopes[:, middle] + slopes[:, right]) / 6
        defects = casadi.vec(casadi.vertcat(states[:, middle] - hermite, states[:, right] - simpson))
        # The thrust may be less than full, which makes its constraint convex; the optimum uses all of it.
        self._limits = {"lbg": np.repeat([0, -np.inf], [defects.numel(), len(self.shares)]), "ubg": 0}
        program = {
            "x": casadi.vertcat(casadi.vec(points), span),
            "f": states[-1, -1] * self.intervals,  # so that each point's multipliers are of about unit size
            "g": casadi.vertcat(defects, casadi.sum1(controls**2).T - 1),
        }
        ipopt = {"print_level": 0, "sb": "yes", "tol": 1e-4, "max_iter": 500, "mu_strategy": barrier_rule}
        ipopt |= {"max_cpu_time": question["limit_s"], "constr_viol_tol": 1e-6}
        self._solver = casadi.nlpsol(
            "transfer", "ipopt", program, {"expand": True, "print_time": False, "ipopt": ipopt}
        )

    def _rates(self) -> Any:
        longitude, state, control = casadi.SX.sym("L"), casadi.SX.sym("x", _STATES), casadi.SX.sym("u", 3)
        thrust, duration = self.question["thrust"], self.question["duration"]
        mass = 1 - thrust / self.question["exhaust"] * duration * state[-1]
        elements = [*casadi.vertsplit(state[:-1]), longitude]
        *slow, turning = element_rates(casadi, elements, casadi.vertsplit(control * (thrust / mass)))
        rates = casadi.cse(casadi.vertcat(*slow, 1 / duration) / turning)
        return casadi.Function("rates", [longitude, state, control], [rates])

    def attempt(self, span_factor: float) -> tuple[float, bool]:
        """The seconds in IPOPT from elements that change linearly under transverse thrust, and whether it succeeds."""
        first, last = [*self.question["initial"], 0.0], [*self.question["target"], 1.0]
        guess = np.linspace([*first, 0, 0.9, 0], [*last, 0, 0.9, 0], len(self.shares))
        low, high = np.full_like(guess, -np.inf), np.full_like(guess, np.inf)
        low[:, :3], high[:, :3] = [0.1 * first[0], -0.95, -0.95], [5, 0.95, 0.95]
        low[0, :_STATES] = high[0, :_STATES] = first
        low[-1, : _STATES - 1] = high[-1, : _STATES - 1] = last[:-1]
        span, start = self.question["span"], time.perf_counter()
        bounds = {"lbx": np.append(low, 0.5 * span), "ubx": np.append(high, 2 * span)}
        found = self._solver(x0=np.append(guess, span_factor * span), **bounds, **self._limits)["x"].full().ravel()
        seconds = time.perf_counter() - start
        return seconds, self._solver.stats()["success"] and self._is_good(found[:-1].reshape(guess.shape), found[-1])

    def _is_good(self, points: np.ndarray, span: float) -> bool:
        """A coarse mesh can hit the best time by its own error, so its steering is also flown accurately."""
        accuracy, best = self.question["accuracy"], self.question["best"] / self.question["duration"]
        if abs(points[-1, _STATES - 1] / best - 1) > accuracy:
            return False
        first, step, state = self.question["first_longitude"], span / self.intervals, points[0, :_STATES]

        def slope(share: float, state: np.ndarray, interval: int) -> np.ndarray:
            weights = np.array([(1 - share) * (1 - 2 * share), 4 * share * (1 - share), share * (2 * share - 1)])
            control = weights @ points[2 * interval : 2 * interval + 3, _STATES:]
            return np.ravel(self.rates(first + (interval + share) * step, state, control).full() * step)

        for interval in range(self.intervals):
            state = solve_ivp(slope, (0, 1), state, args=(interval,), rtol=1e-7, atol=1e-8, first_step=0.5).y[:, -1]
        return bool(np.abs(state - points[-1, :_STATES]).max() <= accuracy)


def answer(question: dict[str, Any]) -> dict[str, Any]:
    """The mesh, and IPOPT's rule for its barrier, with the least expected time."""
    tried: dict[str, list[tuple[float, bool]]] = {}
    deadline = time.monotonic() + question["budget_s"]
    for per_revolution in _INTERVALS_PER_REVOLUTION:
        for rule in _BARRIER_RULES:
            transcription = Transcription(question, per_revolution, rule)
            setting = f"CasADi {casadi.__version__}, {per_revolution} intervals a revolution, {rule} barrier"
            tried[setting] = [transcription.attempt(factor) for factor in _SPAN_FACTORS]
        if time.monotonic() > deadline and any(succeeded for tries in tried.values() for _, succeeded in tries):
            break
    setting = min(reversed(tried), key=lambda setting: expected_seconds(tried[setting]))
    return {"tries": tried[setting], "setting": setting}


if __name__ == "__main__":
    print(json.dumps(answer(json.load(sys.stdin))))
