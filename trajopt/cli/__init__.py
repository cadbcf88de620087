"""The `trajopt` command."""

from __future__ import annotations

import atexit
import gc
import os
import sys
from collections.abc import Sequence

from trajopt.cli.interrupt import run_interruptibly
from trajopt.cli.terminal import show_error, tolerate_any_console
from trajopt.errors import InputError, TrajoptError

__all__ = ["main"]

_EXIT_FAILED = 1
_EXIT_BAD_INPUT = 2
_OBJECTS_BETWEEN_COLLECTIONS = 100_000
_BLAS_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code: 0 done, 1 failed, 2 bad input. Ctrl-C ends the process with 130."""
    tolerate_any_console()
    if arguments is None:  # the process is the command's own
        _collect_garbage_seldom()
        _keep_linear_algebra_to_one_thread()
    return run_interruptibly(lambda: _run(arguments))


def _collect_garbage_seldom() -> None:
    """Imports make many objects and little garbage; sifting them as they come, and again on leaving, takes 0.2 s."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


def _keep_linear_algebra_to_one_thread() -> None:
    """Unless the user says otherwise. The matrices are small, and idle BLAS threads spin on the cores that we need."""
    if not any(name in os.environ for name in _BLAS_THREADS):
        os.environ.update(dict.fromkeys(_BLAS_THREADS, "1"))


def _run(arguments: Sequence[str] | None) -> int:
    from trajopt.cli.app import app

    try:
        try:
            app(args=arguments, prog_name="trajopt")
        finally:
            sys.stdout.flush()
    except SystemExit as leaving:
        return leaving.code if isinstance(leaving.code, int) else int(leaving.code is not None)
    except TrajoptError as error:
        show_error(str(error))
        return _EXIT_BAD_INPUT if isinstance(error, InputError) else _EXIT_FAILED
    except BrokenPipeError:  # as in `trajopt examples | head -1`; Python would complain again on leaving
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _EXIT_FAILED
    return 0
