"""A mission as a chain of junctions, with the variables that the optimum chooses at each."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

from trajopt.bvp.mission.kernel.plan import COSTATES, PLAN
from trajopt.bvp.problem import Meter
from trajopt.problem import missions
from trajopt.problem.model import Orbit, Planet, Problem
from trajopt.propagation import kernels
from trajopt.propagation.coasting import at_epoch
from trajopt.propagation.ends import End, end_of, size_km
from trajopt.propagation.model import Model
from trajopt.propagation.neighbour import neighbour
from trajopt.propagation.prepare import motion_table, prepare
from trajopt.propagation.propagator import Propagator, address_of
from trajopt.propagation.tables import Table
from trajopt.symbolic import layout
from trajopt.symbolic.structure import ChartVariable, EndShape, JunctionShape

Role = Literal["departure", "assist", "arrival"]
Kind = Literal["date", "duration", "share", "bounded_excess", "excess", "turn"] | ChartVariable

_EXCESS_UNIT = 0.2  # of the circular speed at departure, where the excess has no bound
_LONGEST = 8.0  # a free duration, over the estimated one
_NEAR = 0.01  # far more than a slight change moves a date
_OVERRUN = 30.0  # a flight ends when it lasts so many times the longest duration


@dataclass(frozen=True)
class Variable:
    """A date and the duration are slots of every junction, so they have none of their own."""

    kind: Kind
    slot: int
    junction: int | None = None


@dataclass(frozen=True)
class Junction:
    """`propagator` runs its kernel with its own parameters."""

    shape: JunctionShape
    propagator: Propagator
    kernel: int
    orbit: Orbit
    end: End

    def evaluate(self, rows: np.ndarray) -> np.ndarray:
        return self.propagator.evaluate(self.kernel, rows, layout.JUNCTION_ROWS)


def _with_energy(end: End) -> End:
    """An open orbit's size alone is its energy, for not every eccentricity goes with it."""
    kinds = end.shape.constraints
    if kinds[:1] != ("a",) or end.wanted[0] > 0 or {"f", "g"} & set(kinds):
        return end
    return replace(
        end, shape=replace(end.shape, constraints=("c3", *kinds[1:])), wanted=(-1 / end.wanted[0], *end.wanted[1:])
    )


def _estimated_duration(model: Model, orbits: list[Orbit]) -> float:
    """Half an ellipse for each leg, and the time that the engine takes to make up the circular speeds."""
    sizes = [(size_km(model.problem, orbit) or model.units.length_km) / model.units.length_km for orbit in orbits]
    coasting = sum(math.pi * ((first + second) / 2) ** 1.5 for first, second in pairwise(sizes))
    return float(coasting + abs(sizes[0] ** -0.5 - sizes[-1] ** -0.5) / model["thrust"])


class Mission:
    """Canonical units throughout. A flight's time counts from departure, and a body's from the epoch.

    `duration` is the fixed one, the longest allowed, or else an estimate. Least time costs `time_price` a unit, which
    makes the primer about 1, as it is for least fuel.
    """

    def __init__(
        self, problem: Problem, meter: Meter, like: Mission | None = None, dates: Sequence[float] = ()
    ) -> None:
        """One that is `like` another, but for a slight change, shares its unit of length and the tables that hold.

        Its other tables hold only near the junctions' `dates`.
        """
        model = neighbour(replace(like.model, horizon=0.0), problem) if like else prepare(problem)
        objective, self._like, self._dates = problem.objective, like, dates
        units, self.meter, self.fuel = model.units, meter, model.minimises_fuel
        passed = [
            at_epoch(problem, "assist.orbit", assist.orbit or Planet(assist.planet)) for assist in problem.assists
        ]
        orbits = [at_epoch(problem, "initial"), *passed, at_epoch(problem, "target")]
        stated_s = objective.duration_s or objective.max_duration_s
        self.duration = stated_s / units.time_s if stated_s else _estimated_duration(model, orbits)
        self.duration_kind = (
            layout.FIXED_DURATION
            if objective.duration_s
            else layout.BOUNDED_DURATION
            if stated_s
            else layout.FREE_DURATION
        )
        self.longest = self.duration * (1.0 if stated_s else _LONGEST)
        self.window = missions.window_s(problem) / units.time_s
        self.time_price = 0.0 if self.fuel else model["thrust"]
        self.model: Model = replace(model, horizon=_OVERRUN * self.longest).with_parameters(
            window=self.window, duration=self.duration, duration_kind=self.duration_kind, time_price=self.time_price
        )
        self.variables = [Variable("date", layout.DATE_SLOT)] if self.window else []
        self.variables += [] if objective.duration_s else [Variable("duration", layout.DURATION_SLOT)]
        self.junctions: list[Junction] = []
        self._add("departure", orbits[0], missions.launch_speed_km_s(problem))
        for assist, orbit in zip(problem.assists, passed, strict=True):
            mu, radius = missions.assist_constants(assist)
            self._add(
                "assist", orbit, math.inf, planet_mu=mu / problem.body.mu_km3_s2, least_radius=radius / units.length_km
            )
        self._add("arrival", orbits[-1], missions.arrival_speed_km_s(problem))

    @property
    def legs(self) -> int:
        return len(self.junctions) - 1

    @property
    def cost_scale(self) -> float:
        return min(self.model["thrust"] * self.duration, 1.0)

    @property
    def last_share(self) -> int | None:
        """The number of the variable that says what share of the flight is over at the last assist."""
        return max((index for index, item in enumerate(self.variables) if item.kind == "share"), default=None)

    @cached_property
    def scales(self) -> np.ndarray:
        """Of the unknowns of shooting: the variables, then each leg's first costates, then the mass at each assist."""
        per_radian = {"date": 2 / max(self.window, 2.0)} | dict.fromkeys(
            ("duration", "share"), 1 / max(self.duration, 1.0)
        )
        costates = np.ones((self.legs, COSTATES))
        costates[:, layout.L] = per_radian["duration"] * self.legs
        variables = [per_radian.get(variable.kind, 1.0) for variable in self.variables]
        return np.concatenate([variables, costates.ravel(), np.ones(self.legs - 1)])

    @cached_property
    def plan(self) -> np.ndarray:
        """What the compiled equations need to know of it."""
        records, count = np.zeros(1, PLAN), len(self.scales)
        plan = records[0]
        plan["driver"], plan["legs"], plan["variables"] = kernels.driver_address(), self.legs, len(self.variables)
        plan["count"], plan["columns"], plan["scales"][:count] = count, count, self.scales
        plan["has_user_physics"], plan["fuel"] = bool(self.model.structure.user), self.fuel
        plan["longest"], plan["time_price"], plan["cost_scale"] = self.longest, self.time_price, self.cost_scale
        for index, junction in enumerate(self.junctions):
            model, plan["kernels"][index] = junction.propagator.model, junction.kernel
            plan["parameters"][index], plan["tables"][index] = (
                address_of(model.parameters),
                address_of(model.table_data),
            )
        for index, variable in enumerate(self.variables):
            first, last = (0, self.legs) if variable.junction is None else (variable.junction,) * 2
            plan["first_junctions"][index], plan["stop_junctions"][index] = first, last + 1
            plan["slots"][index] = variable.slot
        return records

    def _unmoved(self, orbit: Orbit) -> Junction | None:
        """The next junction of the mission that this is like, if its body is in the same place."""
        if (like := self._like) is None:
            return None
        known, old, new = like.junctions[len(self.junctions)], like.model.problem, self.model.problem
        return known if (known.orbit, old.epoch, old.body) == (orbit, new.epoch, new.body) else None

    def _motion(self, orbit: Orbit, end: End, horizon: float) -> Table:
        if self._like:
            date = self._dates[len(self.junctions)]
            return motion_table(self.model, orbit, end.elements, date + _NEAR, max(0.0, date - _NEAR))
        return motion_table(self.model, orbit, end.elements, horizon)

    def _add(self, role: Role, orbit: Orbit, speed_km_s: float, **parameters: float) -> None:
        model, index, known = self.model, len(self.junctions), self._unmoved(orbit)
        if known:
            end = known.end
        elif role == "departure":
            end = model.departure
        else:
            end = end_of(model.problem, orbit, departure=False, length_km=model.units.length_km, turned=model.turned)
        is_dated = isinstance(orbit, Planet) or getattr(model.problem.initial, "epoch", None) is not None
        moves = {"departure": is_dated and self.window > 0, "assist": True, "arrival": end.shape.moving}[role]
        if moves:
            shape, horizon = JunctionShape(role=role), self.window + (role != "departure") * self.longest
            table = known.propagator.model.tables["target"] if known else self._motion(orbit, end, horizon)
            model = model.with_tables({"target": table}, horizon)
        else:
            end = _with_energy(end)
            shape = JunctionShape(role=role, orbit=EndShape(constraints=end.shape.constraints, phase=end.shape.phase))
            model = model.with_target(end)
        is_bounded = math.isfinite(speed_km_s)
        excess = speed_km_s / model.units.speed_km_s if is_bounded else _EXCESS_UNIT
        model = model.with_parameters(excess=excess, is_excess_bounded=is_bounded, **parameters)
        self.junctions.append(
            Junction(shape, Propagator(model, model.exact), kernels.junction(shape).address("lanes"), orbit, end)
        )

        slots: dict[int, Kind] = {layout.FIRST_CHART_SLOT + slot: kind for slot, kind in shape.chart.items()}
        for slot in range(layout.FIRST_EXCESS_SLOT, layout.FIRST_TURN_SLOT) if speed_km_s else ():
            slots[slot] = "bounded_excess" if is_bounded else "excess"
        if role == "assist":
            slots |= {layout.SHARE_SLOT: "share", layout.FIRST_TURN_SLOT: "turn", layout.FIRST_TURN_SLOT + 1: "turn"}
        self.variables += [Variable(kind, slot, index) for slot, kind in slots.items()]
