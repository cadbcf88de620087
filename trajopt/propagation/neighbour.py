"""The model of a slightly different problem, which shares with the first all that the change leaves alone."""

from __future__ import annotations

from dataclasses import replace
from operator import attrgetter

from trajopt.problem.model import Problem
from trajopt.problem.orbit_forms import epoch_of
from trajopt.propagation.coasting import at_epoch
from trajopt.propagation.ends import End, end_of
from trajopt.propagation.model import SCALE_SLOTS, Model, model_between
from trajopt.propagation.prepare import with_horizon
from trajopt.symbolic.layout import PARAMETER

_KEPT_SLOTS = [*SCALE_SLOTS, PARAMETER["swept_clock"]]
# What each depends on. A dated start coasts to the epoch through the air.
_SKY = attrgetter("epoch", "body")
_DEPARTURE = attrgetter("initial", "epoch", "body", "forces", "sun")
_AIR = attrgetter("drag", "spacecraft")
_ARRIVAL = attrgetter("target", "moving_target", "epoch", "body", "forces", "sun")


def _end(model: Model, problem: Problem, end: str) -> End:
    orbit, length_km = at_epoch(problem, end), model.units.length_km
    return end_of(problem, orbit, departure=end == "initial", length_km=length_km, turned=model.turned)


def neighbour(model: Model, problem: Problem) -> Model:
    """With the same unit of length, axes and scales. An end or the tables that still hold are the very same objects."""
    old = model.problem
    has_same_air = epoch_of(problem.initial) is None or _AIR(problem) == _AIR(old)
    has_same_start = has_same_air and _DEPARTURE(problem) == _DEPARTURE(old)
    has_same_target = _ARRIVAL(problem) == _ARRIVAL(old)
    is_restated = problem.custom is not None or model.is_to_round_orbit  # then its arrival is not the target's alone
    departure = model.departure if has_same_start else _end(model, problem, "initial")
    arrival = model.arrival if has_same_target and not is_restated else _end(model, problem, "target")
    found = model_between(problem, departure, arrival, model.units.length_km, turned=model.turned)
    found.parameters[_KEPT_SLOTS] = model.parameters[_KEPT_SLOTS]
    if model.structure.limits:
        found = replace(found, structure=replace(found.structure, limits=model.structure.limits))
    found = found.to_round_orbit() if model.is_to_round_orbit else found
    if has_same_target if "target" in model.tables else _SKY(problem) == _SKY(old):
        return found.with_tables_of(model)
    return with_horizon(found, model.horizon)
