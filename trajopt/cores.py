"""How many cores this process may use. It imports nothing slow, so a command can ask before it loads the solver."""

import os


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
