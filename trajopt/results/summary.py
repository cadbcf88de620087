"""`summary.json`, formats 1 and 2.

Every later version must read these formats. They may gain keys, and readers pass over the ones they do not know; a key
that changes its meaning needs a new format number. A summary states the least format that can hold it.
"""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, fields
from datetime import datetime
from typing import Any, get_args

import numpy as np

from trajopt.bvp.second_order import SecondOrder, Verdict
from trajopt.errors import InputError
from trajopt.orbits.bodies import BODIES, PLANETS
from trajopt.problem.file import problem_from_table, problem_to_table
from trajopt.problem.missions import is_mission
from trajopt.problem.model import CustomPhysics, Problem
from trajopt.problem.orbit_file import OrbitFiles
from trajopt.problem.orbit_forms import OrbitSource
from trajopt.problem.parts import settle
from trajopt.propagation.model import Units
from trajopt.results.calendar import DATE
from trajopt.results.columns import MEAN_COSTATE_NAMES
from trajopt.results.flown import CostName
from trajopt.results.formats import FORMAT, least_format
from trajopt.results.inputs import as_written
from trajopt.results.itinerary import AssistOutcome
from trajopt.results.limits import LimitOutcome
from trajopt.results.orbit_sources import sources_for_json
from trajopt.results.sample import COSTATE_NAMES
from trajopt.results.stored import MEAN_ELEMENT_NAMES, Alternative, RecordedPhysics, Status, StoredSolution
from trajopt.search.history import StageRecord

_FIGURES = ("time_of_flight_s", "final_mass_kg", "propellant_kg", "delta_v_km_s", "revolutions", "lowest_altitude_km")
_COUNTS = ("eclipses", "thrust_arcs")
# The first summaries lack these, and any summary lacks those that do not apply.
_LATER_FIGURES = (
    *("greatest_thrust_n", "highest_altitude_km", "longest_eclipse_s", "shortest_burn_s", "departure_s"),
    *("final_east_longitude_deg", "final_local_time_h"),
    *("launch_speed_km_s", "launch_multiplier", "arrival_speed_km_s", "arrival_multiplier"),
)
_DATES = ("departure_utc", "arrival_utc")
_VECTORS = ("launch_excess_km_s", "arrival_excess_km_s")
_LATER = ("zone_passes", *_LATER_FIGURES, *_DATES, *_VECTORS, "final_mean_elements")
_LIMIT_FIGURES = ("radius_km", "first_touch_s", "last_touch_s", "price", "departure_xi", "arrival_xi")
_SECOND_ORDER = ("verdict", "reason", "conjugate_time_s", "least_curvature")
_STAGE_COSTS = ("best_cost", "smoothed_cost")
_AXES = ("inertial", "turned half a turn about x")


def summary_text(solution: StoredSolution) -> str:
    custom = solution.problem.custom
    names = MEAN_COSTATE_NAMES if solution.averaged else COSTATE_NAMES
    problem, inputs = problem_to_table(solution.problem), as_written(solution.problem)
    summary = {
        "format": least_format(problem, solution._record),
        "name": solution.problem.name,
        "status": solution.status,
        "model": "averaged" if solution.averaged else "exact",
        **{name: getattr(solution, name) for name in (*_FIGURES, *_COUNTS)},
        **{name: value for name in _LATER if (value := getattr(solution, name)) is not None},
        **({"assists": [*map(asdict, solution.assists)]} if is_mission(solution.problem) else {}),
        **({"limits": {name: asdict(limit) for name, limit in solution.limits.items()}} if solution.limits else {}),
        **_analysis_for_json(solution._analysed),
        **{name: getattr(solution, name) for name in ("failure", "warnings", "notes", "unmet")},
        # JSON has no infinity, and null also stands for a residual that could not be computed.
        "residuals": {name: size if math.isfinite(size) else None for name, size in solution.residuals.items()},
        "others": [asdict(other) for other in solution.others],
        **({"history": [asdict(stage) for stage in solution.history]} if solution.history else {}),
        **{name: getattr(solution, name) for name in ("seed", "method", "version")},
        "units": asdict(solution.units),
        "element_axes": _AXES[solution.turned_axes],
        "costates_of": solution.costates_of,
        "initial_costates": dict(zip(names, solution.initial_costates.tolist(), strict=True)),
        "table_rows": len(solution.table["t_s"]),
        "arc_rows": len(solution.arcs),
        "problem": problem,
        **({"inputs": inputs} if inputs else {}),
        **({"orbit_files": sources} if (sources := sources_for_json(solution.problem)) else {}),
        "custom": {"description": custom.describe(), "has_target": custom.has_target} if custom else None,
        "flight": solution._record,
        **({"swarm_merits": solution.swarm_merits} if solution.swarm_merits else {}),
    }
    return json.dumps(summary, indent=2, allow_nan=False) + "\n"


def _analysis_for_json(analysed: Mapping[str, Any]) -> dict[str, Any]:
    found = {"sensitivities": analysed["sensitivities"]} if "sensitivities" in analysed else {}
    if "second_order" in analysed:
        found["second_order"] = {name: getattr(analysed["second_order"], name) for name in _SECOND_ORDER}
    return found


class Entries:
    """A JSON object whose values are taken by type. A fault raises ValueError, naming the key."""

    def __init__(self, values: object, name: str = "") -> None:
        if not isinstance(values, dict):
            raise ValueError(f"{name or 'it'} is not a JSON object")
        self.values: dict[str, Any] = values
        self._prefix = f"{name}." if name else ""

    def take(self, key: str, *types: type) -> Any:
        if key not in self.values:
            raise ValueError(f"{self._prefix}{key} is missing")
        if type(self.values[key]) not in types:
            raise ValueError(f"{self._prefix}{key} has the wrong type")
        return self.values[key]

    def number(self, key: str) -> float:
        value = self.take(key, int, float)
        if not abs(value) < 1e300:
            raise ValueError(f"{self._prefix}{key} is not finite")
        return float(value)

    def number_or_none(self, key: str) -> float | None:
        return None if self.take(key, int, float, type(None)) is None else self.number(key)

    def numbers(self, key: str) -> tuple[float, ...]:
        if not all(type(value) in (int, float) and abs(value) < 1e300 for value in self.take(key, list)):
            raise ValueError(f"{self._prefix}{key} is not a list of finite numbers")
        return tuple(map(float, self.values[key]))

    def vector(self, key: str) -> tuple[float, ...]:
        if len(components := self.numbers(key)) != 3:
            raise ValueError(f"{self._prefix}{key} is not three numbers")
        return components

    def choice(self, key: str, choices: tuple[str, ...]) -> Any:
        if self.take(key, str) not in choices:
            raise ValueError(f"{self._prefix}{key} is none of {', '.join(choices)}")
        return self.values[key]

    def date(self, key: str) -> str:
        if not DATE.fullmatch(self.take(key, str)):
            raise ValueError(f"{self._prefix}{key} is not a date")
        return str(self.values[key])

    def texts(self, key: str) -> tuple[str, ...]:
        if not all(isinstance(text, str) for text in self.take(key, list)):
            raise ValueError(f"{self._prefix}{key} is not a list of text")
        return tuple(self.values[key])

    def inner(self, key: str) -> Entries:
        return Entries(self.take(key, dict), self._prefix + key)


def parse_summary(content: bytes) -> Entries:
    """The summary of a transfer in a format that this version reads."""
    try:
        summary = Entries(json.loads(content))
    except RecursionError:
        raise ValueError("it is nested too deeply") from None
    if (stated := summary.take("format", int)) > FORMAT:
        raise InputError(f"the result has format {stated}, and this trajopt reads up to {FORMAT}; upgrade trajopt")
    if stated < 1:
        raise ValueError(f"there is no format {stated}")
    if "bounds" in summary.values:
        raise InputError("this is a result of `trajopt relative`; give a folder that `trajopt solve` wrote")
    return summary


def solution_fields(summary: Entries, custom: CustomPhysics | None) -> dict[str, Any]:
    """Every field of a `Solution` but its arcs and its table."""
    averaged = summary.choice("model", ("exact", "averaged")) == "averaged"
    residuals, units, costates = map(summary.inner, ("residuals", "units", "initial_costates"))
    if summary.number("time_of_flight_s") <= 0 and summary.take("status", str) != "failed":
        raise ValueError("time_of_flight_s is not positive")
    return {
        "problem": _problem(summary, custom),
        "status": summary.choice("status", ("averaged", "failed") if averaged else ("optimal", "feasible", "failed")),
        "averaged": averaged,
        **{name: summary.number(name) for name in _FIGURES},
        **{name: summary.take(name, type(None) if averaged else int) for name in _COUNTS},
        "zone_passes": summary.take("zone_passes", int) if "zone_passes" in summary.values else None,
        **{name: summary.number(name) for name in _LATER_FIGURES if name in summary.values},
        **{name: summary.date(name) for name in _DATES if name in summary.values},
        **{name: summary.vector(name) for name in _VECTORS if name in summary.values},
        "assists": tuple(map(_assist, summary.take("assists", list) if "assists" in summary.values else ())),
        "final_mean_elements": _mean_elements(summary),
        "limits": _limits(summary.inner("limits")) if "limits" in summary.values else {},
        "residuals": {
            key: math.inf if size is None else residuals.number(key) for key, size in residuals.values.items()
        },
        "unmet": summary.texts("unmet"),
        "failure": summary.take("failure", str, type(None)),
        "notes": summary.texts("notes"),
        "others": tuple(_alternative(Entries(other, "others")) for other in summary.take("others", list)),
        "history": tuple(map(_stage, summary.take("history", list) if "history" in summary.values else ())),
        "swarm_merits": summary.numbers("swarm_merits") if "swarm_merits" in summary.values else (),
        "seed": summary.take("seed", int),
        "method": summary.take("method", str),
        "version": summary.take("version", str),
        "units": Units(**{item.name: units.number(item.name) for item in fields(Units)}),
        "turned_axes": summary.choice("element_axes", _AXES) != "inertial",
        "costates_of": summary.choice("costates_of", get_args(CostName)),
        "initial_costates": np.array([*map(costates.number, MEAN_COSTATE_NAMES if averaged else COSTATE_NAMES)]),
        "_record": summary.take("flight", dict),
        "_analysed": _analysed(summary),
    }


def _analysed(summary: Entries) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if "sensitivities" in summary.values:
        slopes = summary.inner("sensitivities")
        found["sensitivities"] = {key: slopes.number(key) for key in slopes.values}
    if "second_order" in summary.values:
        entries = summary.inner("second_order")
        found["second_order"] = SecondOrder(
            verdict=entries.choice("verdict", get_args(Verdict)),
            reason=entries.take("reason", str),
            conjugate_time_s=entries.number_or_none("conjugate_time_s"),
            least_curvature=entries.number_or_none("least_curvature"),
        )
    return found


def _mean_elements(summary: Entries) -> dict[str, float] | None:
    if "final_mean_elements" not in summary.values:
        return None
    return {name: summary.inner("final_mean_elements").number(name) for name in MEAN_ELEMENT_NAMES}


def _limits(limits: Entries) -> dict[str, LimitOutcome]:
    def outcome(entries: Entries) -> LimitOutcome:
        return LimitOutcome(
            stated=entries.take("stated", bool),
            clearance=entries.number("clearance"),
            touches=entries.take("touches", int, type(None)),
            price_unit=entries.take("price_unit", str),
            **{key: entries.number_or_none(key) for key in _LIMIT_FIGURES},
        )

    return {name: outcome(limits.inner(name)) for name in limits.values}


def _assist(values: object) -> AssistOutcome:
    entries = Entries(values, "assists")
    return AssistOutcome(
        planet=entries.choice("planet", PLANETS),
        t_s=entries.number("t_s"),
        date_utc=None if entries.take("date_utc", str, type(None)) is None else entries.date("date_utc"),
        excess_speed_km_s=entries.number("excess_speed_km_s"),
        turn_deg=entries.number("turn_deg"),
        altitude_km=entries.number_or_none("altitude_km"),
        multiplier=entries.number_or_none("multiplier"),
    )


def _alternative(entries: Entries) -> Alternative:
    figures = {item.name: entries.number(item.name) for item in fields(Alternative) if item.name != "status"}
    return Alternative(status=entries.choice("status", get_args(Status)), **figures)


def _stage(values: object) -> StageRecord:
    entries = Entries(values, "history")
    counts = entries.inner("heuristics")
    costs: dict[str, Any] = {key: entries.number_or_none(key) for key in _STAGE_COSTS}
    return StageRecord(
        **{key: entries.take(key, str) for key in ("name", "stopped", "reason")},
        **{key: entries.take(key, int) for key in ("round", "flights")},
        **costs,
        heuristics={key: counts.take(key, int) for key in counts.values},
    )


def _source(values: object) -> OrbitSource:
    entries, none = Entries(values, "orbit_files"), type(None)
    stated: dict[str, Any] = {
        **{key: entries.take(key, str) for key in ("table", "file", "format", "name", "frame", "time_scale")},
        **{key: entries.take(key, int, none) for key in ("line", "center_line")},
        **{key: entries.numbers(key) for key in ("position_km", "velocity_km_s")},
        **{key: entries.texts(key) for key in ("assumptions", "warnings")},
    }
    return OrbitSource(
        **stated,
        object=entries.take("object", str, none),
        center=entries.choice("center", tuple(BODIES)),
        epoch=datetime.fromisoformat(entries.date("epoch") + "Z"),
        mass_kg=entries.number_or_none("mass_kg"),
    )


def _problem(summary: Entries, custom: CustomPhysics | None) -> Problem:
    table: Mapping[str, Any] = summary.take("problem", dict)
    if summary.take("custom", dict, type(None)) is None:
        if custom is not None:
            raise InputError("this result was found without custom physics; leave the argument out", "custom")
    elif custom is None:
        recorded = summary.inner("custom")
        texts = recorded.inner("description")
        custom = RecordedPhysics({key: texts.take(key, str) for key in texts.values}, recorded.take("has_target", bool))
    sources = tuple(map(_source, summary.take("orbit_files", list) if "orbit_files" in summary.values else ()))
    try:
        problem = problem_from_table(table, custom, OrbitFiles(kept=sources, may_open=False))
    except InputError as error:
        raise ValueError(f"its problem is unfit: {error}") from None
    if "inputs" in summary.values:
        settle(problem, _written=summary.take("inputs", dict))
    return problem
