"""Mean elements against their definition: the average of the osculating ones over a revolution of a J2 coast."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import trajopt
from trajopt.orbits.elements import cartesian_to_equinoctial, classical_to_cartesian
from trajopt.results.verification.mean_state import mean_state, osculating_state

MU, RADIUS, J2 = 398600.4418, 6378.137, 1.08263e-3
UNITS, POLE = np.repeat([1, math.sqrt(MU)], 3), np.array([0.0, 0.0, 1.0])


def slow_elements(states):
    """a, f, g, h and k."""
    p, f, g, h, k, _ = cartesian_to_equinoctial(states, MU).T
    return np.array([p / (1 - f * f - g * g), f, g, h, k])


def averaged(state):
    """Over a period of the mean orbit each way, with triangular weights, so that a slip in the period cancels."""

    def rates(_, y):
        r, sine = np.linalg.norm(y[:3]), y[2] / np.linalg.norm(y[:3])
        oblate = 1.5 * J2 * (RADIUS / r) ** 2 * (y[:3] * (1 - 5 * sine**2) + 2 * y[2] * POLE)
        return np.concatenate([y[3:], -MU * (y[:3] + oblate) / r**3])

    shares, found = np.linspace(0, 1, 1001), 0.0
    weights = (1 - shares) * np.where(shares > 0, 1, 0.5) * shares[1]
    for period in math.tau * math.sqrt(slow_elements(state)[0] ** 3 / MU) * np.array([1, -1]):
        coast = solve_ivp(rates, (0, period), state, "DOP853", t_eval=period * shares, rtol=1e-11, atol=1e-11)
        found += slow_elements(coast.y.T) @ weights
    return found


@pytest.mark.parametrize("elements", [(6900, 0, 1.7, 0.3, 0, 1.0), (8500, 0.2, 0.9, 2.0, 4.0, 0.5)])
def test_the_verifiers_mean_state_is_the_numerical_average(elements):
    state = classical_to_cartesian(elements, MU)
    mean = mean_state(state / UNITS, J2 * RADIUS**2, POLE)
    swing, left = (np.abs(slow_elements(found) - averaged(state)) for found in (state, mean * UNITS))
    assert swing[0] > 1
    assert left[0] < 0.02  # what is left is of the order of J2 squared
    assert left[1:].max() < 0.01 * swing[1:].max()
    assert osculating_state(mean, J2 * RADIUS**2, POLE) * UNITS == pytest.approx(state, abs=1e-9)


@pytest.mark.slow
def test_a_transfer_between_mean_orbits_ends_on_their_numerical_averages():
    start = {"a_km": 6800, "e": 0.001, "i_rad": 0.925, "raan_rad": 0, "argp_rad": 0, "true_anomaly_rad": 0}
    solution = trajopt.solve(
        trajopt.Problem(
            body=trajopt.Body.named("earth"),
            spacecraft=trajopt.Spacecraft(mass_kg=300, thrust_n=0.3, exhaust_velocity_km_s=15),
            initial=trajopt.ClassicalOrbit(**start, elements="mean"),
            target=trajopt.ClassicalOrbit(a_km=6840, e=0, i_rad=0.926, elements="mean"),
            forces=trajopt.Forces(zonal=(J2,)),
        ),
        verify=True,
    )
    assert solution.status == "optimal"
    ends = solution.at([0, solution.time_of_flight_s])
    states = np.hstack([ends.position_km, ends.velocity_km_s])
    for state, (a_km, e, i) in zip(states, ((6800, 0.001, 0.925), (6840, 0, 0.926)), strict=True):
        a, f, g, h, k = averaged(state)
        assert a == pytest.approx(a_km, abs=0.02)
        assert (math.hypot(f, g), 2 * math.atan(math.hypot(h, k))) == pytest.approx((e, i), abs=5e-6)
    assert solution.table["a_km"][0] - 6800 > 5
