"""Element conversions against other libraries' published test values, and round trips."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from trajopt.orbits import elements
from trajopt.orbits.elements import (
    cartesian_to_classical,
    cartesian_to_equinoctial,
    classical_to_cartesian,
    classical_to_equinoctial,
    equinoctial_n_to_equinoctial,
    equinoctial_to_cartesian,
    equinoctial_to_classical,
    equinoctial_to_equinoctial_n,
)

MU = 398600.4418
SETS = ("cartesian", "classical", "equinoctial", "equinoctial_n")


def convert(values, source, target, retrograde):
    if source == target:
        return values
    pair = {source, target}
    mu = () if pair == {"classical", "equinoctial"} else (MU,)
    blind_to_sense = pair in ({"cartesian", "classical"}, {"equinoctial", "equinoctial_n"})
    options = {} if blind_to_sense else {"retrograde": retrograde}
    return getattr(elements, f"{source}_to_{target}")(values, *mu, **options)


def assert_same_state(state, expected, tolerance):
    for part in (slice(0, 3), slice(3, 6)):
        assert np.linalg.norm(state[part] - expected[part]) <= tolerance * np.linalg.norm(expected[part])


def rotated_perifocal_state(a, e, i, raan, argp, anomaly):
    """The textbook construction, with SciPy's rotations."""
    p = a * (1 - e * e)
    position = p / (1 + e * np.cos(anomaly)) * np.array([np.cos(anomaly), np.sin(anomaly), 0])
    velocity = np.sqrt(MU / p) * np.array([-np.sin(anomaly), e + np.cos(anomaly), 0])
    return Rotation.from_euler("ZXZ", [raan, i, argp]).apply([position, velocity]).ravel()


@pytest.mark.parametrize(
    ("retrograde", "expected"),
    [
        (
            False,
            [
                -0.0067439609364834,
                -0.02255221909857627,
                0.06678130484811101,
                -0.08471685529303227,
                0.011283863497761658,
            ],
        ),
        (
            True,
            [0.023503522645424418, -0.0012915179592339423, 5.7388582924215195, -7.2801516623861575, 1.8177590265285917],
        ),
    ],
)
def test_cartesian_and_equinoctial_against_pykep(retrograde, expected):
    state, mu = np.array([7000e3, 0, 1200e3, 0, 7400, 1000]), 3.98600435507e14
    expected = [7052411.762732841, *expected]
    assert_allclose(cartesian_to_equinoctial(state, mu, retrograde=retrograde), expected, rtol=1e-12)
    assert_same_state(equinoctial_to_cartesian(expected, mu, retrograde=retrograde), state, 1e-14)


@pytest.mark.parametrize(
    ("retrograde", "a", "e", "angles_deg", "expected"),
    [
        (
            False,
            1e7,
            0.1,
            [50, 15, 350, 170],
            [
                9.9e6,
                0.09961946980917456,
                0.008715574274765783,
                0.4504186100082874,
                0.1206893028076694,
                3.0543261909900768,
            ],
        ),
        (
            True,
            -1e7,
            2,
            [170, 15, 350, 10],
            [
                3e7,
                1.8126155740732999,
                -0.84523652348139887,
                0.084507559607204415,
                0.022643732351075388,
                6.0213859193804370,
            ],
        ),
    ],
)
def test_classical_and_equinoctial_against_tudat(retrograde, a, e, angles_deg, expected):
    classical = [a, e, *np.radians(angles_deg)]
    assert_allclose(classical_to_equinoctial(classical, retrograde=retrograde), expected, rtol=1e-13)
    assert_allclose(equinoctial_to_classical(expected, retrograde=retrograde), classical, rtol=1e-13)


def test_classical_and_cartesian_against_orekit():
    classical, mu = [24464560, 0.7311, 0.122138, 1.00681, 3.10686, 0.44369564302687126], 3.9860047e14
    position = [-1076225.32467967, -6765896.36432773, -332308.783350379]
    velocity = [9356.85775154103, -3312.34775037644, -1188.01577532701]
    assert_same_state(classical_to_cartesian(classical, mu), np.array(position + velocity), 1e-13)
    assert_allclose(cartesian_to_classical(position + velocity, mu), classical, rtol=1e-12)


angles = st.floats(0, 2 * np.pi)


@settings(max_examples=100, derandomize=True, database=None, deadline=None)
@given(
    p=st.floats(1e3, 1e6),
    e=st.floats(0, 0.99) | st.floats(1.01, 5),
    i=st.floats(0, np.pi),
    raan=angles,
    argp=angles,
    share=st.floats(-0.95, 0.95),
)
def test_every_conversion_keeps_the_textbook_state(p, e, i, raan, argp, share):
    classical = np.array([p / (1 - e * e), e, i, raan, argp, share * np.arccos(-1 / max(e, 1))])
    expected, retrograde = rotated_perifocal_state(*classical), i > np.pi / 2
    for source, target in itertools.permutations(SETS, 2):
        converted = convert(convert(classical, "classical", source, retrograde), source, target, retrograde)
        assert_same_state(convert(converted, target, "cartesian", retrograde), expected, 1e-11)


@pytest.mark.parametrize("target", SETS[1:])
@pytest.mark.parametrize("quarter", range(4))
def test_circular_equatorial_orbit_survives_a_round_trip(target, quarter):
    state = rotated_perifocal_state(26559.381, 0, 0, 0, 0, quarter * np.pi / 2)
    assert_same_state(convert(convert(state, "cartesian", target, False), target, "cartesian", False), state, 1e-14)


def test_undefined_angles_are_zero():
    state = rotated_perifocal_state(7000, 0, 0, 0.3, 0.4, 0.5)
    assert_allclose(cartesian_to_classical(state, MU)[3:], [0, 0, 1.2], atol=1e-14)


def test_equatorial_orbit_keeps_its_argument_of_periapsis():
    classical = [6674.790266, 0.00556228, 0, 0, *np.radians([330.2726, 42.8075])]
    assert_allclose(cartesian_to_classical(classical_to_cartesian(classical, MU), MU), classical, rtol=1e-12)


def test_inclination_of_180_degrees_needs_the_retrograde_set():
    state = np.array([10000, 0, 0, 0, -8, 0.0])
    retrograde = cartesian_to_equinoctial(state, MU, retrograde=True)
    assert retrograde[0] == pytest.approx(16056.179, abs=5e-4)
    assert_same_state(equinoctial_to_cartesian(retrograde, MU, retrograde=True), state, 1e-15)
    classical = cartesian_to_classical(state, MU)
    assert classical[1:3] == pytest.approx([0.605618, np.pi], abs=5e-7)
    with pytest.raises(ValueError, match="use the retrograde set"):
        cartesian_to_equinoctial(state, MU)
    with pytest.raises(ValueError, match="use the retrograde set"):
        classical_to_equinoctial(classical)
    with pytest.raises(ValueError, match="use the prograde set"):
        cartesian_to_equinoctial([10000, 0, 0, 0, 8, 0], MU, retrograde=True)


def test_prograde_set_keeps_its_digits_near_its_pole():
    state = rotated_perifocal_state(9000, 0.2, np.pi - 1e-7, 1, 2, 3)
    assert_same_state(equinoctial_to_cartesian(cartesian_to_equinoctial(state, MU), MU), state, 1e-14)


@pytest.mark.parametrize("e", [1 - 1e-9, 1, 1 + 1e-9])
def test_equinoctial_elements_pass_through_the_parabola(e):
    equinoctial = [14000, e * np.cos(0.4), e * np.sin(0.4), 0.1, -0.2, 1.5]
    assert_allclose(cartesian_to_equinoctial(equinoctial_to_cartesian(equinoctial, MU), MU), equinoctial, rtol=1e-14)


@pytest.mark.parametrize(("a", "e"), [(9000, 0.3), (-9000, 1.7)])
def test_mean_motion_variant_follows_keplers_third_law(a, e):
    equinoctial = classical_to_equinoctial([a, e, 0.3, 0.2, 0.1, 0.5])
    variant = equinoctial_to_equinoctial_n(equinoctial, MU)
    assert_allclose(variant, [np.sqrt(MU / 9000**3), *equinoctial[1:]], rtol=1e-14)


def test_arrays_give_what_single_states_give():
    rng = np.random.default_rng(0)
    states = np.concatenate([rng.normal(0, 9000, (3, 4, 3)), rng.normal(0, 5, (3, 4, 3))], axis=-1)
    classical = cartesian_to_classical(states, MU)
    assert classical[..., 2].min() < np.pi / 2 < classical[..., 2].max()
    assert_allclose(classical[2, 1], cartesian_to_classical(states[2, 1], MU), rtol=1e-14)
    assert_allclose(classical_to_cartesian(classical, MU), states, rtol=1e-10)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: equinoctial_to_equinoctial_n([7000, 1, 0, 0, 0, 0], MU), "parabola"),
        (lambda: equinoctial_n_to_equinoctial([1e-3, 0, 1, 0, 0, 0], MU), "parabola"),
        (lambda: equinoctial_n_to_equinoctial([0, 0, 0, 0, 0, 0], MU), "mean motion must be positive"),
        (lambda: equinoctial_to_classical([7000, 0.6, 0.8, 0, 0, 0]), "parabola"),
        (lambda: classical_to_cartesian([7000, 1.5, 0, 0, 0, 0], MU), "negative for a hyperbola"),
        (lambda: classical_to_cartesian([7000, -0.1, 0, 0, 0, 0], MU), "e must be"),
        (lambda: classical_to_equinoctial([-7000, 2, 0, 0, 0, 3]), "asymptotes"),
        (lambda: equinoctial_to_cartesian([-1, 0, 0, 0, 0, 0], MU), "p must be positive"),
        (lambda: cartesian_to_classical([7000, 0, 0, 3, 0, 0], MU), "parallel"),
        (lambda: cartesian_to_equinoctial([1, 2, 3], MU), "6 components"),
    ],
)
def test_impossible_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
