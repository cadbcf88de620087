"""Orekit reads an exported OEM and STK ephemeris, and interpolates them. This needs Java and the `orekit` extra."""

from datetime import datetime

import numpy as np
import pytest

import trajopt

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def read_oem(orekit):
    """Orekit's parser, with an Earth at the origin of the GCRF."""
    import jpype
    from org.orekit.data import DataSource
    from org.orekit.files.ccsds.ndm import ParserBuilder

    answers = {
        "getName": lambda: "Earth",
        "getGM": lambda: 3.986004418e14,
        "getInertiallyOrientedFrame": orekit.getFrames().getGCRF,
        "getIcrfAlignedFrame": orekit.getFrames().getGCRF,
    }
    earth = jpype.JProxy("org.orekit.bodies.CelestialBody", dict=answers)
    loader = jpype.JProxy("org.orekit.bodies.CelestialBodyLoader", dict={"loadCelestialBody": lambda _: earth})
    orekit.getCelestialBodies().addCelestialBodyLoader("Earth", loader)
    return lambda path: ParserBuilder().buildOemParser().parseMessage(DataSource(str(path)))


def assert_interpolates(ephemeris, solution, within_m):
    propagator, start = ephemeris.getPropagator(), ephemeris.getStart()
    t_s = np.concatenate([np.linspace(arc.start_s, arc.end_s, 14)[1:-1] for arc in solution.arcs])
    states = [propagator.propagate(start.shiftedBy(float(time))).getPVCoordinates() for time in t_s]
    wanted = solution.at(t_s)
    position_m = np.array([state.getPosition().toArray() for state in states])
    velocity_m_s = np.array([state.getVelocity().toArray() for state in states])
    assert np.abs(position_m - 1e3 * wanted.position_km).max() < within_m
    assert np.abs(velocity_m_s - 1e3 * wanted.velocity_km_s).max() < within_m / 100


# On the slim orbits of gto-geo the rows of an eclipse lie up to 800 s apart, and that sets the error.
@pytest.mark.parametrize(
    ("name", "within_m"), [("eclipse-spiral", 1e-3), ("eclipse-fuel-6-days", 1e-3), ("gto-geo", 2)]
)
def test_orekit_interpolates_every_segment_to_the_flight(read_oem, solved, tmp_path, name, within_m):
    solution = solved(name)
    trajopt.write_oem(solution, tmp_path / "flight.oem", epoch=datetime(2030, 1, 1))
    (ephemeris,) = read_oem(tmp_path / "flight.oem").getSatellites().values()
    assert_interpolates(ephemeris, solution, within_m)


@pytest.mark.parametrize(("name", "within_m"), [("eclipse-spiral", 1e-3), ("gto-geo", 1e-2)])
def test_orekit_interpolates_an_stk_ephemeris_up_to_each_boundary(orekit, solved, tmp_path, name, within_m):
    from java.util import HashMap
    from org.orekit.data import DataSource
    from org.orekit.files.stk import STKEphemerisFile, STKEphemerisFileParser

    solution, frames = solved(name), HashMap()
    trajopt.write_stk(solution, tmp_path / "flight.e", epoch=datetime(2030, 1, 1))
    frames.put(STKEphemerisFile.STKCoordinateSystem.ICRF, orekit.getFrames().getGCRF())
    parser = STKEphemerisFileParser("craft", 3.986004418e14, orekit.getTimeScales().getUTC(), frames)
    (ephemeris,) = parser.parse(DataSource(str(tmp_path / "flight.e"))).getSatellites().values()
    assert len(ephemeris.getSegments()) == len(solution.arcs)
    assert str(ephemeris.getStart()).startswith("2030-01-01T00:00:00")
    assert_interpolates(ephemeris, solution, within_m)
