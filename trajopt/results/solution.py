"""The one object that a solve returns."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from trajopt.errors import InputError, TrajoptError
from trajopt.flight.model import Units
from trajopt.problem.model import Problem
from trajopt.results.arcs import Arc
from trajopt.results.conditions import in_words
from trajopt.results.flown import CostName, Flown
from trajopt.results.sample import Sample
from trajopt.search.extremal import Extremal, rebuild

Status = Literal["optimal", "feasible", "averaged", "failed"]
Table = Mapping[str, np.ndarray]

_LOW_ALTITUDE_AT_EARTH_KM = 150.0
_THRUST_MARGIN = 1e-3  # so that a start at the stated thrust, and a slight dip sunward, pass without a word
_TIME_SLACK = 1e-7  # a fixed duration is met to the solver's tolerance, and may still be asked for
_REFLIGHT_TOLERANCE = 1e-6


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

    def __set__(self, solution: Solution, table: Table | Callable[[], Table]) -> None:
        for column in () if callable(table) else table.values():
            column.setflags(write=False)
        vars(solution)["table"] = table

    def __get__(self, solution: Solution | None, _owner: type) -> Table:
        if solution is None:
            raise AttributeError("table")  # which tells `dataclass` that there is no default
        if callable(stored := vars(solution)["table"]):
            self.__set__(solution, stored())
        table: Table = vars(solution)["table"]
        return table


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Solution:
    """A transfer, from `trajopt.solve` or `trajopt.load_solution`. `docs/results.md` is its reference.

    `status` is "optimal" if every first-order necessary condition holds, "feasible" if the transfer is real but the
    conditions in `unmet` do not, "averaged" for an estimate in mean elements, and "failed" for a best attempt.
    `table` holds the columns of the trajectory file by name. Costates are the gradient of `costates_of`, in `units`.
    """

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
    residuals: Mapping[str, float]
    unmet: tuple[str, ...]
    failure: str | None
    notes: tuple[str, ...]
    others: tuple[Alternative, ...]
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

    def __post_init__(self) -> None:
        self.initial_costates.setflags(write=False)  # so that an edit in place cannot reach a later `save`
        if self.greatest_thrust_n is None and not self.averaged:  # an older summary does not state it
            object.__setattr__(self, "greatest_thrust_n", float(self.table["thrust_n"].max()))

    def __repr__(self) -> str:
        return (
            f"<Solution {self.problem.name!r}: {self.status}, {self.time_of_flight_s / 86400:.7g} days, "
            f"{self.propellant_kg:.7g} kg of propellant, {self.revolutions:.2f} revolutions>"
        )

    def __getstate__(self) -> dict[str, Any]:
        """Without the cached flight, which holds addresses of compiled code."""
        return {item.name: getattr(self, item.name) for item in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            object.__setattr__(self, name, value)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to know before relying on the result: unmet conditions, a low pass, excess thrust, and notes."""
        found = [in_words(name) for name in self.unmet] if self.status != "failed" else []
        low = self.problem.body.name == "earth" and self.lowest_altitude_km < _LOW_ALTITUDE_AT_EARTH_KM
        if low and self.status != "failed":
            found.append(
                f"the transfer comes down to an altitude of {self.lowest_altitude_km:.1f} km; "
                f"under {_LOW_ALTITUDE_AT_EARTH_KM:g} km the atmosphere matters"
            )
        if self.status != "failed":
            found += self._excess_thrust()
        return (*found, *self.notes)

    def _excess_thrust(self) -> list[str]:
        craft, greatest_n = self.problem.spacecraft, self.greatest_thrust_n or 0.0
        if greatest_n <= craft.thrust_n * (1 + _THRUST_MARGIN):
            return []
        cause = "solar_power has no cap" if craft.solar_power else "custom.thrust_factor rises over 1"
        warning = (
            f"the thrust reaches {greatest_n:.4g} N, {greatest_n / craft.thrust_n:.4g} times the stated "
            f"{craft.thrust_n:.4g} N, since {cause}; if the engine cannot give that, use a custom thrust_factor "
            "with a cap, such as Min(1, ...)"
        )
        return [warning]

    @property
    def switch_times_s(self) -> np.ndarray:
        """Every time at which the engine starts or stops, whether by choice or at a shadow's edge."""
        self._require_exact("switch times")
        pairs = pairwise(self.arcs)
        return np.array(
            [arc.end_s for arc, following in pairs if (arc.kind == "thrust") != (following.kind == "thrust")]
        )

    @property
    def switch_time_derivatives(self) -> np.ndarray:
        """d `switch_times_s`[i] / d `initial_costates`[j], exact, with the initial state held."""
        self._require_exact("switch times")
        return self._flown.switch_time_derivatives()

    def at(self, t_s: ArrayLike) -> Sample:
        """The transfer at a time, or an array of times, flown to the integrator's accuracy and not interpolated.

        At the time of a switch or a costate jump it gives the values just after.
        """
        self._require_exact("position or steering")
        try:
            times = np.asarray(t_s, dtype=float)
        except (TypeError, ValueError):
            raise InputError("must be a number of seconds, or an array of them", "t_s") from None
        outside = ~((times >= 0) & (times <= self.time_of_flight_s * (1 + _TIME_SLACK)))
        if outside.any():
            reason = f"{times[outside][0]:g} is outside the flight, which lasts from 0 to {self.time_of_flight_s!r} s"
            raise InputError(reason, "t_s")
        flat = vars(self._flown.at(times.ravel()))
        return Sample(**{name: value.reshape(times.shape + value.shape[1:])[()] for name, value in flat.items()})

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the result folder. An earlier result there is kept in `previous/1`, `previous/2` and so on."""
        from trajopt.results.folder import write_folder  # late, since it needs this class

        write_folder(self, folder)

    def _require_exact(self, wanted: str) -> None:
        if self.averaged:
            raise InputError(f"an averaged result has no {wanted}, only mean elements; solve with the default method")

    @cached_property
    def _extremal(self) -> Extremal:
        """The stored initial point in its model, whether or not it flies to the stored figures."""
        try:
            return rebuild(
                self.problem,
                self._record,
                time_of_flight_s=self.time_of_flight_s,
                status="feasible" if self.status == "averaged" else self.status,
                residuals=dict(self.residuals),
                unmet=self.unmet,
            )
        except TrajoptError:
            raise
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            raise InputError(f'the "flight" in summary.json is damaged ({error}); solve the problem again') from None

    @cached_property
    def _flown(self) -> Flown:
        flown = Flown(self._extremal)
        time_s = flown.trajectory.duration * flown.model.units.time_s
        if self.status != "failed" and not abs(time_s / self.time_of_flight_s - 1) <= _REFLIGHT_TOLERANCE:
            cause = "the custom physics is not the one it was found with" if self.problem.custom else "it was edited"
            raise InputError(
                f"flown again, the result lasts {time_s:.9g} s and not the stored {self.time_of_flight_s:.9g} s; "
                f"perhaps {cause}"
            )
        return flown
