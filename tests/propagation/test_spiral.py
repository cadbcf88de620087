"""A spiral through 43 eclipses (the problem of Pontani, 2021), against a separate integration and a reference."""

import math

import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp

import trajopt
from trajopt.research import Dynamics, Point

# The reference has a unit of length of 20000 km, and the costates of p, f, g, L and m.
UNIT_KM, MU = 20000.0, 398600.4418
UNIT_S, START_P = math.sqrt(UNIT_KM**3 / MU), 6778 / UNIT_KM
FIRST_LONGITUDE = 0.9939302261252217
LAST_LONGITUDE = FIRST_LONGITUDE + 42.637972332518764 * math.tau
COSTATES = [-1, 0.13579495927085938, 0.026913793684668365, 0, 0.2590402251687366]


@pytest.fixture(scope="module")
def flown(problems):
    """The final (p, f, g, L, m) and their costates in the reference's units, the time in seconds, and the events."""
    dynamics = Dynamics(trajopt.load(problems / "eclipse-spiral.toml"))
    lam_p, lam_f, lam_g, lam_l, lam_m = COSTATES
    start = Point([1, 0, 0, 0, 0, FIRST_LONGITUDE], [lam_p * START_P, lam_f, lam_g, 0, 0, lam_l, lam_m])
    flight = dynamics.fly(start, LAST_LONGITUDE)
    end, planar = flight.end, [0, 1, 2, 5]
    values = np.array([*end.elements[planar], end.mass, *end.costates[planar], end.costates[6]])
    values[[0, 5]] *= START_P, 1 / START_P
    return values, end.time * dynamics.units.time_s, flight.events


def integrate_in_time():
    """The planar problem typed out afresh, differentiated by plain SymPy and flown by SciPy, coasts included."""
    p, f, g, L, m, t, u = sympy.symbols("p f g L m t u")
    state, lam = [p, f, g, L, m], sympy.symbols("lam:5")
    cos, sin, w = sympy.cos(L), sympy.sin(L), 1 + f * sympy.cos(L) + g * sympy.sin(L)
    radial = lam[1] * sin - lam[2] * cos
    transverse = (2 * p * lam[0] + lam[1] * ((w + 1) * cos + f) + lam[2] * ((w + 1) * sin + g)) / w
    switching = sympy.sqrt(p * (radial**2 + transverse**2)) / m + lam[4] * UNIT_KM / UNIT_S / 30
    turn_rate, sun = w**2 / p**1.5, math.radians(10) + math.tau * t * UNIT_S / (365.25 * 86400)
    hamiltonian = lam[3] * turn_rate - u * switching
    psi = cos * sympy.cos(sun) + sin * sympy.sin(sun) * math.cos(math.radians(23.4))
    psi += sympy.sqrt(1 - (6378.137 / UNIT_KM * w / p) ** 2)

    def function(expression):
        return sympy.lambdify((t, [*state, *lam], u), expression, "math", cse=True)

    rates = function([*map(hamiltonian.diff, lam), *(-hamiltonian.diff(name) for name in state)])
    entry_jump = function([-u * switching / (psi.diff(t) + psi.diff(L) * turn_rate) * psi.diff(name) for name in state])
    edge, arrival = function(psi), function(L - LAST_LONGITUDE)
    edge.terminal = arrival.terminal = True
    time, values, thrust = 0.0, np.array([START_P, 0, 0, FIRST_LONGITUDE, 1, *COSTATES]), 9.8e-6 * UNIT_S**2 / UNIT_KM
    for lit in [True, False] * 50:
        edge.direction = -1 if lit else 1
        options = {"args": [thrust * lit], "events": [edge, arrival], "rtol": 1e-12, "atol": 1e-13, "max_step": 0.1}
        arc = solve_ivp(rates, (time, 1e3), values, "DOP853", **options)
        time, values = arc.t[-1], arc.y[:, -1]
        if len(arc.t_events[1]):
            break
        values[5:] += np.multiply(entry_jump(time, values, thrust), 1 if lit else -1)
    return values, time * UNIT_S


def test_the_flight_matches_a_separate_integration(flown):
    values, time_s = integrate_in_time()
    assert flown[0] == pytest.approx(values, abs=1e-9)
    assert flown[1] == pytest.approx(time_s, rel=1e-10)


def test_the_flight_matches_the_reference_as_far_as_that_holds(flown):
    """The separate integration above also ends 5.6e-6 from the reference in p, and 0.22 s from it in time."""
    values, time_s, events = flown
    wanted = [1, 0, 0, LAST_LONGITUDE, 0.89056732, -0.13372753, 0.17058184, 0.03386223, 0, 0]
    assert values == pytest.approx(wanted, abs=1e-5)
    assert time_s == pytest.approx(436327.704, rel=1e-6)
    assert [event.kind for event in events] == ["entry", "exit"] * 43
