"""Workers on a Dask cluster. The scheduler itself gives the cases of a lost worker to another."""

from __future__ import annotations

import queue
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from trajopt.errors import InputError, TrajoptError
from trajopt.problem.spelling import shown
from trajopt.studies.scheduler_check import check_scheduler
from trajopt.studies.task import Answer, Task, solve_case
from trajopt.studies.workers import POLL_S, WORKER_DIED

_CONNECT_S = 10.0
_RESUME = "finished cases are kept, and the same command resumes"


class Cluster:
    def __init__(self, address: str, report: Callable[[str], None]) -> None:
        try:
            import distributed
        except ImportError:
            reason = 'needs Dask; install trajopt with its cluster extra, as in pip install ".[cluster]"'
            raise InputError(reason, "scheduler") from None
        check_scheduler(address, _CONNECT_S)
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ImportError, RuntimeError) as error:  # Dask reports versions that cannot mix as an ImportError
            raise InputError(f"the scheduler at {shown(address)} refused this client: {error}", "scheduler") from None
        self._killed_worker = distributed.KilledWorker
        self._running: dict[Any, int] = {}
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        if not self._client.nthreads():
            report("the cluster has no workers yet; waiting for `dask worker`")

    def submit(self, index: int, task: Task) -> None:
        self._require_scheduler()
        future = self._client.submit(solve_case, task, pure=False)
        self._running[future] = index
        future.add_done_callback(self._finished.put)

    def next_answer(self) -> tuple[int, Answer]:
        future = None
        while future is None:
            self._require_scheduler()
            with suppress(queue.Empty):
                future = self._finished.get(timeout=POLL_S)
        index = self._running.pop(future)
        try:
            return index, future.result()
        except self._killed_worker:
            return index, WORKER_DIED
        except TrajoptError:
            raise
        except Exception as error:
            self._require_scheduler()
            raise TrajoptError(f"the cluster could not run a case ({error!r}); {_RESUME}") from error

    def _require_scheduler(self) -> None:
        if self._client.status != "running":
            raise TrajoptError(f"the scheduler was lost; {_RESUME}")

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=_CONNECT_S)
