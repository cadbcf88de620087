"""The engine's rules of timing: the delay after each shadow, and the shortest burn. Times are in canonical units."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from trajopt.results.arcs import spells
from trajopt.results.verification.geometry import TIME, Array, largest
from trajopt.results.verification.outcome import Check
from trajopt.results.verification.track import EDGE_BLUR, Track


def timing_checks(track: Track) -> Iterator[Check]:
    """They go by the arcs' kinds, which other checks hold to the shadow's geometry and to the throttle."""
    solution, time_s, limit = track.solution, track.world.time_s, max(EDGE_BLUR, 10 * track.tolerance)
    kinds = np.array([arc.kind for arc in solution.arcs])
    restarts = np.array([arc.ended_by == "restart" for arc in solution.arcs])
    if solution.problem.restart_delay_s or restarts.any() or "wait" in kinds:
        starts, ends = (track.points[TIME, rows] for rows in (track.first_rows, track.last_rows))
        due = _last_exit_times(track) + (solution.problem.restart_delay_s or 0.0) / time_s
        yield Check("thrust too soon after a shadow", largest((due - starts)[kinds == "thrust"]), limit)
        mislabelled = (due - starts)[kinds == "coast"], (ends - due)[kinds == "wait"], np.abs(ends - due)[restarts]
        yield Check("restart times", largest(*mislabelled), limit)
    if least_s := solution.problem.spacecraft.min_burn_s:
        shortfalls_s = [least_s - (end - start) for start, end in spells(solution.arcs, "thrust")]
        yield Check("too short a burn", largest(shortfalls_s) / time_s, limit)


def delayed_exits(track: Track) -> dict[int, int | None]:
    """Each arc that ends by leaving the shadow for a wait, with the arc that ends that wait, if it runs its course."""
    found: dict[int, int | None] = {}
    if track.solution.problem.restart_delay_s:
        for arc in track.solution.arcs:
            if arc.ended_by == "shadow exit":
                found[arc.index] = None
            elif arc.ended_by == "restart" and found and found[last := next(reversed(found))] is None:
                found[last] = arc.index
    return found


def too_short_to_burn(track: Track) -> Array:
    """Which arcs lie in a coast that is shorter than the shortest burn."""
    arcs, least_s = track.solution.arcs, track.solution.problem.spacecraft.min_burn_s or 0.0
    starts_s, found = np.array([arc.start_s for arc in arcs]), np.zeros(len(arcs), bool)
    for start_s, end_s in spells(arcs, "coast"):
        if end_s - start_s < least_s:
            found[slice(*np.searchsorted(starts_s, [start_s, end_s]))] = True
    return found


def _last_exit_times(track: Track) -> Array:
    """For each arc, when the craft last left the shadow; minus infinity if it has not been in it."""
    arcs, exits = track.solution.arcs, np.full(len(track.solution.arcs), -np.inf)
    # An eclipse that lasts no more than rounding has no arc, at the start of the flight or later.
    if arcs[0].kind == "wait" and track.clearance(track.points[:, :1], track.world.shadow_zones) < EDGE_BLUR:
        exits[0] = 0.0
    for arc, following in pairwise(arcs):
        if arc.kind == "eclipse" or arc.ended_by == "shadow entry":
            exits[following.index] = track.points[TIME, track.last_rows[arc.index]]
    return np.maximum.accumulate(exits)
