"""What a transfer makes of each limit on its path: how near it comes, where it touches, and what that costs."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from trajopt.bvp.limits import least_clearances
from trajopt.problem.radius_limits import radius_limits
from trajopt.results.arcs import Arc, limit_name
from trajopt.results.flown import CostName, Flown
from trajopt.symbolic.layout import CEILING, FIRST_USER_LIMIT, FLOOR

_COST_UNITS: dict[CostName, str] = {"time": "s", "minus final mass": "kg", "impulse": "km/s"}
_UNMEASURED = -1e30  # for a failed flight on which a clearance is not a number, since JSON has none


@dataclass(frozen=True, kw_only=True)
class LimitOutcome:
    """`radius_km` is None for a user's constraint. `clearance` is the closest approach, in km or in the user's unit.

    `touches` counts an end that rests on the limit, whose multiplier is then `departure_xi` or `arrival_xi`; it is None
    for an averaged estimate. `price`, in `price_unit`, is the rise of the cost as the limit is tightened; only an
    optimal transfer has one.
    """

    stated: bool
    radius_km: float | None
    clearance: float
    touches: int | None
    first_touch_s: float | None
    last_touch_s: float | None
    price: float | None
    price_unit: str
    departure_xi: float | None
    arrival_xi: float | None


def limits_of(flown: Flown, arcs: Sequence[Arc], *, optimal: bool) -> dict[str, LimitOutcome]:
    """The floor, any ceiling, and each of the user's constraints, by name."""
    model, path, found = flown.model, flown.trajectory, {}
    bounds, length_km = radius_limits(model.problem), model.units.length_km
    radii_km = {FLOOR: bounds.floor_km} | ({CEILING: bounds.ceiling_km} if bounds.ceiling_km < math.inf else {})
    clearances = {
        limit: least / model.limit_scale(limit)
        for limit, least in enumerate(least_clearances(path).tolist())
        if limit >= FIRST_USER_LIMIT
    }
    clearances |= {
        FLOOR: path.lowest_radius * length_km - bounds.floor_km,
        CEILING: bounds.ceiling_km - path.highest_radius * length_km,
    }
    for limit in (*radii_km, *range(FIRST_USER_LIMIT, model.structure.limit_count)):
        name, is_radius = limit_name(limit), limit in radii_km
        departure_xi, arrival_xi = _end_multipliers(flown, limit)
        touches = [(0.0, departure_xi)] if departure_xi is not None else []
        touches += [(arc.end_s, arc.xi) for arc in arcs if arc.limit == name]
        touches += [(arcs[-1].end_s, arrival_xi)] if arrival_xi is not None else []
        price = sum(-xi for _, xi in touches) * _cost_unit(flown) / (length_km if is_radius else 1.0)
        found[name] = LimitOutcome(
            stated=limit != FLOOR or not bounds.is_default_floor,
            radius_km=radii_km.get(limit),
            clearance=clearances[limit] if math.isfinite(clearances[limit]) else _UNMEASURED,
            touches=None if flown.averaged else len(touches),
            first_touch_s=touches[0][0] if touches else None,
            last_touch_s=touches[-1][0] if touches else None,
            price=price if optimal else None,
            price_unit=f"{_COST_UNITS[flown.costates_of]} per {'km' if is_radius else 'unit'}",
            departure_xi=departure_xi,
            arrival_xi=arrival_xi,
        )
    return found


def notable(limits: Mapping[str, LimitOutcome]) -> dict[str, LimitOutcome]:
    """All but a default floor that is never touched."""
    return {name: limit for name, limit in limits.items() if limit.stated or limit.touches}


def _cost_unit(flown: Flown) -> float:
    units = flown.model.units
    return {"time": units.time_s, "minus final mass": units.mass_kg, "impulse": units.speed_km_s}[flown.costates_of]


def _end_multipliers(flown: Flown, limit: int) -> tuple[float | None, float | None]:
    """In the published scale, at departure and on arrival; None where that end does not rest on the limit."""
    extremal, zone = flown.extremal, flown.model.structure.zone_count + limit
    scale, xi = flown.scale * flown.model.limit_scale(limit), extremal.end_multipliers
    return (
        scale * xi["departure"] if extremal.contacts.departure_zone == zone and "departure" in xi else None,
        scale * xi["arrival"] if extremal.contacts.arrival_zone == zone and "arrival" in xi else None,
    )
