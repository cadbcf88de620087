"""Solutions of the shipped problems, found once for the whole test run."""

from functools import cache
from pathlib import Path

import pytest

import trajopt

PROBLEMS = Path(__file__).resolve().parent.parent / "problems"


@pytest.fixture(scope="session")
def problems():
    """The folder of the shipped problems."""
    return PROBLEMS


@pytest.fixture(scope="session")
def solved():
    """`solved("earth-mars", "spacecraft.thrust=0.6 N")` is that shipped problem's Solution, after any changes."""

    @cache
    def solve(name, *changes, method="shooting"):
        return trajopt.solve(trajopt.load(PROBLEMS / f"{name}.toml", changes), seed=0, method=method)

    return solve


@pytest.fixture(scope="session")
def saved(solved, tmp_path_factory):
    """`saved("earth-mars")` is the folder of `solved("earth-mars")`. It is shared: copy it before changing it."""

    @cache
    def save(name, *changes, **options):
        folder = tmp_path_factory.mktemp(name)
        solved(name, *changes, **options).save(folder)
        return folder

    return save
