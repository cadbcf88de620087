from datetime import UTC, datetime, timedelta

import erfa
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.orbit_files import writers as w
from trajopt.orbit_files import times
from trajopt.orbit_files.faults import OrbitFileError

# One state in each frame: Example 3-15 of Vallado, Fundamentals of Astrodynamics and Applications.
DATE = "2004-04-06T07:51:28.386009"
GCRF = [5102.50895790, 6123.01140070, 6378.13692820, -4.743220157, 0.790536497, 5.533755727]
TEME = [5094.18016210, 6127.64465950, 6380.34453270, -4.746131487, 0.785818041, 5.531931288]
TOD = [5094.51620300, 6127.36527840, 6380.34453270, -4.746088385, 0.786078324, 5.531931288]
MOD = [5094.02837450, 6127.87081640, 6380.24851640, -4.746263052, 0.786014045, 5.531790562]
ITRF = [-1033.4793830, 7901.2952754, 6380.3565958, -3.225636520, -2.872451450, 5.531924446]
UT1_LESS_UTC_S = -0.4399619


@pytest.mark.parametrize(
    ("frame", "state", "date", "km"),
    [
        ("TEME", TEME, DATE, 1e-3),
        ("TOD", TOD, DATE, 2e-3),  # his equinox is that of IAU 1976, which is 0.05 arcsec away
        ("MOD", MOD, DATE, 2e-3),
        ("ITRF-93", ITRF, DATE, 0.3),
        ("ITRF2014", ITRF, f"{DATE[:17]}{float(DATE[17:]) + UT1_LESS_UTC_S:f}", 0.02),  # leaves only polar motion
    ],
)
def test_frames_of_date_against_vallado(read, frame, state, date, km):
    found = read(w.opm(state, date, REF_FRAME=frame))
    assert_allclose(found.state[:3], GCRF[:3], rtol=0, atol=km)
    assert_allclose(found.state[3:], GCRF[3:], rtol=0, atol=1e-3 * km)
    assert frame[:3] in found.metadata.assumptions[0]


def test_a_frame_with_its_own_epoch_is_frozen_there(read):
    found = read(w.opm(TOD, REF_FRAME="TOD", REF_FRAME_EPOCH=DATE))
    assert_allclose(found.state, GCRF, rtol=0, atol=2e-3)
    assert found.epoch == w.START


def test_eme2000_has_the_frame_bias_of_the_iers_conventions(read):
    x, y, z = read(w.opm([0, 0, 1e5, 1, 0, 0], REF_FRAME="EME2000")).state[:3]
    assert np.degrees([x / z, y / z]) * 3.6e6 == pytest.approx([-16.617, -6.819], abs=1e-3)


def test_about_mars_the_pole_becomes_the_z_axis(read):
    pole = erfa.s2c(*np.radians([317.6809, 52.8864]))
    found = read(w.opm([*5000 * pole, 1, 2, 3], CENTER_NAME="MARS BARYCENTER", REF_FRAME="ICRF"))
    assert_allclose(found.state[:3], [0, 0, 5000], atol=1e-8)


@pytest.mark.parametrize("scale", ["UTC", "TAI", "TT", "TDB", "GPS"])
def test_time_scales_against_erfa(scale):
    for seconds in np.random.default_rng(23).uniform(0, 58 * 365 * 86400, 40).round(6):
        utc = datetime(1965, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)
        tai = erfa.utctai(*erfa.dtf2d("UTC", *utc.timetuple()[:5], utc.second + utc.microsecond / 1e6))
        tt = erfa.taitt(*tai)
        own = {"UTC": erfa.taiutc(*tai), "TAI": tai, "TT": tt, "GPS": (tai[0], tai[1] - 19 / 86400)}
        own["TDB"] = erfa.tttdb(*tt, erfa.dtdb(*tt, 0, 0, 0, 0))
        year, month, day, clock = erfa.d2dtf(scale, 8, *own[scale])
        text = "{}-{:02}-{:02}T{:02}:{:02}:{:02}.{:08}".format(year, month, day, *clock)
        assert abs(times.to_utc(times.from_iso(text, scale, 1)) - utc) <= timedelta(microseconds=1)


def test_a_leap_second_counts_and_cannot_be_an_epoch(read):
    before, within, after = (
        times.from_iso(text, "UTC", 1)
        for text in ("2016-366T23:59:59.5", "2016-12-31T23:59:60.5", "2017-001T00:00:00Z")
    )
    assert (within - before, after - within) == (1_000_000, 500_000)
    assert [times.in_words(when) for when in (before, after)] == ["2016-12-31T23:59:59.500000Z", "2017-01-01T00:00:00Z"]
    with pytest.raises(OrbitFileError, match="line 9: the state is inside a leap second"):
        read(w.opm(GCRF, "2016-12-31T23:59:60.5"))
    with pytest.raises(OrbitFileError, match="is not a date"):
        times.from_iso("2015-12-31T23:59:60.5", "UTC", 1)
