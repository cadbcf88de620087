"""Whole commands beside those of the first release: from an empty cache, and warm on long transfers."""

from __future__ import annotations

import os
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from statistics import geometric_mean

from benchmarks.commands import solve
from benchmarks.compare.runner import source_of
from benchmarks.table import Row, duration
from benchmarks.timing import least_seconds

_RELEASE = "9ffd4ab"
_FIRST = "eclipse-spiral"
# All that both ship of 100 revolutions and more.
_LONG = (
    "gto-geo-touch",
    "gto-geo",
    "gto-geo-penumbra",
    "gto-geo-fuel",
    "gto-geo-fuel-eclipses",
    "leo-geo",
    "leo-geo-slow",
)


def _cold(**environment: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        start = time.perf_counter()
        solve(_FIRST, TRAJOPT_CACHE=cache, **environment)
        return time.perf_counter() - start


def _warm(name: str, **environment: str) -> float:
    return least_seconds(partial(solve, name, **environment), 0.0)


def _row(work: str, ours: float, theirs: float, at_least: float) -> Row:
    against, threads = f"{duration(theirs)}: release {_RELEASE}", f"{os.cpu_count()} and {os.cpu_count()}"
    return Row(work=work, ours=duration(ours), against=against, threads=threads, value=theirs / ours, at_least=at_least)


def measure(*, quick: bool) -> Iterator[Row]:
    release = {"PYTHONPATH": str(source_of(_RELEASE))}
    if not quick:
        yield _row(f"`trajopt solve` of `{_FIRST}` with an empty cache", _cold(), _cold(**release), 3)
    pairs = [(_warm(name), _warm(name, **release)) for name in (_LONG[:1] if quick else _LONG)]
    ours, theirs = map(geometric_mean, zip(*pairs, strict=True))
    yield _row(f"A warm `trajopt solve` of {len(pairs)} long transfers, geometric mean", ours, theirs, 2.5)
