"""The threads of a search, and what it does as its time runs out."""

import threading

import pytest

import trajopt
from trajopt.search import sharpen
from trajopt.search.crew import Crew, OutOfTimeError


@pytest.fixture
def crew():
    made = Crew(600, 3, None)
    yield made
    made.close()


def test_tasks_run_side_by_side_and_come_back_in_order(crew):
    meeting = threading.Barrier(3, timeout=60)

    def square(number):
        meeting.wait()
        return number**2

    for _ in range(3):
        assert crew.map(square, range(6)) == [0, 1, 4, 9, 16, 25]


def test_an_error_in_any_task_reaches_the_caller_and_the_crew_works_on(crew):
    with pytest.raises(ZeroDivisionError):
        crew.map(lambda number: 1 / number, [3, 2, 1, 0])
    assert crew.map(abs, [-1, -2]) == [1, 2]


def test_a_hurried_search_still_finishes_a_transfer_and_says_so(problems, monkeypatch):
    def late(crew):
        crew.hurried = True
        return True

    monkeypatch.setattr(Crew, "must_hurry", late)
    solution = trajopt.solve(trajopt.load(problems / "cnes-10n.toml"))
    assert trajopt.verify(solution).passed
    assert any("cut short" in note for note in solution.notes)


def test_a_transfer_that_was_being_finished_when_the_time_ran_out_is_kept(problems, monkeypatch):
    calls = []

    def late_the_second_time(shot):
        calls.append(shot)
        if len(calls) > 1:
            raise OutOfTimeError
        return shot

    monkeypatch.setattr(sharpen, "release", late_the_second_time)
    solution = trajopt.solve(trajopt.load(problems / "cnes-10n.toml"))
    assert solution.status == "feasible"
    assert trajopt.verify(solution).passed
