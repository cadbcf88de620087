"""Workers on this machine: the calling process itself, or processes of their own."""

from __future__ import annotations

import multiprocessing
import queue
from collections import deque
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from typing import Any, Protocol

from trajopt.studies.lifeline import follow
from trajopt.studies.task import Answer, Task, solve_case

POLL_S = 0.1  # a wait with no timeout could not be interrupted
WORKER_DIED = Answer(failure="its worker died each time that it was tried, perhaps for lack of memory", final=False)

_TRIES = 2
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Workers(Protocol):
    def submit(self, index: int, task: Task) -> None:
        """Queue a case."""

    def next_answer(self) -> tuple[int, Answer]:
        """Wait for any case to finish."""

    def close(self) -> None:
        """Drop the work that is left."""


class ThisProcess:
    def __init__(self) -> None:
        self._waiting: deque[tuple[int, Task]] = deque()

    def submit(self, index: int, task: Task) -> None:
        self._waiting.append((index, task))

    def next_answer(self) -> tuple[int, Answer]:
        index, task = self._waiting.popleft()
        return index, solve_case(task)

    def close(self) -> None:
        self._waiting.clear()


class LocalProcesses:
    """Each process is a pool of its own, so one that dies takes no other case with it."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._waiting: deque[tuple[int, Task, int]] = deque()
        self._idle: list[Any] = []
        self._running: dict[Any, tuple[Any, int, Task, int]] = {}
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._lifeline, self._held_end = multiprocessing.Pipe(duplex=False)

    def submit(self, index: int, task: Task) -> None:
        self._waiting.append((index, task, 1))

    def next_answer(self) -> tuple[int, Answer]:
        while True:
            while self._waiting and len(self._running) < self._count:
                self._start(*self._waiting.popleft())
            try:
                future = self._finished.get(timeout=POLL_S)
            except queue.Empty:
                continue
            if outcome := self._collect(future):
                return outcome

    def _collect(self, future: Any) -> tuple[int, Answer] | None:
        """None if the worker died and the case is to be tried again."""
        pool, index, task, tries = self._running.pop(future)
        if not isinstance(future.exception(), BrokenExecutor):
            self._idle.append(pool)
            return index, future.result()
        pool.shutdown()
        if tries == _TRIES:
            return index, WORKER_DIED
        self._waiting.appendleft((index, task, tries + 1))
        return None

    def _start(self, index: int, task: Task, tries: int) -> None:
        # joblib's processes, unlike the standard library's, do not run the user's script again.
        from joblib.externals.loky import ProcessPoolExecutor

        if not self._idle:
            self._idle.append(ProcessPoolExecutor(1, initializer=follow, initargs=(self._lifeline,), env=_ONE_THREAD))
        pool = self._idle.pop()
        try:
            future = pool.submit(solve_case, task)
        except BrokenExecutor:  # it died while idle, through no fault of this case
            self._waiting.appendleft((index, task, tries))
            return
        self._running[future] = pool, index, task, tries
        future.add_done_callback(self._finished.put)

    def close(self) -> None:
        if not self._running:
            # Ask them to leave, all at once. One whose lifeline is cut looks like a crash, and loky would hunt it down.
            with ThreadPoolExecutor(self._count) as closers:
                list(closers.map(lambda pool: pool.shutdown(), self._idle))
        self._held_end.close()
        # The pools are dropped too, since Ctrl-C ends the process before Python would free their semaphores.
        while self._running:
            self._running.popitem()[1][0].shutdown()
        while self._idle:
            self._idle.pop().shutdown()
        self._lifeline.close()
        multiprocessing.active_children()  # this forgets the ended processes, each of which holds a semaphore too
