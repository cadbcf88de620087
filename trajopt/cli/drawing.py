"""Drawing a result's figures in a second process, while the command checks and saves that result.

Matplotlib holds Python's lock, so a thread would gain nothing. The two ends of the pipes are both ours.
"""

from __future__ import annotations

import gc
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    from trajopt.results.solution import Solution

Images = dict[str, bytes]


def _drawn(solution: Solution) -> Images:
    from trajopt.results.figures.sheets import images_of

    return dict(images_of(solution, for_report=False))


class Drawing:
    """If the second process is not wanted, fails, or drew another result, the figures are drawn in this one."""

    def __init__(self, *, in_parallel: bool) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._sent: Solution | None = None
        if in_parallel:
            command, pipe = [sys.executable, "-P", "-m", __name__], subprocess.PIPE
            with suppress(OSError):
                self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._process:
            self._process.kill()
            with suppress(OSError), self._process:
                pass

    def begin(self, solution: Solution) -> None:
        if self._process and self._process.stdin and self._sent is None:
            self._sent = solution
            with suppress(OSError), self._process.stdin as pipe:
                pickle.dump((__file__, solution), pipe, pickle.HIGHEST_PROTOCOL)

    def images(self, solution: Solution) -> Images:
        """The PNG data, by file name."""
        if self._process and self._process.stdout and solution is self._sent:
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                return dict(pickle.load(self._process.stdout))  # noqa: S301
        return _drawn(solution)


def _serve() -> None:
    """It gets ready while the search runs. It leaves if the command ends first, or runs another copy of the package."""
    gc.disable()  # it lives for a moment, and makes little garbage
    with ThreadPoolExecutor(1) as reader:
        sent = reader.submit(sys.stdin.buffer.read)  # at once, so that the command never waits to send
        import trajopt.results.figures.sheets  # noqa: F401
        from trajopt.results.figures.blanks import stocking

        for _ in stocking():
            if sent.done():
                break
    file, solution = pickle.loads(sent.result())  # noqa: S301
    if file == __file__:
        pickle.dump(_drawn(solution), sys.stdout.buffer)
        sys.stdout.flush()


if __name__ == "__main__":
    _serve()
