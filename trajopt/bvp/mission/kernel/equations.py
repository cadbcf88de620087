"""From a mission's unknowns to its cost, its residuals and their Jacobian.

The legs' slopes are their tangents. Those of the junctions are central differences, taken in lanes.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numba

from trajopt.bvp.mission.kernel.legs import first_lam_t, linearize, predict_ends
from trajopt.bvp.mission.kernel.plan import COSTATES, PLAN, Plan
from trajopt.jit.memory import OPTIONS, compiled, record_at
from trajopt.numerics.constrained_newton.records import POINT, Point
from trajopt.propagation.driver.primitives import run
from trajopt.symbolic.layout import (
    COSTATES_AFTER,
    COSTATES_BEFORE,
    DELTA_V,
    GIVEN,
    LAM_MASS,
    LAM_P,
    LAM_T,
    LANES,
    MASS,
    SHARE_SLOT,
    STATE_AFTER,
    STATE_BEFORE,
    THROTTLE,
    TIME,
    L,
    P,
)

_NUDGE = 1e-6
_DATE = L + 1  # in a junction's state, and lam_t in its costates
_ROUNDING = 1e-12
_plan_at = record_at(PLAN)


class _Constants(NamedTuple):
    parameters: int
    tables: int


@compiled
def _nudged(number: int) -> tuple[int, int]:
    """A set's column, and whether that is nudged down. `divmod` could raise, which this code cannot."""
    return (number - 1) >> 1, (number - 1) & 1


@compiled
def _spread(plan: Plan, point: Point, first: int) -> None:
    """Sets of unknowns from number `first` on. Set 0 is the point's own, and then each is nudged up and down."""
    for lane in range(LANES):
        for index in range(plan.count):
            plan.unknowns[index, lane] = point.unknowns[index]
        column, is_down = _nudged(first + lane)
        if 0 <= column < plan.columns:
            plan.unknowns[column, lane] += (-_NUDGE if is_down else _NUDGE) * plan.scales[column]
        plan.inputs[plan.legs, SHARE_SLOT, lane] = 1.0
        for variable in range(plan.variables):
            for junction in range(plan.first_junctions[variable], plan.stop_junctions[variable]):
                plan.inputs[junction, plan.slots[variable], lane] = plan.unknowns[variable, lane]


@compiled
def _evaluate_junctions(plan: Plan) -> None:
    for index in range(plan.legs + 1):
        constants = _Constants(plan.parameters[index], plan.tables[index])
        run(constants, plan.kernels[index], plan.inputs[index], plan.junctions[index], 0)


@compiled
def _depart(plan: Plan, leg: int) -> None:
    start, masses = plan.starts[leg], plan.variables + COSTATES * plan.legs
    for lane in range(LANES):
        for row in range(L + 1):
            start[row, lane] = plan.junctions[leg, STATE_AFTER + row, lane]
        for row in range(COSTATES):
            start[LAM_P + row, lane] = plan.unknowns[plan.variables + COSTATES * leg + row, lane]
        start[TIME, lane], start[THROTTLE, lane] = plan.junctions[leg, STATE_AFTER + _DATE, lane], 1.0
        start[MASS, lane] = plan.unknowns[masses + leg - 1, lane] if leg else 1.0
        start[GIVEN, lane] = plan.junctions[leg + 1, STATE_BEFORE + L, lane] + math.tau * plan.turns[leg]


@compiled
def _hand_costates_to_junctions(plan: Plan, leg: int) -> None:
    for lane in range(LANES):
        for row in range(L + 1):
            plan.inputs[leg, COSTATES_AFTER + row, lane] = plan.starts[leg, LAM_P + row, lane]
            plan.inputs[leg + 1, COSTATES_BEFORE + row, lane] = plan.ends[leg, LAM_P + row, lane]
        plan.inputs[leg, COSTATES_AFTER + _DATE, lane] = first_lam_t(plan, leg, lane)
        plan.inputs[leg + 1, COSTATES_BEFORE + _DATE, lane] = plan.ends[leg, LAM_T, lane]


@compiled
def _measure(plan: Plan, lane: int) -> None:
    """The cost's slope by each variable; each leg's misses and that of lam_m; then the mass at each assist.

    The size and the duration miss by their logarithms.
    """
    found = plan.residuals
    for variable in range(plan.variables):
        slope = 0.0
        for junction in range(plan.first_junctions[variable], plan.stop_junctions[variable]):
            slope += plan.junctions[junction, plan.slots[variable], lane]
        found[variable, lane] = slope * plan.scales[variable] / plan.cost_scale
    for leg in range(plan.legs):
        first, end, wanted = plan.variables + COSTATES * leg, plan.ends[leg], plan.junctions[leg + 1]
        begun = plan.starts[leg, TIME, lane]
        found[first + P, lane] = math.log(end[P, lane] / wanted[STATE_BEFORE + P, lane])
        for row in range(P + 1, L):
            found[first + row, lane] = end[row, lane] - wanted[STATE_BEFORE + row, lane]
        found[first + L, lane] = math.log((end[TIME, lane] - begun) / (wanted[STATE_BEFORE + _DATE, lane] - begun))
        found[first + COSTATES - 1, lane] = end[LAM_MASS, lane]
        if leg + 1 < plan.legs:
            found[first + COSTATES - 1, lane] -= plan.starts[leg + 1, LAM_MASS, lane]
            found[plan.variables + COSTATES * plan.legs + leg, lane] = (
                end[MASS, lane] - plan.starts[leg + 1, MASS, lane]
            )


@compiled
def _value(plan: Plan) -> float:
    """The cost of lane 0, with what its defects would add."""
    value = plan.time_price * plan.junctions[plan.legs, STATE_BEFORE + _DATE, 0]
    for leg in range(plan.legs):
        first, last, wanted = plan.first[leg], plan.last[leg], plan.junctions[leg + 1]
        if plan.fuel or not plan.is_exact:
            value += (first[MASS] - last[MASS]) / plan.flow if plan.is_exact and plan.flow else last[DELTA_V]
        for row in range(L):
            value += last[LAM_P + row] * (last[row] - wanted[STATE_BEFORE + row, 0])
        value += last[LAM_T] * (last[TIME] - wanted[STATE_BEFORE + _DATE, 0])
        if leg:
            value += first[LAM_MASS] * (plan.last[leg - 1, MASS] - first[MASS])
    return float(value)


@compiled
def _gather(plan: Plan, point: Point, first: int) -> bool:
    """Take the residuals of the sets from number `first` on into the point, and say whether they are finite."""
    total = 0.0
    for lane in range(min(LANES, 1 + 2 * plan.columns - first)):
        _measure(plan, lane)
        column, is_down = _nudged(first + lane)
        for row in range(plan.count):
            found = plan.residuals[row, lane]
            total += found
            if column < 0:
                point.residual[row] = found
            else:
                point.jacobian[row, column] = (point.jacobian[row, column] - found) / (2 * _NUDGE) if is_down else found
    return math.isfinite(total)


@compiled
def _fix(plan: Plan, point: Point) -> None:
    for other in range(plan.count):
        point.jacobian[plan.fixed, other] = point.jacobian[other, plan.fixed] = 0.0
    point.residual[plan.fixed], point.jacobian[plan.fixed, plan.fixed] = 0.0, 1.0


@compiled
def _expand(plan: Plan, point: Point) -> bool:
    for first in range(0, 1 + 2 * plan.columns, LANES):
        _spread(plan, point, first)
        _evaluate_junctions(plan)
        if not first and not plan.junctions[plan.legs, STATE_BEFORE + _DATE, 0] <= plan.longest * (1 + _ROUNDING):
            return False
        for leg in range(plan.legs):
            _depart(plan, leg)
            if not first and not linearize(plan, leg):
                return False
            predict_ends(plan, leg)
            _hand_costates_to_junctions(plan, leg)
        _evaluate_junctions(plan)
        if not first:
            point.value = _value(plan)
        if not _gather(plan, point, first):
            return False
    if plan.columns and plan.fixed >= 0:
        _fix(plan, point)
    return True


def _entry(point: Point) -> None:
    point.is_found = _expand(_plan_at(point.data), point)


def module_text(name: str) -> str:
    """The equations as LLVM IR, with their entry point called `name`."""
    function = numba.cfunc(numba.void(numba.from_dtype(POINT)), **OPTIONS)(_entry)
    return str(function.inspect_llvm()).replace(function.native_name, name)
