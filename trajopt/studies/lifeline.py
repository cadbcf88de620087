"""The first thing that a worker process runs. It has a module of its own so that no slow import comes before it."""

from __future__ import annotations

import os
import signal
import threading
from contextlib import suppress
from typing import Any


def follow(lifeline: Any) -> None:
    """Make this worker end with the sweep, even if that is killed outright, and leave Ctrl-C to the sweep."""

    def wait() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=wait, daemon=True).start()
