"""Gauss-Newton iteration in a trust region, and the entry point of the compiled code."""

from __future__ import annotations

import math

import numba

from trajopt.flight.driver.primitives import OPTIONS, Job, compiled, doubles
from trajopt.flight.job import JOB
from trajopt.search.kernel import plan as at
from trajopt.search.kernel.linear import decompose, expected_size, extrapolate, move, step_within
from trajopt.search.kernel.memory import Plan, copy, past
from trajopt.search.kernel.plan import MILESTONE, RADIUS, REACHED_AT, SIZE, SPENT, UNKNOWNS, WORK
from trajopt.search.kernel.shoot import shoot

_WORK_BEFORE_PAUSE = 20_000  # integration steps; Python can see the clock or an interrupt only in a pause


@compiled
def _try_step(plan: Plan, job: Job, origin: int, trial: int, work: int) -> float:
    """Shoot from `origin` moved by the trial step. Returns the residual's length, infinite for a lost flight."""
    copy(past(trial, UNKNOWNS), past(origin, UNKNOWNS), plan.figures - UNKNOWNS)
    move(plan, past(trial, UNKNOWNS), past(work, at.TRIAL_STEP))
    doubles(work)[SPENT] += 1
    return float(doubles(trial)[SIZE]) if shoot(plan, job, trial, work) else math.inf


@compiled
def _iterate(plan: Plan, job: Job, shot: int, work: int) -> bool:
    """One trial step, taken if it gains. Says whether the linear model promised any gain."""
    state, step, size = doubles(work), past(work, at.TRIAL_STEP), doubles(shot)[SIZE]
    trial, bent = past(step, plan.columns), past(step, plan.columns + plan.length)
    length = step_within(plan, shot, state[RADIUS], step)
    promised = size - expected_size(plan, shot, step)
    if not promised > 1e-6 * size:
        return False
    reached = _try_step(plan, job, shot, trial, work)
    # In a curved valley, going back down to the valley's floor from where the step landed beats shortening it.
    for _ in range(3):
        if reached == math.inf or size - reached > 0.25 * promised:
            break
        decompose(plan, trial)
        step_within(plan, trial, 0.4 * length, step)
        before, after = reached, _try_step(plan, job, trial, bent, work)
        if after < before:
            trial, bent, reached = bent, trial, after
        if after > 0.7 * before:
            break
    gain = (size - reached) / promised
    state[RADIUS] = max(state[RADIUS], 2 * length) if gain > 0.6 else length if gain > 0.2 else 0.35 * length
    if gain > 1e-3:
        copy(shot, trial, plan.length)
        decompose(plan, shot)
        if reached < 0.5 * state[MILESTONE]:
            state[MILESTONE], state[REACHED_AT] = reached, state[SPENT]
    return True


def _run(
    task: int, plan: Plan, job: Job, shot: int, work: int, goal: float, radius: float, flights: int, patience: int
) -> int:
    """For MOVE, `shot` is the address of bare unknowns and `work` that of a step."""
    numbers, state = doubles(shot), doubles(work)
    if task == at.MOVE:
        move(plan, shot, work)
        return at.DONE
    if task == at.EXTRAPOLATE:
        extrapolate(plan, shot)
        return at.DONE
    state[WORK] = 0.0
    if task == at.ATTEMPT:
        if not shoot(plan, job, shot, work):
            return at.LOST
        decompose(plan, shot)
    if task != at.RESUME:
        state[RADIUS], state[SPENT], state[MILESTONE], state[REACHED_AT] = radius, 0.0, numbers[SIZE], 0.0
    while numbers[at.ERROR] > goal and state[SPENT] < min(flights, state[REACHED_AT] + patience):
        if state[WORK] > _WORK_BEFORE_PAUSE:
            return at.PAUSED
        if not (state[RADIUS] > 1e-14 and _iterate(plan, job, shot, work)):
            break
    numbers[at.STEP_LENGTH] = step_within(plan, shot, math.inf, past(shot, plan.step))
    return at.DONE


def module_text(name: str) -> str:
    """The whole of shooting as LLVM IR, with its entry point called `name`."""
    whole, real = numba.int64, numba.float64
    signature = whole(whole, numba.from_dtype(at.PLAN), numba.from_dtype(JOB), whole, whole, real, real, whole, whole)
    function = numba.cfunc(signature, **OPTIONS)(_run)
    return str(function.inspect_llvm()).replace(function.native_name, name)
