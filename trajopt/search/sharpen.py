"""From a candidate of a soft model to an extremal of the exact one."""

from __future__ import annotations

from dataclasses import replace

from trajopt.flight.flyer import FINEST_TOLERANCE
from trajopt.search.context import Context
from trajopt.search.continuation import walk_to_level
from trajopt.search.formulation import Formulation, Hold, Level
from trajopt.search.newton import attempt, is_converged
from trajopt.search.release import release
from trajopt.search.scan import Candidate
from trajopt.search.shooting import Shooter, Shot
from trajopt.search.touches import undamp

_WORKING_ERROR = 2e-7
_DAMPINGS = (0.02, 0.04, 0.008)


def held(context: Context, formulation: Formulation) -> Formulation:
    """The formulation with both ends pinned, but for a phase that the target demands."""
    return formulation.pinned.holding("arrival", Hold.PINNED if context.free_arrival else Hold.PHASED)


def _enter_exact(shot: Shot) -> Shot | None:
    context = shot.shooter.context
    for damping in _DAMPINGS if context.has_zones else (0.0,):
        formulation = replace(held(context, shot.formulation), level=Level(_WORKING_ERROR / context.error_growth(), damping=damping))
        found = attempt(Shooter(context, formulation), shot.unknowns, radius=0.1)
        if found and is_converged(found):
            return found
        if found is None or found.error > 1e-2:
            break
    return None


def harden(shot: Shot) -> Shot:
    """Narrow the soft edges until the exact model takes over; or the narrowest solution, if it never does."""
    context = shot.shooter.context
    for _ in range(7 if context.fuel else 4):
        level = shot.formulation.level
        if level.obeys_exact_model:
            return shot
        if found := _enter_exact(shot):
            return found
        pinned = Shooter(context, held(context, shot.formulation)).shoot(shot.unknowns) or shot
        narrower = Level(_WORKING_ERROR / context.error_growth(), level.throttle_width / 5, max(level.zone_width / 2.5, min(level.zone_width, 0.002)), level.damping)
        shot, reached = walk_to_level(pinned, narrower)
        if not reached:
            break
        shot = release(shot)
    return _enter_exact(shot) or shot


def polish(shot: Shot) -> Shot:
    """The same solution at the finest integration tolerance."""
    context = shot.shooter.context
    shooter = Shooter(context, shot.formulation.at(tolerance=FINEST_TOLERANCE))
    return attempt(shooter, shot.unknowns, radius=0.01, patience=5, goal=context.tolerance / 30) or shot


def sharpen(context: Context, candidate: Candidate) -> Shot | None:
    """The best that a candidate leads to. Its level tells how far it got."""
    formulation = held(context, candidate.formulation)
    if formulation.level.obeys_exact_model:
        formulation = formulation.at(tolerance=_WORKING_ERROR / context.error_growth())
    shot = attempt(Shooter(context, formulation), candidate.unknowns, radius=0.1)
    if shot is None or shot.error > 1e-3:
        return None
    shot = harden(shot if shot.formulation.level.obeys_exact_model else release(shot))
    if not shot.formulation.level.obeys_exact_model:
        return shot
    shot = release(shot)
    if shot.formulation.level.damping:
        shot = undamp(shot)
    return polish(shot)
