"""The figures are the same wherever they are drawn, and are always of the result that is saved."""

from collections import deque
from itertools import islice

import pytest

from trajopt.cli import drawing
from trajopt.cli.drawing import Drawing
from trajopt.results.figures import blanks


@pytest.fixture
def drawn_here(monkeypatch):
    solutions = []
    monkeypatch.setattr(drawing, "_drawn", lambda solution: solutions.append(solution) or {})
    return solutions


def test_the_second_process_draws_what_this_one_would(solved, request):
    solution = solved("earth-mars")
    with Drawing(in_parallel=True) as parallel:
        parallel.begin(solution)
        expected = Drawing(in_parallel=False).images(solution)
        request.getfixturevalue("drawn_here")
        assert parallel.images(solution) == expected != {}


@pytest.mark.parametrize("steps", [8, None], ids=["cut short", "all"])
def test_blank_figures_that_are_made_ahead_change_no_image(solved, monkeypatch, steps):
    solution = solved("cnes-10n")
    expected = Drawing(in_parallel=False).images(solution)
    monkeypatch.setattr(blanks, "_stock", deque())
    assert list(islice(blanks.stocking(), steps))
    assert Drawing(in_parallel=False).images(solution) == expected


def test_a_result_that_the_replay_replaced_is_drawn_anew(solved, drawn_here):
    with Drawing(in_parallel=True) as parallel:
        parallel.begin(solved("earth-mars"))
        parallel.begin(other := solved("cnes-60n"))
        parallel.images(other)
    assert drawn_here == [other]


def test_the_figures_outlive_a_second_process_that_dies(solved, drawn_here):
    with Drawing(in_parallel=True) as parallel:
        parallel._process.kill()
        parallel.begin(solution := solved("earth-mars"))
        parallel.images(solution)
    assert drawn_here == [solution]
