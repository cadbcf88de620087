"""The floor, the ceiling and a user's path constraints: that they hold, and that the summary is true to them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from trajopt.results.limits import LimitOutcome
from trajopt.results.verification.geometry import POSITION, TIME, largest, length
from trajopt.results.verification.outcome import Check
from trajopt.results.verification.replay import Replay
from trajopt.results.verification.track import EDGE_BLUR, Track

_BREACHES = {"floor": "under the floor", "ceiling": "over the ceiling"}
_ROUNDING = 1e-9
# The replay finds the least of a smooth function to 1e-6. That of a user's may lie at a corner.
_RADIUS_BLUR, _CORNER_BLUR = 1e-5, 1e-3


def limit_checks(track: Track, replay: Replay) -> Iterator[Check]:
    world, solution, everywhere = track.world, track.solution, np.ones(len(track.starts), bool)
    allowed = max(EDGE_BLUR, 10 * track.tolerance)
    least = {name: replay.least(track.scaled_limit(name), everywhere) for name in world.limits}
    for name, clearance in least.items():
        yield Check(_BREACHES.get(name, f"outside {name}"), largest(-clearance), allowed)
    if solution.highest_altitude_km is not None:
        highest = -replay.least(lambda point: -length(point[POSITION]), everywhere)
        stated = world.radius + solution.highest_altitude_km / world.length_km
        yield Check("highest altitude", largest(abs(stated / highest - 1)), _RADIUS_BLUR)
    if not solution.limits:  # an older result has no account of them
        return
    for title, blur, is_radius in (("limits", _RADIUS_BLUR, True), ("path constraints", _CORNER_BLUR, False)):
        unit = world.length_km if is_radius else 1.0
        misses = [
            abs(solution.limits[name].clearance / unit / track.limit_sizes[name] - clearance) / max(1.0, clearance)
            for name, clearance in least.items()
            if name in solution.limits and (name in _BREACHES) == is_radius
        ]
        if misses:
            yield Check(f"clearance of the {title}", largest(misses), blur)
    accounts = [_account(track, name, limit) for name, limit in solution.limits.items() if name in world.limits]
    yield Check("limits against arcs", largest(accounts, solution.limits.keys() != world.limits.keys()), _ROUNDING)


def _account(track: Track, name: str, limit: LimitOutcome) -> float:
    """The worst miss of a limit's entry in the summary, against the problem and the arcs."""
    solution, world = track.solution, track.world
    touches = [(float(track.points[TIME, row]) * world.time_s, xi) for row, xi in track.touches(name)]
    times = [touches[0][0], touches[-1][0]] if touches else [None, None]
    unit = {"time": "s", "minus final mass": "kg", "impulse": "km/s"}[solution.costates_of]
    per, per_size = ("km", world.length_km) if name in _BREACHES else ("unit", 1.0)
    price = sum(-xi for _, xi in touches) * track.cost_unit / per_size
    return largest(
        limit.stated != (name != "floor" or world.has_stated_floor),
        _miss(limit.radius_km, world.limit_radii_km.get(name)),
        limit.touches != len(touches),
        [*map(_miss, (limit.first_touch_s, limit.last_touch_s), times)],
        limit.price_unit != f"{unit} per {per}",
        _miss(limit.price, price) if limit.price is not None or solution.status == "optimal" else 0.0,
    )


def _miss(stated: float | None, found: float | None) -> float:
    if stated is None or found is None:
        return float(stated is not found)
    return abs(stated - found) / (abs(found) or 1.0)
