"""Every crossing of a shadow's edge along a track, however slight the pass.

With |F''| <= M over an interval of length h, F stays within M h^2 / 8 of its chord, and its slope within M h / 2 of
the chord's. So an interval has no crossing if both ends are farther than M h^2 / 8 from zero on one side, and F is
monotonic on it if the ends differ by more than M h^2 / 2. Any other interval is halved.
"""

from __future__ import annotations

import numpy as np

from trajopt.eclipses.shadows import Shadow
from trajopt.eclipses.track import PLACE, TIME, Track
from trajopt.errors import InputError

SHORTEST_PASS_S = 1e-3  # an interval this short is not halved
_TIME_TOLERANCE_S = 1e-6
_MOST_ITERATIONS = 60
_MOST_INTERVALS = 2_000_000


def passes(track: Track, shadow: Shadow) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each of the shadow's kinds, the points of entry and of exit. An end of the track counts if it is inside."""
    values = shadow.values(track.nodes)
    first, last, before, after = _brackets(track, shadow, values)
    rows, kinds = np.nonzero((before < 0) != (after < 0))
    found = _roots(track, shadow, kinds, first[rows], last[rows], before[rows, kinds], after[rows, kinds])
    result = []
    for kind, (starts_inside, ends_inside) in enumerate(values[[0, -1]].T < 0):
        edges = np.vstack([track.nodes[:1][[starts_inside]], found[kinds == kind], track.nodes[-1:][[ends_inside]]])
        result.append((edges[0::2], edges[1::2]))
    return result


def _brackets(track: Track, shadow: Shadow, values: np.ndarray) -> tuple[np.ndarray, ...]:
    """In order, the intervals with one crossing: the points at their two ends, then the values there."""
    first, last, before, after = track.nodes[:-1], track.nodes[1:], values[:-1], values[1:]
    kept = []
    while True:
        span_s = last[:, TIME] - first[:, TIME]
        sag = (shadow.curvature(first, last) * span_s**2 / 8)[:, None]
        crosses = (before < 0) != (after < 0)
        is_clear = ~crosses & (np.minimum(np.abs(before), np.abs(after)) > sag)
        middles = (first[:, PLACE] + last[:, PLACE]) / 2
        halved = ~(is_clear | (np.abs(after - before) > 4 * sag)).all(axis=1)
        halved &= (span_s > SHORTEST_PASS_S) & (first[:, PLACE] < middles) & (middles < last[:, PLACE])
        settled = ~halved & crosses.any(axis=1)
        kept.append((first[settled], last[settled], before[settled], after[settled]))
        if not halved.any():
            break
        if halved.sum() > _MOST_INTERVALS:
            raise InputError(
                "runs along the edge of the shadow, so its passes cannot be told apart; move it", "initial"
            )
        there = shadow.values(middle := track.at(middles[halved]))
        first, last = np.vstack([first[halved], middle]), np.vstack([middle, last[halved]])
        before, after = np.vstack([before[halved], there]), np.vstack([there, after[halved]])
    parts = [np.vstack(part) for part in zip(*kept, strict=True)]
    order = np.argsort(parts[0][:, PLACE])
    return tuple(part[order] for part in parts)


def _roots(
    track: Track,
    shadow: Shadow,
    kinds: np.ndarray,
    old: np.ndarray,
    new: np.ndarray,
    f_old: np.ndarray,
    f_new: np.ndarray,
) -> np.ndarray:
    """The point between each `old` and `new` where its kind's F is zero, by Anderson and Björck's false position."""
    roots, pending, far = new.copy(), np.arange(len(new)), old[:, PLACE]
    for _ in range(_MOST_ITERATIONS):
        if not len(pending):
            break
        near = new[:, PLACE]
        trial = track.at(near - f_new * (near - far) / (f_new - f_old))
        f_trial = shadow.values(trial)[np.arange(len(trial)), kinds[pending]]
        roots[pending] = trial
        same_side = (f_trial < 0) == (f_new < 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            shrink = 1 - f_trial / f_new
        far = np.where(same_side, far, near)
        f_old = np.where(same_side, f_old * np.where(shrink > 0, shrink, 0.5), f_new)
        going = (np.abs(trial[:, TIME] - new[:, TIME]) > _TIME_TOLERANCE_S) & (f_trial != 0)
        pending, far, f_old, new, f_new = pending[going], far[going], f_old[going], trial[going], f_trial[going]
    return roots
