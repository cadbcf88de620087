"""A search's threads."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from trajopt.cores import core_count
from trajopt.jit.signal import Signal

Item = TypeVar("Item")
Result = TypeVar("Result")


class Executor:
    """Tasks share no state, so answers do not depend on the number of threads."""

    def __init__(self, threads: int | None) -> None:
        self.threads = threads or core_count()
        self._pool = (
            ThreadPoolExecutor(self.threads - 1, "trajopt", np.seterr, ("ignore",)) if self.threads > 1 else None
        )
        self._busy, self._next_map = False, Signal()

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
        self._next_map.set()
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
