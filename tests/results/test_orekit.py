"""Orekit reads an exported OEM and interpolates every segment of it. This needs Java and the `orekit` extra."""

from datetime import datetime

import erfa
import numpy as np
import pytest

import trajopt

pytestmark = pytest.mark.slow

_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


def leap_second_table():
    """ERFA's, in the layout of the USNO's tai-utc.dat."""
    return "".join(
        f" {year} {_MONTHS[month - 1]}  1 =JD {sum(erfa.cal2jd(year, month, 1)):.1f}  TAI-UTC= {offset:11.7f} S "
        "+ (MJD - 41317.) X 0.0      S\n"
        for year, month, offset in erfa.leap_seconds.get()
        if year >= 1972
    )


@pytest.fixture(scope="module")
def read_oem(tmp_path_factory):
    """Orekit's parser, with no data set: only the leap seconds, and an Earth at the origin of the GCRF."""
    orekit = pytest.importorskip("orekit_jpype")
    jpype = pytest.importorskip("jpype")
    try:
        orekit.initVM()
    except jpype.JVMNotFoundException:
        pytest.skip("Java is not installed")
    from java.io import File
    from org.orekit.data import DataContext, DataSource, DirectoryCrawler
    from org.orekit.files.ccsds.ndm import ParserBuilder

    folder, context = tmp_path_factory.mktemp("orekit-data"), DataContext.getDefault()
    (folder / "tai-utc.dat").write_text(leap_second_table())
    context.getDataProvidersManager().addProvider(DirectoryCrawler(File(str(folder))))
    answers = {
        "getName": lambda: "Earth",
        "getGM": lambda: 3.986004418e14,
        "getInertiallyOrientedFrame": context.getFrames().getGCRF,
        "getIcrfAlignedFrame": context.getFrames().getGCRF,
    }
    earth = jpype.JProxy("org.orekit.bodies.CelestialBody", dict=answers)
    loader = jpype.JProxy("org.orekit.bodies.CelestialBodyLoader", dict={"loadCelestialBody": lambda _: earth})
    context.getCelestialBodies().addCelestialBodyLoader("Earth", loader)
    return lambda path: ParserBuilder().buildOemParser().parseMessage(DataSource(str(path)))


# On the slim orbits of gto-geo the rows of an eclipse lie up to 800 s apart, and that sets the error.
@pytest.mark.parametrize(
    ("name", "within_m"), [("eclipse-spiral", 1e-3), ("eclipse-fuel-6-days", 1e-3), ("gto-geo", 2)]
)
def test_orekit_interpolates_every_segment_to_the_flight(read_oem, solved, tmp_path, name, within_m):
    solution = solved(name)
    trajopt.write_oem(solution, tmp_path / "flight.oem", epoch=datetime(2030, 1, 1))
    (ephemeris,) = read_oem(tmp_path / "flight.oem").getSatellites().values()
    propagator, start = ephemeris.getPropagator(), ephemeris.getStart()

    t_s = np.concatenate([np.linspace(arc.start_s, arc.end_s, 14)[1:-1] for arc in solution.arcs])
    states = [propagator.propagate(start.shiftedBy(float(time))).getPVCoordinates() for time in t_s]
    wanted = solution.at(t_s)
    position_m = np.array([state.getPosition().toArray() for state in states])
    velocity_m_s = np.array([state.getVelocity().toArray() for state in states])
    assert np.abs(position_m - 1e3 * wanted.position_km).max() < within_m
    assert np.abs(velocity_m_s - 1e3 * wanted.velocity_km_s).max() < within_m / 100
