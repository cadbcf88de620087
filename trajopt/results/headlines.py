"""A solution's main figures as text, for the terminal and the report."""

from __future__ import annotations

import math

from trajopt.bvp.conditions import FEASIBILITY
from trajopt.orbits.bodies import AU_KM
from trajopt.results.arcs import shadow_touches
from trajopt.results.solution import Solution

DAY_S = 86400.0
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
        ("time of flight", _duration(solution.time_of_flight_s)),
        ("final mass", f"{solution.final_mass_kg:.7g} kg"),
        ("propellant", f"{solution.propellant_kg:.7g} kg"),
        ("delta-v", f"{solution.delta_v_km_s:.7g} km/s"),
        ("revolutions", f"{solution.revolutions:.3f}"),
    ]
    if not solution.averaged:
        rows.append(("thrust arcs", str(solution.thrust_arcs)))
        on_shadow = len(shadow_touches(solution.arcs, problem))
        on_zones = sum(arc.ended_by == "touch" for arc in solution.arcs) - on_shadow
        if problem.shadow or solution.eclipses:
            rows.append(("eclipses", _passes(solution.eclipses, on_shadow)))
        if solution.zone_passes or on_zones:
            rows.append(("zone passes", _passes(solution.zone_passes, on_zones)))
    if (greatest_n := solution.greatest_thrust_n) and not math.isclose(greatest_n, problem.spacecraft.thrust_n):
        rows.append(("greatest thrust", f"{greatest_n:.5g} N"))
    if problem.body.name == "sun":
        rows.append(("nearest the Sun", f"{(solution.lowest_altitude_km + problem.body.radius_km) / AU_KM:.4f} au"))
    else:
        rows.append(("lowest altitude", f"{solution.lowest_altitude_km:.1f} km"))
    boundary_error = max(solution.residuals.get(name, 0.0) for name in FEASIBILITY if name != "propellant")
    return [*rows, ("boundary error", f"{boundary_error:.1e}")]


def _passes(count: int | None, touches: int) -> str:
    return f"{count or 0}" + (f", and {touches} grazing" if touches else "")


def _duration(seconds: float) -> str:
    if seconds < 3600:
        return f"{seconds:.7g} s"
    return f"{seconds / DAY_S:.7g} days" + (f" ({seconds / 3600:.7g} h)" if seconds < 100 * DAY_S else "")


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
