"""The Levenberg-Marquardt method in a trust region, compiled together with the system that it solves.

It is in parts, so that the caller can pause between trials: `begin`, a trial while `is_unfinished`, and `finish`.
Points, the working memory and the scratch are addresses, laid out as `trajopt.numerics.layout` says.

References
----------
J. J. Moré, The Levenberg-Marquardt algorithm: implementation and theory, Lecture Notes in Mathematics 630 (1978).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from trajopt.jit.memory import compiled, copy, doubles, past
from trajopt.numerics.layout import ERROR, MILESTONE, RADIUS, REACHED_AT, RESIDUAL_NORM, SPENT, STEP_LENGTH, Plan
from trajopt.numerics.linear_model import decompose, expected_norm, step_within

_LEAST_RADIUS, _LEAST_PROMISE = 1e-14, 1e-6
# By the share of the promised fall that a step achieves: it is taken, keeps its radius, or doubles it.
_TAKEN, _FAIR, _GOOD = 1e-3, 0.2, 0.6
_SHRINKAGE = 0.35
# In a curved valley, going back down to the valley's floor from where a step landed beats shortening the step. Such
# second-order corrections follow a step that achieves under a share, are shorter than it, and go on while they gain.
_MOST_CORRECTIONS, _CORRECTED, _CORRECTION_LENGTH, _CORRECTION_GAIN = 3, 0.25, 0.4, 0.7


@compiled
def begin(point: int, work: int, radius: float) -> None:
    """From a point that is evaluated and decomposed."""
    state = doubles(work)
    state[RADIUS], state[SPENT], state[MILESTONE], state[REACHED_AT] = radius, 0.0, doubles(point)[RESIDUAL_NORM], 0.0


@compiled
def is_unfinished(point: int, work: int, goal: float, evaluations: int, patience: int) -> bool:
    state = doubles(work)
    has_tries = state[SPENT] < min(evaluations, state[REACHED_AT] + patience) and state[RADIUS] > _LEAST_RADIUS
    return bool(has_tries and doubles(point)[ERROR] > goal)


@compiled
def finish(plan: Plan, point: int) -> None:
    """Leave the point with its Newton step."""
    doubles(point)[STEP_LENGTH] = step_within(plan, point, math.inf, past(point, plan.step))


def trial_for(
    evaluate: Callable[[Plan, Any, int, int], bool], move: Callable[[Plan, int, int], None]
) -> Callable[[Plan, Any, int, int, int], bool]:
    """Compile the method for one system.

    Parameters
    ----------
    evaluate
        Compiled. From (plan, data, point, work) it fills the point's system and header, or returns False.
    move
        Compiled. From (plan, unknowns, step) it adds the step to the unknowns.

    Returns
    -------
    A compiled function of (plan, data, point, work, scratch). It tries one step, takes it if it gains, and says
    whether the linear model promised any gain.
    """

    @compiled
    def norm_after_step(plan: Plan, data: Any, origin: int, trial: int, work: int, step: int) -> float:
        copy(past(trial, plan.unknowns), past(origin, plan.unknowns), plan.unknowns_end - plan.unknowns)
        move(plan, past(trial, plan.unknowns), step)
        doubles(work)[SPENT] += 1
        return float(doubles(trial)[RESIDUAL_NORM]) if evaluate(plan, data, trial, work) else math.inf

    @compiled
    def try_step(plan: Plan, data: Any, point: int, work: int, step: int) -> bool:
        state, norm = doubles(work), doubles(point)[RESIDUAL_NORM]
        trial, corrected = past(step, plan.columns), past(step, plan.columns + plan.length)
        length = step_within(plan, point, state[RADIUS], step)
        promised = norm - expected_norm(plan, point, step)
        if not promised > _LEAST_PROMISE * norm:
            return False
        reached = norm_after_step(plan, data, point, trial, work, step)
        for _ in range(_MOST_CORRECTIONS):
            if reached == math.inf or norm - reached > _CORRECTED * promised:
                break
            decompose(plan, trial)
            step_within(plan, trial, _CORRECTION_LENGTH * length, step)
            before, after = reached, norm_after_step(plan, data, trial, corrected, work, step)
            if after < before:
                trial, corrected, reached = corrected, trial, after
            if after > _CORRECTION_GAIN * before:
                break
        gain = (norm - reached) / promised
        if gain > _GOOD:
            state[RADIUS] = max(state[RADIUS], 2 * length)
        else:
            state[RADIUS] = length if gain > _FAIR else _SHRINKAGE * length
        if gain > _TAKEN:
            copy(point, trial, plan.length)
            decompose(plan, point)
            if reached < state[MILESTONE] / 2:
                state[MILESTONE], state[REACHED_AT] = reached, state[SPENT]
        return True

    return try_step
