"""A mission's events in order, in words."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from trajopt.problem.missions import arrival_speed_km_s
from trajopt.problem.model import Orbit, Planet
from trajopt.results.arcs import Arc
from trajopt.results.itinerary import AssistOutcome
from trajopt.results.stored import StoredSolution

_COST_UNITS = {"time": "s", "minus final mass": "kg", "impulse": "km/s"}
_OF_POWER = {
    "power cutoff": "the power falls under the thruster's least",
    "power return": "the power rises over the thruster's least",
    "power cap": "the power passes the thruster's greatest",
}


class Event(NamedTuple):
    t_s: float
    what: str
    detail: str = ""


def planet_name(orbit: Orbit) -> str | None:
    return orbit.name.capitalize() if isinstance(orbit, Planet) else None


def route(solution: StoredSolution) -> str | None:
    """As "Earth to Jupiter, by Mars"; None if no planet is named."""
    problem = solution.problem
    first, last = planet_name(problem.initial), planet_name(problem.target)
    passed = [assist.planet.capitalize() for assist in problem.assists]
    if not (first or last or passed):
        return None
    return f"{first or 'the start'} to {last or 'the target'}" + (f", by {' then '.join(passed)}" if passed else "")


def events_of(solution: StoredSolution) -> list[Event]:
    problem = solution.problem
    first, last = planet_name(problem.initial), planet_name(problem.target)
    ending = "flyby" if arrival_speed_km_s(problem) == float("inf") else "arrival"
    launch = launch_speed(solution) + _worth(solution, solution.launch_multiplier, "km/s")
    arrival = arrival_speed(solution) + _worth(solution, solution.arrival_multiplier, "km/s")
    between = [
        Event(item.t_s, assist_title(item), assist_turn(item) + _worth(solution, item.multiplier, "km"))
        for item in solution.assists
    ]
    between += [event for pair in pairwise(solution.arcs) for event in _at_joint(*pair)]
    return [
        Event(0.0, f"departure from {first}" if first else "departure", launch),
        *sorted(between, key=lambda event: event.t_s),
        Event(solution.time_of_flight_s, f"{ending} at {last}" if last else ending, arrival),
    ]


def _at_joint(arc: Arc, following: Arc) -> Iterator[Event]:
    if arc.ended_by in _OF_POWER:
        yield Event(arc.end_s, arc.ended_by, _OF_POWER[arc.ended_by])
    if (arc.kind == "thrust") != (following.kind == "thrust"):
        yield Event(arc.end_s, "engine off" if arc.kind == "thrust" else "engine on")


def launch_speed(solution: StoredSolution) -> str:
    speed = solution.launch_speed_km_s
    return "" if speed is None else f"{speed:.5g} km/s (c3 {speed**2:.5g} km^2/s^2)"


def arrival_speed(solution: StoredSolution) -> str:
    return "" if solution.arrival_speed_km_s is None else f"{solution.arrival_speed_km_s:.5g} km/s"


def assist_title(assist: AssistOutcome) -> str:
    return f"{assist.planet.capitalize()} assist"


def assist_turn(assist: AssistOutcome) -> str:
    height = "" if assist.altitude_km is None else f" at {assist.altitude_km:z.1f} km"
    return f"{assist.excess_speed_km_s:.5g} km/s, turned {assist.turn_deg:.2f} deg{height}"


def _worth(solution: StoredSolution, multiplier: float | None, per: str) -> str:
    if not multiplier:
        return ""
    return f"; at its limit, which costs {abs(multiplier):.4g} {_COST_UNITS[solution.costates_of]} per {per}"
