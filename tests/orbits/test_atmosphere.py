"""The smooth Harris-Priester air against its table."""

import numpy as np
import pytest

from trajopt.orbits.atmosphere import HARRIS_PRIESTER, harris_priester_fit, harris_priester_range


def by_its_formula(altitudes_km, side):
    hinges, *sides = harris_priester_fit()
    c = sides[side]
    bends = sum(
        size * np.sqrt((altitudes_km - knot) ** 2 + width**2) for size, (knot, width) in zip(c[2:], hinges, strict=True)
    )
    return np.exp(c[0] + c[1] * altitudes_km + bends)


@pytest.mark.parametrize("side", [0, 1], ids=["least", "greatest"])
def test_the_fit_is_within_three_percent_at_the_rows_and_between_them(side):
    rows, altitudes = np.array(HARRIS_PRIESTER), np.linspace(100, 1000, 3601)
    tabled = np.exp(np.interp(altitudes, rows[:, 0], np.log(rows[:, 1 + side])))
    assert np.abs(by_its_formula(altitudes, side) / tabled - 1).max() < 0.03
    assert harris_priester_range(altitudes)[side] == pytest.approx(by_its_formula(altitudes, side), rel=1e-12, abs=0)


def test_it_thins_all_the_way_up_and_the_day_side_stays_denser():
    altitudes = np.linspace(0, 40000, 20001)
    least, greatest = harris_priester_range(altitudes)
    assert (np.diff(np.log([least, greatest])) < -2 / 300).all()
    assert (greatest > least)[altitudes > 130].all()
