"""What a format's reader yields: single states and runs of states, in km and s, each still in the file's frame."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from trajopt.orbit_files.faults import OrbitFileError
from trajopt.orbit_files.frames import Frame
from trajopt.orbit_files.times import Instant
from trajopt.orbits.arrays import Array

MOST_ROWS = 2_000_000


@dataclass(frozen=True, kw_only=True, slots=True)
class Metadata:
    """How a record's numbers are to be taken. `center_line` is None where the format implies the centre."""

    center: str
    frame: Frame
    time_scale: str
    center_line: int | None = None
    frame_epoch: Instant | None = None
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Snapshot:
    """One state. It is worked out only if it is chosen, since a history holds thousands."""

    metadata: Metadata
    instant: Instant
    line: int | None
    state: Callable[[], Array]
    mass_kg: float | None = None


@dataclass(frozen=True, slots=True)
class Segment:
    """Rows of an ephemeris at rising times, which may be interpolated from `start` to `stop`."""

    metadata: Metadata
    instants: NDArray[np.int64]
    lines: NDArray[np.int64]
    states: Array
    start: Instant
    stop: Instant
    masses_kg: Sequence[tuple[Instant, float]] = ()


Record = Snapshot | Segment


class Rows:
    """Gathers an ephemeris compactly."""

    def __init__(self) -> None:
        self.instants, self.lines, self._numbers = array("q"), array("q"), array("d")

    def __len__(self) -> int:
        return len(self.instants)

    def add(self, instant: Instant, state: list[float], line: int) -> None:
        if self.instants and instant < self.instants[-1]:
            raise OrbitFileError("its time is before that of the row above; the rows must run forward in time", line)
        if len(self.instants) == MOST_ROWS:
            raise too_many_rows(line)
        self.instants.append(instant)
        self.lines.append(line)
        self._numbers.extend(state)

    def segments(
        self,
        metadata: Metadata,
        units: tuple[float, float] = (1.0, 1.0),
        useable: tuple[Instant | None, Instant | None] = (None, None),
        masses_kg: Sequence[tuple[Instant, float]] = (),
    ) -> Iterator[Segment]:
        """A repeated time marks a jump, which parts two segments. `units` are the rows' in km and km/s."""
        instants, lines = np.frombuffer(self.instants, np.int64), np.frombuffer(self.lines, np.int64)
        states = np.frombuffer(self._numbers).reshape(-1, 6)
        states *= np.repeat(units, 3)
        for first, end in pairwise([0, *np.flatnonzero(np.diff(instants) == 0) + 1, len(instants)]):
            start, stop = self.instants[first], self.instants[end - 1]
            span = max(start, useable[0] or start), min(stop, useable[1] or stop)
            yield Segment(metadata, instants[first:end], lines[first:end], states[first:end], *span, masses_kg)


def too_many_rows(line: int) -> OrbitFileError:
    return OrbitFileError(f"the object has more than the limit of {MOST_ROWS} rows; give a shorter ephemeris", line)
