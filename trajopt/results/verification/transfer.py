"""Whether the rows are a real transfer: flown from the thrust direction alone, with no use of the costates."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from scipy.interpolate import CubicSpline

from trajopt.results.verification import geometry
from trajopt.results.verification.ends import End
from trajopt.results.verification.engine import timing_checks
from trajopt.results.verification.geometry import MASS, POSITION, TIME, VELOCITY, Array, largest, length, unit
from trajopt.results.verification.limits import limit_checks
from trajopt.results.verification.outcome import Check
from trajopt.results.verification.replay import Replay
from trajopt.results.verification.track import EDGE_BLUR, Track

_DELTA_V = TIME + 1


def transfer_checks(track: Track, departure: End, arrival: End) -> Iterator[Check]:
    yield from _boundary(track, departure, arrival)
    replay = _steered_replay(track)
    yield from _defects(track, replay)
    yield from _path(track, replay)
    yield from timing_checks(track)
    yield from limit_checks(track, replay)


def _boundary(track: Track, departure: End, arrival: End) -> Iterator[Check]:
    problem, limit = track.solution.problem, 10 * track.tolerance
    first, last = departure.point, arrival.point
    yield Check("miss at the start", largest(departure.miss, abs(first[TIME]), abs(first[MASS] - 1)), limit)
    yield Check("miss at the target", arrival.miss, max(limit, arrival.blur))
    if duration_s := problem.objective.duration_s:
        yield Check("duration", largest(abs(last[TIME] * track.world.time_s / duration_s - 1)), limit)
    if (revolutions := problem.objective.revolutions) is not None:
        flown = math.floor(np.ptp(track.elements[geometry.LONGITUDE]) / math.tau)
        yield Check("revolutions", float(abs(flown - revolutions)), 0.0)
    if dry_mass_kg := problem.spacecraft.dry_mass_kg:
        yield Check("dry mass", largest(dry_mass_kg / track.world.mass_kg - last[MASS]), limit)
    if problem.objective.planar:
        sideways = geometry.dot(track.direction, unit(geometry.momentum(track.points)))
        yield Check("thrust out of plane", largest(np.abs(sideways)), 1e-9)


def _steered_replay(track: Track) -> Replay:
    world, starts, time = track.world, track.starts, track.points[TIME]
    cubics: Array = np.zeros((4, 3, len(time)))
    cubics[-1] = 1.0
    for first, last in zip(track.first_rows, track.last_rows, strict=True):
        if track.throttle[first]:
            spline = CubicSpline(time[first : last + 1], track.direction[:, first : last + 1].T)
            cubics[..., first:last] = spline.c.transpose(0, 2, 1)
    cubics, throttle, start_time = cubics.take(starts, axis=2), track.throttle[starts], time[starts]

    def rates(point: Array, some: Array) -> Array:
        thrust, flow = (throttle[some] * part for part in world.engine(point))
        push = thrust / point[MASS]
        (cubic, square, slope, level), since = cubics.take(some, axis=2), point[TIME] - start_time[some]
        pull = world.acceleration(point) + push * unit(((cubic * since + square) * since + slope) * since + level)
        return np.vstack([point[VELOCITY], pull, -flow, np.ones_like(push), push])

    rows = np.vstack([track.points, track.solution.table["delta_v_km_s"] / world.speed_km_s])
    scales = geometry.sizes(rows[:, starts])[[*range(_DELTA_V), VELOCITY.start]]
    return Replay(rates, rows[:, starts], rows[:, starts + 1], scales)


def _defects(track: Track, replay: Replay) -> Iterator[Check]:
    """A spline of the direction is a little off, so defects are measured against the work of the engine."""
    defects, scales = replay.defects, geometry.sizes(track.points[:, track.starts])
    gained = np.diff(track.solution.table["delta_v_km_s"])[track.starts] / track.world.speed_km_s
    # A slip in position is worth the speed that makes it in a radian of the orbit.
    slips = length(defects[VELOCITY]) + length(defects[POSITION]) / scales[TIME]
    floor = 1e-7 * scales[VELOCITY.start]
    total = np.abs(gained).sum() + floor.sum()
    yield Check("replay: worst defect", largest(slips / (np.maximum(gained, gained.mean()) + floor)), 1e-3)
    yield Check("replay: summed defects", largest(slips.sum() / total), 1e-4)
    yield Check("replay: mass", largest(np.abs(defects[MASS]).sum()), 1e-7)
    yield Check("replay: delta-v", largest(np.abs(defects[_DELTA_V]).sum() / total), 1e-6)


def _path(track: Track, replay: Replay) -> Iterator[Check]:
    world, solution = track.world, track.solution
    kinds = track.interval_kinds
    lowest = replay.least(lambda point: length(point[POSITION]), np.ones(len(kinds), bool))
    yield Check("under the surface", largest(1 - lowest / world.radius), 10 * track.tolerance)
    stated = world.radius + solution.lowest_altitude_km / world.length_km
    yield Check("lowest altitude", largest(abs(stated / lowest - 1)), 1e-4)
    if not world.zones and not np.isin(kinds, ("eclipse", "zone", "low power")).any():
        return
    limit = max(EDGE_BLUR, 10 * track.tolerance)
    zones = [track.scaled_zone(index) for index in range(len(world.zones))]
    depths = [-replay.least(psi, kinds == "thrust") for psi in zones]
    if world.power_zones:
        yield Check("thrust with too little power", largest(depths.pop(world.power_zones[0])), limit)
    if depths or not world.power_zones:
        yield Check("thrust in shadow", largest(depths), limit)
    # A result that does not count its zone passes is an older one, which calls every forced coast an eclipse.
    eclipsing = None if solution.zone_passes is None else world.shadow_zones
    mislabelled = [
        -replay.least(lambda point: -track.clearance(point, eclipsing), kinds == "eclipse"),
        -replay.least(lambda point: -track.clearance(point, world.user_zones), kinds == "zone"),
        -replay.least(lambda point: track.clearance(point, range(world.user_zones.start)), kinds == "zone"),
        -replay.least(lambda point: -track.clearance(point, world.power_zones), kinds == "low power"),
    ]
    for index, psi in enumerate(zones):
        on_edge = track.last_rows[[arc.zone == index for arc in solution.arcs]]
        touches = np.array([arc.ended_by == "touch" for arc in solution.arcs if arc.zone == index], bool)
        off_edge = np.abs(psi(track.points[:, on_edge[~touches]]))
        mislabelled += [-replay.least(psi, np.isin(kinds, ("coast", "wait"))), largest(off_edge)]
    if world.thruster:
        on_cap = track.points[POSITION, track.last_rows[[arc.ended_by == "power cap" for arc in solution.arcs]]]
        mislabelled.append(largest(np.abs(length(on_cap) / world.thruster.cap_radius - 1)))
    yield Check("edges of the power" if world.thruster else "eclipse times", largest(mislabelled), limit)
