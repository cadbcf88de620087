"""Each reader on seeded random orbits, against the tests' own Kepler, the sgp4 package and ccsds-ndm-py."""

import math
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import ccsds_ndm
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from sgp4.api import Satrec
from sgp4.conveniences import sat_epoch_datetime

from tests.orbit_files import writers as w

DRAWS = 12
MIDNIGHT_TT = datetime(2027, 3, 21, tzinfo=UTC) - timedelta(seconds=37 + 32.184)


def ellipses(**options):
    rng = np.random.default_rng(21)
    return [w.Ellipse.drawn(rng, **options) for _ in range(DRAWS)]


def asteroids():
    drawn = ellipses(a=(0.7 * w.AU, 40 * w.AU), mu=w.GAUSS_MU)
    return [replace(orbit, a=round(orbit.a / w.AU, 7) * w.AU, e=round(8 * orbit.e, 7)) for orbit in drawn]


def satellites():
    rng = np.random.default_rng(22)
    for orbit in ellipses():
        angles = np.round([orbit.i, orbit.raan, orbit.argp, orbit.mean], 4)
        number, days = int(rng.integers(1, 339_999)), rng.uniform(-20_000, 9000)
        made = w.satellite(number, days, rng.uniform(1, 12), orbit.e, angles)
        yield number, Satrec.twoline2rv(*w.tle(made).splitlines())


def assert_state(found, expected, share=1e-12):
    errors = np.linalg.norm((found.state - expected).reshape(2, 3), axis=1)
    assert np.all(errors <= share * np.linalg.norm(np.reshape(expected, (2, 3)), axis=1))


@pytest.mark.parametrize("notation", ["kvn", "xml"])
def test_an_opm_and_an_oem_as_ccsds_ndm_writes_them(read, notation):
    for orbit in ellipses():
        message = ccsds_ndm.from_str(w.opm(orbit.state(), after=["MASS = 850.5"]))
        found = read(message.to_str(notation))
        assert_state(found, orbit.state())
        assert (found.epoch, found.mass_kg, found.object) == (w.START, 850.5, "PROBE [2027-999A]")
        assert found.format == f"CCSDS OPM ({notation.upper()})"
        message = ccsds_ndm.from_str(w.oem(w.oem_segment(orbit, range(0, 540, 60))))
        assert_state(read(message.to_str(notation), epoch=w.START + timedelta(seconds=200)), orbit.state(200), 1e-9)


@pytest.mark.parametrize("write", [None, w.omm_kvn, w.omm_xml, w.omm_json, w.omm_csv])
def test_mean_elements_give_the_state_that_sgp4_reads_from_the_tle(read, write):
    for number, made in satellites():
        found = read(write(w.omm_record(made)) if write else w.tle(made), str(number))
        assert abs(found.epoch - sat_epoch_datetime(made)) <= timedelta(microseconds=2)
        in_teme = w.opm(np.ravel(made.sgp4_tsince(0)[1:]), found.epoch.isoformat(), REF_FRAME="TEME")
        assert_state(found, read(in_teme).state, 1e-9)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"per_km": 1, "DistanceUnit": "Kilometers", "CoordinateSystem": "Inertial"},
        {"TimeFormat": "EpMin", "time_of": lambda t_s: str(t_s / 60)},
        {"TimeFormat": "ISO-YMD", "time_of": w.iso, "ScenarioEpoch": None},
        {"TimeFormat": "TAIG", "time_of": lambda t_s: f"21 Mar 2027 {w.iso(t_s + 37)[11:]}"},
    ],
)
def test_an_stk_ephemeris(read, options):
    for orbit in ellipses()[:4]:
        found = read(w.stk(orbit, range(0, 540, 60), **options), epoch=w.START + timedelta(seconds=200))
        assert_state(found, orbit.state(200), 1e-9)


@pytest.mark.parametrize("elements", [False, True])
@pytest.mark.parametrize(("style", "units"), [("labelled", "AU-D"), ("plain", "KM-D"), ("csv", "KM-S")])
def test_a_horizons_table(read, elements, style, units):
    for orbit in asteroids():
        found = read(w.horizons(orbit, [0], elements=elements, style=style, units=units))
        assert_state(found, orbit.state(), 1e-11)
        assert abs(found.epoch - MIDNIGHT_TT) < timedelta(milliseconds=2)


@pytest.mark.parametrize("write", [w.mpcorb, w.sbdb, lambda orbit: w.sbdb(orbit, ma=None)])
def test_a_small_body(read, write):
    for orbit in asteroids():
        found = read(write(orbit))
        assert_state(found, orbit.state(), 1e-9)
        assert abs(found.epoch - MIDNIGHT_TT) < timedelta(milliseconds=2)
        assert (found.metadata.center, found.metadata.warnings) == ("sun", ())


@pytest.mark.parametrize("e", [1.0, 3.2])
def test_a_comet_on_an_open_orbit_is_where_integration_from_perihelion_puts_it(read, e):
    circle = replace(w.ASTEROID, a=w.AU, e=0.0, i=140.0, mean=0.0)
    start = circle.state() * np.repeat([1, math.sqrt(1 + e)], 3)
    flown = solve_ivp(
        lambda _, x: [*x[3:], *(-w.GAUSS_MU * x[:3] / np.linalg.norm(x[:3]) ** 3)], (0, 50 * 86400), start, rtol=1e-11
    )
    assert_state(read(w.sbdb(circle, e=e, ma=None, tp=w.JULIAN - 50)), flown.y[:, -1], 1e-8)


def test_older_horizons_tables_name_the_plane_apart(read):
    older = "Reference frame : ICRF/J2000.0\nCoordinate systm: {} of Reference Epoch"
    text = w.horizons(w.ASTEROID, [0]).replace("Reference frame : Ecliptic of J2000.0", older)
    assert_state(read(text.replace("{}", "Ecliptic and Mean Equinox")), w.ASTEROID.state())
    cos, sin = math.cos(tilt := math.radians(84381.448 / 3600)), math.sin(tilt)
    turned = w.ASTEROID.state().reshape(2, 3) @ np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]])
    assert_state(read(text.replace("{}", "Earth Mean Equator and Equinox")), turned.ravel())


def test_what_a_message_holds_besides_is_passed_over(read):
    orbit = w.Ellipse()
    covariance = f"COVARIANCE_START\nEPOCH = {w.iso()}\n3.3e-4\n4.6e-4 6.7e-4\nCOVARIANCE_STOP\n"
    text = w.oem(w.oem_segment(orbit, [0, 60]), covariance, w.oem_segment(orbit, [60, 120]).rstrip() + " 0 0 0\n")
    assert_state(read(text, epoch=w.START + timedelta(seconds=120)), orbit.state(120))
    text = w.stk(orbit, [0, 60]).replace("END", "CovarianceTimePos\n0 1 0 1 0 0 1\nEND")
    assert_state(read(text), orbit.state())
    preamble = "MINOR PLANET CENTER ORBIT DATABASE (MPCORB)\n\nDes'n  H  G  Epoch\n" + "-" * 160 + "\n"
    assert read(preamble + w.mpcorb(w.ASTEROID)).line == 5


def test_an_opm_in_metres(read):
    state = w.Ellipse().state()
    assert_allclose(read(w.opm(1e3 * state).replace("[km", "[m")).state, state, rtol=1e-14)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (w.sbdb(w.ASTEROID, ".3g"), "full-prec=1"),
        (w.opm(w.Ellipse().state(), after=[f"MAN_EPOCH_IGNITION = {w.iso(60)}"]), "line 16 plans a manoeuvre"),
        (w.opm(w.Ellipse().state(), after=["MASS = 850"])[:-2], "MASS may be cut off"),
        (w.oem(w.oem_segment(w.Ellipse(), [0, 60]))[:-6], "its last number may be cut off"),
        (w.stk(w.Ellipse(), [0, 60], CoordinateSystem=None), "taken as Earth-fixed"),
        (w.oem(w.oem_segment(w.Ellipse(), [0, 60, 120], USEABLE_START_TIME=w.iso(60))), "first row is not useable"),
    ],
    ids=lambda value: value[-20:],
)
def test_what_is_legal_but_doubtful_draws_a_warning(read, text, warning):
    (found,) = read(text).metadata.warnings
    assert warning in found
