"""The OEM, read back by ccsds-ndm-py, and the steering table."""

import csv
import math
from dataclasses import replace
from datetime import UTC, datetime

import ccsds_ndm
import numpy as np
import pytest

import trajopt
from trajopt.cli import main
from trajopt.results.solution import RecordedPhysics

NEW_YEAR = datetime(2030, 1, 1)


@pytest.fixture
def segments(tmp_path):
    def export(solution, epoch=NEW_YEAR, **options):
        trajopt.write_oem(solution, tmp_path / "flight.oem", epoch=epoch, **options)
        message = ccsds_ndm.from_file(str(tmp_path / "flight.oem"))
        message.validate()
        return message.segments

    return export


def seconds_after(epoch, stamp):
    """By the calendar, which knows no leap seconds."""
    return (datetime.fromisoformat(stamp) - epoch).total_seconds()


def read_csv(path):
    with path.open(newline="") as file:
        rows = list(csv.DictReader(file))
    return {name: np.array([row[name] for row in rows], str if name == "utc" else float) for name in rows[0]}


def test_an_earth_oem_has_a_gcrf_segment_for_each_arc(spiral, segments):
    found = segments(spiral)
    assert len(found) == len(spiral.arcs)
    for segment, arc in zip(found, spiral.arcs, strict=True):
        about = segment.metadata
        assert (about.center_name, about.ref_frame, about.time_system) == ("EARTH", "GCRF", "UTC")
        times = [seconds_after(NEW_YEAR, stamp) for stamp in (about.start_time, about.stop_time)]
        assert times == pytest.approx([arc.start_s, arc.end_s], abs=1e-6)
    data = found[10].data
    at = spiral.at([seconds_after(NEW_YEAR, stamp) for stamp in data.state_vector_epochs])
    assert data.state_vector_numpy[:, :6] == pytest.approx(np.hstack([at.position_km, at.velocity_km_s]), abs=1e-8)


def without_dynamics(solution):
    """As a result found with custom physics is when it is loaded without that."""
    return replace(solution, problem=replace(solution.problem, custom=RecordedPhysics({}, has_target=False)))


@pytest.mark.parametrize(("loaded", "within_km"), [(replace, 1e-7), (without_dynamics, 1e-5)])
def test_every_segment_has_degree_plus_one_rows_and_added_rows_lie_on_the_flight(spiral, segments, loaded, within_km):
    found = segments(loaded(spiral))
    short = np.flatnonzero(np.bincount(spiral.table["arc"]) < 8)
    assert len(short) > 0
    assert {segment.metadata.interpolation_degree for segment in found} == {7}
    assert min(len(segment.data.state_vector_epochs) for segment in found) >= 8
    for data in (found[arc].data for arc in short):
        at = spiral.at([seconds_after(NEW_YEAR, stamp) for stamp in data.state_vector_epochs])
        assert data.state_vector_numpy[:, :3] == pytest.approx(at.position_km, abs=within_km)
        assert data.state_vector_numpy[:, 3:6] == pytest.approx(at.velocity_km_s, abs=within_km / 100)


@pytest.mark.parametrize(("duration_s", "rows", "degree"), [(1e-6, 2, 1), (4e-6, 5, 3), (1e-3, 9, 7)])
def test_an_arc_of_microseconds_gets_the_degree_that_its_dates_allow(mars, segments, duration_s, rows, degree):
    t_s = np.linspace(0, duration_s, 3)
    at = mars.at(t_s)
    names = ("x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s")
    table = dict(zip(names, (*at.position_km.T, *at.velocity_km_s.T), strict=True))
    brief = replace(
        mars, arcs=mars.arcs[:1], table=table | {"t_s": t_s, "mass_kg": at.mass_kg, "arc": np.zeros(3, int)}
    )
    (segment,) = segments(without_dynamics(brief))
    assert (len(segment.data.state_vector_epochs), segment.metadata.interpolation_degree) == (rows, degree)
    speeds = np.linalg.norm(segment.data.state_vector_numpy[:, 3:6], axis=1)
    assert speeds == pytest.approx(np.linalg.norm(at.velocity_km_s[0]), abs=1e-7)


def test_a_solar_oem_is_turned_from_the_ecliptic_to_the_icrf(mars, segments):
    first = segments(mars)[0]
    assert (first.metadata.center_name, first.metadata.ref_frame) == ("SUN", "ICRF")
    x, y, z = mars.problem.initial.position_km
    tilt = math.radians(23.4392911)  # the obliquity of J2000
    wanted = [x, y * math.cos(tilt) - z * math.sin(tilt), y * math.sin(tilt) + z * math.cos(tilt)]
    assert first.data.state_vector_numpy[0, :3] == pytest.approx(wanted, rel=1e-8)


def test_utc_counts_the_leap_second_that_ended_2016(spiral, segments):
    """IERS Bulletin C 52. The epoch is chosen so that a row falls within the leap second itself."""
    t_s, midnight = spiral.table["t_s"][300], datetime(2017, 1, 1, tzinfo=UTC)
    epoch = datetime.fromtimestamp(midnight.timestamp() - math.floor(t_s), UTC).replace(tzinfo=None)
    found = segments(spiral, epoch)
    stamps = [stamp for segment in found for stamp in segment.data.state_vector_epochs]
    assert stamps[300].startswith("2016-12-31T23:59:60.")
    assert seconds_after(epoch, stamps[299]) == pytest.approx(spiral.table["t_s"][299], abs=1e-6)
    assert seconds_after(epoch, stamps[-1]) == pytest.approx(spiral.time_of_flight_s - 1, abs=1e-6)


@pytest.mark.parametrize(
    ("system", "ahead_s", "within_s"), [("TAI", 36, 1e-6), ("tt", 68.184, 1e-6), ("TDB", 68.184, 2e-3)]
)
def test_uniform_time_systems_take_no_leap(spiral, segments, system, ahead_s, within_s):
    epoch = datetime(2016, 12, 30)
    last = segments(spiral, epoch, time_system=system)[-1].metadata
    assert last.time_system == system.upper()
    assert seconds_after(epoch, last.stop_time) == pytest.approx(spiral.time_of_flight_s + ahead_s, abs=within_s)


def test_a_name_stays_one_plain_value(mars, segments):
    named = replace(mars, problem=replace(mars.problem, name="=Café [km]\nMETA_STOP <b>火"))
    found = segments(named)
    assert len(found) == len(mars.arcs)
    assert found[0].metadata.object_name == "-Cafe (km) META_STOP <b>?"


def test_the_problems_own_epoch_is_used_and_cannot_be_overruled(mars, segments):
    dated = replace(mars, problem=replace(mars.problem, epoch=datetime(2007, 4, 10, tzinfo=UTC)))
    assert segments(dated, None)[0].metadata.start_time == "2007-04-10T00:00:00.000000"
    with pytest.raises(trajopt.InputError, match="epoch of its own"):
        segments(dated)


def test_only_a_real_transfer_about_a_named_body_is_exported(solved, mars, segments):
    unfit = {
        "averaged": solved("eclipse-spiral", method="averaged"),
        "failed attempt": replace(mars, status="failed"),
        "body.name": solved("bryson-ho"),
    }
    for words, solution in unfit.items():
        with pytest.raises(trajopt.InputError, match=words):
            segments(solution)


def test_an_even_steering_table_keeps_the_switches_and_gives_the_turn_rate(saved, mars, tmp_path):
    file = tmp_path / "steering.csv"
    assert main(["export", str(saved("earth-mars")), f"--steering={file}", "--step=6 h", "--epoch=2030-01-01"]) == 0
    table = read_csv(file)
    at_ends = np.isin(table["t_s"], [*mars.switch_times_s, mars.time_of_flight_s])
    assert np.array_equal(table["t_s"][~at_ends], np.arange(0, mars.time_of_flight_s, 21600))
    assert at_ends.sum() == 2 * len(mars.switch_times_s) + 1
    assert table["utc"][4] == "2030-01-02T00:00:00.000000"
    assert np.array_equal(table["throttle"], [mars.arcs[int(arc)].kind == "thrust" for arc in table["arc"]])

    at, turning = mars.at(table["t_s"][40]), mars.at(table["t_s"][40] + 10800 + np.array([-1, 1])).direction
    in_orbit_axes = [table[f"u_{axis}"][40] for axis in ("radial", "transverse", "normal")]
    assert in_orbit_axes == pytest.approx(at.primer / np.linalg.norm(at.primer))
    assert math.sin(math.radians(table["elevation_deg"][40])) == pytest.approx(at.direction[2])
    assert table["turn_rate_deg_s"][40] == pytest.approx(np.degrees(np.linalg.norm(turning[1] - turning[0])) / 2, 1e-4)


def test_the_default_steering_table_has_the_rows_of_the_result(spiral, tmp_path):
    trajopt.write_steering(spiral, tmp_path / "steering.csv")
    table = read_csv(tmp_path / "steering.csv")
    assert "utc" not in table
    assert np.array_equal(table["ux"], spiral.table["ux"])
    assert table["turn_rate_deg_s"][0] == pytest.approx(360 / 5553, rel=0.1)  # about once in the first orbit's period


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([], "say what to export"),
        (["--oem=a", "--steering=b"], "--epoch: an OEM needs dates"),
        (["--oem=a", "--epoch=2030-01-01", "--time-system=GMT"], "--time-system: "),
        (["--oem=a", "--steering=a"], "also given to --oem"),
        (["--oem=a", "--step=1 s"], "--step: "),
        (["--steering=a", "--step=1 ms"], "--step: would give more"),
        (["--steering=a", "--step=60"], "--step: "),
        (["--steering={result}/trajectory.csv"], "part of the result"),
    ],
)
def test_bad_export_options_exit_2_and_write_nothing(saved, tmp_path, monkeypatch, capsys, options, words):
    result = saved("earth-mars")
    monkeypatch.chdir(tmp_path)
    assert main(["export", str(result), *(option.format(result=result) for option in options)]) == 2
    assert words in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
