"""The exact bounds against dense sampling, brute-force reference values and plain geometry."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from trajopt.errors import InputError
from trajopt.relative import bounds

from .reference import (
    PERIODIC,
    QUANTITIES,
    QUASI_PERIODIC,
    REPHASED,
    formation_of,
    orbit,
    pair,
    quantities,
    quantities_at,
    quantities_in_time,
)

seeded = settings(max_examples=40, derandomize=True, database=None, deadline=None)
_AT_ZERO = dict.fromkeys(("raan", "argp", "anomaly", "height"), 0.0)
angles = st.floats(0, 2 * np.pi)
orbits = st.builds(
    orbit,
    a=st.floats(0.5, 2),
    e=st.just(0.0) | st.floats(0, 0.95) | st.floats(0.95, 0.999),
    i=st.just(0.0) | st.floats(0, 3),
    raan=angles,
    argp=angles,
    anomaly=angles,
    height=st.just(0.0) | st.floats(-0.5, 0.5),
)


def assert_never_exceeded_and_reached(formation, samples):
    """No sample passes a bound, and the reference model takes each bound at the place reported."""
    found, samples = bounds(formation), samples.reshape(5, -1)
    for row, name in enumerate(QUANTITIES):
        span, values, slack = getattr(found, name), samples[row], 1e-9
        if name == "elevation_deg":  # rounding in the position tilts the line of sight, the more the shorter it is
            slack = slack / samples[3].clip(1e-30, 1)
        assert np.all(values >= span.least - slack), name
        assert np.all(values <= span.most + slack), name
        for value, place in ((span.least, span.least_at), (span.most, span.most_at)):
            there = quantities_at(formation, place)
            slack = 1e-7 / np.clip(there[3], 1e-30, 1) if name == "elevation_deg" else 1e-9
            assert there[row] == pytest.approx(value, abs=slack), name
    return found


@seeded
@given(orbits, orbits)
@example(orbit(a=1.0, e=0.0, i=0.0, **_AT_ZERO), orbit(a=1.0, e=5e-323, i=0.0, **_AT_ZERO))
def test_quasi_periodic_bounds_against_dense_sampling(chief, deputy):
    formation, grid = formation_of(chief, deputy), np.linspace(0, 2 * np.pi, 251)
    assert_never_exceeded_and_reached(formation, quantities(formation, grid[:, None], grid))


@seeded
@given(orbits, orbits, st.tuples(st.integers(1, 7), st.integers(1, 7)))
def test_resonant_bounds_against_dense_sampling(chief, deputy, resonance):
    formation = formation_of(chief, deputy, resonance)
    found = assert_never_exceeded_and_reached(
        formation, quantities_in_time(formation, np.linspace(0, formation.period_s, 10007))
    )
    enclosing = bounds(replace(formation, resonance=None))
    for name in QUANTITIES[:4]:
        assert getattr(enclosing, name).least - 1e-11 <= getattr(found, name).least
        assert getattr(enclosing, name).most + 1e-11 >= getattr(found, name).most


def test_long_flight_and_high_resonance_approach_the_quasi_periodic_bounds():
    chief, deputy = orbit(0.8, 0.2, 0.4, 1, 2, 3, 0.05), orbit(2.4, 0.35, 0.2, 4, 2, 1, -0.15, rate=0.5**0.5)
    formation = formation_of(chief, deputy)
    found, high = bounds(formation), bounds(formation_of(chief, deputy, (577, 408)))
    flown = quantities_in_time(formation, np.linspace(0, 4000, 60000))
    for name, values in zip(QUANTITIES, flown, strict=True):
        span = getattr(found, name)
        near = pytest.approx(pair(span), abs=1e-3 * (span.most - span.least))
        assert (values.min(), values.max()) == near
        assert pair(getattr(high, name)) == near


# Found by brute force from Table 1 of Wang, Mengali, Quarta and Yuan.
@pytest.mark.parametrize(
    ("formation", "expected"),
    [
        (
            QUASI_PERIODIC,
            [(-2.016048436, 0.016505291), (-0.999800843, 0.999800843), (0.019976794, 2.016147991), (0.569335829, 90)],
        ),
        (
            PERIODIC,
            [
                (-0.016454912, 0.016499611),
                (-0.029472718, 0.036427754),
                (0.025791836, 0.041551386),
                (28.737740560, 50.731817588),
            ],
        ),
        (
            REPHASED,
            [
                (-0.027362488, 0.006909121),
                (0.109895188, 0.175122424),
                (0.111851577, 0.176959616),
                (6.483456525, 10.310278246),
            ],
        ),
    ],
)
def test_earth_and_observer_against_brute_force(formation, expected):
    found = bounds(formation)
    for name, span in zip(QUANTITIES, [*expected[:2], (0.019957824, 0.020042176), *expected[2:]], strict=True):
        assert pair(getattr(found, name)) == pytest.approx(span, abs=1e-9)


@pytest.mark.parametrize(
    ("formation", "node_deg", "expected"),
    [
        (PERIODIC, 0, (-74.699534, 83.660456)),
        (REPHASED, 0, (-27.200806, 35.489080)),
        (REPHASED, 230, (-28.487771, 34.370508)),
    ],
)
def test_elevation_of_an_inclined_observer_against_brute_force(formation, node_deg, expected):
    tilt = np.tan(np.radians(2.5)) * np.exp(1j * np.radians(node_deg))
    inclined = replace(formation, deputy=replace(formation.deputy, h=tilt.real, k=tilt.imag))
    assert pair(bounds(inclined).elevation_deg) == pytest.approx(expected, abs=1e-6)


def test_coaxial_circles():
    found = bounds(formation_of(orbit(a=2), orbit(a=5, height=4)))
    expected = [(-7, 3), (-5, 5), (4, 4), (5, 65**0.5), np.degrees(np.arctan2(4, [7, 3]))]
    for name, span in zip(QUANTITIES, expected, strict=True):
        assert pair(getattr(found, name)) == pytest.approx(span, abs=1e-12)


@pytest.mark.parametrize("gap", [1e-3, 1e-6, 1e-9])
def test_close_pass_between_samples_is_found(gap):
    """Circles run in opposite senses, one just above the other, so the deputy passes straight overhead."""
    deputy = replace(orbit(anomaly=0.123, height=-gap), retrograde=True)
    found = bounds(formation_of(orbit(), deputy, (1, 1)))
    assert found.distance_km.least == pytest.approx(gap, abs=1e-13)
    assert found.elevation_deg.most == pytest.approx(90, abs=1e-11 / gap)


@pytest.mark.parametrize("anomaly", [-0.02, -1e-5, 0.0, 1e-5, 0.02])
def test_extreme_at_the_seam_of_the_period_is_found(anomaly):
    """The inner of two circles laps the outer once a period, just before or after the start."""
    found = bounds(formation_of(orbit(a=3), orbit(anomaly=anomaly), (1, 2))).distance_km
    assert pair(found) == pytest.approx((2, 4), abs=1e-13)
    assert 0 <= found.least_at.t_s < 2 * np.pi


@pytest.mark.parametrize("size", [1e-200, 1e200])
def test_resonant_bounds_where_a_squared_length_is_out_of_range(size):
    found = bounds(formation_of(orbit(a=3 * size), orbit(a=size, anomaly=1), (1, 2))).distance_km
    assert (found.least / size, found.most / size) == pytest.approx((2, 4), abs=1e-13)


def test_two_crossings_of_a_slender_ellipse_within_one_step():
    chief, deputy = orbit(1.69, 0.999998, argp=2.568, height=5.8e-5), orbit(0.834, 0.797, argp=2.937)
    found = bounds(formation_of(chief, deputy))
    assert found.elevation_deg.least == pytest.approx(-90, abs=1e-7)
    assert found.distance_km.least == pytest.approx(5.8e-5, abs=1e-13)


def test_chief_that_turns_right_round_between_even_steps_of_eccentric_anomaly():
    """At its periapsis the chief sweeps through every direction while the deputy, 2 from the focus, stands still."""
    chief, deputy = orbit(e=1 - 1e-6, anomaly=np.pi), orbit(2, anomaly=np.pi + 0.3)
    found = bounds(formation_of(chief, deputy, (1, 1)))
    assert pair(found.y_km) == pytest.approx((-2, 2), abs=1e-9)
    assert found.x_km.most == pytest.approx(2 - 1e-6 / np.cos(0.15) ** 2, abs=1e-8)


@pytest.mark.parametrize("resonance", [None, (2, 3)])
def test_crossing_orbits_in_one_inclined_plane_have_no_elevation(resonance):
    formation = formation_of(orbit(1, 0.3, 0.7, 2, 1, height=0.1), orbit(1.1, 0.4, 0.7, 2, 4, height=0.1), resonance)
    assert pair(bounds(formation).elevation_deg) == (0, 0)


@pytest.mark.parametrize("resonance", [None, (1, 1)])
@pytest.mark.parametrize(("e", "rounding"), [(0.5, 1e-13), (1 - 1e-6, 1e-11), (1 - 1e-12, 1e-8)])
def test_one_orbit_for_both_craft(resonance, e, rounding):
    craft = orbit(1, e, 0.7, 2, 1, height=0.1)
    found = bounds(formation_of(craft, craft, resonance))
    assert pair(found.distance_km) == pytest.approx((0, 0 if resonance else 2 * craft.a_km), abs=rounding)
    assert pair(found.elevation_deg) == (0, 0)


def test_period_too_long_to_search_is_refused():
    with pytest.raises(InputError, match="leave the resonance out"):
        bounds(formation_of(orbit(), orbit(a=2), (10**9, 10**9 + 1)))
