"""The eclipses of a year of low orbit."""

from __future__ import annotations

import time
from collections.abc import Iterator

import trajopt
from benchmarks.environment import PROBLEMS
from benchmarks.table import Row, duration

_DAY_S = 86400.0


def measure(*, quick: bool) -> Iterator[Row]:
    file, days = PROBLEMS / "eclipses" / "low-orbit.toml", 10 if quick else 365.25
    trajopt.find_eclipses(file, _DAY_S)  # which loads the kernels
    start = time.process_time()
    study = trajopt.find_eclipses(file, days * _DAY_S)
    seconds = time.process_time() - start
    yield Row(
        work=f"The eclipses of {days:g} days of low orbit, with J2 and the Moon's shadow",
        ours=f"{duration(seconds)} of processor time for {len(study.table['kind'])} passes",
        threads="1",
        value=seconds,
        unit="s",
        at_most=2,
    )
