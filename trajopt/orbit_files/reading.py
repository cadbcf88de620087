"""From a file to one object's state at one date, in the axes of a problem about its centre."""

from __future__ import annotations

import os
import stat
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache
from pathlib import Path

import numpy as np

from trajopt.orbit_files import times
from trajopt.orbit_files.dating import snapshot_for
from trajopt.orbit_files.faults import OrbitFileError
from trajopt.orbit_files.formats import format_of
from trajopt.orbit_files.frames import ASSUMED, Frame, in_body_axes
from trajopt.orbit_files.picking import Picker
from trajopt.orbit_files.records import MOST_ROWS, Metadata, Record, Segment, Snapshot, too_many_rows
from trajopt.orbit_files.text import Text
from trajopt.orbits.arrays import Array

MOST_RECORDS = 100_000


@dataclass(frozen=True, kw_only=True)
class FileState:
    """`metadata` tells how the file stated it. `has_choice` is whether the file holds the object at other dates."""

    format: str
    object: str
    line: int | None
    epoch: datetime
    state: Array
    mass_kg: float | None
    metadata: Metadata
    has_choice: bool


@dataclass(frozen=True)
class _Contents:
    format: str
    object: str
    records: tuple[Record, ...]


def read_state(path: str | os.PathLike[str], wanted: str | None = None, epoch: datetime | None = None) -> FileState:
    """Of the object with this name or number, for this date in UTC. Raises OrbitFileError if there is none."""
    contents = _contents(Path(path), wanted)
    snapshot = snapshot_for(contents.records, None if epoch is None else times.from_utc(epoch))
    metadata, date, first = snapshot.metadata, times.to_utc(snapshot.instant), contents.records[0]
    if abs(times.from_utc(date) - snapshot.instant) > 1:
        raise OrbitFileError("the state is inside a leap second, which no epoch can be; give another", snapshot.line)
    return FileState(
        format=contents.format,
        object=contents.object,
        line=snapshot.line,
        epoch=epoch if epoch and times.from_utc(epoch) == snapshot.instant else date,
        state=_inertial_state(snapshot),
        mass_kg=snapshot.mass_kg,
        metadata=replace(metadata, assumptions=(*metadata.assumptions, *_conventions(metadata))),
        has_choice=len(contents.records) > 1 or (isinstance(first, Segment) and len(first.instants) > 1),
    )


def _inertial_state(snapshot: Snapshot) -> Array:
    metadata = snapshot.metadata
    try:
        with np.errstate(all="ignore"):
            state = snapshot.state()
            state = in_body_axes(state, metadata.frame, metadata.center, snapshot.instant, metadata.frame_epoch)
    except OrbitFileError:
        raise
    except (ValueError, ArithmeticError) as error:
        raise OrbitFileError(f"these elements give no state: {error}", snapshot.line) from None
    if not np.isfinite(state).all():
        raise OrbitFileError("these elements give no finite state", snapshot.line)
    return state


def _conventions(metadata: Metadata) -> list[str]:
    found = [ASSUMED[metadata.frame]] if metadata.frame in ASSUMED else []
    if metadata.frame_epoch and metadata.frame in (Frame.MOD, Frame.TOD, Frame.TEME):
        found.append(f"the axes are those of the frame's own epoch, {times.in_words(metadata.frame_epoch)}")
    return found + ["UT1 is taken as UTC, which is within 0.9 s of it"] * (metadata.time_scale == "UT1")


def _contents(path: Path, wanted: str | None) -> _Contents:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):  # a pipe or a device may never end
            raise OrbitFileError("is a folder" if stat.S_ISDIR(status.st_mode) else "is not an ordinary file")
        stamp = status.st_mtime_ns, status.st_ctime_ns, status.st_ino
        found = _searched(path.absolute(), wanted, status.st_size, stamp)
    except FileNotFoundError:
        raise OrbitFileError("no such file") from None
    except OSError as error:
        raise OrbitFileError(f"cannot be read ({error.strerror})") from None
    if isinstance(found, OrbitFileError):
        raise found.with_traceback(None)
    return found


@lru_cache(maxsize=4)
def _searched(path: Path, wanted: str | None, size: int, _stamp: tuple[int, ...]) -> _Contents | OrbitFileError:
    """Kept while the file is unchanged, faults too, since each case of a sweep asks again."""
    with path.open("rb") as file, closing(Text(file)) as text:
        try:
            return _search(text, Picker(wanted), size)
        except OrbitFileError as error:
            is_cut = error.line is not None and error.line == text.unended_line and "cut off" not in error.reason
            reason = error.reason + "; nothing ends this last line, so the file may be cut off" * is_cut
            return OrbitFileError(reason, error.line, error.culprit)  # with no traceback to hold the rows


def _search(text: Text, picker: Picker, size: int) -> _Contents:
    kind = format_of(text.head())
    if size > kind.largest_bytes:
        limit = f"the limit for its format, {kind.name}, is {kind.largest_bytes >> 20} MiB"
        raise OrbitFileError(f"is {size / (1 << 20):.1f} MiB, and {limit}; give a part of it")
    records, rows = list[Record](), 0
    for record in kind.read(text, picker):
        records.append(record)
        if isinstance(record, Segment) and (rows := rows + len(record.instants)) > MOST_ROWS:
            raise too_many_rows(int(record.lines[-1]))
        if len(records) > MOST_RECORDS:
            raise OrbitFileError(f"has more than the limit of {MOST_RECORDS} records of the object; give a part of it")
    return _Contents(kind.name, picker.picked(), tuple(records))
