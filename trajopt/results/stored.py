"""All that a result folder holds of a solution."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from trajopt.bvp.conditions import in_words
from trajopt.errors import InputError
from trajopt.problem.model import Problem, Vector
from trajopt.problem.plausibility import doubts
from trajopt.propagation.model import Units
from trajopt.results.arcs import Arc
from trajopt.results.cautions import excess_thrust, low_pass
from trajopt.results.flown import CostName
from trajopt.results.itinerary import AssistOutcome
from trajopt.results.limits import LimitOutcome
from trajopt.search.history import StageRecord

Status = Literal["optimal", "feasible", "averaged", "failed"]
Table = Mapping[str, np.ndarray]

MEAN_ELEMENT_NAMES = ("a_km", "e", "i_deg", "raan_deg", "argp_deg", "mean_anomaly_deg")


@dataclass(frozen=True, kw_only=True)
class Alternative:
    """Another extremal that the search met. `delta_v_km_s` is its cost for least fuel, `time_of_flight_s` for time."""

    status: Status
    revolutions: float
    time_of_flight_s: float
    final_mass_kg: float
    delta_v_km_s: float


@dataclass(frozen=True)
class RecordedPhysics:
    """Stands for a user's physics in a loaded result: its text, and nothing that can run."""

    description: Mapping[str, str]
    has_target: bool

    def describe(self) -> dict[str, str]:
        return dict(self.description)

    def _extend(self, _structure: object) -> Any:
        raise InputError(
            "this result was found with custom physics, which a saved result holds only as text; "
            "load it in Python with trajopt.load_solution(folder, custom=physics)"
        )


class _LateTable:
    """A field that also takes a function, and calls it on first use: a loop of solves may never read the rows."""

    def __set__(self, solution: StoredSolution, table: Table | Callable[[], Table]) -> None:
        for column in () if callable(table) else table.values():
            column.setflags(write=False)
        vars(solution)["table"] = table

    def __get__(self, solution: StoredSolution | None, _owner: type) -> Table:
        if solution is None:
            raise AttributeError("table")  # which tells `dataclass` that there is no default
        if callable(stored := vars(solution)["table"]):
            self.__set__(solution, stored())
        table: Table = vars(solution)["table"]
        return table


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class StoredSolution:
    """The fields of a `Solution`, which adds what needs the dynamics or a disk."""

    problem: Problem
    status: Status
    averaged: bool
    time_of_flight_s: float
    final_mass_kg: float
    propellant_kg: float
    delta_v_km_s: float
    revolutions: float
    eclipses: int | None
    thrust_arcs: int | None
    zone_passes: int | None = None
    greatest_thrust_n: float | None = None
    lowest_altitude_km: float
    highest_altitude_km: float | None = None
    longest_eclipse_s: float | None = None
    shortest_burn_s: float | None = None
    departure_s: float = 0.0
    departure_utc: str | None = None
    arrival_utc: str | None = None
    launch_speed_km_s: float | None = None
    launch_excess_km_s: Vector | None = None
    launch_multiplier: float | None = None
    arrival_speed_km_s: float | None = None
    arrival_excess_km_s: Vector | None = None
    arrival_multiplier: float | None = None
    assists: tuple[AssistOutcome, ...] = ()
    final_east_longitude_deg: float | None = None
    final_local_time_h: float | None = None
    final_mean_elements: Mapping[str, float] | None = None
    limits: Mapping[str, LimitOutcome] = field(default_factory=dict)
    residuals: Mapping[str, float]
    unmet: tuple[str, ...]
    failure: str | None
    notes: tuple[str, ...]
    others: tuple[Alternative, ...]
    history: tuple[StageRecord, ...] = ()
    swarm_merits: tuple[float, ...] = ()
    seed: int
    method: str
    version: str
    units: Units
    turned_axes: bool
    costates_of: CostName
    initial_costates: np.ndarray
    arcs: tuple[Arc, ...]
    table: _LateTable = _LateTable()
    _record: dict[str, Any] = field(repr=False)
    _analysed: dict[str, Any] = field(default_factory=dict, repr=False)  # what has been worked out on demand

    def __post_init__(self) -> None:
        self.initial_costates.setflags(write=False)  # so that an edit in place cannot reach a later `save`
        if self.greatest_thrust_n is None and "thrust_n" in self.table:  # an older summary does not state it
            object.__setattr__(self, "greatest_thrust_n", float(self.table["thrust_n"].max()))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to know before relying on it: likely slips, unmet conditions, a low pass, excess thrust, and notes."""
        found = []
        if self.status != "failed":
            found += [in_words(name) for name in self.unmet]
            found += low_pass(self.problem, self.lowest_altitude_km, self.limits, self.unmet)
            found += excess_thrust(self.problem, self.greatest_thrust_n or 0.0)
        return (*doubts(self.problem), *found, *self.notes)
