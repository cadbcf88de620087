import math
from datetime import UTC, datetime

import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from trajopt.errors import InputError
from trajopt.problem.dates import parse_epoch
from trajopt.problem.units import Dimension, format_quantity, parse_quantity

D = Dimension


@pytest.fixture(scope="module")
def registry():
    return pint.UnitRegistry()


@pytest.mark.parametrize(
    ("dimension", "units"),
    [
        (D.LENGTH, "km m cm mm Mm au kilometres ft mile nmi"),
        (D.MASS, "kg g t tonne lb"),
        (D.TIME, "s min h hr d day days week year yr ms"),
        (D.ANGLE, "rad deg degrees turn revolution arcsec mrad"),
        (D.SPEED, "km/s m/s km/h au/day ft/s"),
        (D.ACCELERATION, "m/s^2 km/s**2 mm/s/s N/kg g0 um/s^2"),
        (D.FORCE, "N mN kN uN µN kg*m/(s*s) lbf millinewton"),
        (D.POWER, "W kW mW MW J/s hp"),
        (D.ANGULAR_RATE, "rad/s deg/day rad/day rpm"),
        (D.GRAVITATIONAL_PARAMETER, "km^3/s^2 m^3/s^2 au^3/day^2 km³/s²"),
    ],
)
def test_conversions_agree_with_pint(registry, dimension, units):
    for unit in units.split():
        expected = registry.Quantity(2.5, unit).m_as(dimension.unit)
        assert parse_quantity(f"2.5 {unit}", dimension, "key") == pytest.approx(expected, rel=1e-15, abs=0), unit


@pytest.mark.parametrize(
    ("text", "dimension", "expected"),
    [
        ("7000km", D.LENGTH, 7000),
        (" 7000\u00a0KM ", D.LENGTH, 7000),
        ("7 000 km", D.LENGTH, 7000),
        ("7\u202f000,5 km", D.LENGTH, 7000.5),
        ("149,597,870.7 km", D.LENGTH, 149597870.7),
        ("149.597.870,7 km", D.LENGTH, 149597870.7),
        ("42'164 km", D.LENGTH, 42164),
        ("1 AU", D.LENGTH, 149597870.7),
        ("0,350 N", D.FORCE, 0.35),
        ("\u22121,5e\u22123 km/s", D.SPEED, -0.0015),
        ("1.5D3 s", D.TIME, 1500),
        ("2d", D.TIME, 172800),
        ("180°", D.ANGLE, math.pi),
        ("3 km3 s-2", D.GRAVITATIONAL_PARAMETER, 3),
        ("3 km·s⁻¹", D.SPEED, 3),
        ("3 km per s", D.SPEED, 3),
    ],
)
def test_quantities_as_people_type_them(text, dimension, expected):
    assert parse_quantity(text, dimension, "key") == expected


@pytest.mark.parametrize(
    ("value", "dimension", "words"),
    [
        (7000, D.LENGTH, '"7000 km"'),
        ("28.5", D.ANGLE, '"28.5 deg"'),
        (1e-5, D.FORCE, '"1e-05 N"'),
        ("7,000 km", D.LENGTH, "7000 or 7.000"),
        ("1,23,4 km", D.LENGTH, "decimal point"),
        ("7000 kg", D.LENGTH, "a mass, not a length"),
        ("1 Hz", D.ANGULAR_RATE, "an angular rate"),
        ("350 MN", D.FORCE, "ambiguous"),
        ("300 nm", D.LENGTH, "nautical"),
        ("7000 kmm", D.LENGTH, 'did you mean "km"'),
        ("nan km", D.LENGTH, "finite"),
        ("inf km", D.LENGTH, "finite"),
        ("1e999 km", D.LENGTH, "too large"),
        ("6378 + 400 km", D.LENGTH, "one number"),
        ("9**9**9 km", D.LENGTH, "one number"),
        (True, D.LENGTH, "takes a length"),
    ],
)
def test_refusals_name_the_cause(value, dimension, words):
    with pytest.raises(InputError) as refusal:
        parse_quantity(value, dimension, "key")
    assert refusal.value.key == "key"
    assert words in str(refusal.value)


@settings(derandomize=True, database=None, deadline=None)
@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(Dimension))
def test_every_float_is_read_back_bit_for_bit(size, dimension):
    assert parse_quantity(format_quantity(size, dimension), dimension, "key").hex() == size.hex()


@pytest.mark.parametrize(
    "text",
    [
        "2027-03-21T06:30:00Z",
        "2027-03-21 06:30",
        "2027-3-21 6:30 UTC",
        "2027/03/21 08:30:00 +02:00",
        "21 Mar 2027 06:30:00.000",
        "March 21, 2027, 6:30",
        "2027-MAR-21 06:30",
        "20270321T063000",
    ],
)
def test_dates_as_people_type_them(text):
    assert parse_epoch(text, "epoch") == datetime(2027, 3, 21, 6, 30, tzinfo=UTC)


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("01/02/2027", "day or the month"),
        ("2027-02-30", "not a date"),
        ("2027-03-21 6:30 pm", "not a date"),
        ("2027-03-21T00:00:00 TDB", "not in UTC"),
        ("2016-12-31T23:59:60", "leap second"),
        (2461485.5, "takes a date"),
    ],
)
def test_doubtful_dates_are_refused(value, words):
    with pytest.raises(InputError, match=words):
        parse_epoch(value, "epoch")
