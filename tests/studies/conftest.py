"""One small study, solved in this process, that the other ways of running it must reproduce."""

import pytest

import trajopt


@pytest.fixture(scope="session")
def thrusts():
    """Twelve cases: two blocks, so two full searches, with chains of neighbours on both sides of each."""
    return "spacecraft.thrust=38 N:60 N:12"


@pytest.fixture(scope="session")
def cnes(problems):
    return problems / "cnes-60n.toml"


@pytest.fixture(scope="session")
def finished_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("sweep")


@pytest.fixture(scope="session")
def study(cnes, thrusts, finished_folder):
    return trajopt.sweep(cnes, thrusts, finished_folder, workers=1)
