"""The semi-analytical model against the tables of Wang, Mengali, Quarta and Yuan, and against the exact motion."""

import warnings

import numpy as np
import pytest

from trajopt.errors import InputError
from trajopt.relative import EccentricityWarning, bounds, first_order_position_km, paper_bounds

from .reference import PERIODIC, QUASI_PERIODIC, REPHASED, formation_of, orbit, pair, quantities_in_time


def test_table_2():
    found = paper_bounds(QUASI_PERIODIC)
    assert pair(found.x_km) == pytest.approx((-2.0160, 0.0165), abs=5e-5)
    assert pair(found.y_km) == pytest.approx((-0.9998, 0.9998), abs=5e-5)
    assert pair(found.z_km) == pytest.approx((0.01996, 0.02004), abs=5e-6)
    for span, chief, deputy in ((found.x_km, 1.7767, 1.7767), (found.y_km, 0.7691, 2.3399), (found.z_km, None, 2.3399)):
        for place in (span.least_at, span.most_at):
            assert place.deputy_eccentric_longitude_rad % np.pi == pytest.approx(deputy, abs=5e-5)
            assert chief is None or place.chief_true_longitude_rad % np.pi == pytest.approx(chief, abs=5e-5)


def test_table_3_follows_from_other_starting_longitudes():
    found = paper_bounds(REPHASED)
    times = [place.t_s for span in (found.x_km, found.y_km, found.z_km) for place in (span.least_at, span.most_at)]
    assert times == pytest.approx([3.4194, 0.2778, 1.5708, 4.7124, 3.5616, 0.42], abs=5e-5)
    # Table 1 gives p to four decimals only, which moves x by as much as 1e-4.
    assert pair(found.x_km) == pytest.approx((-0.0274, 0.0069), abs=1e-4)
    assert pair(found.y_km) == pytest.approx((0.11, 0.1752), abs=5e-5)
    assert pair(found.z_km) == pytest.approx((0.01996, 0.02004), abs=5e-6)


def test_table_3_does_not_follow_from_table_1():
    found = paper_bounds(PERIODIC)
    assert pair(found.x_km) == pytest.approx((-0.016454887, 0.016499632), abs=1e-9)
    assert pair(found.y_km) == pytest.approx((-0.029475761, 0.036434596), abs=1e-9)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("e", [0, 1e-4, 1e-2])
def test_first_order_error_is_of_second_order(seed, e):
    rng = np.random.default_rng(seed)
    chief, deputy = (orbit(a, e, *rng.uniform(0, 3, 4), rng.uniform(-0.3, 0.3)) for a in (1, 0.8))
    formation, times, limit = formation_of(chief, deputy, (1, 1)), np.linspace(0, 7, 100), 6 * e**2 + 1e-13
    assert np.abs(first_order_position_km(formation, times).T - quantities_in_time(formation, times)[:3]).max() < limit
    approximate, exact = paper_bounds(formation), bounds(formation)
    for name in ("x_km", "y_km", "z_km"):
        assert pair(getattr(approximate, name)) == pytest.approx(pair(getattr(exact, name)), abs=limit)


def test_extreme_at_an_angle_of_pi_is_found():
    found = paper_bounds(formation_of(orbit(), orbit(a=2, e=0.5)))
    assert pair(found.x_km) == pytest.approx((-4, 2))
    assert found.x_km.most_at.deputy_eccentric_longitude_rad == pytest.approx(np.pi)


@pytest.mark.parametrize(
    ("chief_e", "deputy_e", "resonance", "culprit"),
    [(0.11, 0, None, "chief"), (0, 0.11, (1, 1), "deputy"), (0.09, 0.09, (1, 1), None), (0, 0.9, None, None)],
)
def test_warning_comes_when_an_approximated_eccentricity_is_above_a_tenth(chief_e, deputy_e, resonance, culprit):
    formation = formation_of(orbit(e=chief_e), orbit(e=deputy_e, height=0.1), resonance)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        paper_bounds(formation)
    assert [(item.category, culprit in str(item.message)) for item in caught] == [(EccentricityWarning, True)] * bool(
        culprit
    )


def test_motion_that_the_paper_does_not_cover_is_refused():
    with pytest.raises(InputError, match="exact bounds"):
        paper_bounds(formation_of(orbit(), orbit(), (2, 3)))
    with pytest.raises(InputError, match="1:1"):
        first_order_position_km(QUASI_PERIODIC, 0)
