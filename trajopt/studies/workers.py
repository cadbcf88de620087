"""Workers on this machine: the calling process itself, or processes of their own."""

from __future__ import annotations

import multiprocessing
import os
import queue
import signal
import threading
from collections import deque
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from typing import Any, Protocol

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
            pool, index, task, tries = self._running.pop(future)
            if not isinstance(future.exception(), BrokenExecutor):
                self._idle.append(pool)
                return index, future.result()
            pool.shutdown()
            if tries == _TRIES:
                return index, WORKER_DIED
            self._waiting.appendleft((index, task, tries + 1))

    def _start(self, index: int, task: Task, tries: int) -> None:
        # joblib's processes, unlike the standard library's, do not run the user's script again.
        from joblib.externals.loky import ProcessPoolExecutor

        if not self._idle:
            self._idle.append(ProcessPoolExecutor(1, initializer=_follow, initargs=(self._lifeline,), env=_ONE_THREAD))
        pool = self._idle.pop()
        try:
            future = pool.submit(solve_case, task)
        except BrokenExecutor:  # it died while idle, through no fault of this case
            self._waiting.appendleft((index, task, tries))
            return
        self._running[future] = pool, index, task, tries
        future.add_done_callback(self._finished.put)

    def close(self) -> None:
        self._held_end.close()
        for pool in (*self._idle, *(entry[0] for entry in self._running.values())):
            pool.shutdown()
        self._lifeline.close()


def _follow(lifeline: Any) -> None:
    """Make this worker end with the sweep, even if that is killed outright, and leave Ctrl-C to the sweep."""

    def wait() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=wait, daemon=True).start()
