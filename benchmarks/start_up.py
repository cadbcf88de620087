"""What a command costs beside its search: `--help`, and a warm solve's overhead."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from benchmarks.commands import command, solve
from benchmarks.searches import on_one_thread
from benchmarks.table import Row, duration
from benchmarks.timing import least_seconds
from trajopt.search.strategy import find

_PROBLEMS = ("eclipse-spiral", "gto-geo-light")


def _row(work: str, ours: str, seconds: float, at_most: float) -> Row:
    return Row(work=work, ours=ours, threads="1", value=seconds, unit="s", at_most=at_most)


def measure(*, quick: bool) -> Iterator[Row]:
    seconds = least_seconds(partial(command, "--help"), 0.0 if quick else 2.0)
    yield _row("`trajopt --help`", duration(seconds), seconds, 0.3)

    for name in _PROBLEMS[:1] if quick else _PROBLEMS:
        problem = on_one_thread(name)
        # Timed in this warm process, so that whatever the search imports or loads counts as overhead.
        search_s = least_seconds(partial(find, problem, seed=problem.solver.seed), 0.0)
        warm_s = least_seconds(partial(solve, name, "--no-figures", "--set", "solver.threads=1"), 0.0)
        ours = f"{duration(warm_s)} in all, {duration(search_s)} of it searching"
        yield _row(f"A warm solve of `{name}`, outside its search and figures", ours, warm_s - search_s, 1.5)
