"""What is free at the ends of a mission: the excess velocities, the date of departure and the time of flight.

The costates are the gradient of the cost, so its slope by each of these is known. That slope must vanish, unless the
variable rests on a bound and the cost presses it outwards.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from trajopt.problem.missions import arrival_speed_km_s, is_mission, launch_speed_km_s
from trajopt.results.verification.assists import Junction
from trajopt.results.verification.ends import End
from trajopt.results.verification.geometry import STATE, TIME, VELOCITY, largest, length, unit
from trajopt.results.verification.hamiltonian import Hamiltonian
from trajopt.results.verification.outcome import Check
from trajopt.results.verification.track import Track

_ROUNDING = 1e-9
_ON_BOUND = 1e-7  # of the range


def bound_checks(track: Track, departure: End, arrival: End) -> Iterator[Check]:
    """Those that any transfer must pass."""
    solution, world = track.solution, track.world
    for end in (departure, arrival):
        name, most = _name(end), _most_speed(track, end)
        speed_km_s = getattr(solution, f"{name}_speed_km_s")
        if most or speed_km_s is not None or end.excess.any():
            misstated = abs((speed_km_s or 0.0) / world.speed_km_s - length(end.excess))
            yield Check(f"{name} speed", largest(length(end.excess) - most, misstated), _ROUNDING)
    if world.window:
        yield Check("launch window", largest(-world.departure, world.departure - world.window), _ROUNDING)
    if most_s := world.problem.objective.max_duration_s:
        overrun = arrival.point[TIME] * world.time_s / most_s - 1
        yield Check("max_duration", largest(overrun), 10 * track.tolerance)


def slope_checks(
    track: Track, hamiltonian: Hamiltonian, departure: End, arrival: End, junctions: list[Junction]
) -> Iterator[Check]:
    """The conditions of optimality."""
    world, objective = track.world, track.world.problem.objective
    if not is_mission(world.problem):
        return
    limit = max(1e-6, 100 * track.tolerance)
    for end in (departure, arrival):
        if _most_speed(track, end):
            yield from _primer_checks(track, hamiltonian, end, limit)
    at_start, at_end = (float(track.costates[STATE, end.row] @ end.drift) for end in (departure, arrival))
    if world.window:
        slope = at_start - at_end + sum(junction.cost_by_date for junction in junctions)
        yield Check("date of departure", _unbalanced(slope / hamiltonian.size, world.departure / world.window), limit)
    if not objective.duration_s:
        final_value = hamiltonian.value(arrival.point, track.costates[:, -1], track.throttle[-1])
        slope = final_value + (objective.minimize == "time") - at_end
        share = arrival.point[TIME] * world.time_s / objective.max_duration_s if objective.max_duration_s else 0.5
        yield Check("time of flight", _unbalanced(slope / hamiltonian.size, share), limit)


def _unbalanced(slope: float, share: float) -> float:
    """What the ends of a range do not hold of the cost's slope, at this share of the range."""
    return largest(slope * (share > _ON_BOUND), -slope * (share < 1 - _ON_BOUND))


def _primer_checks(track: Track, hamiltonian: Hamiltonian, end: End, limit: float) -> Iterator[Check]:
    """The launcher pushes along the primer, and the excess on arrival lies against it; or else the primer vanishes."""
    world, name, size = track.world, _name(end), hamiltonian.switching_size
    downhill = track.costates[VELOCITY, end.row] * (-1 if end.row == 0 else 1)
    is_held = length(end.excess) > (1 - _ON_BOUND) * _most_speed(track, end)
    pull = max(0.0, float(downhill @ unit(end.excess))) if is_held else 0.0
    left = downhill - pull * unit(end.excess) if is_held else downhill
    yield Check(f"primer at {name}", largest(length(left)) / size, limit)
    if track.solution.status == "optimal":
        stated = getattr(track.solution, f"{name}_multiplier")
        found = math.nan if stated is None else stated * world.speed_km_s / track.cost_unit
        yield Check(f"multiplier of the {name} speed", largest(np.abs(found + pull)) / size, limit)


def _name(end: End) -> str:
    return "launch" if end.row == 0 else "arrival"


def _most_speed(track: Track, end: End) -> float:
    return (launch_speed_km_s if end.row == 0 else arrival_speed_km_s)(track.world.problem) / track.world.speed_km_s
