"""Everything that is reported of a formation: bounds, holding thrust, time history and warnings."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from fractions import Fraction

import numpy as np

from trajopt.errors import InputError
from trajopt.orbits.arrays import Array
from trajopt.relative.exact import bounds
from trajopt.relative.extremes import maximise
from trajopt.relative.formation import Formation
from trajopt.relative.orbit import DisplacedOrbit
from trajopt.relative.paper import doubt, quiet_first_order_position_km, quiet_paper_bounds
from trajopt.relative.ranges import Bounds, ComponentBounds, Range

CRAFT = ("chief", "deputy")

_ROWS_PER_REVOLUTION = 128
# Lengths of the history, in revolutions of the slower craft, the faster one, and the faster one.
_USUAL_QUASI_PERIODIC = 10
_LONGEST_UNASKED = 100
_LONGEST = 2000
# Mean motions this near a ratio of small numbers drift by under a degree in three thousand revolutions.
_NEAR_RESONANCE = 1e-6
_SMALL_NUMBER = 12


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """`history` maps each column's name to its values; `holding_km_s2` maps each craft to its least and most thrust."""

    formation: Formation
    bounds: Bounds
    paper_bounds: ComponentBounds | None
    holding_km_s2: dict[str, tuple[float, float]]
    history: dict[str, Array]
    warnings: list[str]


def analyse(formation: Formation, *, duration_s: float | None = None, paper: bool = False) -> Analysis:
    """Analyse a formation; with `paper`, by the paper's model as well."""
    times = _history_times(formation, duration_s)
    approximate = quiet_paper_bounds(formation) if paper else None
    exact = bounds(formation)
    warnings = [_contact(formation, exact), _unstated_resonance(formation), doubt(formation) if paper else None]
    return Analysis(
        formation=formation,
        bounds=exact,
        paper_bounds=approximate,
        holding_km_s2={craft: _holding_range(getattr(formation, craft), formation.mu_km3_s2) for craft in CRAFT},
        history=_history(formation, times, first_order=paper and formation.resonance is not None),
        warnings=[warning for warning in (*formation.warnings, *warnings) if warning],
    )


def by_name(ranges: ComponentBounds) -> dict[str, Range]:
    """Each quantity's range under its name."""
    return {field.name: getattr(ranges, field.name) for field in fields(ranges)}


def check_duration(formation: Formation, duration_s: float, key: str) -> None:
    """Refuse a history that is empty or too long to write."""
    longest = _LONGEST * min(formation.chief.period_s, formation.deputy.period_s)
    if not 0 < duration_s <= longest:
        raise InputError(f"must be positive and at most {_LONGEST} revolutions ({longest / 86400:.6g} day)", key)


def _history_times(formation: Formation, duration_s: float | None) -> Array:
    orbits = formation.chief, formation.deputy
    faster, slower = sorted(orbit.period_s for orbit in orbits)
    if duration_s is None:
        duration_s = min(formation.period_s or _USUAL_QUASI_PERIODIC * slower, _LONGEST_UNASKED * faster)
    check_duration(formation, duration_s, "duration_s")
    times = np.linspace(0, duration_s, _ROWS_PER_REVOLUTION * math.ceil(duration_s / faster - 1e-9) + 1)
    for orbit in orbits:
        # Even times alone would cut the corner at the periapsis of an eccentric orbit.
        if orbit._is_slender:
            times = np.union1d(times, orbit._sample_times_s(duration_s, _ROWS_PER_REVOLUTION))
    return times


def _history(formation: Formation, times: Array, *, first_order: bool) -> dict[str, Array]:
    longitudes = formation.longitudes_rad(times)
    x, y, z = formation.position_at_longitudes_km(*longitudes).T
    planar = np.hypot(x, y)
    distance = np.hypot(planar, z)
    columns = {
        "t_s": times,
        "x_km": x,
        "y_km": y,
        "z_km": z,
        "distance_km": distance,
        "elevation_deg": np.where(distance > formation._contact_km, np.degrees(np.arctan2(z, planar)), np.nan),
        "chief_true_longitude_rad": longitudes[0],
        "deputy_eccentric_longitude_rad": longitudes[1],
    }
    for craft in CRAFT:
        radial, _, normal = getattr(formation, craft).holding_acceleration_km_s2(times, formation.mu_km3_s2).T
        columns |= {f"{craft}_radial_km_s2": radial, f"{craft}_normal_km_s2": normal}
    if first_order:
        approximate = quiet_first_order_position_km(formation, times).T
        columns |= {f"first_order_{axis}_km": values for axis, values in zip("xyz", approximate, strict=True)}
    return columns


def _holding_range(orbit: DisplacedOrbit, mu: float) -> tuple[float, float]:
    def scores(t_s: Array) -> Array:
        size = np.linalg.norm(orbit.holding_acceleration_km_s2(t_s, mu), axis=-1)
        return np.array([-size, size])

    grid = orbit._sample_times_s(orbit.period_s, _ROWS_PER_REVOLUTION)
    noise = 1e-14 * mu / (orbit.p_km / (1 + orbit.e)) ** 2
    _, best = maximise(scores, grid, scores(grid), orbit.period_s, np.full(2, noise))
    least, most = (float(size) if size > noise else 0.0 for size in np.abs(best))
    return least, most


def _contact(formation: Formation, exact: Bounds) -> str | None:
    if exact.distance_km.least > formation._contact_km:
        return None
    meeting = "the two craft meet" if formation.resonance else "the orbits touch, so the craft can meet"
    return f"{meeting}; the elevation is undefined there, and its bounds leave that point out"


def _unstated_resonance(formation: Formation) -> str | None:
    if formation.resonance is not None:
        return None
    ratio = formation.chief.mean_motion_rad_s / formation.deputy.mean_motion_rad_s
    near = Fraction(ratio).limit_denominator(_SMALL_NUMBER)
    if near.numerator > _SMALL_NUMBER or abs(near / ratio - 1) > _NEAR_RESONANCE:
        return None
    return (
        f"the mean motions stand at {near.numerator}:{near.denominator}, but these bounds are for quasi-periodic "
        f"motion and may be far wider; add resonance = [{near.numerator}, {near.denominator}] under [motion]"
    )
