"""The closed-form motion against vector geometry, and the holding thrust against numerical integration."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from trajopt.errors import InputError
from trajopt.relative import DisplacedOrbit, Formation

from .reference import OBSERVER, formation_of, from_true_longitude, orbit, quantities, quantities_in_time

DEPUTY = orbit(1.7, 0.6, 0.9, 2.0, 4.0, 1.0, -0.3, 0.37)


@pytest.mark.parametrize(
    "chief",
    [orbit(), orbit(e=0.4), orbit(i=0.5, height=0.2), orbit(0.8, 0.97, 2.8, 1.0, 5.0, 3.0, 0.1, 1.3)],
    ids=["circular equatorial Keplerian", "equatorial", "circular", "general"],
)
def test_position_in_time_and_over_both_longitudes(chief):
    formation, times = formation_of(chief, DEPUTY), np.linspace(-20, 20, 60).reshape(3, 20)
    expected = np.moveaxis(quantities_in_time(formation, times)[:3], 0, -1)
    assert_allclose(formation.position_km(times), expected, atol=1e-11, rtol=0)

    true, eccentric = np.linspace(0, 6, 7)[:, None], np.linspace(0, 6, 5)
    expected = quantities(formation, from_true_longitude(chief, true), eccentric - 6.0)[:3]
    assert_allclose(
        formation.position_at_longitudes_km(true, eccentric), np.moveaxis(expected, 0, -1), atol=1e-12, rtol=0
    )


@pytest.mark.parametrize("craft", [DEPUTY, OBSERVER, replace(DEPUTY, h=0.0, k=0.0, retrograde=True)])
def test_holding_thrust_flies_the_orbit_in_cartesian_coordinates(craft):
    mu, start = 1.3, craft.state(0.0)
    normal = np.cross(craft.state(0.1)[:3] - start[:3], craft.state(0.2)[:3] - start[:3])
    normal /= np.linalg.norm(normal)

    def rates(t, state):
        position = state[:3]
        outward = position - (position @ normal) * normal
        outward /= np.linalg.norm(outward)
        thrust = craft.holding_acceleration_km_s2(t, mu) @ [outward, np.cross(normal, outward), normal]
        return np.concatenate([state[3:], thrust - mu * position / np.linalg.norm(position) ** 3])

    times = np.linspace(0, craft.period_s, 20)
    flown = solve_ivp(rates, times[[0, -1]], start, "DOP853", t_eval=times, rtol=1e-13, atol=1e-13).y.T
    assert_allclose(flown, craft.state(times), atol=1e-8, rtol=0)
    assert_allclose(flown[:, :3] @ normal, craft.displacement_km, atol=1e-8, rtol=0)


def test_keplerian_orbit_needs_no_thrust():
    craft = orbit(a=2, e=0.5, i=1, rate=2**-1.5)
    assert_allclose(craft.holding_acceleration_km_s2(np.arange(20), 1), 0, atol=1e-15)


def test_retrograde_set_gives_the_same_orbit():
    prograde = orbit(1.2, 0.3, 2.5, 0.7, 1.1, 0.4, 0.2)
    apse, tilt = 1.1 - 0.7, 1 / np.tan(2.5 / 2)
    retrograde = replace(
        prograde,
        f=0.3 * np.cos(apse),
        g=0.3 * np.sin(apse),
        h=tilt * np.cos(0.7),
        k=tilt * np.sin(0.7),
        true_longitude_rad=apse + 0.4,
        retrograde=True,
    )
    times = np.arange(8)
    assert_allclose(*(formation_of(chief, DEPUTY).position_km(times) for chief in (retrograde, prograde)), atol=1e-13)


def test_resonance_is_reduced_and_made_exact():
    formation = Formation(chief=orbit(), deputy=orbit(rate=1.5000001), mu_km3_s2=1, resonance=(4, 6))
    assert formation.resonance == (2, 3)
    assert formation.period_s == 4 * np.pi
    assert_allclose(formation.position_km(formation.period_s + 1), formation.position_km(1), atol=1e-13)


@pytest.mark.parametrize(
    ("build", "key"),
    [
        (lambda: DisplacedOrbit(p_km=1, f=0.6, g=0.8, mean_motion_rad_s=1), "f"),
        (lambda: DisplacedOrbit(p_km=0, mean_motion_rad_s=1), "p_km"),
        (lambda: DisplacedOrbit(p_km=1, mean_motion_rad_s=-1), "mean_motion_rad_s"),
        (lambda: DisplacedOrbit(p_km=1, h=np.nan, mean_motion_rad_s=1), "h"),
        (lambda: Formation(chief=orbit(), deputy=orbit(), mu_km3_s2=0), "mu_km3_s2"),
        (lambda: Formation(chief=orbit(), deputy=orbit(), mu_km3_s2=1, resonance=(1, 2)), "resonance"),
        (lambda: Formation(chief=orbit(), deputy=orbit(), mu_km3_s2=1, resonance=(0, 0)), "resonance"),
    ],
)
def test_unsound_objects_are_refused(build, key):
    with pytest.raises(InputError) as caught:
        build()
    assert caught.value.key == key
