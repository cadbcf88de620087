"""The entry point of the compiled code: the Levenberg-Marquardt method on the shooting function."""

from __future__ import annotations

import numba

from trajopt.bvp.kernel import plan as at
from trajopt.bvp.kernel.shoot import shoot
from trajopt.bvp.kernel.steps import extrapolate, move
from trajopt.jit.memory import OPTIONS, doubles, past
from trajopt.numerics.layout import Plan
from trajopt.numerics.levenberg_marquardt import begin, finish, is_unfinished, trial_for
from trajopt.numerics.linear_model import decompose
from trajopt.propagation.driver.primitives import Job
from trajopt.propagation.job import JOB

_WORK_BEFORE_PAUSE = 20_000  # integration steps; Python can see the clock or an interrupt only in a pause
_try_step = trial_for(shoot, move)


def _run(
    task: int, plan: Plan, job: Job, iterate: int, work: int, goal: float, radius: float, flights: int, patience: int
) -> int:
    """For MOVE, `iterate` is the address of bare unknowns and `work` that of a step."""
    if task == at.MOVE:
        move(plan, iterate, work)
        return at.DONE
    if task == at.EXTRAPOLATE:
        extrapolate(plan, iterate)
        return at.DONE
    doubles(work)[at.WORK], doubles(work)[at.FLIGHTS] = 0.0, 0.0
    if task == at.ATTEMPT:
        if not shoot(plan, job, iterate, work):
            return at.LOST
        decompose(plan, iterate)
    if task != at.RESUME:
        begin(iterate, work, radius)
    while is_unfinished(iterate, work, goal, flights, patience):
        if doubles(work)[at.WORK] > _WORK_BEFORE_PAUSE:
            return at.PAUSED
        if not _try_step(plan, job, iterate, work, past(work, at.SCRATCH)):
            break
    finish(plan, iterate)
    return at.DONE


def module_text(name: str) -> str:
    """The whole of shooting as LLVM IR, with its entry point called `name`."""
    whole, real = numba.int64, numba.float64
    signature = whole(whole, numba.from_dtype(at.PLAN), numba.from_dtype(JOB), whole, whole, real, real, whole, whole)
    function = numba.cfunc(signature, **OPTIONS)(_run)
    return str(function.inspect_llvm()).replace(function.native_name, name)
