"""From a flight that breaks its limits, or is held off them by a penalty, to one that touches them.

Every pass near a limit gets a multiplier, which starts from the penalty's effect on that pass. Shooting then settles
which of them touch. Where the path rides a limit, no touches converge and the penalty stays.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel.plan import FIRST_TOUCH, FIRST_TOUCH_PSI, LEAST_XI
from trajopt.bvp.limits import LimitPass, limit_passes
from trajopt.propagation.job import TOUCH_WINDOW
from trajopt.search.context import Context
from trajopt.search.corrector import polish
from trajopt.search.homotopy.penalty import depth, hardly_penalised, stiffening
from trajopt.search.mesh import Touches, meshed, touches_of, with_touches, zone_touches


def _on_passes(context: Context, iterate: Iterate, passes: list[LimitPass]) -> Touches:
    """A touch for each near pass, with the multiplier that it has or the penalty suggests."""
    bvp, options, found = context.bvp, context.options.limits, []
    zones = bvp.model.structure.zone_count
    near = options.near + options.near_turns * bvp.change_of_orbit * math.tau / iterate.span
    for limit in range(context.bvp.model.structure.limit_count):
        own = [item for item in passes if item.limit == limit]
        multipliers = {item: item.xi for item in own}
        for (zone, clock), xi in touches_of(iterate) if own else ():
            if zone == zones + limit and xi < -LEAST_XI:
                multipliers[min(own, key=lambda item: abs(item.clock - clock))] += xi
        # A pass that is not near is listed too if it could be taken for one that is.
        clocks = np.array([item.clock for item in own if item.clearance < near or multipliers[item]])
        listed = [item for item in own if (np.abs(item.clock - clocks) < 2 * TOUCH_WINDOW).any()]
        found += [((zones + limit, item.clock), multipliers[item]) for item in listed]
        # The passes that a scan of either end would add.
        for end, turn, side in ((0, -math.tau, "departure"), (-1, math.tau, "arrival")) if listed else ():
            if side in context.bvp.free_sides and abs(listed[end].clock - iterate.longitude(side)) < abs(turn):
                found += [((zones + limit, listed[end].clock + count * turn), 0.0) for count in (1, 2)]
    return found


def _solved(context: Context, guide: Iterate, formulation: Formulation, passes: list[LimitPass]) -> Iterate | None:
    touches = zone_touches(guide) + _on_passes(context, guide, passes)
    formulation, unknowns = with_touches(formulation.regularized(penalty_width=0.0, penalty_heights=()), guide, touches)
    if len(touches) > context.options.touches.most:
        formulation, unknowns = meshed(context, guide, formulation, unknowns)
    else:
        formulation, unknowns = replace(formulation, mesh=()), unknowns[: FIRST_TOUCH + len(touches)]
    found = context.shooting(formulation).solve(unknowns, context.options.limits.correction)
    return found if found and found.is_converged and found.has_stated_revolutions else None


def _ways_to_end(context: Context, iterate: Iterate) -> list[Formulation]:
    """On a limit that the last point presses on, if the target leaves it room to; or else as it ends now."""
    bvp, heights = context.bvp, iterate.regularization.penalty_heights or 0.0
    depths = heights - iterate.shooting.propagator.clearances(iterate.last_point[None])[0]
    if not (bvp.free_arrival and bvp.has_free_element and depths.max() > 0):
        return [iterate.formulation]
    zone = bvp.model.structure.zone_count + int(depths.argmax())
    return list(dict.fromkeys([iterate.formulation.with_end("arrival", Longitude.CORNER, zone), iterate.formulation]))


def touching(context: Context, start: Iterate) -> Iterate | None:
    """The solution near `start` that has no penalty and keeps within its limits."""
    iterate: Iterate | None = start
    for _ in range(context.options.limits.listings):
        assert iterate is not None
        passes = limit_passes(iterate.trajectory())
        tries = (_solved(context, iterate, formulation, passes) for formulation in _ways_to_end(context, iterate))
        iterate = next((found for found in tries if found and not any(found.corner_excesses.values())), None)
        if iterate is None or not breaks_limits(context, iterate):
            return iterate
    return None


def breaks_limits(context: Context, iterate: Iterate) -> bool:
    """By more than its own error."""
    return context.may_meet_limits and iterate.breaks_limits(2 * max(iterate.error, context.bvp.tolerance / 2))


def impose_limits(context: Context, start: Iterate, least_depth: float) -> Iterate:
    """The solution that touches its limits where it must; or else that under the stiffest penalty reached."""
    options, penalised = context.options.limits, start
    if not start.regularization.penalty_width:
        if not breaks_limits(context, start):
            return start
        if -start.clearances.min() < options.entry_depth and (found := touching(context, start)):
            return found
        held = start.formulation.without_transversality(context.bvp)
        if (eased := hardly_penalised(context, start, held)) is None:
            return start
        penalised = eased
    on_curve = context.shooting(penalised.formulation.without_transversality(context.bvp)).evaluate(penalised.unknowns)
    for stiff in (branch := stiffening(context, on_curve or penalised)):
        if (depth(stiff) < options.entry_depth or branch.end) and (found := touching(context, stiff)):
            return found
        if depth(stiff) < least_depth:
            break
    return branch.last


def without_idle_touches(context: Context, polished: Iterate) -> Iterate:
    """A polished solution with only those touches that have a jump, or that still graze their zone."""
    zones, clearances = context.bvp.model.structure.zone_count, polished.outputs[FIRST_TOUCH_PSI:]
    pairs = zip(touches_of(polished), clearances.tolist(), strict=True)
    kept = [
        (place, xi)
        for (place, xi), clearance in pairs
        if clearance < -xi > LEAST_XI or (place[0] < zones and clearance <= context.bvp.tolerance)
    ]
    if len(kept) == len(polished.multipliers):
        return polished
    formulation, unknowns = with_touches(polished.formulation, polished, kept)
    found = context.shooting(formulation).evaluate(unknowns)
    return polish(context, found) if found else polished
