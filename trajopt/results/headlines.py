"""A solution's main figures as text, for the terminal and the report."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress

from trajopt.bvp.conditions import FEASIBILITY
from trajopt.errors import InputError
from trajopt.orbits.bodies import AU_KM
from trajopt.problem.missions import reference_engine
from trajopt.results import events
from trajopt.results.arcs import shadow_touches
from trajopt.results.calendar import DAY_S, to_the_second
from trajopt.results.limits import LimitOutcome, notable
from trajopt.results.solution import Solution

__all__ = [
    "DAY_S",
    "OTHERS_HEADING",
    "date_in_words",
    "headlines",
    "limit_in_words",
    "other_extremals",
    "status_in_words",
]

OTHERS_HEADING = ("revolutions", "time (days)", "final mass (kg)", "delta-v (km/s)", "status")

_MEANINGS = {
    "optimal": "every first-order necessary condition holds",
    "feasible": "a real transfer, but not every condition of optimality holds",
    "averaged": "an estimate in mean elements, not a transfer that can be flown",
    "failed": "the best attempt, not a transfer",
}


def status_in_words(solution: Solution) -> str:
    averaged_failure = " (averaged model)" if solution.averaged and solution.status == "failed" else ""
    return f"{solution.status}: {_MEANINGS[solution.status]}{averaged_failure}"


def headlines(solution: Solution) -> list[tuple[str, str]]:
    """Labels and values, in days, kg and km/s."""
    problem = solution.problem
    rows = [
        *((label, words) for label, words in _itinerary(solution) if words),
        ("time of flight", _duration(solution.time_of_flight_s)),
        ("final mass", f"{solution.final_mass_kg:.7g} kg"),
        ("propellant", f"{solution.propellant_kg:.7g} kg"),
        ("delta-v", f"{solution.delta_v_km_s:.7g} km/s"),
        ("revolutions", f"{solution.revolutions:.3f}"),
    ]
    if not solution.averaged:
        rows.append(("thrust arcs", str(solution.thrust_arcs)))
        if solution.shortest_burn_s and (solution.thrust_arcs or 0) > 1:
            rows.append(("shortest burn", _spell(solution.shortest_burn_s)))
        on_shadow = len(shadow_touches(solution.arcs, problem))
        on_zones = sum(arc.ended_by == "touch" for arc in solution.arcs) - on_shadow
        if problem.shadow or solution.eclipses:
            rows.append(("eclipses", _passes(solution.eclipses, on_shadow)))
        if solution.longest_eclipse_s:
            rows.append(("longest eclipse", _spell(solution.longest_eclipse_s)))
        if solution.zone_passes or on_zones:
            rows.append(("zone passes", _passes(solution.zone_passes, on_zones)))
    if (greatest_n := solution.greatest_thrust_n) and not math.isclose(
        greatest_n, reference_engine(problem).mean_thrust_n
    ):
        rows.append(("greatest thrust", f"{greatest_n:.5g} N" + " (mean)" * (problem.spacecraft.duty_cycle < 1)))
    rows += [*_reach(solution), *_final_place(solution)]
    rows += [(name, _limit(solution, limit)) for name, limit in notable(solution.limits).items()]
    boundary_error = max(solution.residuals.get(name, 0.0) for name in FEASIBILITY if name != "propellant")
    return [*rows, ("boundary error", f"{boundary_error:.1e}"), *_second_order(solution)]


def _second_order(solution: Solution) -> Iterator[tuple[str, str]]:
    with suppress(InputError):  # an older result whose custom physics is only recorded cannot be flown
        if solution.status == "optimal":
            found = solution.second_order
            at = "" if found.conjugate_time_s is None else f", at {_duration(found.conjugate_time_s)}"
            yield (
                "second order",
                "a local minimum" if found.verdict == "minimum" else f"{found.verdict}: {found.reason}{at}",
            )


def _itinerary(solution: Solution) -> Iterator[tuple[str, str | None]]:
    yield "route", events.route(solution)
    yield "departure", date_in_words(solution.departure_utc)
    yield "launch speed", events.launch_speed(solution)
    for assist in solution.assists:
        parts = ((assist.date_utc or "")[:10], events.assist_turn(assist))
        yield events.assist_title(assist), "; ".join(filter(None, parts))
    yield "arrival", date_in_words(solution.arrival_utc)
    yield "arrival speed", events.arrival_speed(solution)


def date_in_words(date: str | None) -> str:
    return f"{to_the_second(date)} UTC" if date else ""


def _reach(solution: Solution) -> list[tuple[str, str]]:
    body, altitudes_km = solution.problem.body, (solution.lowest_altitude_km, solution.highest_altitude_km)
    labels = ("nearest the Sun", "farthest out") if body.name == "sun" else ("lowest altitude", "highest altitude")
    return [
        (label, f"{(km + body.radius_km) / AU_KM:.4f} au" if body.name == "sun" else f"{km:z.1f} km")
        for label, km in zip(labels, altitudes_km, strict=True)
        if km is not None
    ]


def _final_place(solution: Solution) -> Iterator[tuple[str, str]]:
    if (east_deg := solution.final_east_longitude_deg) is not None:
        yield "final longitude", f"{abs(east_deg):.4f} deg {'W' if round(east_deg, 4) < 0 else 'E'}"
    if solution.final_local_time_h is not None:
        minutes, second = divmod(round(3600 * solution.final_local_time_h) % 86400, 60)
        yield "final local time", f"{minutes // 60:02}:{minutes % 60:02}:{second:02} at the ascending node"
    if mean := solution.final_mean_elements:
        yield "final mean orbit", f"a {mean['a_km']:.3f} km, e {mean['e']:.6f}, i {mean['i_deg']:.4f} deg"


def limit_in_words(solution: Solution, limit: LimitOutcome) -> str:
    """Where a floor or a ceiling lies, as the problem states it; nothing for a user's constraint."""
    body, stated, radius_km = solution.problem.body, solution.problem.limits, limit.radius_km
    if radius_km is None:
        return ""
    if radius_km in (stated.min_radius_km, stated.max_radius_km):
        return f"radius {_length(solution, radius_km)}"
    return f"altitude {_length(solution, radius_km - body.radius_km)}" + " (default)" * (not limit.stated)


def _length(solution: Solution, size_km: float) -> str:
    return (
        f"{size_km / AU_KM:.5g} au"
        if solution.problem.body.name == "sun"
        else f"{size_km:z.1f}".removesuffix(".0") + " km"
    )


def _limit(solution: Solution, limit: LimitOutcome) -> str:
    if limit.touches:
        outcome = f"{limit.touches} touch{'es' * (limit.touches > 1)}"
        outcome += "" if limit.price is None else f", costing {limit.price:.4g} {limit.price_unit}"
    else:
        gap = f"{abs(limit.clearance):.4g}" if limit.radius_km is None else _length(solution, abs(limit.clearance))
        outcome = f"{'clear' if limit.clearance >= 0 else 'passed'} by {gap}"
    return "; ".join(filter(None, (limit_in_words(solution, limit), outcome)))


def _passes(count: int | None, touches: int) -> str:
    return f"{count or 0}" + (f", and {touches} grazing" if touches else "")


def _duration(seconds: float) -> str:
    if seconds < 3600:
        return f"{seconds:.7g} s"
    return f"{seconds / DAY_S:.7g} days" + (f" ({seconds / 3600:.7g} h)" if seconds < 100 * DAY_S else "")


def _spell(seconds: float) -> str:
    """Of one burn or eclipse."""
    units = (("days", DAY_S), ("h", 3600.0), ("min", 60.0))
    unit, size = next((item for item in units if seconds >= 2 * item[1]), ("s", 1.0))
    return f"{seconds / size:.5g} {unit}"


def other_extremals(solution: Solution) -> list[tuple[str, ...]]:
    """A row under `OTHERS_HEADING` for each other extremal met."""
    return [
        (
            f"{other.revolutions:.3f}",
            f"{other.time_of_flight_s / DAY_S:.7g}",
            f"{other.final_mass_kg:.7g}",
            f"{other.delta_v_km_s:.7g}",
            other.status,
        )
        for other in solution.others
    ]
