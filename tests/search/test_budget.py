"""The clock only ends a search: until it does, a slow machine finds what a quick one does."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

import trajopt
from trajopt.search import budget


@pytest.fixture
def on_a_slow_machine(problems, monkeypatch):
    """Solves with a clock that gains a second at each look; gives the solution and the seconds that it took."""

    def solve(time_limit_s):
        clock = iter(range(10**9))
        monkeypatch.setattr(budget, "time", SimpleNamespace(monotonic=lambda: next(clock)))
        monkeypatch.setattr(budget, "seconds_compiling", lambda: 0.0)
        settings = trajopt.SolverSettings(threads=1, time_limit_s=time_limit_s)
        return trajopt.solve(replace(trajopt.load(problems / "cnes-10n.toml"), solver=settings)), next(clock)

    return solve


def test_a_search_that_only_just_has_the_time_gives_the_same_answer(on_a_slow_machine):
    quick, seconds = on_a_slow_machine(1e5)
    slow, _ = on_a_slow_machine(seconds + 1)
    assert (slow.time_of_flight_s, slow.history, slow.notes) == (quick.time_of_flight_s, quick.history, ())


@pytest.mark.parametrize("share", [0.8, 0.9, 0.97])
def test_a_search_that_the_limit_ends_finishes_what_it_has_and_says_so(on_a_slow_machine, share):
    quick, seconds = on_a_slow_machine(1e5)
    solution, spent = on_a_slow_machine(share * seconds)
    assert solution.history[-1].stopped == "time_limit"
    assert any("time limit" in note for note in solution.notes)
    assert solution.time_of_flight_s == pytest.approx(quick.time_of_flight_s, rel=0.02)
    assert trajopt.verify(solution).passed
    assert spent < 1.25 * share * seconds + 10
