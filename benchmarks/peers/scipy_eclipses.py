"""A flight through eclipses as a researcher would write it: SymPy, `lambdify`, and SciPy's DOP853 with events."""

from __future__ import annotations

from typing import Any

import numpy as np
import sympy
from scipy.integrate import solve_ivp

from benchmarks.peers.equations import cylinder_psi, hamiltonian


class EclipseFlight:
    """Points are (p, f, g, h, k, m, t) and the seven costates. The true longitude is the independent variable."""

    def __init__(self, numbers: dict[str, float]) -> None:
        states, costates = sympy.symbols("p f g h k L m"), sympy.symbols("lam_:7")
        t, longitude = sympy.Symbol("t"), states[5]

        def function(expression: Any) -> Any:
            # Plain floats and the math module are several times quicker here than NumPy's scalars.
            plain = sympy.lambdify([longitude, *states[:5], states[6], t, *costates], expression, "math", cse=True)
            return lambda at, point: plain(float(at), *point.tolist())

        def rates(value: Any) -> Any:
            by_costate, pace = [value.diff(costate) for costate in costates], 1 / value.diff(costates[5])
            in_time = [*by_costate[:5], by_costate[6], 1, *(-value.diff(state) for state in states)]
            return function([rate * pace for rate in in_time])

        exhaust = 1 / numbers["inverse_exhaust"]
        dark, lit = (hamiltonian(sympy, states, costates, thrust, exhaust) for thrust in (0, numbers["thrust"]))
        psi = cylinder_psi(sympy, states[:6], t, numbers)
        xi_on_entry = (dark - lit) / (psi.diff(t) + psi.diff(longitude) * dark.diff(costates[5]))
        self._rates = {True: rates(lit), False: rates(dark)}
        self._jump = function([xi_on_entry * psi.diff(state) for state in states])
        self._psi = function(psi)
        self._psi.terminal = True

    def fly(self, start: np.ndarray, first: float, last: float, tolerance: float, max_step: float) -> np.ndarray:
        """`max_step` matters, since SciPy misses an eclipse that lies wholly within a step."""
        point, at, lit = start.copy(), first, self._psi(first, start) > 0
        settings = {"rtol": tolerance, "atol": tolerance, "max_step": max_step, "events": self._psi}
        while True:
            self._psi.direction = -1 if lit else 1
            arc = solve_ivp(self._rates[lit], (at, last), point, "DOP853", **settings)
            point, at = arc.y[:, -1], arc.t[-1]
            if arc.status != 1:
                return np.asarray(point)
            point[7:] += self._psi.direction * np.array(self._jump(at, point))
            lit = not lit
