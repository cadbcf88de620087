"""One finished case of a sweep, as its user sees it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from trajopt.problem.missions import is_mission
from trajopt.studies.plan import Plan
from trajopt.studies.task import Answer

FIGURES = (
    *("time_of_flight_s", "final_mass_kg", "propellant_kg", "delta_v_km_s", "revolutions"),
    *("eclipses", "thrust_arcs", "lowest_altitude_km", "highest_altitude_km"),
)
MISSION_FIGURES = ("departure_s", "launch_speed_km_s", "arrival_speed_km_s")


@dataclass(frozen=True, kw_only=True)
class Case:
    """One row of a sweep. Its figures are those of `Solution`, or None if the case failed.

    Attributes
    ----------
    index
        Its number, from 0.
    values
        Each varied key, as a problem file would write it.
    status
        "optimal", "feasible" or "failed".
    time_of_flight_s
        In s.
    final_mass_kg, propellant_kg
        In kg.
    delta_v_km_s
        In km/s.
    revolutions, eclipses, thrust_arcs
        The counts.
    lowest_altitude_km, highest_altitude_km
        In km.
    departure_s
        For a mission, the time from the epoch to departure, in s.
    launch_speed_km_s, arrival_speed_km_s
        A mission's excess speed at each end, in km/s.
    started_from
        The index of the neighbour whose answer was the guess, or None for a full search.
    solve_s
        The time that the case took, in s.
    message
        Why it failed, or the solution's warnings.
    """

    index: int
    values: Mapping[str, str]
    status: Literal["optimal", "feasible", "failed"]
    time_of_flight_s: float | None
    final_mass_kg: float | None
    propellant_kg: float | None
    delta_v_km_s: float | None
    revolutions: float | None
    eclipses: int | None
    thrust_arcs: int | None
    lowest_altitude_km: float | None
    highest_altitude_km: float | None = None
    departure_s: float | None = None
    launch_speed_km_s: float | None = None
    arrival_speed_km_s: float | None = None
    started_from: int | None
    solve_s: float = field(compare=False)
    message: str


def figures_of(plan: Plan) -> tuple[str, ...]:
    return (*FIGURES, *(MISSION_FIGURES if is_mission(plan.sample) else ()))


def case_of(plan: Plan, index: int, answer: Answer) -> Case:
    summary = answer.summary or {}
    return Case(
        index=index,
        values=plan.values(index),
        status=summary.get("status", "failed"),
        **{name: summary.get(name) for name in figures_of(plan)},
        started_from=plan.neighbour(index) if answer.warm else None,
        solve_s=answer.solve_s,
        message=answer.failure or "; ".join(map(str, summary.get("warnings") or ())),
    )
