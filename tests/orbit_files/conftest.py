import json
from itertools import count

import pytest

from tests.orbit_files import writers as w
from trajopt.orbit_files.reading import read_state


@pytest.fixture
def saved_as(tmp_path):
    """Save text or bytes under a new name that tells nothing of the format."""
    numbers = count()

    def save(content):
        path = tmp_path / f"file-{next(numbers)}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(saved_as):
    return lambda content, wanted=None, epoch=None: read_state(saved_as(content), wanted, epoch)


@pytest.fixture(scope="session")
def samples():
    """A small file of one object in each format. The XML of the OPM and the OEM is written by ccsds-ndm-py."""
    import ccsds_ndm

    record, orbit = w.omm_record(w.satellite()), w.Ellipse()
    opm, oem = w.opm(orbit.state()), w.oem(w.oem_segment(orbit, [0, 60, 120]))
    vectors = w.horizons(w.ASTEROID, [0, 1])
    return {
        "opm": opm,
        "opm-xml": ccsds_ndm.from_str(opm).to_str("xml"),
        "oem": oem,
        "oem-xml": ccsds_ndm.from_str(oem).to_str("xml"),
        "omm": w.omm_kvn(record),
        "omm-xml": w.omm_xml(record),
        "omm-json": w.omm_json(record),
        "omm-csv": w.omm_csv(record),
        "tle": w.tle(w.satellite(), "PROBE"),
        "stk": w.stk(orbit, [0, 60, 120]),
        "vectors": vectors,
        "vectors-json": json.dumps({"result": vectors}),
        "elements": w.horizons(w.ASTEROID, [0], elements=True, style="csv"),
        "sbdb": w.sbdb(w.ASTEROID),
        "mpcorb": w.mpcorb(w.ASTEROID),
    }
