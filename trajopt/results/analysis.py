"""What is worked out from an optimal transfer when it is asked for: its sensitivities and its second order."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from trajopt.bvp.extremal import Extremal
from trajopt.bvp.mission.problem import Mission
from trajopt.bvp.mission.second_order import second_order_of_mission
from trajopt.bvp.second_order import SecondOrder, second_order
from trajopt.bvp.sensitivity import NoDerivativeError, Sensitivity
from trajopt.errors import InputError
from trajopt.problem.file import problem_to_table
from trajopt.problem.model import Problem
from trajopt.problem.numbers import Number, Numbers
from trajopt.problem.radius_limits import radius_limits
from trajopt.problem.spelling import shown
from trajopt.problem.table import canonical_key
from trajopt.results.flown import Flown
from trajopt.results.inputs import as_written
from trajopt.search.budget import Budget
from trajopt.search.neighbours import curvature_of_switches, neighbouring
from trajopt.symbolic.layout import FLOOR, MASS, TIME

_STEP = 1e-7  # a share of a number's size
_FAMILY_STEP = 4e-7  # between neighbouring extremals, which are solved to about 1e-11
_HELD_FAMILY_STEP = 1e-3  # the same with held switches, which a flat cost places far less sharply
_FLAT_SWITCHES = 1e-8  # several times the error of the differences that give the curvature along them
_DATE_STEP = 1e-4  # of the unit of time: an ephemeris rounds its date more coarsely, so the difference is central


def numbers_of(problem: Problem, *, with_floor: bool = False) -> Numbers:
    """As the file wrote them, if there was one. `with_floor` states the default floor too."""
    table, limits = as_written(problem) or problem_to_table(problem), radius_limits(problem)
    if with_floor and limits.is_default_floor:
        name = next((name for name in table if canonical_key(name) == "limits"), "limits")
        altitude_km = limits.floor_km - problem.body.radius_km
        table = table | {name: table.get(name, {}) | {"min_altitude": f"{altitude_km!r} km"}}
        with suppress(InputError):
            problem = replace(problem, limits=replace(problem.limits, min_altitude_km=altitude_km))
    return Numbers(problem, table)


@dataclass(frozen=True, kw_only=True)
class Derivatives:
    """How an optimal transfer moves with one number of its problem, for a unit of that number.

    Attributes
    ----------
    switch_times_s
        Of each of `Solution.switch_times_s`, in s.
    initial_costates
        Of `Solution.initial_costates`, each in its own problem's canonical units.
    time_of_flight_s
        In s.
    final_mass_kg
        In kg.
    """

    switch_times_s: np.ndarray
    initial_costates: np.ndarray
    time_of_flight_s: float
    final_mass_kg: float


def _figures(extremal: Extremal) -> list[np.ndarray]:
    flown, units = Flown(extremal), extremal.model.units
    nodes = flown.trajectory.nodes
    switches = [leg.last for leg, following in pairwise(flown.legs) if leg.thrusting != following.thrusting]
    ends = nodes[-1, TIME] * units.time_s, nodes[-1, MASS] * units.mass_kg
    return [nodes[switches, TIME] * units.time_s, flown.initial_costates, *ends]


class Analysis:
    """`problem` is the extremal's own, as the user stated it."""

    def __init__(self, extremal: Extremal, problem: Problem) -> None:
        self._extremal, self._problem = extremal, problem

    @cached_property
    def _mission(self) -> Mission | None:
        return Mission(self._problem, Budget(math.inf)) if self._extremal.mission else None

    @cached_property
    def numbers(self) -> Numbers:
        floor = self._extremal.model.structure.zone_count + FLOOR
        return numbers_of(self._problem, with_floor=floor in self._extremal.contacts.zones)

    def second_order(self) -> SecondOrder:
        with np.errstate(all="ignore"):
            extremal = self._extremal
            found = second_order_of_mission(self._mission, extremal) if self._mission else second_order(extremal)
            if found.verdict != "minimum" or extremal.regularization.proximal is None:
                return found
            # The term that holds the switches lends the Jacobi fields a curvature that the cost may not have.
            curvature = curvature_of_switches(extremal)
        if curvature is not None and curvature > _FLAT_SWITCHES:
            return replace(found, least_curvature=None)
        reason = "its switches are held, and the cost is not shown to curve upward along them"
        return SecondOrder(verdict="undecided", reason=reason)

    def _slope(self, sensitivity: Sensitivity, number: Number) -> float:
        def one_sided(step: float) -> float:
            return sensitivity.change(self.numbers.changed(number, step)) / step

        if number.value is None:
            step = round(_DATE_STEP * self._extremal.model.units.time_s, 6)
            return (one_sided(step) + one_sided(-step)) / 2
        if self._problem.assists:  # their dates move with the duration, and the cost curves sharply in those
            with suppress(InputError):
                return (one_sided(_STEP * number.size) + one_sided(-_STEP * number.size)) / 2
        try:
            return one_sided(_STEP * number.size)
        except InputError:  # it is as large as it may be
            return one_sided(-_STEP * number.size)

    def derivatives(self, key: str) -> Derivatives:
        """The central difference of the two neighbouring extremals, or a one-sided one at the end of a key's range."""
        if (number := self.numbers.by_key.get(key)) is None:
            raise InputError(
                f"{shown(key)} is no number of this problem; choose from {', '.join(self.numbers.by_key)}", "key"
            )
        step = (_HELD_FAMILY_STEP if self._extremal.regularization.proximal else _FAMILY_STEP) * number.size
        if number.value is None:
            step = round(_DATE_STEP * self._extremal.model.units.time_s, 6)
        sides = {}
        for sign in (-1, 1):
            with suppress(InputError):
                sides[sign] = neighbouring(self._extremal, self.numbers.changed(number, sign * step))
        weights = {-1: -0.5, 1: 0.5}
        if len(sides) == 1:  # also of second order
            (sign,) = sides
            sides |= {
                0: self._extremal,
                2 * sign: neighbouring(self._extremal, self.numbers.changed(number, 2 * sign * step)),
            }
            weights = {0: -1.5 * sign, sign: 2.0 * sign, 2 * sign: -0.5 * sign}
        found = [_figures(side) for place in weights if (side := sides.get(place)) and side.status == "optimal"]
        if len(found) < len(weights) or len({len(figures[0]) for figures in found}) > 1:
            raise InputError(f"the arcs of the transfer change with {key}, so it has no derivatives there", "key")
        switches, costates, time_s, mass_kg = (
            np.tensordot(list(weights.values()), values, 1) / step for values in zip(*found, strict=True)
        )
        return Derivatives(
            switch_times_s=switches,
            initial_costates=costates,
            time_of_flight_s=float(time_s),
            final_mass_kg=float(mass_kg),
        )

    def sensitivities(self) -> dict[str, float]:
        """Of the time of flight or the final mass; or of the delta-v, where no mass flows."""
        model, found = self._extremal.model, {}
        sensitivity, is_mass = (
            Sensitivity(self._extremal, self._mission),
            model.minimises_fuel and model["inverse_exhaust"] > 0,
        )
        for key, number in self.numbers.by_key.items():
            with suppress(InputError, NoDerivativeError):
                slope = self._slope(sensitivity, number)
                found[key] = (key == "spacecraft.mass") - slope if is_mass else slope
        return {key: slope + 0.0 for key, slope in found.items() if math.isfinite(slope)}
