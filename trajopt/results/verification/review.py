"""Whether the summary's figures for a review are those of the rows. An older summary states none."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from trajopt.orbits.kepler import mean_to_true
from trajopt.problem.model import ClassicalOrbit, GeoSlot
from trajopt.problem.orbit_forms import is_mean
from trajopt.problem.plain_orbit import mean_sun
from trajopt.results.calendar import seconds_to
from trajopt.results.stored import MEAN_ELEMENT_NAMES
from trajopt.results.verification import geometry
from trajopt.results.verification.geometry import POSITION, STATE, TIME, VELOCITY, Z_AXIS, Array, cross, dot, largest
from trajopt.results.verification.mean_state import mean_state
from trajopt.results.verification.outcome import Check
from trajopt.results.verification.track import Track
from trajopt.results.verification.whole_states import slot_state, stated_state

_ROUNDING = 1e-9
_DATE_ROUNDING_S = 1e-5


def review_check(track: Track) -> Check:
    misses = [*_spells(track), *_dates(track), *_final_place(track)]
    return Check("figures for a review", largest(np.abs(misses)), _ROUNDING)


def _spells(track: Track) -> Iterator[float]:
    solution, t_s = track.solution, track.solution.table["t_s"]
    if solution.longest_eclipse_s is None and solution.shortest_burn_s is None:
        return
    lengths_s: dict[str, list[float]] = {"eclipse": [], "thrust": []}
    for kind, run in groupby(solution.arcs, lambda arc: arc.kind):
        indices = [arc.index for arc in run]
        lengths_s.setdefault(kind, []).append(t_s[track.last_rows[indices[-1]]] - t_s[track.first_rows[indices[0]]])
    yield ((solution.longest_eclipse_s or 0.0) - max(lengths_s["eclipse"], default=0.0)) / t_s[-1]
    yield ((solution.shortest_burn_s or 0.0) - min(lengths_s["thrust"], default=0.0)) / t_s[-1]


def _dates(track: Track) -> Iterator[float]:
    solution, epoch, duration_s = track.solution, track.solution.problem.epoch, track.solution.table["t_s"][-1]
    yield 0.0 if track.world.window else solution.departure_s / duration_s
    assists = ((assist.date_utc, assist.t_s) for assist in solution.assists)
    for stated, t_s in ((solution.departure_utc, 0.0), *assists, (solution.arrival_utc, duration_s)):
        if stated is not None:
            off_s = math.inf if epoch is None else abs(seconds_to(epoch, stated) - solution.departure_s - t_s)
            yield np.maximum(0.0, off_s - _DATE_ROUNDING_S) / duration_s


def _final_place(track: Track) -> Iterator[float]:
    """Each figure is turned back into a direction or a state, which the last row must have."""
    solution, world, end = track.solution, track.world, track.points[:, -1]
    if (longitude_deg := solution.final_east_longitude_deg) is not None:
        if world.problem.epoch is None:
            yield math.inf
        else:
            slot = slot_state(world, GeoSlot(longitude_rad=math.radians(longitude_deg)), end[TIME])
            yield _angle(end[POSITION], geometry.unit(slot[POSITION]), geometry.unit(slot[VELOCITY]))
    if is_mean(world.problem.target):
        end = mean_state(end, world.oblateness, world.pole)
    if solution.final_local_time_h is not None:
        start, rate = mean_sun(world.problem) or (math.nan, math.nan)
        raan = start + rate * end[TIME] * world.time_s + math.tau * (solution.final_local_time_h - 12) / 24
        node = np.array([np.cos(raan), np.sin(raan), 0.0])
        yield _angle(cross(Z_AXIS, geometry.momentum(end)), node, cross(Z_AXIS, node))
    if solution.final_mean_elements is not None:
        a_km, e, *angles_deg = (solution.final_mean_elements[name] for name in MEAN_ELEMENT_NAMES)
        i, raan, argp, anomaly = map(math.radians, angles_deg)
        orbit = ClassicalOrbit(
            a_km=a_km, e=e, i_rad=i, raan_rad=raan, argp_rad=argp, true_anomaly_rad=float(mean_to_true(anomaly, e))
        )
        yield from (stated_state(world, orbit) - end[STATE]) / geometry.sizes(end)[STATE]


def _angle(vector: Array, first_axis: Array, second_axis: Array) -> float:
    return float(np.arctan2(dot(vector, second_axis), dot(vector, first_axis)))
