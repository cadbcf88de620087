"""Anomalies against their definitions, and propagation against numerical integration."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from trajopt.orbits import kepler
from trajopt.orbits.elements import equinoctial_to_cartesian

MU = 398600.4418
ECCENTRICITIES = [0, 1e-12, 0.3, 0.89, 0.95, 1 - 1e-9, 1, 1 + 1e-9, 1.2, 30]


def test_true_anomaly_against_orekit():
    assert kepler.mean_to_true(0.048363, 0.7311) == pytest.approx(0.44369564302687126, abs=1e-15)
    assert kepler.true_to_mean(0.44369564302687126, 0.7311) == pytest.approx(0.048363, abs=1e-15)


@pytest.mark.parametrize(
    ("e", "mean_of", "half_tangent_of"),
    [
        (0.6, lambda x: x - 0.6 * np.sin(x), lambda x: 2 * np.tan(x / 2)),
        (0.96, lambda x: x - 0.96 * np.sin(x), lambda x: 7 * np.tan(x / 2)),
        (1.0, lambda x: x + x**3 / 3, lambda x: x),
        (1.25, lambda x: 1.25 * np.sinh(x) - x, lambda x: 3 * np.tanh(x / 2)),
    ],
)
def test_anomalies_follow_the_textbook_equations(e, mean_of, half_tangent_of):
    eccentric = np.linspace(-3, 3, 41)
    mean, true = mean_of(eccentric), 2 * np.arctan(half_tangent_of(eccentric))
    assert_allclose(kepler.eccentric_to_mean(eccentric, e), mean, atol=1e-13, rtol=0)
    assert_allclose(kepler.mean_to_eccentric(mean, e), eccentric, atol=1e-13, rtol=0)
    assert_allclose(kepler.eccentric_to_true(eccentric, e), true, atol=1e-13, rtol=0)
    assert_allclose(kepler.true_to_eccentric(true, e), eccentric, atol=1e-13, rtol=0)


@pytest.mark.parametrize("e", [*ECCENTRICITIES, 1 - 1e-15, 1 + 1e-15, 1e6])
def test_keplers_equation_is_solved_at_every_scale(e):
    mean = np.geomspace(1e-25, 1e9, 300) * (-1) ** np.arange(300)
    assert_allclose(kepler.eccentric_to_mean(kepler.mean_to_eccentric(mean, e), e), mean, rtol=1e-13)


def test_whole_revolutions_carry_over():
    mean = np.pi * np.arange(-7, 8)
    assert_allclose(kepler.mean_to_true(mean, 0.7), mean, atol=1e-12)
    assert_allclose(kepler.true_to_mean(mean, 0.7), mean, atol=1e-12)


@pytest.mark.parametrize("e", ECCENTRICITIES)
@pytest.mark.parametrize("end_s", [15000.0, -15000.0])
def test_propagation_against_scipy_integration(e, end_s):
    def gravity(_, state):
        return np.concatenate([state[3:], -MU * state[:3] / np.linalg.norm(state[:3]) ** 3])

    start = [7000 * (1 + e), e, 0, 0.3, -0.1, 4 * np.pi - 1]
    times = np.linspace(0, end_s, 30)
    state = equinoctial_to_cartesian(start, MU)
    flown = solve_ivp(gravity, (0, end_s), state, "DOP853", t_eval=times, rtol=1e-13, atol=1e-13).y.T
    coast = kepler.propagate_equinoctial(start, times, MU)
    miss = np.linalg.norm((equinoctial_to_cartesian(coast, MU) - flown)[:, :3], axis=1)
    assert np.all(miss < 1e-10 * np.linalg.norm(flown[:, :3], axis=1))
    assert coast[0, 5] == pytest.approx(start[5], abs=1e-14)
    steps = np.diff(coast[:, 5]) * np.sign(end_s)
    assert np.all((steps > 0) & (steps < np.pi))


def test_longitude_counts_a_thousand_revolutions():
    start = [9000 * (1 - 0.25), 0.3, -0.4, 0, 0, 2.0]
    end = kepler.propagate_equinoctial(start, 1000 * 2 * np.pi * np.sqrt(9000**3 / MU), MU)
    assert_allclose(end, [*start[:5], 2.0 + 2000 * np.pi], rtol=1e-14)


def test_different_conics_propagate_in_one_array():
    starts = np.array([[9000, e, 0, 0, 0, 0.5] for e in ECCENTRICITIES])
    together = kepler.propagate_equinoctial(starts, [[100.0], [9000.0]], MU)
    assert_allclose(together[1], [kepler.propagate_equinoctial(start, 9000.0, MU) for start in starts], rtol=1e-14)


def test_impossible_anomalies_are_refused():
    with pytest.raises(ValueError, match="asymptotes"):
        kepler.true_to_mean(2.5, 2.0)
    with pytest.raises(ValueError, match="e must be"):
        kepler.mean_to_true(1.0, -0.1)
