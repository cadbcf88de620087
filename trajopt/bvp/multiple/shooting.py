"""Multiple shooting as a system of equations, and Newton's method on it in a trust region.

A Jacobian costs as much as ten or more flights in lanes, so it is kept for as long as its steps converge quickly.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from trajopt.bvp.formulation import Formulation
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH, MULTIPLIER_DIVISOR
from trajopt.bvp.multiple.jacobian import jacobian_at
from trajopt.bvp.multiple.linear_model import LinearModel, Plan
from trajopt.bvp.multiple.segments import Flown, Segments
from trajopt.bvp.problem import BoundaryValueProblem
from trajopt.numerics.system import Correction
from trajopt.propagation.propagator import Runner
from trajopt.symbolic.layout import CLOCK, GIVEN, PHASE_SLOT, L

_TRIAL_COST = 0.25  # of a flight in lanes, in the evaluations that a `Correction` allows
_LEAST_RADIUS, _LEAST_PROMISE = 1e-14, 1e-6
# By the share of the promised fall that a step achieves: it is taken, keeps its radius, or doubles it.
_TAKEN, _FAIR, _GOOD = 1e-3, 0.2, 0.6
_SHRINKAGE = 0.35
_MOST_CORRECTIONS, _CORRECTION_LENGTH = 2, 0.5  # second-order ones, after a step that is not fair
_SLOW = 0.3  # a step that leaves more of the merit calls for a new Jacobian
# Once converged, or within a share of the solver's tolerance, a slow step has met the flights' noise. One with an old
# Jacobian shows that only at an error so many times less.
_NOISE_SHARE, _STALE_DIVISOR = 0.8, 8.0


class MultipleIterate(Iterate):
    """Its linear model is made when first needed, unless it was handed one from a flight nearby."""

    def __init__(self, shooting: MultipleShooting, flown: Flown, model: LinearModel | None = None) -> None:
        first = flown.starts[0].copy()
        first[GIVEN] = flown.unknowns[FINAL_LONGITUDE]
        super().__init__(shooting, flown.unknowns, flown.outputs, np.append(first, flown.ends[-1]))
        self._system, self.flown, self.restarts, self.is_flown = shooting, flown, flown.starts[1:], True
        if model:
            vars(self)["model"] = model

        residual = flown.outputs[shooting.rows] * shooting.weights
        touches, slots = slice(len(residual) - len(self.multipliers), None), slice(FIRST_TOUCH, shooting.first_node)
        residual[touches] = np.minimum(
            residual[touches], -self.multipliers / shooting.units_of[slots] / MULTIPLIER_DIVISOR
        )
        gaps = np.abs(flown.defects).sum(axis=0)
        self.defect = float(np.max(gaps / shooting.units))
        self.error = max(self.defect, float(np.abs(residual / shooting.weights).max()))
        self.residual_norm = float(np.linalg.norm(np.append(residual, gaps / shooting.sizes)))

    @cached_property
    def model(self) -> LinearModel | None:
        return self._system.linearized(self.flown)

    @cached_property
    def newton(self) -> Plan | None:
        return planned(self.model, self.flown, math.inf)

    @property
    def step_length(self) -> float:
        return self.newton.length if self.newton else math.inf

    def null_part(self, step: np.ndarray) -> np.ndarray:
        return self.model.null_part(step) if self.model else np.zeros_like(step)

    def step_against(self, other: Self) -> np.ndarray:
        if self.model is None or not self.model.serves(other.flown):
            return np.zeros(len(self._system.active))
        return self.model.step_against(self.flown, other.flown)


def planned(model: LinearModel | None, flown: Flown, radius: float) -> Plan | None:
    try:
        return model.plan(flown, radius) if model else None
    except np.linalg.LinAlgError:
        return None


class MultipleShooting(Segments):
    """A system of equations for `trajopt.numerics`, with the methods of `SingleShooting`.

    `run` may call its task in several threads at once. The length of a step is a mean over the nodes. The touches'
    multipliers hardly count in it, for their sum shows in the nodes' costates, and their differences are noise.
    """

    def __init__(self, bvp: BoundaryValueProblem, formulation: Formulation, run: Runner = lambda task: task()) -> None:
        super().__init__(bvp, formulation, run)
        count = len(formulation.mesh)
        self.units_of = np.concatenate([np.ones(self.first_node), np.tile(self.sizes, count)])
        self.units_of[self.active] = self.scales
        lengths = self.units_of.copy()
        lengths[self.first_node :] *= math.sqrt(count)
        lengths[FIRST_TOUCH : self.first_node] *= 1 + bvp.estimate.span
        self.active = np.append(self.active, range(self.first_node, len(lengths)))
        self.scales = lengths[self.active]

    def linearized(self, flown: Flown) -> LinearModel | None:
        jacobian = jacobian_at(self, flown, self.units_of)
        try:
            return LinearModel(self, jacobian, self.units_of) if jacobian else None
        except np.linalg.LinAlgError:
            return None

    def evaluate(self, unknowns: np.ndarray) -> MultipleIterate | None:
        flown = self.fly(np.array(unknowns, float))
        return MultipleIterate(self, flown) if flown else None

    def solve(self, unknowns: np.ndarray, correction: Correction, goal: float | None = None) -> Iterate | None:
        first = self.evaluate(unknowns)
        return first and self.improve(first, correction, goal)

    def moved(self, unknowns: np.ndarray, step: np.ndarray) -> np.ndarray:
        moved = np.array(unknowns, float)
        moved[self.active] += step * self.scales
        return moved

    def _after(self, model: LinearModel, flown: Flown, vector: np.ndarray) -> np.ndarray:
        unknowns = self.moved(flown.unknowns, model.as_step(vector))
        unknowns[FIRST_TOUCH : self.first_node][model.jacobian.places < 0] = 0.0
        return unknowns

    def _trial(self, model: LinearModel, origin: Flown, plan: Plan) -> tuple[Flown | None, float, int]:
        """Where a step leads, with second-order corrections if it falls short; its merit; and the flights spent."""
        flown, best, least, step, flights = origin, None, math.inf, plan, 0
        for flights in range(1, 2 + _MOST_CORRECTIONS):
            if (trial := self.fly(self._after(model, flown, step.step), origin.used)) is None:
                break
            if not model.serves(trial):  # an end has passed a node
                ratio = MultipleIterate(self, trial).residual_norm / MultipleIterate(self, origin).residual_norm
                return trial, plan.merit * ratio, flights
            flown, step = trial, model.reduced.plan(trial, _CORRECTION_LENGTH * plan.length)[1]
            if not step.merit < least:
                break
            best, least = trial, step.merit
            if plan.merit - least > _FAIR * (plan.merit - plan.expected):
                break
        return best, least, flights

    def improve(self, iterate: Iterate, correction: Correction, goal: float | None = None) -> Iterate:
        assert iterate.shooting is self
        assert isinstance(iterate, MultipleIterate)
        if (point := iterate if iterate.is_flown else self.evaluate(iterate.unknowns)) is None:
            return iterate
        radius, spent, milestone, reached_at, goal = correction.radius, 0.0, math.inf, 0.0, goal or self.goal
        best, is_stale, noise = point, False, max(self.acceptable, _NOISE_SHARE * self.bvp.tolerance)
        while point.error > goal and spent < min(correction.evaluations, reached_at + correction.patience):
            if is_stale:
                point, spent = MultipleIterate(self, point.flown), spent + 1
            if (model := point.model) is None or (plan := planned(model, point.flown, radius)) is None:
                break
            if plan.merit < milestone / 2:
                milestone, reached_at = plan.merit, spent
            is_fresh, promised = model.jacobian.flown is point.flown, plan.merit - plan.expected
            if is_fresh and not (promised > _LEAST_PROMISE * plan.merit and radius > _LEAST_RADIUS):
                break
            trial, merit, flights = self._trial(model, point.flown, plan)
            gain, spent = (plan.merit - merit) / promised if promised > 0 else 0.0, spent + _TRIAL_COST * flights
            if gain > _GOOD:
                radius = max(radius, 2 * plan.length)
            elif is_fresh:
                radius = plan.length * (1.0 if gain > _FAIR else _SHRINKAGE)
            if trial and gain > _TAKEN:
                point = MultipleIterate(self, trial, model if model.serves(trial) else None)
                best = min(point, best, key=lambda item: item.error)
                is_stale = merit > _SLOW * plan.merit and (plan.is_whole or gain <= _GOOD)
            else:
                is_stale = not is_fresh
            if merit > _SLOW * plan.merit and best.error < (noise if is_fresh else noise / _STALE_DIVISOR):
                break
        return best if best.error <= noise and best.is_minimising else point

    def extrapolated(self, iterate: Iterate) -> Iterate:
        assert iterate.shooting is self
        assert isinstance(iterate, MultipleIterate)
        model, plan, flown = iterate.model, iterate.newton, iterate.flown
        if model is None or plan is None:
            return iterate
        unknowns, starts = self._after(model, flown, plan.step), flown.starts.copy()
        starts[0, [L, CLOCK]] += unknowns[PHASE_SLOT] - flown.unknowns[PHASE_SLOT]
        outputs, defects = model.outputs_after(flown, plan.step), np.zeros_like(flown.defects)
        ahead = replace(flown, unknowns=unknowns, starts=starts, defects=defects, outputs=outputs)
        found = MultipleIterate(self, ahead, model)
        found.is_flown = False
        return found
