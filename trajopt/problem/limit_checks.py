"""Checks that the floor and the ceiling fit the body, each other and the two ends."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from trajopt.errors import InputError
from trajopt.orbits.bodies import AU_KM
from trajopt.problem.end_radii import Radius, end_elements, end_radii, has_fixed_place
from trajopt.problem.first_apse import must_pass
from trajopt.problem.known_elements import apses_km
from trajopt.problem.layout import LIMIT_KEYS
from trajopt.problem.missions import is_mission
from trajopt.problem.orbit_forms import Planet
from trajopt.problem.parts import Statement, has_custom_force
from trajopt.problem.radius_limits import radius_limits

_ON_LIMIT = 1e-9


@dataclass(frozen=True)
class _Limit:
    """A stated floor or ceiling. Its messages measure from the surface or from the centre, as its key does."""

    problem: Statement
    name: str
    radius_km: float

    @property
    def key(self) -> str:
        return f"limits.{self.name}"

    @property
    def is_ceiling(self) -> bool:
        return self.name.startswith("max")

    @property
    def apse(self) -> str:
        return "apoapsis" if self.is_ceiling else "periapsis"

    @property
    def fix(self) -> str:
        return "raise the ceiling" if self.is_ceiling else "lower the floor"

    def is_broken_at(self, radius_km: float) -> bool:
        excess = radius_km / self.radius_km - 1
        return (excess if self.is_ceiling else -excess) > _ON_LIMIT

    def shown(self, radius_km: float) -> str:
        if radius_km == math.inf:
            return "infinity, since the orbit is open"
        is_altitude = self.name.endswith("altitude")
        size_km = radius_km - is_altitude * self.problem.body.radius_km
        size = f"{size_km / AU_KM:.10g} au" if size_km > 0.1 * AU_KM else f"{size_km:.10g} km"
        return f"{'an altitude' if is_altitude else 'a radius'} of {size}"

    def other_reading(self, radius_km: float) -> str:
        """A hint, if the same number under the rival key would allow this radius."""
        surface_km = self.problem.body.radius_km
        if self.name == "max_radius" and radius_km <= self.radius_km + surface_km:
            return "; if an altitude was meant, write max_altitude"
        if self.name == "min_altitude" and surface_km <= self.radius_km - surface_km <= radius_km:
            return "; if a distance from the centre was meant, write min_radius"
        return ""


def check_limits(problem: Statement) -> None:
    limits = _stated(problem)
    for limit in limits:
        _check_above_surface(limit)
    if len(limits) == 2 and limits[0].radius_km >= limits[1].radius_km:
        floor, ceiling = limits
        reason = f"is {floor.shown(floor.radius_km)}, and {ceiling.key} is {floor.shown(ceiling.radius_km)}"
        raise InputError(f"{reason}; put the floor under the ceiling", floor.key)
    for end in ("initial", "target"):
        for limit in limits:
            if radii := end_radii(problem, end):
                _check_end(limit, radii.high if limit.is_ceiling else radii.low, end)
            if limit.is_ceiling:
                _check_shape(limit, end)
    for limit in () if is_mission(problem) else limits:  # its launcher, date or thruster may change the first apse
        _check_first_apse(limit)


def limit_doubts(problem: Statement) -> Iterator[str]:
    """A warning for each limit that holds on arrival at a fixed point, and is broken on the coast from there."""
    for limit in () if isinstance(problem.target, Planet) else _stated(problem):
        apse_km = getattr(apses_km(end_elements(problem, "target")), limit.apse)
        if limit.is_broken_at(apse_km):
            yield (
                f"{limit.key}: is {limit.shown(limit.radius_km)}, and the target's {limit.apse} is at "
                f"{limit.shown(apse_km)}; the limit holds only until arrival"
            )


def _stated(problem: Statement) -> list[_Limit]:
    """The floor, then the ceiling."""
    names = [name for name in LIMIT_KEYS if getattr(problem.limits, f"{name}_km") is not None]
    if not names:
        return []
    floor_km, ceiling_km, _ = radius_limits(problem)
    return [_Limit(problem, name, ceiling_km if name.startswith("max") else floor_km) for name in names]


def _check_above_surface(limit: _Limit) -> None:
    surface_km = limit.problem.body.radius_km
    if limit.radius_km > surface_km or (limit.radius_km == surface_km and not limit.is_ceiling):
        return
    if limit.name.endswith("altitude"):
        least = "greater than 0" if limit.is_ceiling else "0 or more"
        raise InputError(f"must be {least}, not {limit.radius_km - surface_km:.7g} km", limit.key)
    raise InputError(
        f"is {limit.radius_km:.7g} km from the centre, and the surface is at {surface_km:.7g} km; "
        f"if an altitude was meant, write {limit.name.replace('radius', 'altitude')}",
        limit.key,
    )


def _check_end(limit: _Limit, radius: Radius, end: str) -> None:
    if limit.is_broken_at(radius.km):
        raise InputError(
            f"is {limit.shown(limit.radius_km)}, and {radius.key} puts {radius.what} at {limit.shown(radius.km)}; "
            f"{limit.fix}, or change [{end}]{limit.other_reading(radius.km)}",
            limit.key,
        )


def _check_shape(ceiling: _Limit, end: str) -> None:
    """An orbit of free size may be too eccentric to fit between the two limits at any size."""
    problem = ceiling.problem
    known = end_elements(problem, end)
    if "p" in known or not 0 < (e := known.get("e", 0.0)) < 1 or has_fixed_place(problem, end):
        return
    floor_km = radius_limits(problem).floor_km
    if ceiling.is_broken_at(apoapsis_km := floor_km * (1 + e) / (1 - e)):
        raise InputError(
            f"is {ceiling.shown(ceiling.radius_km)}, and {end}.e = {e:.7g} puts the apoapsis at "
            f"{ceiling.shown(apoapsis_km)} even with the periapsis on the floor; {ceiling.fix}, or change [{end}]",
            ceiling.key,
        )


def _check_first_apse(limit: _Limit) -> None:
    problem = limit.problem
    start = end_elements(problem, "initial")
    if has_custom_force(problem) or problem.drag is not None or not start.keys() >= {"p", "e", "true_anomaly"}:
        return
    apse_km = getattr(apses_km(start), limit.apse)
    if limit.is_broken_at(apse_km) and must_pass(problem, start, limit.radius_km, outward=limit.is_ceiling):
        raise InputError(
            f"is {limit.shown(limit.radius_km)}, and [initial] is heading for its {limit.apse} at "
            f"{limit.shown(apse_km)}; full thrust cannot mend that in time, so {limit.fix}, raise spacecraft.thrust, "
            f"or change [initial]{limit.other_reading(apse_km)}",
            limit.key,
        )
