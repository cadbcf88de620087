"""Of one object's records, the state for a date: an ephemeris is interpolated, and a history gives its nearest."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from trajopt.orbit_files.faults import OrbitFileError
from trajopt.orbit_files.interpolation import interpolated
from trajopt.orbit_files.records import Record, Segment, Snapshot
from trajopt.orbit_files.times import SECOND, Instant, in_words


def snapshot_for(records: Sequence[Record], instant: Instant | None) -> Snapshot:
    """With no instant, the first in the file."""
    segments = [record for record in records if isinstance(record, Segment)]
    if any(len(segment.instants) > 1 for segment in segments):
        return _first_row(segments[0]) if instant is None else _from_ephemeris(segments, instant)
    history = [record if isinstance(record, Snapshot) else _row(record, 0) for record in records]
    if len(history) == 1:
        return history[0]
    if instant is None:
        newest = in_words(max(record.instant for record in history))
        return _noted(history[0], f"with no epoch, the first of {len(history)} records is used; the newest is {newest}")
    nearest = min(reversed(history), key=lambda record: abs(record.instant - instant))  # a later issue corrects one
    return _noted(nearest, f"of {len(history)} records, the nearest to {in_words(instant)} is used")


def _first_row(segment: Segment) -> Snapshot:
    first = _noted(_row(segment, 0), "with no epoch, the first row is used")
    if first.instant < segment.start:
        return _warned(first, f"its first row is not useable; give an epoch from {in_words(segment.start)} on")
    return first


def _from_ephemeris(segments: Sequence[Segment], instant: Instant) -> Snapshot:
    covering = [segment for segment in segments if segment.start <= instant <= segment.stop]
    if not covering:
        raise _not_covered(segments, instant)
    found = _within(covering[-1], instant)
    if len(covering) > 1:
        return _noted(found, f"of {len(covering)} segments that hold this date, the last is used")
    return found


def _within(segment: Segment, instant: Instant) -> Snapshot:
    index = int(np.abs(segment.instants - instant).argmin())
    nearest = _row(segment, index)
    if nearest.instant == instant:
        return nearest
    if (found := interpolated(segment, instant)) is None:
        away = f"{abs(nearest.instant - instant) / SECOND:.6g} s from {in_words(instant)}"
        return _warned(nearest, f"its rows are too far apart to interpolate, so the nearest is used, which is {away}")
    between = replace(nearest, instant=instant, state=found.state.copy, mass_kg=_mass_kg(segment, instant))
    error_km = found.error * float(np.linalg.norm(found.state[:3]))
    return _noted(between, f"the state is interpolated by {found.method}, to about {error_km:.0e} km")


def _not_covered(segments: Sequence[Segment], instant: Instant) -> OrbitFileError:
    before = max((segment.stop for segment in segments if segment.stop < instant), default=None)
    after = min((segment.start for segment in segments if segment.start > instant), default=None)
    if before and after:
        span = f"has a gap from {in_words(before)} to {in_words(after)}"
    else:
        first, last = min(segment.start for segment in segments), max(segment.stop for segment in segments)
        span = f"runs from {in_words(first)} to {in_words(last)}"
    return OrbitFileError(f"{span}, so it has no state at {in_words(instant)}", culprit="epoch")


def _row(segment: Segment, index: int) -> Snapshot:
    instant, line = int(segment.instants[index]), int(segment.lines[index])
    return Snapshot(segment.metadata, instant, line, segment.states[index].copy, _mass_kg(segment, instant))


def _mass_kg(segment: Segment, instant: Instant) -> float | None:
    masses = segment.masses_kg
    if not (masses and masses[0][0] <= instant <= masses[-1][0]):
        return None
    mass_kg = float(np.interp(0, [when - instant for when, _ in masses], [mass for _, mass in masses]))
    return mass_kg if mass_kg > 0 else None


def _noted(snapshot: Snapshot, assumption: str) -> Snapshot:
    metadata = snapshot.metadata
    return replace(snapshot, metadata=replace(metadata, assumptions=(*metadata.assumptions, assumption)))


def _warned(snapshot: Snapshot, warning: str) -> Snapshot:
    metadata = snapshot.metadata
    return replace(snapshot, metadata=replace(metadata, warnings=(*metadata.warnings, warning)))
