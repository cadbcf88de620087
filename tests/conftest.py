"""Solutions of the shipped problems, found once for the whole test run, and files that are held open."""

import errno
import os
import sys
from contextlib import contextmanager
from functools import cache, partial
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
def ending_on_ceiling(solved):
    """A climb of under a turn to a target that leaves its apoapsis free, so that it arrives on the ceiling."""
    climb = ("initial.a=20000 km", "initial.e=0", "target.a=27000 km", "target.e=", "target.i=")
    return solved("plane-change-floor", *climb, "spacecraft.thrust=30 N", "limits.max_radius=27100 km")


@pytest.fixture(scope="session")
def saved(solved, tmp_path_factory):
    """`saved("earth-mars")` is the folder of `solved("earth-mars")`. It is shared: copy it before changing it."""

    @cache
    def save(name, *changes, **options):
        folder = tmp_path_factory.mktemp(name)
        solved(name, *changes, **options).save(folder)
        return folder

    return save


@pytest.fixture
def held_open():
    """`with held_open(path):` holds a file as a spreadsheet does. Windows' rule on open files is imitated elsewhere."""

    @contextmanager
    def hold(path):
        def refuse_if_held(call, *paths, **options):
            if any(Path(name).resolve() == path.resolve() for name in paths):
                raise PermissionError(errno.EACCES, "Access is denied", paths[0], None, *paths[1:])
            return call(*paths, **options)

        with path.open("rb"), pytest.MonkeyPatch.context() as patch:
            if sys.platform != "win32":
                for name in ("replace", "rename", "unlink", "remove"):
                    patch.setattr(os, name, partial(refuse_if_held, getattr(os, name)))
            yield

    return hold
