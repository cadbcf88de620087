"""The threads of a search."""

import threading

import pytest

from trajopt.search.executor import Executor


@pytest.fixture
def executor():
    made = Executor(3)
    yield made
    made.close()


def test_tasks_run_side_by_side_and_come_back_in_order(executor):
    meeting = threading.Barrier(3, timeout=60)

    def square(number):
        meeting.wait()
        return number**2

    for _ in range(3):
        assert executor.map(square, range(6)) == [0, 1, 4, 9, 16, 25]


def test_an_error_in_any_task_reaches_the_caller_and_the_executor_works_on(executor):
    with pytest.raises(ZeroDivisionError):
        executor.map(lambda number: 1 / number, [3, 2, 1, 0])
    assert executor.map(abs, [-1, -2]) == [1, 2]
