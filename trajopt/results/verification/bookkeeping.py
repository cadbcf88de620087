"""Whether the three files, and the columns of each, tell one story."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from trajopt.orbits.bodies import G0_KM_S2
from trajopt.results.columns import THRUSTER_COLUMNS
from trajopt.results.sample import COSTATE_NAMES
from trajopt.results.verification import geometry
from trajopt.results.verification.geometry import LONGITUDE, MASS, TIME, cross, largest, sizes, unit
from trajopt.results.verification.outcome import Check
from trajopt.results.verification.thruster import SolarThruster
from trajopt.results.verification.track import Track

_ROUNDING = 1e-9
_OFF_EDGE = ("arrival", "switching function", "limit touch", "restart", "power cap", "assist")


def order_of_rows(track: Track) -> Check:
    """The count of faults that would leave the other checks without a meaning."""
    arcs, zones = track.solution.arcs, len(track.world.zones)
    advance = np.diff(track.elements[[LONGITUDE, TIME]])[:, track.starts]
    faults = [
        not np.array_equal(track.arc[track.first_rows], np.arange(len(arcs))),
        [arc.index for arc in arcs] != list(range(len(arcs))),
        any(arc.zone is not None and not 0 <= arc.zone < zones for arc in arcs),
        any(arc.limit is not None and arc.limit not in track.world.limits for arc in arcs),
        np.count_nonzero(track.is_assist) != len(track.solution.problem.assists),
        np.any(track.first_rows == track.last_rows),
        not (np.all(advance[1] > 0) and np.all(np.abs(advance[0]) < 1)),  # normal thrust can turn the longitude back
        not (np.isfinite(track.elements).all() and np.all(track.points[MASS] > 0)),
    ]
    return Check("order of rows", float(sum(map(bool, faults))), 0.0)


def bookkeeping(track: Track) -> Iterator[Check]:
    solution, joints = track.solution, track.joints
    should_thrust = np.array([arc.kind == "thrust" for arc in solution.arcs])[track.arc.astype(int)]
    yield Check("throttle", largest(np.abs(track.throttle - should_thrust)), 0.0)
    gaps = np.abs(track.points[:, joints + 1] - track.points[:, joints]) / sizes(track.points[:, joints])
    gaps[geometry.STATE, track.is_assist] = 0.0  # each side is held to the planet instead
    turns = np.abs(np.diff(track.elements[LONGITUDE])[joints])
    turns[track.is_assist] //= math.pi
    yield Check("breaks between arcs", largest(gaps, turns), _ROUNDING)
    yield Check("element columns", _element_columns(track), _ROUNDING)
    yield Check("thrust columns", _thrust_columns(track), _ROUNDING)
    if track.world.thruster:
        yield Check("power columns", _power_columns(track, track.world.thruster), _ROUNDING)
    yield Check("arcs against rows", _arcs(track), _ROUNDING)
    yield Check("summary against rows", _summary(track), _ROUNDING)


def _element_columns(track: Track) -> float:
    points, (a_km, e) = track.points, track.columns("a_km", "e")
    rebuilt = geometry.point_of(track.elements, turned=track.solution.turned_axes)
    i, raan, argp = np.radians(track.columns("i_deg", "raan_deg", "argp_deg"))
    node = np.array([np.cos(raan), np.sin(raan), np.zeros_like(raan)])
    normal = np.array([node[1] * np.sin(i), -node[0] * np.sin(i), np.cos(i)])
    return largest(
        np.abs(rebuilt - points) / sizes(points),
        np.abs(track.world.length_km / a_km - geometry.inverse_axis(points)) * geometry.length(points[:3]),
        np.abs(normal - unit(geometry.momentum(points))),
        np.abs(e * (node * np.cos(argp) + cross(normal, node) * np.sin(argp)) - geometry.eccentricity(points)),
    )


def _thrust_columns(track: Track) -> float:
    points, (alpha, beta) = track.points, np.radians(track.columns("alpha_deg", "beta_deg"))
    outward, normal = unit(points[geometry.POSITION]), unit(geometry.momentum(points))
    aim = np.cos(beta) * (np.sin(alpha) * outward + np.cos(alpha) * cross(normal, outward)) + np.sin(beta) * normal
    full_n = track.world.thrust(points) * track.world.force_n
    wrong_n = np.abs(track.solution.table["thrust_n"] - track.throttle * full_n)
    return largest(np.abs(aim - track.direction), wrong_n / largest(full_n))


def _power_columns(track: Track, thruster: SolarThruster) -> float:
    points, world = track.points, track.world
    isp_s = world.speed_km_s / world.flow_per_thrust(points) / G0_KM_S2
    found = np.array([thruster.available_kw(points), track.throttle * thruster.input_kw(points), isp_s])
    sizes = [[largest(np.abs(column)) or 1.0] for column in found]
    return largest(np.abs(track.columns(*THRUSTER_COLUMNS) - found) / sizes)


def _arcs(track: Track) -> float:
    arcs, table, misses = track.solution.arcs, track.solution.table, []
    ends = {name: (column[track.first_rows], column[track.last_rows]) for name, column in table.items()}
    for field, column, found in (
        *(("start_s", "t_s", ends["t_s"][0]), ("end_s", "t_s", ends["t_s"][1])),
        ("start_longitude_rad", "true_longitude_rad", ends["true_longitude_rad"][0]),
        ("end_longitude_rad", "true_longitude_rad", ends["true_longitude_rad"][1]),
        ("delta_v_km_s", "delta_v_km_s", -np.subtract(*ends["delta_v_km_s"])),
        ("propellant_kg", "mass_kg", np.subtract(*ends["mass_kg"])),
    ):
        stated = np.array([getattr(arc, field) for arc in arcs])
        misses.append(np.abs(stated - found) / (largest(np.abs(table[column])) or 1.0))
    # Two events that coincide to rounding share one ending, so only what holds even then is asked.
    mislabelled = [
        (arc.ended_by == "arrival") != (arc is arcs[-1])
        or (arc.zone is None) != (arc.ended_by in _OFF_EDGE)
        or (arc.limit is not None) != (arc.ended_by == "limit touch")
        or (arc.ended_by.endswith("exit") and arc.kind not in ("eclipse", "zone"))
        or (arc.ended_by == "power return" and arc.kind != "low power")
        or (arc.ended_by.startswith("power") and track.world.thruster is None)
        or (arc.ended_by == "switching function" and track.solution.problem.objective.minimize == "time")
        for arc in arcs
    ]
    return largest(*misses, float(any(mislabelled)))


def _zone_passes(track: Track) -> int:
    """An eclipse or low power may hide a zone, so there the middle row is asked."""
    middles = track.points[:, (track.first_rows + track.last_rows) // 2]
    within = track.clearance(middles, track.world.user_zones) < 0
    arcs = track.solution.arcs
    inside = (arc.kind == "zone" or (arc.kind in ("eclipse", "low power") and bool(within[arc.index])) for arc in arcs)
    return sum(stays for stays, _ in groupby(inside))


def _summary(track: Track) -> float:
    solution, table, world = track.solution, track.solution.table, track.world
    spells = [kind for kind, _ in groupby(arc.kind for arc in solution.arcs)]
    delta_v, turn = table["delta_v_km_s"], np.diff(table["true_longitude_rad"][[0, -1]]).item()
    first_costates = np.array([table[name][0] for name in COSTATE_NAMES])
    cost = "minus final mass" if world.has_mass_flow else "impulse"
    misses = [
        solution.time_of_flight_s / table["t_s"][-1] - 1,
        (solution.final_mass_kg - table["mass_kg"][-1]) / world.mass_kg,
        (solution.propellant_kg + table["mass_kg"][-1]) / world.mass_kg - 1,
        *np.array([delta_v[0], solution.delta_v_km_s - delta_v[-1]]) / (delta_v[-1] or 1.0),
        solution.revolutions * math.tau / turn - 1,
        solution.eclipses != spells.count("eclipse"),
        solution.zone_passes not in (None, _zone_passes(track)),
        # The greatest thrust may fall between two rows, so they only bound it.
        max(0.0, table["thrust_n"].max() - (solution.greatest_thrust_n or 0.0)) / (largest(table["thrust_n"]) or 1.0),
        solution.thrust_arcs != spells.count("thrust"),
        *(solution.initial_costates - first_costates) / (largest(np.abs(first_costates)) or 1.0),
        *(solution.units.time_s / world.time_s - 1, solution.units.mass_kg / world.mass_kg - 1),
        solution.costates_of != ("time" if solution.problem.objective.minimize == "time" else cost),
    ]
    return largest(np.abs(misses))
