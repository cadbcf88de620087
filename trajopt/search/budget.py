"""The work that a search has done, and its time limit.

Decisions rest on the counts, which are the same on every machine. The clock only ends a search.
"""

from __future__ import annotations

import math
import threading
import time

from trajopt.jit.cache import seconds_compiling


class OutOfTimeError(Exception):
    """The search's time limit is spent, or it was interrupted."""


class Budget:
    """`steps` are the integration steps spent on shooting. Compiling does not count against the limit."""

    def __init__(self, time_limit_s: float) -> None:
        self.time_limit_s, self.flights, self.steps = time_limit_s, 0, 0.0
        self._counting = threading.Lock()
        self.allow(time_limit_s)

    def count(self, flights: int, steps: float = 0.0) -> None:
        with self._counting:
            self.flights += flights
            self.steps += steps

    def check_clock(self) -> None:
        if time.monotonic() > self._deadline and time.monotonic() - seconds_compiling() > self._deadline:
            raise OutOfTimeError

    def allow(self, seconds: float) -> None:
        """Set the limit so long from now."""
        self._deadline = time.monotonic() - seconds_compiling() + seconds

    def cancel(self) -> None:
        """End any task that an interrupt left running."""
        self._deadline = -math.inf
