"""What a mission makes of its launcher, its gravity assists and its speed on arrival."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from trajopt.bvp.itinerary import Encounter
from trajopt.errors import InputError
from trajopt.problem.missions import arrival_speed_km_s, assist_constants, launch_speed_km_s
from trajopt.problem.model import Assist, Problem
from trajopt.results.arcs import Arc
from trajopt.results.calendar import dates
from trajopt.results.flown import Flown

_ON_BOUND = 1e-5  # off a bound, its multiplier is only rounding


@dataclass(frozen=True, kw_only=True)
class AssistOutcome:
    """A gravity assist as it is flown, `t_s` seconds after departure.

    `altitude_km` is that of the closest approach, or None if the velocity does not turn. `multiplier` is the rise of
    the cost, in kg or s, for each km more of least altitude: 0 unless the assist is held there. Only an optimal
    transfer has one.
    """

    planet: str
    t_s: float
    date_utc: str | None
    excess_speed_km_s: float
    turn_deg: float
    altitude_km: float | None
    multiplier: float | None


def mission_figures(flown: Flown, arcs: Sequence[Arc], *, optimal: bool) -> dict[str, Any]:
    """Fields of a `Solution`. One that does not apply is left out."""
    problem, itinerary = flown.model.problem, flown.extremal.mission
    if itinerary is None:
        return {}
    figures: dict[str, Any] = {"departure_s": flown.departure_s}
    for end, most_km_s, excess, price in (
        ("launch", launch_speed_km_s(problem), itinerary.launch_excess_km_s, itinerary.launch_price),
        ("arrival", arrival_speed_km_s(problem), itinerary.arrival_excess_km_s, itinerary.arrival_price),
    ):
        if most_km_s and np.isfinite(excess).all():
            figures |= {f"{end}_excess_km_s": tuple(map(float, excess)), f"{end}_speed_km_s": math.hypot(*excess)}
            is_held = math.hypot(*excess) > (1 - _ON_BOUND) * most_km_s
            figures[f"{end}_multiplier"] = (float(price) if is_held else 0.0) if optimal else None
    times_s = [arc.end_s for arc in arcs if arc.ended_by == "assist"]  # a failed attempt may not reach them all
    figures["assists"] = tuple(
        _outcome(problem, assist, replace(met, t_s=t_s), flown.departure_s, optimal=optimal)
        for assist, met, t_s in zip(problem.assists, itinerary.assists, times_s, strict=False)
    )
    return figures


def _outcome(problem: Problem, assist: Assist, met: Encounter, departure_s: float, *, optimal: bool) -> AssistOutcome:
    coming, going = np.array(met.incoming_km_s), np.array(met.outgoing_km_s)
    speed, change = math.hypot(*coming), math.hypot(*(going - coming))
    mu, least_km = assist_constants(assist)
    surface_km, date = least_km - assist.min_altitude_km, None
    if problem.epoch is not None:
        with suppress(InputError):  # no date can state a year past 9999
            (date,) = dates(problem.epoch, np.array([departure_s + met.t_s]), "UTC")
    periapsis_km = mu / speed**2 * (2 * speed / change - 1) if change and speed else math.inf
    is_held = periapsis_km < (1 + _ON_BOUND) * least_km
    return AssistOutcome(
        planet=assist.planet,
        t_s=float(met.t_s),
        date_utc=date,
        excess_speed_km_s=speed,
        turn_deg=math.degrees(2 * math.atan2(change, math.hypot(*(going + coming)))),
        altitude_km=periapsis_km - surface_km if periapsis_km < math.inf else None,
        multiplier=(float(met.price) if is_held else 0.0) if optimal else None,
    )
