import pytest

from trajopt.problem.file import load

CLEAN = """\
name = "Orbit raising"
epoch = 2027-03-21T06:30:00Z

[body]
name = "earth"
mu = "398600.5 km^3/s^2"

[spacecraft]
mass = "1200 kg"
thrust = "0.35 N"
isp = "1800 s"

[initial]
a = "24364 km"
e = 0.725
i = "28.5 deg"
raan = "-10 deg"
argp = "0 deg"
true_anomaly = "0 deg"

[target]
a = "42164 km"
e = 0
i = "0 deg"

[objective]
minimize = "time"

[forces]
zonal = [1.08263e-3, -2.5e-6]

[shadow]
model = "cylinder"
"""


@pytest.fixture
def clean_text():
    return CLEAN


@pytest.fixture
def load_saved(tmp_path):
    """Save text or bytes as a file, and load it with some overrides."""

    def save_and_load(content=CLEAN, *overrides):
        path = tmp_path / "problem.toml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load(path, overrides)

    return save_and_load


@pytest.fixture
def load_changed(load_saved):
    """Load the clean problem with some overrides."""
    return lambda *overrides: load_saved(CLEAN, *overrides)
