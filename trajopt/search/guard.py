"""Setting the stiffness of the running cost that keeps a flight above the surface."""

from __future__ import annotations

import math
from dataclasses import replace

from trajopt.search.continuation import walk_to_level
from trajopt.search.newton import converge
from trajopt.search.release import release
from trajopt.search.shot import Shot

_NOTCH = 1.4
_MOST_HEIGHT = 0.5
_FINAL_SHARE = 0.4  # of the clearance


def _at_width(shot: Shot, factor: float) -> tuple[Shot, bool]:
    level = shot.formulation.level
    return walk_to_level(shot, replace(level, guard_width=level.guard_width * factor), 0.3)


def _share(shot: Shot) -> float:
    return (shot.lowest - 1) / shot.shooter.context.clearance


def _heightened(shot: Shot) -> tuple[Shot, bool]:
    """The solution under a higher and gentler guard, which pushes as hard at the flight's lowest point."""
    level = shot.formulation.level
    depth = 1 + level.guard_height - shot.lowest
    if level.guard_height > _MOST_HEIGHT or depth <= 0:
        return shot, False
    width = level.guard_width * (1 + level.guard_height / depth) ** 0.75
    return walk_to_level(shot, replace(level, guard_width=width, guard_height=2 * level.guard_height), 0.05)


def lift(shot: Shot, share: float) -> Shot:
    """Stiffen the guard until the flight has that share of its clearance, and no more: a stiff one is hard to shoot."""
    for _ in range(18):
        if _share(shot) > share:
            break
        shot, reached = _at_width(shot, 1 / _NOTCH)
        if not reached:
            shot, reached = _heightened(shot)
        if not reached:
            break
    return shot


def _trimmed(shot: Shot) -> Shot:
    """The solution at the one width that gives the final clearance, so that the way there leaves no mark on it."""
    before, factor = shot, 1.1
    for _ in range(8):
        if abs(_share(before) - _FINAL_SHARE) < 0.003:
            return before
        after, reached = _at_width(before, factor)
        rise = _share(after) - _share(before)
        if not reached or rise * (1 - factor) <= 0:
            break
        change, most = math.log(factor) * (_FINAL_SHARE - _share(after)) / rise, math.log(_NOTCH)
        before, factor = after, math.exp(min(max(change, -most), most))
    return min((before, shot), key=lambda item: abs(_share(item) - _FINAL_SHARE))


def _stays_clear(unguarded: Shot) -> bool:
    """A flight that skims the surface may sink once its ends are released."""
    return _share(unguarded) > 1 or (unguarded.lowest > 1 and release(unguarded).lowest > 1)


def clear_of_surface(shot: Shot) -> Shot:
    """The flight well above the surface: without the guard if it can be, else with the guard just stiff enough."""
    context, shot = shot.shooter.context, lift(shot, _FINAL_SHARE)
    unguarded = converge(context, shot.formulation.at(guard_width=0.0), shot.unknowns, flights=8, radius=0.1)
    if unguarded and unguarded.cost < 1.002 * shot.cost and _stays_clear(unguarded):
        return unguarded
    released = release(shot)
    if _share(released) <= _FINAL_SHARE:
        released = lift(released, _FINAL_SHARE)
    return _trimmed(released if _share(released) > 0 else shot)
