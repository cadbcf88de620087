"""What every stage of one search shares: the model, its scales, the clock, the threads and the progress report."""

from __future__ import annotations

import copy
import os
import time
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from trajopt.flight.cache import seconds_compiling
from trajopt.flight.model import Model
from trajopt.search.estimate import Estimate

Item = TypeVar("Item")
Result = TypeVar("Result")
Progress = Callable[[str], None]

# Shorter flights spend most of their time in Python, where threads only get in each other's way.
_LEAST_SPAN_FOR_THREADS = 40.0
# In radii. A low guard would bias the steering less, but must be so stiff that shooting along it is unstable.
GUARD_HEIGHT = 0.1


class OutOfTimeError(Exception):
    """The search's time limit is spent, or it was interrupted."""


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Crew:
    """The clock and the threads. Tasks share no state, so answers do not depend on the number of threads."""

    def __init__(self, time_limit_s: float, threads: int | None, progress: Progress | None) -> None:
        self.threads = threads or core_count()
        self.report: Progress = progress or (lambda _: None)
        self._deadline = time.monotonic() + time_limit_s - seconds_compiling()
        self._pool = (
            ThreadPoolExecutor(self.threads - 1, "trajopt", np.seterr, ("ignore",)) if self.threads > 1 else None
        )
        self._busy = False

    def check_clock(self) -> None:
        """Compiling does not count against the limit."""
        if time.monotonic() > self._deadline and time.monotonic() - seconds_compiling() > self._deadline:
            raise OutOfTimeError

    def allow(self, seconds: float) -> None:
        self._deadline += seconds

    def map(self, function: Callable[[Item], Result], items: Iterable[Item], *, heavy: bool = True) -> list[Result]:
        items = list(items)
        if self._pool is None or self._busy or not heavy or len(items) < 2:
            return [function(item) for item in items]
        results: dict[int, Result] = {}
        waiting = deque(enumerate(items))

        def work() -> None:
            while True:
                try:
                    index, item = waiting.popleft()
                except IndexError:
                    return
                results[index] = function(item)

        # The caller works too: were it to sleep, the system would tend to wake all the others on its one core.
        self._busy = True  # tasks that map in their turn do so in their own thread
        others = [self._pool.submit(work) for _ in range(min(self.threads, len(items)) - 1)]
        try:
            work()
            for other in others:
                other.result()
        finally:
            waiting.clear()
            self._busy = False
        return [results[index] for index in range(len(items))]

    def close(self) -> None:
        self._deadline = -np.inf  # ends any task that an interrupt left running
        if self._pool:
            self._pool.shutdown(cancel_futures=True)


class Context:
    def __init__(self, model: Model, estimate: Estimate, crew: Crew) -> None:
        has_phase = model.arrival.shape.phase is not None
        scale = (estimate.delta_v + (1.0 if has_phase else 0.2)) / estimate.duration
        self.model, self.estimate, self.crew = model.with_parameters(energy_scale=scale), estimate, crew
        self.fuel, self.has_zones = model.minimises_fuel, model.structure.zone_count > 0
        self.free_departure, self.free_arrival = model.departure.shape.phase is None, not has_phase
        self.tolerance, self.duration = model.problem.solver.tolerance, model.duration
        self.guard_radius = (1 + GUARD_HEIGHT) * model["radius"]
        # The height, in radii, that a guarded flight aims to keep: 150 km at Earth, or less for a very low orbit.
        self.clearance = min(0.024, 0.6 * (estimate.periapsis - 1)) if estimate.periapsis > 1 else 0.01

    def error_growth(self, *, averaged: bool = False) -> float:
        """About how many times the tolerance of a step the error of a whole flight is."""
        return 10.0 if averaged else 30 + 0.5 * self.estimate.span

    def lasting(self, duration: float) -> Context:
        """The same search for another fixed duration."""
        other = copy.copy(self)
        other.duration = duration
        return other

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        return self.crew.map(function, items, heavy=self.estimate.span > _LEAST_SPAN_FOR_THREADS)
