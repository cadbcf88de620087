"""STK ephemerides and SPICE kernels, read back by ANISE and by SPICE; and what every export does at a joint."""

import sys
from dataclasses import replace
from datetime import UTC, datetime

import ccsds_ndm
import erfa
import numpy as np
import pytest
import spiceypy

import trajopt
from trajopt.cli import main
from trajopt.results.solution import RecordedPhysics

NEW_YEAR = datetime(2030, 1, 1)


def within_arcs(solution, shares=(0.3, 0.5, 0.71)):
    return np.array([arc.start_s + share * arc.duration_s for arc in solution.arcs for share in shares])


def icrf_states(solution, t_s):
    at = solution.at(t_s)
    turn = spiceypy.pxform("ECLIPJ2000" if solution.problem.body.name == "sun" else "J2000", "J2000", 0.0)
    return np.hstack([at.position_km @ turn.T, at.velocity_km_s @ turn.T])


def seconds_of_tdb(t_s):
    """From J2000, for seconds after `NEW_YEAR`, when TT is taken to be 69.184 s ahead of UTC."""
    tt_s = (NEW_YEAR - datetime(2000, 1, 1, 12)).total_seconds() + 69.184 + t_s
    return tt_s + erfa.dtdb(2451545.0, tt_s / 86400, 0.0, 0.0, 0.0, 0.0)


def read_by_spice(path, t_s, centre, craft=-999):
    handle = spiceypy.spklef(str(path))
    try:
        return np.array([spiceypy.spkgeo(craft, time, "J2000", centre)[0] for time in seconds_of_tdb(t_s)])
    finally:
        spiceypy.spkuef(handle)


@pytest.fixture
def anise():
    return pytest.importorskip("anise", reason="ANISE has no wheel for this platform")


def after_new_year(anise, t_s):
    return [anise.time.Epoch("2030-01-01T00:00:00 UTC") + anise.time.Unit.Second * float(time) for time in t_s]


@pytest.mark.parametrize(
    ("name", "centre", "within_km"),
    [
        ("eclipse-spiral", 399, 3e-6),
        ("earth-mars", 10, 3e-4),
        pytest.param("gto-geo", 399, 2e-5, marks=pytest.mark.slow),
    ],
)
def test_spice_reads_the_flight_from_the_kernel(solved, tmp_path, name, centre, within_km):
    solution, file = solved(name), tmp_path / "flight.bsp"
    trajopt.write_spk(solution, file, epoch=NEW_YEAR, naif_id=-42)
    t_s = within_arcs(solution, (1e-3, 0.3, 0.5, 0.71, 0.999))
    error = np.abs(read_by_spice(file, t_s, centre, -42) - icrf_states(solution, t_s))
    assert error[:, :3].max() < within_km
    assert error[:, 3:].max() < within_km / 100
    covered = list(spiceypy.spkcov(str(file), -42))
    assert covered == pytest.approx(seconds_of_tdb(np.array([0, solution.time_of_flight_s])), abs=1e-6, rel=0)


def test_anise_reads_the_kernel_by_its_own_clock(anise, spiral, tmp_path):
    """Its TDB is a short series, which may be 30 microseconds from ERFA's."""
    trajopt.write_spk(spiral, tmp_path / "flight.bsp", epoch=NEW_YEAR)
    almanac, t_s = anise.Almanac(str(tmp_path / "flight.bsp")), within_arcs(spiral)
    states = [
        almanac.translate(anise.astro.Frame(-999, 1), anise.astro.Frame(399, 1), at).cartesian_pos_vel()
        for at in after_new_year(anise, t_s)
    ]
    assert np.array(states) == pytest.approx(icrf_states(spiral, t_s), abs=3e-4)


@pytest.mark.parametrize(
    ("name", "centre", "within_km"),
    [
        ("eclipse-spiral", 399, 5e-4),
        ("earth-mars", 10, 1e-4),
        pytest.param("gto-geo", 399, 1e-3, marks=pytest.mark.slow),
    ],
)
def test_anise_reads_the_flight_from_the_stk_ephemeris(anise, solved, tmp_path, name, centre, within_km):
    """It knows nothing of segments, so it is asked only well inside each."""
    solution, file = solved(name), tmp_path / "flight.e"
    trajopt.write_stk(solution, file, epoch=NEW_YEAR)
    ephemeris, t_s = anise.astro.Ephemeris.from_stk_e_file(str(file)), within_arcs(solution, (0.4, 0.5, 0.6))
    trajopt.write_spk(solution, tmp_path / "any.bsp", epoch=NEW_YEAR)  # ANISE wants an almanac, and reads none of it
    almanac = anise.Almanac(str(tmp_path / "any.bsp"))
    orbits = [ephemeris.orbit_at(at, almanac) for at in after_new_year(anise, t_s)]
    error = np.abs([orbit.cartesian_pos_vel() for orbit in orbits] - icrf_states(solution, t_s))
    assert orbits[0].frame.ephemeris_id == centre
    assert error[:, :3].max() < within_km
    assert error[:, 3:].max() < within_km / 100


def stk_parts(path):
    """The segment boundaries, and the rows."""
    text = path.read_text(encoding="ascii")
    boundaries = text.split("SegmentBoundaryTimes")[1].removesuffix("END ").split()
    rows = np.loadtxt(text.split("EphemerisTimePosVel")[1].removesuffix("END Ephemeris\n").splitlines())
    assert f"NumberOfEphemerisPoints {len(rows)}\n" in text
    return np.array(boundaries, float), rows


def test_an_stk_ephemeris_has_a_boundary_at_each_switch_and_ninety_points_a_turn(spiral, tmp_path):
    trajopt.write_stk(spiral, tmp_path / "flight.e", epoch=NEW_YEAR)
    boundaries_s, rows = stk_parts(tmp_path / "flight.e")
    assert boundaries_s == pytest.approx([0, *(arc.end_s for arc in spiral.arcs)], abs=1e-6)
    assert np.array_equal(rows[1:, 0][np.diff(rows[:, 0]) == 0], boundaries_s[1:-1])
    assert np.diff(np.unwrap(np.arctan2(rows[:, 2], rows[:, 1]))).max() < 2 * np.pi / 90


def test_no_export_interpolates_across_a_joint_where_the_velocity_jumps(mars, tmp_path):
    """After its first arc the path drifts off at 3 km/s. But for that, the two arcs would share a segment."""
    joint_s, table = mars.arcs[0].end_s, dict(mars.table)
    later = table["arc"] > 0
    table["x_km"] = table["x_km"] + 3 * later * (table["t_s"] - joint_s)
    table["vx_km_s"] = table["vx_km_s"] + 3 * later
    arcs = (replace(mars.arcs[0], limit="floor", kind=mars.arcs[1].kind), *mars.arcs[1:])
    problem = replace(mars.problem, custom=RecordedPhysics({}, has_target=False))
    jumping = replace(mars, table=table, arcs=arcs, problem=problem)
    for write, name in ((trajopt.write_oem, "a.oem"), (trajopt.write_stk, "a.e"), (trajopt.write_spk, "a.bsp")):
        write(jumping, tmp_path / name, epoch=NEW_YEAR)

    def wanted(t_s, is_later):
        drift = np.zeros((len(t_s), 6))
        drift[:, 0], drift[:, 3] = 3 * is_later * (t_s - joint_s), 3 * is_later
        return icrf_states(mars, np.minimum(t_s, mars.time_of_flight_s)) + drift

    t_s = joint_s + np.array([-4e4, -1.0, 1.0, 4e4])
    assert read_by_spice(tmp_path / "a.bsp", t_s, 10) == pytest.approx(wanted(t_s, t_s > joint_s), abs=1e-2)
    before, after = (part.data.state_vector_numpy for part in ccsds_ndm.from_file(str(tmp_path / "a.oem")).segments[:2])
    assert after[0, :6] - before[-1, :6] == pytest.approx([0, 0, 0, 3, 0, 0], abs=1e-5)
    boundaries_s, rows = stk_parts(tmp_path / "a.e")
    is_later = np.arange(len(rows)) > np.searchsorted(rows[:, 0], boundaries_s[1])
    assert rows[:, 1:] / 1e3 == pytest.approx(wanted(rows[:, 0], is_later), abs=1e-2)


@pytest.mark.slow
def test_spice_gives_each_side_of_a_gravity_assist_its_own_velocity(solved, tmp_path):
    mission = solved("jupiter-by-mars")
    trajopt.write_spk(mission, tmp_path / "a.bsp")
    t_s = mission.assists[0].t_s + np.array([-1e5, -1.0, 1.0, 1e5])
    departure_s = (datetime.fromisoformat(mission.departure_utc) - NEW_YEAR).total_seconds()
    found = read_by_spice(tmp_path / "a.bsp", departure_s + t_s, 10)
    assert np.linalg.norm(found[2, 3:] - found[1, 3:]) > 1
    assert found == pytest.approx(icrf_states(mission, t_s), abs=1e-3)


def test_every_export_starts_at_a_departure_that_is_later_than_the_epoch(mars, tmp_path):
    problem = replace(mars.problem, epoch=datetime(2029, 12, 1, tzinfo=UTC))
    late = replace(mars, problem=problem, departure_s=31 * 86400.0)
    for write in (trajopt.write_oem, trajopt.write_stk, trajopt.write_spk, trajopt.write_steering):
        write(late, tmp_path / write.__name__)
    assert "START_TIME = 2030-01-01T00:00:00.000000" in (tmp_path / "write_oem").read_text()
    assert (tmp_path / "write_steering").read_text().splitlines()[1].startswith("2030-01-01T00:00:00.000000,0.0,")
    assert "ScenarioEpoch 01 Jan 2030 00:00:00.000000\n" in (tmp_path / "write_stk").read_text()
    t_s = within_arcs(mars)
    assert read_by_spice(tmp_path / "write_spk", t_s, 10) == pytest.approx(icrf_states(mars, t_s), abs=3e-4)


def test_an_stk_ephemeris_can_start_a_new_problem(spiral, tmp_path):
    trajopt.write_stk(spiral, tmp_path / "flight.e", epoch=NEW_YEAR)
    state = trajopt.load_orbit(tmp_path / "flight.e", epoch=datetime(2030, 1, 3))
    assert state.position_km == pytest.approx(spiral.at(2 * 86400).position_km, abs=1e-5)


def test_a_name_stays_one_comment(mars, tmp_path):
    named = replace(mars, problem=replace(mars.problem, name="Café\nCentralBody Moon\r\nEND Ephemeris 火"))
    trajopt.write_stk(named, tmp_path / "a.e", epoch=NEW_YEAR)
    trajopt.write_spk(named, tmp_path / "a.bsp", epoch=NEW_YEAR)
    line = "Name: Cafe CentralBody Moon END Ephemeris ?"
    assert [found for found in (tmp_path / "a.e").read_text().splitlines() if "Moon" in found] == [f"# {line}"]
    handle = spiceypy.dafopr(str(tmp_path / "a.bsp"))
    count, comments, _ = spiceypy.dafec(handle, 5)
    spiceypy.dafcls(handle)
    assert comments[1:count] == [line]


def test_the_command_writes_both_and_replaces_an_earlier_kernel(saved, tmp_path):
    stk, spk = tmp_path / "é.e", tmp_path / "é.bsp"
    spk.write_bytes(b"an earlier file")
    options = [f"--stk={stk}", f"--spk={spk}", "--naif-id=-7", "--epoch=2030-01-01"]
    assert main(["export", str(saved("earth-mars")), *options]) == 0
    assert "CentralBody Sun\n" in stk.read_text()
    assert list(spiceypy.spkobj(str(spk.rename(tmp_path / "a.bsp")))) == [-7]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--stk=a"], "--epoch: an STK ephemeris needs dates"),
        (["--spk=a"], "--epoch: a SPICE kernel needs dates"),
        (["--stk=a", "--naif-id=-1"], "--naif-id: numbers the craft only"),
        (["--spk=a", "--epoch=2030-01-01", "--naif-id=10"], "--naif-id: is 10"),
        (["--spk=a", "--epoch=2030-01-01", "--naif-id=-3000000000"], "--naif-id: must be a whole number"),
        (["--stk=a", "--time-system=TDB"], "--time-system: sets only an OEM's"),
        (["--stk=a", "--spk=b", "--epoch=2030-01-01"], "pip install spiceypy"),
    ],
    ids=str,
)
def test_bad_options_and_a_missing_spiceypy_exit_2_and_write_nothing(
    saved, tmp_path, monkeypatch, capsys, options, words
):
    result = saved("earth-mars")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "spiceypy", None)
    assert main(["export", str(result), *options]) == 2
    assert words in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
