"""The arcs of a transfer: stretches with one throttle and no costate jump."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby, takewhile
from typing import Literal

from trajopt.problem.missions import least_power_radius_km
from trajopt.problem.model import Problem
from trajopt.propagation.job import Mark, Outcome
from trajopt.propagation.trajectory import Leg
from trajopt.results.flown import Flown
from trajopt.symbolic.layout import CEILING, DELTA_V, FIRST_USER_LIMIT, FLOOR, MASS, TIME, L

Kind = Literal["thrust", "coast", "eclipse", "zone", "wait", "low power"]
Ending = Literal[
    "shadow entry",
    "shadow exit",
    "zone entry",
    "zone exit",
    "restart",
    "power cutoff",
    "power return",
    "power cap",
    "assist",
    "switching function",
    "touch",
    "limit touch",
    "arrival",
    "stopped",
]


@dataclass(frozen=True, kw_only=True)
class Arc:
    """A stretch of a transfer with one throttle and no costate jump.

    Attributes
    ----------
    index
        Its number, from 0.
    kind
        "thrust", or why the engine is off. A "coast" is chosen. An "eclipse" is forced by the shadow, a "zone" by a
        no-thrust zone of the user's alone, a "wait" by the restart delay alone, and "low power" by a thruster's least
        power.
    ended_by
        The event at its end, such as "shadow entry". A "restart" is where the delay runs out. At a "power cap" a
        thruster reaches or leaves its greatest power.
    zone
        The one whose edge ended the arc, or None. Zone 0 is the shadow, or that of low power, if there is one.
    start_s, end_s
        Its first and last time, in s from departure.
    start_longitude_rad, end_longitude_rad
        The true longitude at each, in rad and not wrapped.
    delta_v_km_s
        What it adds, in km/s.
    propellant_kg
        What it burns, in kg.
    xi
        The multiplier of the costate jump at its end, lam+ = lam- - xi grad psi; 0 where there is none.
    limit
        The one that a "limit touch" is of: "floor", "ceiling" or "path_constraints[n]".
    """

    index: int
    kind: Kind
    ended_by: Ending
    zone: int | None
    start_s: float
    end_s: float
    start_longitude_rad: float
    end_longitude_rad: float
    delta_v_km_s: float
    propellant_kg: float
    xi: float
    limit: str | None = None

    @property
    def duration_s(self) -> float:
        """How long it lasts, in s."""
        return self.end_s - self.start_s


def arcs_of(flown: Flown) -> tuple[Arc, ...]:
    units, nodes, arcs = flown.model.units, flown.trajectory.nodes, []
    forgone_until = _end_of_forgone_burn(flown)
    for index, leg in enumerate(flown.legs):
        start, end, final = nodes[leg.first].tolist(), nodes[leg.last].tolist(), index == len(flown.legs) - 1
        on_edge = not final and leg.zone >= 0 and leg.ended_by not in (Mark.CAP, Mark.ASSIST)
        limit = _limit(flown, leg.zone) if on_edge else None
        arcs.append(
            Arc(
                index=index,
                kind="coast" if leg.first < forgone_until else _kind(flown, leg),
                ended_by=_last_ending(flown) if final else _ending(flown, leg),
                zone=leg.zone if on_edge and limit is None else None,
                start_s=start[TIME] * units.time_s,
                end_s=end[TIME] * units.time_s,
                start_longitude_rad=start[L],
                end_longitude_rad=end[L],
                delta_v_km_s=(end[DELTA_V] - start[DELTA_V]) * units.speed_km_s,
                propellant_kg=(start[MASS] - end[MASS]) * units.mass_kg,
                xi=leg.xi * flown.scale * _psi_scale(flown, leg.zone) if on_edge else 0.0,
                limit=None if limit is None else limit_name(limit),
            )
        )
    return tuple(arcs)


def limit_name(limit: int) -> str:
    return {FLOOR: "floor", CEILING: "ceiling"}.get(limit, f"path_constraints[{limit - FIRST_USER_LIMIT}]")


def spells(arcs: Iterable[Arc], kind: Kind) -> list[tuple[float, float]]:
    """The start and end times of each unbroken run of arcs of a kind: a touch does not part a burn."""
    runs = [list(run) for found, run in groupby(arcs, lambda arc: arc.kind) if found == kind]
    return [(run[0].start_s, run[-1].end_s) for run in runs]


def zone_passes(flown: Flown) -> int:
    """The count of unbroken stays in the user's zones. An eclipse on the way does not part one."""
    inside = (any(_is_users(flown, zone) for zone in leg.zones) for leg in flown.legs)
    return sum(stays for stays, _ in groupby(inside))


def shadow_touches(arcs: Iterable[Arc], problem: Problem) -> list[Arc]:
    """The arcs that end by grazing the shadow, and not one of the user's zones."""
    return [arc for arc in arcs if arc.ended_by == "touch" and arc.zone == 0 and problem.shadow]


def _kind(flown: Flown, leg: Leg) -> Kind:
    if leg.thrusting:
        return "thrust"
    if any(_is_low_power(flown, zone) for zone in leg.zones):
        return "low power"
    if leg.zones:
        return "eclipse" if any(_is_shadow(flown, zone) for zone in leg.zones) else "zone"
    return "wait" if leg.waiting else "coast"


def _end_of_forgone_burn(flown: Flown) -> int:
    """A flight may begin by waiting out a sunlit spell that is too short to burn in. That is no restart delay."""
    waits = list(takewhile(lambda leg: leg.waiting and not leg.zones, flown.trajectory.legs))
    return waits[-1].last if waits and all(leg.ended_by != Mark.RESTART for leg in waits) else 0


def _is_shadow(flown: Flown, zone: int) -> bool:
    return zone == 0 and flown.model.problem.shadow is not None


def _is_low_power(flown: Flown, zone: int) -> bool:
    return zone == 0 and flown.model.problem.thruster is not None


def _is_users(flown: Flown, zone: int) -> bool:
    return not (_is_shadow(flown, zone) or _is_low_power(flown, zone))


def _limit(flown: Flown, zone: int) -> int | None:
    """The kernels number the limits on from the zones."""
    limit = zone - flown.model.structure.zone_count
    return limit if limit >= 0 else None


def _psi_scale(flown: Flown, zone: int) -> float:
    """The kernels rescale a user's psi; the published xi goes with psi as the user wrote it."""
    if (limit := _limit(flown, zone)) is not None:
        return flown.model.limit_scale(limit)
    if _is_low_power(flown, zone):  # the published psi is the distance within the edge
        return flown.model.units.length_km / least_power_radius_km(flown.model.problem)
    return 1.0 if _is_shadow(flown, zone) else flown.model[f"zone_scale_{zone}"]


def _ending(flown: Flown, leg: Leg) -> Ending:
    if leg.ended_by in (Mark.CAP, Mark.ASSIST):
        return "power cap" if leg.ended_by == Mark.CAP else "assist"
    if leg.ended_by in (Mark.ENTRY, Mark.EXIT) and _is_low_power(flown, leg.zone):
        return "power cutoff" if leg.ended_by == Mark.ENTRY else "power return"
    if leg.ended_by == Mark.ENTRY:
        return "shadow entry" if _is_shadow(flown, leg.zone) else "zone entry"
    if leg.ended_by == Mark.EXIT:
        return "shadow exit" if _is_shadow(flown, leg.zone) else "zone exit"
    if leg.ended_by == Mark.TOUCH:
        return "touch" if _limit(flown, leg.zone) is None else "limit touch"
    return "restart" if leg.ended_by == Mark.RESTART else "switching function"


def _last_ending(flown: Flown) -> Ending:
    return "arrival" if flown.trajectory.outcome == Outcome.ARRIVED else "stopped"
