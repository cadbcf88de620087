"""From a candidate of a soft model to an extremal of the exact one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from trajopt.flight.flyer import FINEST_TOLERANCE
from trajopt.search.context import Context
from trajopt.search.continuation import walk_to_level
from trajopt.search.formulation import DAMPING, VERY_LONG, Formulation, Hold, Level
from trajopt.search.guard import clear_of_surface
from trajopt.search.newton import converge
from trajopt.search.release import free_sides, near_edges, release
from trajopt.search.scan import Candidate
from trajopt.search.shooting import Shooter
from trajopt.search.shot import Shot
from trajopt.search.touches import enter_with_touches, undamp
from trajopt.symbolic.layout import PHASE_SLOT

_WORKING_ERROR = 2e-7
_ROUNDING_LIMIT = 5e-15
_MOST_KICKS = 40


def held(context: Context, formulation: Formulation) -> Formulation:
    """The formulation with both ends pinned, but for a phase that the target demands."""
    return formulation.pinned.holding("arrival", Hold.PINNED if context.free_arrival else Hold.PHASED)


def _enter_exact(shot: Shot) -> Shot | None:
    """The exact model's solution near a soft one: as it is, then with the corners and touches it hints at."""
    context, level = shot.shooter.context, shot.formulation.level
    sharp = Level(_WORKING_ERROR / context.error_growth(), damping=DAMPING * context.has_zones).guarded_like(level)
    plain = cornered = replace(held(context, shot.formulation), level=sharp)
    for side in free_sides(shot) if level.zone_width else ():
        for zone in near_edges(shot, side, 3 * level.zone_width)[:1]:
            cornered = cornered.holding(side, Hold.EDGE, zone)
    for formulation in dict.fromkeys((plain, cornered)):
        if found := converge(context, formulation, shot.unknowns, radius=0.1, patience=8):
            return found
    touching = enter_with_touches(shot, cornered.at(damping=DAMPING / 4)) if level.zone_width else None
    narrow = 0 < level.zone_width < 0.012 and level.throttle_width < 0.01
    # Narrow edges hardly change the cost, so a dearer solution touches a pass that it had better enter.
    if not narrow or (touching and touching.cost < shot.cost * (1 + 3e-4)):
        return touching
    # A whole season of grazing passes has too many touches to guess at once; `undamp` meets them a few at a time.
    for damping in (3 * DAMPING, 8 * DAMPING):
        if found := converge(context, plain.at(damping=damping), shot.unknowns, radius=0.1, patience=8):
            return min(touching, undamp(found), key=lambda item: item.cost) if touching else found
    return touching


def harden(shot: Shot) -> Shot:
    """Narrow the soft edges until the exact model takes over; or the narrowest solution, if it never does."""
    context = shot.shooter.context
    dearer: list[Shot] = []
    for _ in range(7 if context.fuel else 4):
        level = shot.formulation.level
        if level.obeys_exact_model:
            return shot
        if found := _enter_exact(shot):
            if found.cost < shot.cost * min(1.06, 1.005 + 1.5 / shot.span):
                return found
            dearer.append(found)  # it has slid into another family
        pinned = Shooter(context, held(context, shot.formulation)).shoot(shot.unknowns) or shot
        narrower = replace(
            level,
            tolerance=_WORKING_ERROR / context.error_growth(),
            throttle_width=level.throttle_width / 5,
            zone_width=max(level.zone_width / 2.5, min(level.zone_width, 0.002)),
        )
        shot, reached = walk_to_level(pinned, narrower)
        if not reached:
            break
        shot = release(shot)
    return min(filter(None, [_enter_exact(shot), *dearer]), key=lambda item: item.cost, default=shot)


def polish(shot: Shot) -> Shot:
    """The same solution at the finest integration tolerance."""
    context = shot.shooter.context
    # Time errs by the tolerance times the whole duration, and that slip must be small beside a weak engine's work.
    tolerance = 2e-5 * context.model["thrust"] / context.estimate.duration
    shooter = Shooter(context, shot.formulation.at(tolerance=min(max(tolerance, _ROUNDING_LIMIT), FINEST_TOLERANCE)))
    return shooter.attempt(shot.unknowns, radius=0.01, patience=5, goal=context.tolerance / 30) or shot


def sharpen(context: Context, candidate: Candidate, keep: Callable[[Shot], None]) -> Shot | None:
    """The best that a candidate leads to. Its level tells how far it got. `keep` gets the first true transfer."""
    formulation = held(context, candidate.formulation)
    if formulation.level.obeys_exact_model:
        formulation = formulation.at(tolerance=_WORKING_ERROR / context.error_growth())
    shot = Shooter(context, formulation).attempt(candidate.unknowns, radius=0.1)
    if formulation.level.damping and (shot is None or shot.error > 1e-4):  # it lies in a gap of the sharp curve
        shot = converge(context, formulation.at(zone_width=0.06, damping=0.0), candidate.unknowns, radius=0.1)
    if shot is None or shot.error > 1e-3:
        return None
    return _finish(harden(shot if shot.formulation.level.obeys_exact_model else release(shot)), keep)


def _finish(shot: Shot, keep: Callable[[Shot], None]) -> Shot:
    if not shot.formulation.level.obeys_exact_model:
        return shot
    keep(first := shot)
    if shot.formulation.level.guard_width:
        shot = clear_of_surface(shot)
        if shot.formulation.level.guard_width:
            return _finish_guarded(shot)
    shot = release(shot)
    if shot.formulation.level.damping:
        shot = undamp(shot)
        stuck = any(shot.formulation.hold(side) == Hold.PINNED for side in free_sides(shot))
        if stuck and shot.span < VERY_LONG:  # without damping the curve can be followed more closely
            shot = release(shot)
    return _polished_or_held(shot, first)


def _finish_guarded(shot: Shot) -> Shot:
    """Without damping, if the flight then still converges and clears the surface."""
    if shot.formulation.level.damping and (lighter := undamp(shot)) is not shot:
        lighter = polish(clear_of_surface(lighter))
        if lighter.error <= shot.shooter.context.tolerance and lighter.lowest > 1:
            return lighter
    return polish(shot)


def _polished_or_held(shot: Shot, first: Shot) -> Shot:
    """Where the cost is too flat in an end's longitude for the last digits to settle, keep a true transfer."""
    context, polished = shot.shooter.context, polish(shot)
    for fallback in (polished, first) if polished.error > context.tolerance else ():
        pinned = Shooter(context, held(context, fallback.formulation)).shoot(fallback.unknowns)
        if pinned and (pinned := polish(pinned)).error <= context.tolerance:
            return pinned
    return polished


def over_folds(soft: Shot, rng: np.random.Generator, keep: Callable[[Shot], None]) -> Shot:
    """Go on from a throttle that would narrow no further, by random kicks at a narrower one.

    Where several burns are almost equally good, the solutions fold back as the throttle chooses among them.
    """
    context = soft.shooter.context
    for _ in range(_MOST_KICKS):
        if not (width := soft.formulation.level.throttle_width):
            break
        unknowns = soft.unknowns.copy()
        unknowns[:PHASE_SLOT] += width * 10 ** rng.uniform(0, 1.5) * rng.standard_normal(PHASE_SLOT)
        narrower = held(context, soft.formulation).at(throttle_width=width / 3)
        found = converge(context, narrower, unknowns, flights=100, radius=0.1, patience=20)
        if found and found.cost < 1.002 * soft.cost:
            soft = harden(found)
    return _finish(soft, keep)


def any_transfer(soft: Shot) -> Shot | None:
    """An exact flight near a soft solution that meets the boundary conditions, whatever else it misses."""
    context = soft.shooter.context
    formulation = held(context, soft.formulation)
    if context.free_arrival:
        formulation = formulation.holding("arrival", Hold.LOOSE)
    for damping in (0.03, 0.1) if context.has_zones else (0.0,):
        exact = replace(
            formulation,
            level=Level(1e-11, damping=damping).guarded_like(formulation.level),
            boundary_only=True,
        )
        shot = Shooter(context, exact).attempt(soft.unknowns, flights=100, radius=0.02, patience=20)
        if shot and shot.error < 1e-6:
            return polish(shot)
    return None
