"""Files as editors save them, and as accidents leave them."""

import gzip
import os
import random
import re
import tracemalloc

import numpy as np
import pytest

from tests.orbit_files import writers as w
from trajopt.orbit_files.faults import OrbitFileError
from trajopt.orbit_files.reading import read_state

FORMATS = [
    *("opm", "opm-xml", "oem", "oem-xml", "omm", "omm-xml", "omm-json", "omm-csv"),
    *("tle", "stk", "vectors", "vectors-json", "elements", "sbdb", "mpcorb"),
]
SAVINGS = [
    lambda text: text.encode("utf-8-sig"),
    lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    lambda text: text.encode("utf-16-be"),
    lambda text: text.encode("utf-32"),
    lambda text: text.replace("\n", "\r"),
    lambda text: "\n \n" + text.replace("\n", "  \r\n\r\n") + "\x1a",
    lambda text: text.rstrip(),
    lambda text: text.replace(" ", "\N{NO-BREAK SPACE}").replace("-", "\N{MINUS SIGN}"),
]


@pytest.mark.parametrize("name", FORMATS)
def test_however_it_is_saved_it_reads_the_same(read, samples, name):
    clean = read(samples[name])
    for saving in SAVINGS:
        found = read(saving(samples[name]))
        assert (found.state.tolist(), found.epoch, found.object) == (clean.state.tolist(), clean.epoch, clean.object)
        assert found.metadata.warnings == ()


def test_a_catalogue_from_a_european_spreadsheet(read, samples):
    heading, row = samples["omm-csv"].replace(",", ";").splitlines()
    row = re.sub(r"(;\d+)[.]", r"\1,", row)
    text = f"My satellites;;\n;;\n{heading.lower()};\n{row};\n;;;\n"
    assert read(text).state.tolist() == read(samples["omm-csv"]).state.tolist()
    assert read(samples["omm-csv"].replace(",90001,", ",90001.0,"), "90001").object == "PROBE [90001]"


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("opm", "GCRF", "RTN", 'the frame "RTN" is unknown'),
        ("opm-xml", "GCRF", "MCI", 'the frame "MCI" is unknown'),
        ("opm", "= EARTH", "= EARTH BARYCENTER", 'the centre "EARTH BARYCENTER" is not one'),
        ("opm", "= UTC", "= MET", 'the time scale "MET" is unknown'),
        ("opm", "EPOCH = 2027-03-21", "EPOCH = 2027-02-30", "is not a date"),
        ("opm", "[km]", "[mi]", 'X is in "mi", and must be in km'),
        ("opm", "Y = ", "Y = 1,", "which is not a number"),
        ("opm", "Y = ", "X = ", "X is given a second time"),
        ("opm", "CCSDS_OPM", "CCSDS_OCM", "is not read"),
        ("oem", "06:32:00.000000 ", "06:29:00.000000 ", "must run forward"),
        ("oem", "06:31:00.000000 ", "06:31:00.000000 7 ", "a row needs a date and 6 or 9 numbers"),
        ("omm", "= SGP4", "= DSST", 'the theory "DSST"'),
        ("omm", "= TEME", "= GCRF", "elements of SGP4 are in TEME"),
        ("omm", "TYPE = 0", "TYPE = 4", "SGP4-XP"),
        ("omm-xml", "</EPOCH>", "</EPOCHS>", "mismatched tag"),
        ("omm-json", '"EPOCH":', '"EPOCH"', "is not valid JSON"),
        ("omm-csv", "PROBE,", "", "the heading has"),
        ("tle", " 51.6000", " 51.6100", "the checksum is"),
        ("tle", "  51.6000", " 51.6000", "has 68 characters"),
        ("tle", " 51.6000 ", "51.6000  ", "the columns"),
        ("tle", "2 90001", "2 90010", 'the line above is of "90001"'),
        ("stk", "ICRF", "B1950", 'the frame "B1950" is unknown'),
        ("stk", "TimePosVel", "LLATimePos", "is not read"),
        ("stk", "Points\t3", "Points\t4", "the table has 3 rows"),
        ("vectors", "Sun (10)", "Solar System Barycenter (0)", 'the centre "Solar System Barycenter"'),
        ("vectors", "BODY CENTER", "Goldstone", 'from the site "Goldstone"'),
        ("vectors", "GEOMETRIC", "LT CORRECTED", "ask for geometric ones"),
        ("vectors", "Ecliptic of J2000.0", "FK4/B1950.0", "is unknown"),
        ("vectors", "Ecliptic of J2000.0", "TOD", 'known only about Earth, not "sun"'),
        ("mpcorb", "K273L", "K272V", 'the packed epoch "K272V"'),
    ],
)
def test_a_fault_is_named_with_its_line(read, samples, name, old, new, cause):
    text = samples[name]
    with pytest.raises(OrbitFileError, match=re.escape(cause)) as refusal:
        read(text.replace(old, new, 1))
    assert refusal.value.line == 1 + text.count("\n", 0, text.index(old))


@pytest.mark.parametrize("name", FORMATS)
def test_a_file_cut_anywhere_is_refused_warned_of_or_has_lost_nothing(read, samples, name):
    text = samples[name]
    whole, refusals = read(text), []
    for length in sorted({*range(len(text) // 3, len(text), 11), *range(len(text) - 24, len(text))}):
        try:
            found = read(text[:length])
        except OrbitFileError as error:
            refusals.append(error)
        else:
            assert found.metadata.warnings or found.state.tolist() == whole.state.tolist()
    assert refusals
    assert [error for error in refusals if "cut off" not in error.reason] == []
    assert all(error.line or "holds no orbit" in error.reason for error in refusals)


def mutated(data, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        start = rng.randrange(len(data))
        end = start + rng.choice([0, 1, 1, 3, 30])
        odd = [b"", b"\n", b"-", b"0", b"9" * 400, b"e29", b"nan", b"\xff", b"\0", b"\xd9\xa3", b'"', b"[", b"<", b"="]
        data = data[:start] + rng.choice([*odd, data[start:end] * 2, rng.randbytes(1)]) + data[end:]
    return data


@pytest.mark.parametrize("runs", [100, pytest.param(3000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.filterwarnings("error")
def test_fuzzed_files_give_a_finite_state_or_a_plain_refusal(saved_as, samples, name, runs):
    rng, outcomes = random.Random(runs), set()
    for _ in range(runs):
        path = saved_as(mutated(samples[name].encode(), rng))
        try:
            found = read_state(path, epoch=rng.choice([None, w.START.replace(second=30)]))
            is_sound = bool(np.isfinite(found.state).all()) and found.object.isprintable()
            outcomes.add(("read", is_sound))
        except OrbitFileError as error:
            outcomes.add(("refused", str(error).isprintable() and len(str(error)) < 400))
        path.unlink()
    assert outcomes == {("read", True), ("refused", True)}


def test_xml_entities_are_never_expanded(read, samples, saved_as):
    for definition in ('"GCRF"', f'SYSTEM "{saved_as("GCRF").as_uri()}"'):
        declared = samples["opm-xml"].replace("?>", f"?>\n<!DOCTYPE opm [<!ENTITY frame {definition}>]>", 1)
        with pytest.raises(OrbitFileError, match="line 2: has a DOCTYPE"):
            read(declared.replace("GCRF<", "&frame;<"))
    with pytest.raises(OrbitFileError, match="undefined entity"):
        read(samples["opm-xml"].replace("GCRF<", "&frame;<"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"[]", "holds no orbit"),
        (gzip.compress(b"1 25544U"), "unpack it first"),
        (b"\n\nNo GP data found", 'line 3: "No GP data found" starts no format'),
        (b"<!DOCTYPE html><html>", "is a web page"),
        (b'{"message": "specified object was not found"}', "specified object was not found"),
        (b"<ndm>" + b"<a>" * 100, "nested too deeply"),
        (b'{"a":' + b"[" * 60_000, "nested too deeply|cut off"),
        (b"<ndm><!--" + b"x" * 2_000_000, "longer than the limit"),
        (b"CCSDS_OPM_VERS = " + b"2" * 200_000, "line 1: is longer than the limit"),
    ],
    ids=range(10),
)
def test_what_is_no_orbit_file(read, content, cause):
    with pytest.raises(OrbitFileError, match=cause):
        read(content)


def test_a_folder_or_a_device_is_not_opened(tmp_path):
    with pytest.raises(OrbitFileError, match="is a folder"):
        read_state(tmp_path)
    with pytest.raises(OrbitFileError, match=r"not an ordinary file|cannot be read"):
        read_state(os.devnull)


@pytest.mark.parametrize(
    ("name", "mib"),
    [
        *(("opm", 16), ("opm-xml", 16), ("sbdb", 16), ("vectors-json", 16)),
        *(pytest.param(name, 256, marks=pytest.mark.slow) for name in ("oem", "stk", "vectors")),
        *(pytest.param(name, 1024, marks=pytest.mark.slow) for name in ("tle", "omm-json", "mpcorb")),
    ],
)
def test_a_file_past_its_limit_is_refused_unread(saved_as, samples, name, mib):
    path = saved_as(samples[name] + "\n" * 100_000)
    os.truncate(path, (mib << 20) + 1)
    with pytest.raises(OrbitFileError, match=f"is {mib} MiB; give a part"):
        read_state(path)
    path.unlink()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["tle", "mpcorb", "omm", "omm-xml", "omm-json", "omm-csv"])
def test_a_catalogue_is_searched_in_memory_that_does_not_grow_with_it(saved_as, samples, name):
    record = w.omm_record(w.satellite())
    if name == "tle":
        others = [w.tle(w.satellite(number), f"CRAFT {number}") for number in range(1, 1000)]
        text = "".join(others) * 14 + samples[name]
    elif name == "mpcorb":
        text = "".join(w.mpcorb(w.ASTEROID, f"{number:05}", f"({number}) A") for number in range(9999)) + samples[name]
    else:
        write = {"omm": w.omm_kvn, "omm-xml": w.omm_xml, "omm-json": w.omm_json, "omm-csv": w.omm_csv}[name]
        padded = record | {"OBJECT_NAME": "OTHER", "COMMENT": "x" * 2000}
        text = write(*(padded | {"NORAD_CAT_ID": number} for number in range(800)), record | {"COMMENT": ""})
    path = saved_as(text)
    tracemalloc.start()
    try:
        found = read_state(path, "Testa" if name == "mpcorb" else "90001")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert found.state.tolist() == read_state(saved_as(samples[name])).state.tolist()
    assert peak < 1_000_000 < 0.6 * len(text)
