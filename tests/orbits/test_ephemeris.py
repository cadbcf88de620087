"""Ephemerides and axes against JPL Horizons, Orekit and well-known dates and angles."""

import warnings
from datetime import UTC, datetime, timedelta, timezone

import erfa
import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from trajopt.orbits.bodies import BODIES, SUN_RADIUS_KM
from trajopt.orbits.elements import classical_to_equinoctial, equinoctial_to_cartesian
from trajopt.orbits.ephemeris import (
    axes_to_icrf,
    geo_slot_state,
    moon_position_km,
    planet_state,
    pole_of_date,
    sun_position_km,
)
from trajopt.orbits.kepler import propagate_equinoctial

J2000 = datetime(2000, 1, 1, 11, 58, 55, 816000, tzinfo=UTC)
# JPL Horizons at JD 2451545.0 TDB, ICRF axes, km and km/s: the planets from the Sun, the Moon from Earth.
HORIZONS = {
    "earth": [-2.649903367743e7, 1.327574173383e8, 5.755671847054e7, -29.79426007044, -5.01805230880, -2.17539380283],
    "mars": [2.080481406482e8, 2.096192809566e5, -5.529162176566e6, 1.16267238364, 23.91840970779, 10.93917189958],
    "moon": [-2.916083841877e5, -2.667168338541e5, -7.610248730659e4],
}


def angle_deg(first, second):
    return np.degrees(np.arctan2(norm(np.cross(first, second)), first @ second))


# ERFA's stated worst errors; for Mars, 26 arcsec along its orbit and three times the RMS speed error.
@pytest.mark.parametrize(("planet", "km", "km_s"), [("earth", 11.2, 5e-6), ("mars", 28000, 6e-3)])
def test_planets_against_horizons(planet, km, km_s):
    error = planet_state(planet, J2000, 0).reshape(2, 3) @ axes_to_icrf("sun").T - np.reshape(HORIZONS[planet], (2, 3))
    assert np.all(norm(error, axis=1) < [km, km_s])


def test_moon_and_sun_against_horizons():
    assert norm(moon_position_km(J2000, 0) - HORIZONS["moon"]) < 31.7
    assert norm(sun_position_km("earth", J2000, 0) + HORIZONS["earth"][:3]) < 11.2
    from_moon = axes_to_icrf("moon") @ sun_position_km("moon", J2000, 0)
    assert norm(from_moon + HORIZONS["earth"][:3] + HORIZONS["moon"]) < 11.2 + 31.7


@pytest.mark.parametrize(("sun_disc", "entry_s"), [(1, 266.060), (-1, 291.328)])
def test_penumbra_and_umbra_entry_against_orekit(sun_disc, entry_s):
    """The times are Orekit's, as quoted in poliastro's tests."""
    earth = BODIES["earth"]
    orbit = classical_to_equinoctial([6828.137, 0.0073, *np.radians([87, 20, 10, 0])])

    def clearance(t_s):
        position = equinoctial_to_cartesian(propagate_equinoctial(orbit, t_s, earth.mu_km3_s2), earth.mu_km3_s2)[:3]
        to_sun = sun_position_km("earth", datetime(2020, 1, 1, tzinfo=UTC), t_s) - position
        discs = np.arcsin(earth.radius_km / norm(position)) + sun_disc * np.arcsin(SUN_RADIUS_KM / norm(to_sun))
        return angle_deg(-position, to_sun) - np.degrees(discs)

    assert brentq(clearance, 0, 600) == pytest.approx(entry_s, abs=0.005)


def test_earth_moves_in_the_ecliptic():
    state = planet_state("earth", J2000, np.linspace(0, 3.2e7, 50))
    assert np.abs(state[:, 2]).max() < 2000


# NASA's Planetary Fact Sheet. The IAU's north poles of Venus and Uranus point against their spin.
@pytest.mark.parametrize(
    ("planet", "obliquity_deg"),
    {
        "mercury": 0.034,
        "venus": 180 - 177.36,
        "earth": 23.44,
        "mars": 25.19,
        "jupiter": 3.13,
        "saturn": 26.73,
        "uranus": 180 - 97.77,
        "neptune": 28.32,
    }.items(),
)
def test_poles_give_nasas_obliquities(planet, obliquity_deg):
    state = planet_state(planet, J2000, 0)
    orbit_normal = axes_to_icrf("sun") @ np.cross(state[:3], state[3:])
    pole = axes_to_icrf(planet)[:, 2]
    if planet == "neptune":  # the fact sheet's figure is for the mean pole, about which the true one circles
        assert angle_deg(orbit_normal, pole) == pytest.approx(obliquity_deg, abs=0.52)
    else:
        assert angle_deg(orbit_normal, pole) == pytest.approx(obliquity_deg, abs=0.02)


def test_sun_crosses_the_equator_of_mars_at_its_equinox():
    """Mars year 36 began, at the northern spring equinox, on 2021-02-07."""
    before, after = sun_position_km("mars", datetime(2021, 2, 7, tzinfo=UTC), [0, 86400])[:, 2]
    assert before < 0 < after


@pytest.mark.parametrize("name", BODIES)
def test_axes_are_a_rotation_with_x_at_the_ascending_node(name):
    axes = axes_to_icrf(name)
    assert_allclose(axes.T @ axes, np.eye(3), atol=1e-15)
    assert np.linalg.det(axes) > 0
    assert axes[2, 0] == 0
    assert axes[2, 1] >= 0


def test_epochs_are_utc_and_times_run_through_leap_seconds():
    noon = datetime(2016, 12, 31, 12, tzinfo=UTC)
    for same in (noon.replace(tzinfo=None), noon.astimezone(timezone(timedelta(hours=-7)))):
        assert_allclose(moon_position_km(same, 0), moon_position_km(noon, 0), atol=0, rtol=0)
    assert_allclose(moon_position_km(noon, 86401), moon_position_km(noon + timedelta(days=1), 0), atol=1e-3, rtol=0)


def test_future_dates_give_no_warning_and_keep_the_shape_of_the_times():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert sun_position_km("earth", datetime(2090, 1, 1, tzinfo=UTC), np.zeros((2, 5))).shape == (2, 5, 3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sun_position_km("earth", datetime(2100, 6, 1, tzinfo=UTC), [0, 3e7]), "1900 to 2100"),
        (lambda: moon_position_km(datetime(1940, 1, 1, tzinfo=UTC), 0), "1950 to 2100"),
        (lambda: planet_state("mars", datetime(3001, 1, 2, tzinfo=UTC), 0), "1000 to 3000"),
        (lambda: planet_state("moon", J2000, 0), "unknown planet"),
        (lambda: sun_position_km("vulcan", J2000, 0), "unknown body"),
    ],
)
def test_what_the_series_do_not_cover_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_pole_of_date_follows_the_iers_series():
    """The leading terms of X and Y in the IERS Conventions (2010), in arcseconds. The rest come to under 1."""
    centuries = 0.27
    node = np.radians(125.04455501 - 1934.136262 * centuries)
    x, y = 2004.191898 * centuries - 6.844318 * np.sin(node), -22.407275 * centuries**2 + 9.205236 * np.cos(node)
    pole = pole_of_date(datetime(2027, 1, 1, 6, tzinfo=UTC))
    assert np.degrees(pole[:2]) * 3600 == pytest.approx([x, y], abs=1)


def test_a_slot_hangs_over_its_longitude_in_erfas_terrestrial_frame():
    times_s = np.array([[0.0, 3e4], [2e6, 1e7]])
    state = geo_slot_state(0.335, datetime(2027, 6, 1, tzinfo=UTC), times_s, mu=398600.4418)
    day = sum(erfa.cal2jd(2027, 6, 1))
    to_earth = erfa.c2t06a(day, (times_s + 69.184) / 86400, day, times_s / 86400, 0, 0)
    position, velocity = (np.einsum("...ij,...j->...i", to_earth, part) for part in np.split(state, 2, axis=-1))
    assert np.abs(position - 42164.17 * np.array([np.cos(0.335), np.sin(0.335), 0])).max() < 1e-4
    assert np.abs(velocity - np.cross([0, 0, 7.292115e-5], position)).max() < 1e-6
