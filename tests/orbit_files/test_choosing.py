"""Which object, and which date."""

import math
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.orbit_files import writers as w
from trajopt.orbit_files.faults import OrbitFileError
from trajopt.orbit_files.reading import read_state

NAMES = {5: "PATHFINDER 1", 270001: "PATHFINDER 2 (OLD)", 90003: "DEBRIS", 90004: "DEBRIS"}
NAMES |= {number: f"CUBE {number}" for number in range(100, 115)} | {42: "LAST ONE"}
CRAFT = [(w.satellite(number), name) for number, name in NAMES.items()]
ORBIT = w.Ellipse()


def later(seconds):
    return w.START + timedelta(seconds=seconds)


@pytest.fixture(params=[None, w.omm_kvn, w.omm_xml, w.omm_json, w.omm_csv])
def catalogue(request):
    if request.param is None:
        return "".join(w.tle(made, f"0 {name}") for made, name in CRAFT)
    return request.param(*(w.omm_record(*craft) for craft in CRAFT))


def test_an_object_is_picked_by_name_number_or_designator(read, catalogue):
    for wanted in ("pathfinder  1", "5", "00005", "2027-005A", "PATHFINDER 1 [5]"):
        assert read(catalogue, wanted).object == "PATHFINDER 1 [5]"
    assert read(catalogue, "270001").object == "PATHFINDER 2 (OLD) [270001]"
    assert {read(catalogue, wanted).object for wanted in ("lastone", "042", "LAST ONE [42]")} == {"LAST ONE [42]"}


@pytest.mark.parametrize(
    ("wanted", "message"),
    [
        (None, r"several objects.*PATHFINDER 1 \[5\], PATHFINDER 2 \(OLD\) \[270001\], DEBRIS.* and more$"),
        ("debris", r'several objects called "debris"; pick by number: DEBRIS \[90003\], DEBRIS \[90004\]$'),
        ("finder 2", r"did you mean PATHFINDER 2 \(OLD\) \[270001\]\?"),
        ("7", "has no object"),
    ],
)
def test_an_unclear_choice_is_refused_with_the_names(read, catalogue, wanted, message):
    with pytest.raises(OrbitFileError, match=message) as refusal:
        read(catalogue, wanted)
    assert refusal.value.culprit == "object"


@pytest.mark.parametrize("write", [w.mpcorb, w.sbdb, lambda orbit: w.horizons(orbit, [0])])
def test_a_small_body_answers_to_its_name_or_its_number(read, write):
    for wanted in ("testa", "99001", "99001 Testa"):
        assert "Testa" in read(write(w.ASTEROID), wanted).object


def test_packed_numbers_that_differ_only_in_case_are_two_bodies(read):
    text = w.mpcorb(w.ASTEROID, "A0345", "(100345) One") + w.mpcorb(w.ASTEROID, "a0345", "(360345) Other")
    assert read(text, "360345").line == 2
    with pytest.raises(OrbitFileError, match="several objects"):
        read(text)


def test_a_history_gives_its_nearest_record_or_else_its_first(read):
    history = "".join(w.tle(w.satellite(days=days)) for days in (2, 0, 5, 5))
    assert [read(history, epoch=epoch).line for epoch in (None, later(86000), later(87000), later(9e6))] == [1, 3, 1, 7]
    assert "the first of 4 records" in read(history).metadata.assumptions[1]


@pytest.mark.parametrize(("step_s", "form", "km"), [(1, ".6f", 2e-6), (60, ".15e", 1e-6), (240, ".15e", 1e-3)])
def test_interpolation_follows_kepler(saved_as, step_s, form, km):
    path = saved_as(w.oem(w.oem_segment(ORBIT, range(0, 20 * step_s, step_s), form)))
    for t_s in np.random.default_rng(24).uniform(0, 19 * step_s, 20).round(6):
        found = read_state(path, epoch=later(t_s))
        assert (found.epoch, found.metadata.warnings) == (later(t_s), ())
        assert_allclose(found.state, ORBIT.state(t_s), rtol=0, atol=km)


@pytest.mark.parametrize("step_s", [700, 3600, round(math.tau * math.sqrt(ORBIT.a**3 / ORBIT.mu))])
def test_rows_too_far_apart_give_the_nearest_with_its_own_date(read, step_s):
    found = read(w.oem(w.oem_segment(ORBIT, range(0, 10 * step_s, step_s))), epoch=later(0.6 * step_s))
    assert found.epoch == later(step_s)
    assert_allclose(found.state, ORBIT.state(step_s), rtol=1e-13)
    assert "too far apart" in found.metadata.warnings[0]


def test_nothing_is_interpolated_across_a_manoeuvre(read):
    turned, first, second = replace(ORBIT, i=29.0), range(0, 301, 60), range(300, 601, 60)
    rows = "".join(w.stk(turned, second).splitlines(keepends=True)[-7:])
    for text in (
        w.oem(w.oem_segment(ORBIT, first), w.oem_segment(turned, second)),
        w.stk(ORBIT, first).replace("END Ephemeris\n", rows),
    ):
        for t_s, orbit in ((290, ORBIT), (300, turned), (310, turned)):
            assert_allclose(read(text, epoch=later(t_s)).state, orbit.state(t_s), rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("t_s", "message"),
    [(30, "runs from 2027-03-21T06:31:00Z to 2027-03-21T06:36:00Z"), (200, "has a gap from 2027-03-21T06:32:00Z")],
)
def test_an_ephemeris_is_never_extrapolated(read, t_s, message):
    text = w.oem(w.oem_segment(ORBIT, [0, 60, 120], USEABLE_START_TIME=w.iso(60)), w.oem_segment(ORBIT, [300, 360]))
    with pytest.raises(OrbitFileError, match=message):
        read(text, epoch=later(t_s))


def test_a_file_that_changes_is_read_again(saved_as):
    path = saved_as(w.opm(ORBIT.state()))
    assert read_state(path).mass_kg is None
    path.write_text(w.opm(ORBIT.state(), after=["MASS = 3"]))
    assert read_state(path).mass_kg == 3
