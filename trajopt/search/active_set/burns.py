"""Making every burn as long as `min_burn`.

A burn cannot grow from nothing, so each set of burns has a local minimum of its own, and dropping the short ones leads
to one. A burn that cannot be spared is held at the least length instead, and the result is then only feasible.
"""

from __future__ import annotations

import math
from itertools import islice, pairwise

import numpy as np

from trajopt.bvp.formulation import Longitude
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.switching import Burn, burns_of, miss_at_switches
from trajopt.numerics.continuation import Branch, Step
from trajopt.propagation.propagator import BurnWindows
from trajopt.propagation.trajectory import Trajectory
from trajopt.search.context import Context
from trajopt.search.corrector import converge
from trajopt.search.homotopy.longitude import curve_from
from trajopt.symbolic.layout import CLOCK, TIME

_GOLDEN = (math.sqrt(5) - 1) / 2
_PAST_THE_END = 100.0  # rad


def _short(context: Context, burns: list[Burn]) -> list[Burn]:
    return [burn for burn in burns if burn.duration < context.bvp.min_burn * (1 + context.options.min_burn.spare)]


def _coasts(context: Context, path: Trajectory, kept: list[tuple[float, float]]) -> tuple[tuple[float, float], ...]:
    """A window within each gap between these burns, and before and after them."""
    (share, most), (first, last) = context.options.min_burn.room, path.nodes[[0, -1], CLOCK].tolist()
    edges = [(-math.inf, first - _PAST_THE_END), *kept, (last + _PAST_THE_END, math.inf)]
    gaps = [(stop, start, min(share * (start - stop), most)) for (_, stop), (start, _) in pairwise(edges)]
    return tuple((stop + room, start - room) for stop, start, room in gaps if room > 0)


def _solved(context: Context, last: Iterate, windows: BurnWindows) -> Iterate | None:
    """With its ends as they are if that converges, and else with them left as parameters."""
    formulation = last.formulation.regularized(windows=windows, proximal=None)
    ways = dict.fromkeys((formulation, formulation.without_transversality(context.bvp)))
    tries = (converge(context, way, last.unknowns, context.options.min_burn.correction) for way in ways)
    return next((found for found in tries if found and found.has_stated_revolutions), None)


def _dropping(context: Context, start: Iterate) -> Iterate | None:
    def step(last: Iterate, share: float) -> Step[Iterate]:
        burns = burns_of(path := last.trajectory())
        # The shortest go first, but not all from one part of the flight.
        short = _short(context, burns)
        order = np.argsort([burn.duration * (0.5 + index * _GOLDEN % 1) for index, burn in enumerate(short)])
        impulses = np.cumsum([short[index].duration for index in order]) / sum(burn.duration for burn in burns)
        dropped = {short[index] for index in order[: max(1, int(np.searchsorted(impulses, share)))]}
        kept = [(burn.start, burn.stop) for burn in burns if burn not in dropped]
        if (found := _solved(context, last, BurnWindows(_coasts(context, path, kept)))) is None:
            return Step(None, min(share, impulses[-1]) if short else share, is_last=len(dropped) <= 1)
        return Step(found, share)

    def is_done(iterate: Iterate) -> bool:
        path = iterate.trajectory()
        return not _short(context, burns_of(path)) and miss_at_switches(path) < context.bvp.tolerance

    last = Branch(start, step, context.options.min_burn.steps).follow(until=is_done)
    return None if _short(context, burns_of(last.trajectory())) else last


def _held_window(context: Context, path: Trajectory, burn: Burn) -> tuple[float, float]:
    """About the burn's centre, but within the stretch in which the engine may run."""
    barred = [leg for leg in path.legs if leg.zones or leg.waiting]
    times = path.nodes[[row for leg in barred for row in (leg.first, leg.last)], TIME]
    earliest = times[times <= burn.start_time].max(initial=0.0)
    latest = times[times >= burn.stop_time].min(initial=path.duration)
    length = context.bvp.min_burn * context.options.min_burn.held_length
    first = max(earliest, min((burn.start_time + burn.stop_time - length) / 2, latest - length))
    start, stop = path.at_times(np.array([first, min(first + length, path.duration)]))[:, CLOCK].tolist()
    return start, stop


def _holding(context: Context, start: Iterate) -> Iterate | None:
    last: Iterate | None = start
    held: list[tuple[float, float]] = []
    for _ in range(context.options.min_burn.holdings):
        if last is None or not (short := _short(context, burns := burns_of(path := last.trajectory()))):
            break
        others = [pair for pair in held if not any(burn.start < pair[1] and pair[0] < burn.stop for burn in short)]
        held = sorted(others + [_held_window(context, path, burn) for burn in short])
        if np.any(np.diff(np.ravel(held)) <= 0):
            return None
        kept = sorted(_held_window(context, path, burn) if burn in short else burn[:2] for burn in burns)
        last = _solved(context, last, BurnWindows(_coasts(context, path, kept), tuple(held)))
    return last if last and not _short(context, burns_of(last.trajectory())) else None


def has_short_burn(context: Context, iterate: Iterate) -> bool:
    least = context.bvp.min_burn
    return bool(least) and any(burn.duration < least for burn in burns_of(iterate.trajectory()))


def _arriving_later(context: Context, start: Iterate) -> Iterate | None:
    """The first solution along the curve of arrivals whose last burn is long enough."""
    options, fixed = context.options.min_burn, start.formulation.without_transversality(context.bvp).with_fixed_ends
    if (on_curve := context.shooting(fixed.with_end("arrival", Longitude.PARAMETER)).evaluate(start.unknowns)) is None:
        return None
    time_a_radian = start.shooting.propagator.rates(start.last_point[None])[0, TIME]
    stride = options.later_share * context.bvp.min_burn / time_a_radian
    for later in islice(curve_from(context, on_curve, "arrival", 1.0, stride), context.options.scan.most_points):
        if not _short(context, burns_of(later.trajectory())[-1:]):
            return converge(context, fixed, later.unknowns, options.correction)
    return None


def _for_least_time(context: Context, start: Iterate, burns: list[Burn]) -> Iterate:
    """A short first burn is dropped by waiting for the shadow, and a short last one lengthened by arriving later."""
    if _short(context, burns[:1]) and len(burns) > 1 and not start.formulation.mesh:
        start = _solved(context, start, BurnWindows(starts_waiting=True)) or start
    if context.bvp.free_arrival and _short(context, burns_of(start.trajectory())[-1:]):
        return _arriving_later(context, start) or start
    return start


def impose_min_burn(context: Context, start: Iterate) -> Iterate:
    """The nearby transfer with no short burn; or `start`, if none is found."""
    options = context.options.min_burn
    burns = burns_of(start.trajectory())
    if not context.bvp.fuel:
        return _for_least_time(context, start, burns)
    dropped = _dropping(context, start)
    held = _holding(context, start) if dropped is None or len(burns) <= options.few else None
    if held and not (dropped and dropped.objective < held.objective * (1 + options.least_gain)):
        return held
    return dropped or start
