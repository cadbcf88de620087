"""Progress on standard error: one live line on a terminal, and plain lines anywhere else."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from trajopt.cli.terminal import plain


@contextmanager
def progress_display() -> Iterator[Callable[[str], None]]:
    """Yield a function that shows the present stage."""
    if sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
        with _live_line() as show:
            yield show
    else:
        start = time.monotonic()
        yield lambda stage: print(f"{time.monotonic() - start:6.1f} s  {plain(stage)}", file=sys.stderr, flush=True)


@contextmanager
def _live_line() -> Iterator[Callable[[str], None]]:
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    spinner = SpinnerColumn("dots" if console.encoding.startswith("utf") else "line")
    columns = (spinner, TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=console, transient=True, refresh_per_second=5, redirect_stdout=False) as display:
        task = display.add_task("starting", total=None)
        yield lambda stage: display.update(task, description=plain(stage))
