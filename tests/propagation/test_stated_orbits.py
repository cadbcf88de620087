"""Mean elements and dated states, against Cartesian coasts under J2."""

import math
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import trajopt
from trajopt.orbits.elements import cartesian_to_equinoctial
from trajopt.propagation.coasting import at_epoch

EARTH, J2, EPOCH = trajopt.Body.named("earth"), 1.08263e-3, datetime(2028, 5, 1, tzinfo=UTC)

pytestmark = pytest.mark.slow  # each compiles a model of its own


def coast(state, seconds):
    def rates(_, y):
        r = np.linalg.norm(y[:3])
        oblate = 1.5 * J2 * (EARTH.radius_km / r) ** 2 * (y[:3] * (1 - 5 * (y[2] / r) ** 2) + [0, 0, 2 * y[2]])
        return [*y[3:], *(-EARTH.mu_km3_s2 * (y[:3] + oblate) / r**3)]

    return solve_ivp(rates, (0, seconds), state, "DOP853", rtol=1e-12, atol=1e-12, dense_output=True).sol


def state_at_epoch(target):
    problem = trajopt.Problem(
        body=EARTH,
        epoch=EPOCH,
        spacecraft=trajopt.Spacecraft(mass_kg=500, thrust_n=1, exhaust_velocity_km_s=20),
        initial=replace(target, a_km=1.1 * target.a_km, epoch=None, elements="osculating"),
        target=target,
        moving_target=True,
        forces=trajopt.Forces(zonal=(J2,)),
    )
    found = at_epoch(problem, "target")
    return np.array([*found.position_km, *found.velocity_km_s])


@pytest.mark.parametrize(("a_km", "e", "i_deg"), [(6900, 0.0, 53), (7100, 0.02, 98), (12000, 0.4, 63.43)])
def test_mean_elements_are_the_averages_over_an_orbit(a_km, e, i_deg):
    angles = {"i_rad": math.radians(i_deg), "raan_rad": 0.4, "argp_rad": 0.9, "true_anomaly_rad": 0.7}
    state = state_at_epoch(trajopt.ClassicalOrbit(a_km=a_km, e=e, **angles, elements="mean"))
    half_s = math.pi * math.sqrt(a_km**3 / EARTH.mu_km3_s2)
    times = (np.arange(1000) + 0.5) / 1000 * half_s
    flown = np.hstack([coast(state, way * half_s)(way * times) for way in (-1, 1)]).T
    p, f, g, h, k, _ = cartesian_to_equinoctial(flown, EARTH.mu_km3_s2).T
    sizes, apse, tilt = p / (1 - f**2 - g**2), e * np.exp(1.3j), math.tan(angles["i_rad"] / 2) * np.exp(0.4j)
    assert np.ptp(sizes) > 10
    assert sizes.mean() == pytest.approx(a_km, abs=0.05)  # what is left is of the order of J2 squared
    assert np.mean(f + 1j * g) == pytest.approx(apse, abs=1e-5)
    assert np.mean(h + 1j * k) == pytest.approx(tilt, abs=1e-5)


@pytest.mark.parametrize("hours", [-30, 30])
def test_a_dated_state_coasts_to_the_epoch_either_way(hours):
    elements = {"a_km": 8000, "e": 0.1, "i_rad": 0.9, "raan_rad": 0.4, "argp_rad": 0.9, "true_anomaly_rad": 0.7}
    state = state_at_epoch(trajopt.ClassicalOrbit(**elements, epoch=EPOCH + timedelta(hours=hours)))
    p, f, g, _, _, longitude = cartesian_to_equinoctial(coast(state, 3600 * hours)(3600 * hours), EARTH.mu_km3_s2)
    assert [p, f, g] == pytest.approx([7920, 0.1 * math.cos(1.3), 0.1 * math.sin(1.3)], rel=1e-7)
    assert math.remainder(longitude - 2.0, math.tau) == pytest.approx(0, abs=1e-7)
