"""A prompt Ctrl-C.

Python handles a signal only between bytecodes of the main thread, so a long native call there would delay it.
The command therefore runs in a second thread while the main one waits. Long native calls must release the GIL.
"""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

EXIT_INTERRUPTED = 130

_POLL_S = 0.1  # on Windows a wait with no timeout cannot be interrupted
_CLEAN_UP_S = 1.0
_STACK_BYTES = 64 * 2**20  # a thread's default can be far below the main stack, and compilers recurse deeply
_SHOW_CURSOR = "\x1b[?25h"


def run_interruptibly(job: Callable[[], int]) -> int:
    """Return what `job` returns, or raise what it raises.

    On Ctrl-C the job gets a KeyboardInterrupt and one second to clean up; then the process ends with code 130.
    """
    outcome: list[int | BaseException] = []
    finished = threading.Event()

    def work() -> None:
        try:
            outcome.append(job())
        except BaseException as error:  # noqa: BLE001 - raised again in the main thread
            outcome.append(error)
        finally:
            finished.set()

    worker = threading.Thread(target=work, name="trajopt command", daemon=True)
    usual_stack = threading.stack_size(_STACK_BYTES)
    try:
        worker.start()
        threading.stack_size(usual_stack)
        while not finished.wait(_POLL_S):
            pass
    except KeyboardInterrupt:
        _stop(worker, finished)
    if isinstance(outcome[0], BaseException):
        raise outcome[0]
    return outcome[0]


def _stop(worker: threading.Thread, finished: threading.Event) -> NoReturn:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    import ctypes

    # The interrupt may land in a callback or a finaliser, where Python would print it and carry on.
    sys.unraisablehook = lambda _: None
    threading.excepthook = lambda _: None
    if worker.ident is not None:
        ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(worker.ident), ctypes.py_object(KeyboardInterrupt))
        finished.wait(_CLEAN_UP_S)
    with suppress(OSError, ValueError):
        # Unbuffered, since the job may hold the stream's lock; a progress display may have hidden the cursor.
        os.write(2, f"{_SHOW_CURSOR if os.isatty(2) else ''}\nInterrupted.\n".encode())
    os._exit(EXIT_INTERRUPTED)  # an orderly exit would wait for the native call
