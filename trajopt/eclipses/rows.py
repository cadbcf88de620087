"""The passes through the shadows as rows of a table, stretch by stretch."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from trajopt.eclipses.crossings import SHORTEST_PASS_S, passes
from trajopt.eclipses.shadows import Shadow
from trajopt.eclipses.sky import Motion
from trajopt.eclipses.track import PLACE, POSITION, TIME, VELOCITY, Track, dots, lengths

ROW = np.dtype(
    [("body", "U7"), ("kind", "U8"), ("entry_s", "f8"), ("exit_s", "f8"), ("beta_deg", "f8"), ("least_sunlight", "f8")]
)
_SAMPLES, _ZOOMS = 17, 4  # in the search for a pass's darkest point


def beta_deg(points: np.ndarray, sun: Motion) -> np.ndarray:
    """The Sun's angle from the osculating plane, positive on the side of the angular momentum."""
    normal, toward = np.cross(points[:, POSITION], points[:, VELOCITY]), sun(points[:, TIME])
    return np.asarray(np.degrees(np.arctan2(dots(normal, toward), lengths(np.cross(normal, toward)))))


def rows_along(track: Track, shadow: Shadow, sun: Motion) -> Iterator[np.ndarray]:
    """An array of `ROW` for each kind. `sun` is the one that the beta angle is of."""
    found = dict(zip(shadow.kinds, passes(track, shadow), strict=True))
    for kind, (entries, exits) in found.items():
        rows = np.zeros(len(entries), ROW)
        rows["body"], rows["kind"], rows["beta_deg"] = shadow.occulter.name, kind, beta_deg(entries, sun)
        rows["entry_s"], rows["exit_s"] = entries[:, TIME], exits[:, TIME]
        if kind == "penumbra":
            dark_s = (found["umbra"][0][:, TIME] + found["umbra"][1][:, TIME]) / 2
            partial = np.searchsorted(dark_s, rows["entry_s"]) == np.searchsorted(dark_s, rows["exit_s"])
            rows["least_sunlight"][partial] = _least_sunlight(track, shadow, entries[partial], exits[partial])
        yield rows


def joined(pieces: Iterable[np.ndarray]) -> np.ndarray:
    """One table in order of entry. A pass that runs on from one stretch into the next becomes one row."""
    rows = np.concatenate(list(pieces))
    rows = rows[np.lexsort((rows["entry_s"], rows["kind"], rows["body"]))]
    if not len(rows):
        return rows
    runs_on = rows["entry_s"][1:] == rows["exit_s"][:-1]
    runs_on &= (rows["kind"][1:] == rows["kind"][:-1]) & (rows["body"][1:] == rows["body"][:-1])
    firsts = np.flatnonzero(np.append(True, ~runs_on))
    whole = rows[firsts]
    whole["exit_s"] = np.maximum.reduceat(rows["exit_s"], firsts)
    whole["least_sunlight"] = np.minimum.reduceat(rows["least_sunlight"], firsts)
    whole = whole[whole["exit_s"] - whole["entry_s"] >= SHORTEST_PASS_S]
    return np.asarray(whole[np.argsort(whole["entry_s"], kind="stable")])


def _least_sunlight(track: Track, shadow: Shadow, entries: np.ndarray, exits: np.ndarray) -> np.ndarray:
    low, high, each = entries[:, PLACE], exits[:, PLACE], np.arange(len(entries))
    if not len(each):
        return np.zeros(0)
    for _ in range(_ZOOMS):
        places = np.linspace(low, high, _SAMPLES, axis=1)
        light = shadow.sunlight(track.at(places.ravel())).reshape(places.shape)
        darkest = light.argmin(axis=1)
        low, high = places[each, np.maximum(darkest - 1, 0)], places[each, np.minimum(darkest + 1, _SAMPLES - 1)]
    return np.asarray(light.min(axis=1))
