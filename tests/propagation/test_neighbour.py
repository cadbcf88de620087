"""A neighbour that shares what a change leaves alone, against one that is read and built afresh."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import trajopt
from trajopt.problem import numbers
from trajopt.problem.reading import problem_from_table
from trajopt.propagation.coasting import at_epoch
from trajopt.propagation.ends import end_of
from trajopt.propagation.neighbour import neighbour
from trajopt.propagation.prepare import prepare
from trajopt.results.analysis import numbers_of

PROBLEMS = Path(__file__).parents[2] / "problems"
FILES = [
    file
    for file in sorted([*PROBLEMS.glob("*.toml"), *PROBLEMS.glob("orbit-files/*.toml")])
    if "[spacecraft]" in file.read_text(encoding="utf-8")
]


def neighbours(found, share):
    """By key, each problem or else the reason why there is none."""
    for key, number in found.by_key.items():
        try:
            yield key, found.changed(number, 100.0 if number.value is None else share * number.size)
        except trajopt.InputError as error:
            yield key, str(error)


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_reading_one_table_again_is_as_reading_them_all(file, monkeypatch):
    found, shares = numbers_of(trajopt.load(file), with_floor=True), (1e-7, -1e-7, -0.9)
    quick = [dict(neighbours(found, share)) for share in shares]
    monkeypatch.setattr(
        numbers, "with_number_changed", lambda _, table, __, files: problem_from_table(table, None, files)
    )
    assert quick == [dict(neighbours(found, share)) for share in shares]


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("earth-mars", ()),
        ("mars-chase", ()),
        ("drifting-plane", ()),
        pytest.param("local-time", (), marks=pytest.mark.slow),
        pytest.param("dated-target", (), marks=pytest.mark.slow),
        pytest.param(
            "leo-drag",
            ("epoch=2027-03-21", "initial.epoch=2027-03-20", "initial.true_anomaly=0 deg"),
            marks=pytest.mark.slow,
        ),
    ],
)
def test_an_end_is_shared_only_where_it_would_be_built_the_same(name, changes):
    problem = trajopt.load(PROBLEMS / f"{name}.toml", changes)
    model = prepare(problem)
    for key, other in neighbours(numbers_of(problem), 1e-5):
        if isinstance(other, str):
            continue
        found, axes = neighbour(model, other), {"length_km": model.units.length_km, "turned": model.turned}
        assert found.departure == end_of(other, at_epoch(other, "initial"), departure=True, **axes), key
        assert found.arrival == end_of(other, at_epoch(other, "target"), departure=False, **axes), key


def test_the_neighbour_of_the_same_problem_is_the_same_model():
    model = prepare(trajopt.load(PROBLEMS / "mars-chase.toml"), 1e7)
    assert np.array_equal(neighbour(model, replace(model.problem)).parameters, model.parameters)
