"""Problem files that state only an orbit."""

import pytest

import trajopt


@pytest.fixture(scope="session")
def low_orbit(problems):
    return problems / "eclipses" / "low-orbit.toml"


@pytest.fixture(scope="session")
def coasted(low_orbit):
    """`coasted(3600, "forces=", a="7000 km")` is a study of the low orbit, with other keys and initial elements."""

    def study(duration_s, *changes, **initial):
        overrides = [*changes, *(f"initial.{key}={value}" for key, value in initial.items())]
        return trajopt.find_eclipses(low_orbit, duration_s, overrides=overrides)

    return study


@pytest.fixture(scope="session")
def edges():
    """`edges(study, "umbra")` is the entry times and the exit times of the passes of a kind."""

    def select(study, kind, body="earth"):
        table = study.table
        chosen = (table["kind"] == kind) & (table["body"] == body)
        return table["entry_s"][chosen], table["exit_s"][chosen]

    return select
