"""`trajopt.find_eclipses`: from an orbit or a transfer to its eclipses."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from trajopt.eclipses import sky
from trajopt.eclipses.coasting import coast_tracks
from trajopt.eclipses.crossings import SHORTEST_PASS_S, passes
from trajopt.eclipses.rows import beta_deg, joined, rows_along
from trajopt.eclipses.shadows import Shadow
from trajopt.eclipses.study import EclipseStudy
from trajopt.eclipses.track import PLACE, POSITION, TIME, Track, lengths
from trajopt.errors import InputError
from trajopt.problem import limits
from trajopt.problem.coast import Coast, coast_of, load_coast
from trajopt.problem.dates import ADD_EPOCH
from trajopt.problem.known_elements import known_elements, period_s
from trajopt.problem.model import CircularSun, Problem
from trajopt.problem.plausibility import doubts
from trajopt.results.arcs import spells
from trajopt.results.calendar import DAY_S, dates
from trajopt.results.export.states import row_states, states_at
from trajopt.results.solution import Solution

_CONES = ("penumbra", "umbra")
_LONGEST_S = 1000 * 365.25 * DAY_S
_LEAST_BETA_SAMPLES, _BETA_SAMPLES_A_DAY, _MOST_BETA_SAMPLES = 500, 4, 50_000
_EARTH_J2, _NOTABLE_TURN_DEG = 0.00108263, 10.0  # only to warn by
_NEAR_SURFACE = 1.1  # in radii: between nodes that are all higher, a flight cannot reach the surface


def find_eclipses(
    source: Problem | Solution | str | os.PathLike[str],
    duration_s: float | None = None,
    *,
    overrides: Iterable[str] = (),
) -> EclipseStudy:
    """Find every eclipse of a coasting orbit, or of a solved transfer.

    Parameters
    ----------
    source
        A problem file or a `Problem`, whose initial orbit then coasts under its forces; a file needs no spacecraft or
        target. Or a `Solution`, whose whole flight is searched.
    duration_s
        How long the orbit coasts, in s. Leave it out for a solution.
    overrides
        Changes to a file's keys, such as "initial.raan=90 deg".

    Returns
    -------
    EclipseStudy
        The passes through each shadow, and the beta angle. Its `warnings` are also given as Python warnings.

    Raises
    ------
    InputError
        If the orbit is not stated whole, there is no Sun, or the duration is missing or too long.
    """
    study = study_of(source, duration_s, overrides)
    for warning in study.warnings:
        warnings.warn(warning, stacklevel=2)
    return study


def study_of(source: object, duration_s: float | None, overrides: Iterable[str]) -> EclipseStudy:
    """As `find_eclipses`, for a caller that shows the warnings itself."""
    if not isinstance(source, Problem | Solution | str | os.PathLike):
        raise InputError("must be the path of a problem file, a Problem or a Solution", "source")
    if overrides and isinstance(source, Problem | Solution):
        raise InputError("changes only a problem file; leave it out", "overrides")
    if isinstance(source, Solution):
        if duration_s is not None:
            raise InputError("does not go with a result, whose whole flight is searched; leave it out", "duration_s")
        return _of_transfer(source)
    coast = coast_of(source) if isinstance(source, Problem) else load_coast(source, overrides)
    duration_s = _checked_duration(coast, duration_s)
    return _study(
        coast, coast_tracks(coast, duration_s), 0.0, duration_s, [*doubts(coast), *_lack_of_j2(coast, duration_s)]
    )


def _checked_duration(coast: Coast, duration_s: float | None) -> float:
    if duration_s is None:
        raise InputError("is missing; say how long the orbit coasts", "duration_s")
    duration_s, a_km = (
        limits.positive(duration_s, "duration_s", "s"),
        known_elements(coast.initial, coast.body).get("a", 0.0),
    )
    longest_s = min(limits.MAX_REVOLUTIONS * period_s(coast.body, a_km), _LONGEST_S) if a_km > 0 else _LONGEST_S
    if duration_s > longest_s:
        limit = f"{limits.MAX_REVOLUTIONS} revolutions or 1000 years"
        raise InputError(f"is past the limit of {limit}; shorten it to {longest_s // DAY_S:.0f} days", "duration_s")
    return duration_s


def _lack_of_j2(coast: Coast, duration_s: float) -> Iterator[str]:
    """Under the real Sun, a real orbit about Earth is meant."""
    body, known = coast.body, known_elements(coast.initial, coast.body)
    if coast.forces.zonal or body.name != "earth" or isinstance(coast.sun, CircularSun) or known.get("a", 0.0) <= 0:
        return
    turn_deg = 1.5 * _EARTH_J2 * (body.radius_km / known["p"]) ** 2 * 360 * duration_s / period_s(body, known["a"])
    if turn_deg > _NOTABLE_TURN_DEG:
        yield (
            f"forces.zonal: is missing, and J2 would turn this orbit by some {turn_deg:.0f} deg in this time; "
            f"add zonal = [{_EARTH_J2}] under [forces], or zonal = [0] if no J2 is meant"
        )


def _of_transfer(solution: Solution) -> EclipseStudy:
    problem = solution.problem
    solution._require_exact("eclipse times")
    if solution.status == "failed":
        raise InputError("this result is a failed attempt, not a transfer, so it has no eclipses to list")
    if problem.body.name == "sun":
        raise InputError("there are no eclipses about the Sun; give a transfer about a planet or the Moon")
    if not isinstance(problem.sun, CircularSun) and not (problem.epoch and problem.body.name):
        raise InputError(f"this transfer has no Sun; name its body and {ADD_EPOCH}, then solve it again")

    def at(t_s: np.ndarray) -> np.ndarray:
        return np.column_stack([t_s, t_s, states_at(solution, t_s)])

    t_s, rows = np.unique(solution.table["t_s"], return_index=True)
    track = Track(np.column_stack([t_s, t_s, row_states(solution)[rows]]), at)
    return _study(problem, [track], solution.departure_s, float(t_s[-1]), (), spells(solution.arcs, "eclipse"))


def _study(
    problem: Problem,
    tracks: Iterable[Track],
    start_s: float,
    duration_s: float,
    cautions: Sequence[str],
    engine_off: Sequence[tuple[float, float]] | None = None,
) -> EclipseStudy:
    centre, mu = sky.central_body(problem, start_s, duration_s), problem.body.mu_km3_s2
    shadows, cautions = [Shadow(centre, ("cylinder",) if problem.shadow == "cylinder" else _CONES, mu)], [*cautions]
    try:
        if other := sky.other_body(problem, start_s, duration_s):
            shadows.append(Shadow(other, _CONES, mu))
    except ValueError as error:
        cautions.append(f"epoch: the Moon's shadow is left out, since {error}")

    count = int(np.clip(_BETA_SAMPLES_A_DAY * duration_s / DAY_S, _LEAST_BETA_SAMPLES, _MOST_BETA_SAMPLES))
    even_s, pieces, samples, landing = np.linspace(0, duration_s, count + 1), [], [], None
    for whole in tracks:
        landing = None if engine_off is not None else _landing(whole, replace(shadows[0], kinds=("surface",)))
        track = whole if landing is None else _until(whole, landing)
        pieces += [rows for shadow in shadows for rows in rows_along(track, shadow, centre.sun)]
        samples.append(_near_times(track, even_s))
        if landing is not None:
            break
    end_s = float(track.nodes[-1, TIME])
    if end_s < duration_s - SHORTEST_PASS_S:
        altitude_km = lengths(track.nodes[-1:, POSITION])[0] - problem.body.radius_km
        lost = f"can be followed no farther, at an altitude of {altitude_km:.0f} km,"
        fate = lost if landing is None else "meets the surface"
        cautions.append(f"initial: the orbit {fate} after {end_s / DAY_S:.6g} days, and the study ends there")
        duration_s = end_s

    rows, points = joined(pieces), np.vstack([*samples, track.nodes[-1:]])
    if engine_off is not None and problem.shadow:
        rows = _without_touches(rows, (rows["body"] == centre.name) & (rows["kind"] == problem.shadow), engine_off)
    return EclipseStudy(
        name=problem.name,
        bodies=tuple(shadow.occulter.name for shadow in shadows),
        duration_s=duration_s,
        table=_table(problem, rows, start_s, end_s),
        beta={"t_s": points[:, TIME].copy(), "beta_deg": beta_deg(points, centre.sun)},
        warnings=tuple(cautions),
    )


def _landing(track: Track, surface: Shadow) -> np.ndarray | None:
    """The point where the track first meets the surface."""
    if lengths(track.nodes[:, POSITION]).min() > _NEAR_SURFACE * surface.occulter.radius_km:
        return None
    ((entries, _),) = passes(track, surface)
    return np.asarray(entries[0]) if len(entries) else None


def _until(track: Track, end: np.ndarray) -> Track:
    return replace(track, nodes=np.vstack([track.nodes[track.nodes[:, PLACE] < end[PLACE]], end]))


def _near_times(track: Track, t_s: np.ndarray) -> np.ndarray:
    """A point near each of the times that falls on the track, short of its end."""
    within = t_s[(t_s >= track.nodes[0, TIME]) & (t_s < track.nodes[-1, TIME] - SHORTEST_PASS_S)]
    return track.at(np.interp(within, track.nodes[:, TIME], track.nodes[:, PLACE])) if len(within) else track.nodes[:0]


def _without_touches(rows: np.ndarray, is_own: np.ndarray, engine_off: Sequence[tuple[float, float]]) -> np.ndarray:
    """A transfer may touch its own shadow, or end on its edge. It then lies inside by no more than the tolerance."""
    starts_s, ends_s = np.reshape(engine_off, (-1, 2)).T
    overlaps = np.searchsorted(starts_s, rows["exit_s"]) > np.searchsorted(ends_s, rows["entry_s"], side="right")
    return np.asarray(rows[overlaps | ~is_own])


def _table(problem: Problem, rows: np.ndarray, start_s: float, end_s: float) -> dict[str, np.ndarray]:
    table = {name: rows[name].copy() for name in ("body", "kind", "entry_s", "exit_s")}
    table["duration_s"] = rows["exit_s"] - rows["entry_s"]
    for edge in ("entry", "exit") if problem.epoch else ():
        assert problem.epoch is not None
        stamps = dates(problem.epoch, start_s + rows[f"{edge}_s"], "UTC") if len(rows) else []
        table[f"{edge}_utc"] = np.array(stamps, dtype=str)
    table |= {name: rows[name].copy() for name in ("beta_deg", "least_sunlight")}
    return table | {"truncated": ((rows["entry_s"] <= 0) | (rows["exit_s"] >= end_s)).astype(int)}
