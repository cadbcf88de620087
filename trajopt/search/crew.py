"""A search's time limit, threads and progress report."""

from __future__ import annotations

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from trajopt.flight.cache import seconds_compiling
from trajopt.flight.signal import Signal

Item = TypeVar("Item")
Result = TypeVar("Result")
Progress = Callable[[str], None]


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
        self._half_time, self.hurried = self._deadline - time_limit_s / 2, False
        self._pool = (
            ThreadPoolExecutor(self.threads - 1, "trajopt", np.seterr, ("ignore",)) if self.threads > 1 else None
        )
        self._busy, self._next_map = False, Signal()
        self.steps, self._counting = 0.0, threading.Lock()

    def count(self, steps: float) -> None:
        """Add to the integration steps spent on shooting. Unlike the clock, they are the same in every run."""
        with self._counting:
            self.steps += steps

    def check_clock(self) -> None:
        """Compiling does not count against the limit."""
        if time.monotonic() > self._deadline and time.monotonic() - seconds_compiling() > self._deadline:
            raise OutOfTimeError

    def must_hurry(self) -> bool:
        """Past half time, a search with candidates in hand stops looking for more, so as to finish one."""
        self.hurried = self.hurried or time.monotonic() - seconds_compiling() > self._half_time
        return self.hurried

    def allow(self, seconds: float) -> None:
        self._deadline += seconds

    def map(self, function: Callable[[Item], Result], items: Iterable[Item], *, heavy: bool = True) -> list[Result]:
        items = list(items)
        if self._pool is None or self._busy or not heavy or len(items) < 2:
            return [function(item) for item in items]
        self._busy = True  # tasks that map in their turn do so in their own thread
        try:
            return self._share(self._pool, function, items)
        finally:
            self._busy = False

    def _share(self, pool: ThreadPoolExecutor, function: Callable[[Item], Result], items: list[Item]) -> list[Result]:
        """The caller works too, and no thread sleeps at once: waking one can take as long as a swarm's generation."""
        results: dict[int, Result] = {}
        errors: list[Exception] = []
        waiting, finished = deque(enumerate(items)), threading.Semaphore(0)
        done, this_map, next_map = Signal(), self._next_map, Signal()
        self._next_map, assistants = next_map, min(self.threads, len(items)) - 1

        def work() -> None:
            while not errors:
                try:
                    index, item = waiting.popleft()
                except IndexError:
                    return
                try:
                    results[index] = function(item)
                except Exception as error:  # noqa: BLE001 - the caller raises it once all threads have stopped
                    errors.append(error)

        def assist() -> None:
            try:
                work()
            finally:
                finished.release()
                done.set()
            next_map.linger()

        for _ in range(assistants):
            pool.submit(assist)
        this_map.set()
        work()
        done.linger()
        for _ in range(assistants):
            finished.acquire()
        if errors:
            raise errors[0]
        return [results[index] for index in range(len(items))]

    def close(self) -> None:
        self._deadline = -np.inf  # ends any task that an interrupt left running
        self._next_map.set()
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
