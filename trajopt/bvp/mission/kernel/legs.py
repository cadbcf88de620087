"""A leg's flight with its tangents, and from those the flights near it."""

from __future__ import annotations

from trajopt.bvp.mission.kernel.plan import Plan
from trajopt.jit.memory import address_of, call_with, compiled
from trajopt.propagation.driver.primitives import job_at
from trajopt.propagation.job import ARRIVAL_BLIND_SPAN, FLY, Outcome
from trajopt.symbolic.layout import GIVEN, INTEGRATED, LAM_P, LAM_T, LANES, POINT_ROWS, TANGENTS, TIME, L, P

_ARRIVED = int(Outcome.ARRIVED)


@compiled
def _fly(plan: Plan, leg: int, lane: int, first_row: int, final: float) -> bool:
    """From a lane's first point to `result`, with tangents by its rows from `first_row` on."""
    job = job_at(plan.job)
    for row in range(POINT_ROWS):
        plan.source[row, 0] = plan.starts[leg, row, lane]
        for tangent in range(TANGENTS):
            plan.source[row, 1 + tangent] = 1.0 if row == first_row + tangent else 0.0
    plan.source[GIVEN, 0] = final
    job.task, job.count, job.arrival_blind_from = FLY, 1, final - ARRIVAL_BLIND_SPAN
    job.sources, job.results, job.outcomes = address_of(plan.source), address_of(plan.result), address_of(plan.outcome)
    job.references, job.reference_count = plan.references[leg], plan.reference_counts[leg]
    call_with(plan.driver, job)
    return bool(plan.outcome[0] == _ARRIVED)


@compiled
def _take_slopes(plan: Plan, leg: int, first_row: int) -> bool:
    if not _fly(plan, leg, 0, first_row, plan.starts[leg, GIVEN, 0]):
        return False
    for tangent in range(TANGENTS):
        for row in range(INTEGRATED):
            plan.slopes[leg, first_row + tangent, row] = plan.result[row, 1 + tangent]
    return True


@compiled
def linearize(plan: Plan, leg: int) -> bool:
    """Fly the leg of lane 0, and say whether it arrived. Only a user's physics can depend on the time."""
    plan.slopes[leg, TIME, TIME] = 1.0
    if plan.columns and not _take_slopes(plan, leg, P):
        return False
    if plan.columns and plan.has_user_physics and not _take_slopes(plan, leg, TIME):
        return False
    if not _take_slopes(plan, leg, LAM_P):
        return False
    for row in range(INTEGRATED):
        plan.slopes[leg, GIVEN, row] = job_at(plan.job).stages[0, row, 0]
    for row in range(POINT_ROWS):
        plan.first[leg, row], plan.last[leg, row] = plan.starts[leg, row, 0], plan.result[row, 0]
    return True


@compiled
def predict_ends(plan: Plan, leg: int) -> None:
    for row in range(POINT_ROWS):
        for lane in range(LANES):
            plan.ends[leg, row, lane] = plan.last[leg, row]
    for source in range(GIVEN + 1):
        for lane in range(LANES):
            change = plan.starts[leg, source, lane] - plan.first[leg, source]
            if change:
                for row in range(INTEGRATED):
                    plan.ends[leg, row, lane] += change * plan.slopes[leg, source, row]


@compiled
def first_lam_t(plan: Plan, leg: int, lane: int) -> float:
    """Only a user's physics can change it on the way. A flight of no length then gives it."""
    if not plan.has_user_physics:
        return float(plan.ends[leg, LAM_T, lane])
    _fly(plan, leg, lane, P, plan.starts[leg, L, lane])
    return float(plan.result[LAM_T, 0])
