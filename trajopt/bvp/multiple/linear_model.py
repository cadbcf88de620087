"""The linear model of multiple shooting, and the steps that it suggests.

The segments' continuity and the touches form a banded system, which leaves a few directions free. A step is the
shortest that meets it, plus a Levenberg-Marquardt step on the boundary conditions along those directions (the
composite step of Byrd and Omojokun). Which touches hold is settled within the linear model, by the primal-dual active
set method, so many may come or go in one step.

References
----------
J. Nocedal and S. J. Wright, Numerical Optimization, second edition, Springer, 2006, section 18.5.
M. Hintermüller, K. Ito and K. Kunisch, The primal-dual active set strategy as a semismooth Newton method, SIAM J.
Optim. 13 (2002).
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from trajopt.bvp.conditions import TOUCH_WEIGHT
from trajopt.bvp.formulation import Longitude
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH, FIRST_TOUCH_PSI, MULTIPLIER_DIVISOR
from trajopt.bvp.multiple.jacobian import Jacobian
from trajopt.bvp.multiple.segments import PAIRS, Flown, Segments
from trajopt.numerics.staircase import Staircase
from trajopt.numerics.system import RANK_CUTOFF
from trajopt.symbolic.layout import DEPARTURE_SLOTS

_MOST_EXCHANGES = 30
# Two passes with only a coast between them are one constraint twice. So each touch gives way by this share of its
# multiplier's step, over the square of the span, which is how its true compliance falls.
_COMPLIANCE = 0.01
_ROUNDING = 1e-14
_NEGLIGIBLE = 1e-11  # a singular value this far below the largest counts as zero
_DAMPING_TRIES, _RADIUS_SLACK = 11, 1.15


class Plan(NamedTuple):
    """A step in the scaled unknowns, and the merit before it and, by the linear model, after it."""

    step: np.ndarray
    length: float
    merit: float
    expected: float
    is_whole: bool


class Reduced:
    """The model with one set of touches holding, in an orthonormal basis of the directions that are left free.

    A vector has the segments' unknowns in turn, and then the final longitude. Its length is taken with `weights`.
    """

    def __init__(self, model: LinearModel, holds: np.ndarray) -> None:
        self.model, self.holds, system, jacobian = model, holds, model.system, model.jacobian
        blocks, own, states = jacobian.blocks.copy(), jacobian.own, len(system.node_rows)
        blocks[:, range(own), range(states, states + own)] -= _COMPLIANCE / (1 + system.bvp.estimate.span) ** 2
        is_idle = np.ones((len(blocks), own), bool)
        is_idle[model.owners[holds], model.places[holds]] = False
        segments, places = np.nonzero(is_idle)
        blocks[segments, places] = np.eye(states + own)[states + places]
        # Any convex cost on the last point closes the system, and makes it as well posed as the transfer itself.
        blocks[-1, own : own + PAIRS] -= blocks[-1, own + PAIRS : own + 2 * PAIRS]
        self._staircase = Staircase(blocks, states, PAIRS)

        given, sides = np.zeros((states - PAIRS, PAIRS + 2)), np.zeros((len(blocks), own + states, PAIRS + 2))
        sides[-1, own : own + PAIRS, :PAIRS], given[0, PAIRS] = np.eye(PAIRS), 1.0
        sides[:-1, own:, -1] = -jacobian.by_final[:-1]
        free = np.vstack([self._staircase.solve(given, sides).reshape(-1, PAIRS + 2), np.eye(PAIRS + 2)[-1]])
        longitudes = system.formulation.departure, system.formulation.arrival
        free = free[:, [True] * PAIRS + [longitude != Longitude.FIXED for longitude in longitudes]]
        if self._staircase.is_singular or not np.isfinite(free).all():
            raise np.linalg.LinAlgError("the segments' system is singular")
        self.basis = np.linalg.qr(model.weights[:, None] * free)[0] / model.weights[:, None]
        self._slopes = model.boundary_change(self.basis)
        left, values, right = np.linalg.svd(self._slopes, full_matrices=False)
        rank = min(free.shape[1] - system.parameter_count, int(np.sum(values > _NEGLIGIBLE * values[0])))
        self._left, self.values, self.right = left[:, :rank], values[:rank], right[:rank]

    def parts(self, flown: Flown) -> tuple[np.ndarray, np.ndarray]:
        """The shortest step that closes a flight's gaps and meets its touches, and the boundary residual after it."""
        model, system, own = self.model, self.model.system, self.model.jacobian.own
        sides = np.zeros((*model.jacobian.blocks.shape[:2], 1))
        sides[:-1, own:, 0] = -flown.defects / system.sizes
        sides[model.owners, model.places, 0] = -np.where(self.holds, *model.touch_values(flown))
        step = np.append(self._staircase.solve(np.zeros((len(system.node_rows) - PAIRS, 1)), sides), 0.0)
        step -= self.basis @ (step * model.weights**2 @ self.basis)
        return step, flown.outputs[model.rows] * model.row_weights + model.boundary_change(step)

    def merit(self, flown: Flown) -> float:
        """Deuflhard's natural level function, as far as the segments go."""
        step, residual = self.parts(flown)
        return math.hypot(self.model.length(step), float(np.linalg.norm(residual)))

    def along_basis(self, residual: np.ndarray, radius: float) -> tuple[np.ndarray, bool]:
        """Levenberg and Marquardt's step, with the damping found as in Moré, 1978; and whether it has none."""
        pulls, damping = self.values * (residual @ self._left), 0.0
        for _ in range(_DAMPING_TRIES):
            stiffness = self.values**2 + damping
            parts = pulls / stiffness
            if (length := math.sqrt(parts @ parts)) <= _RADIUS_SLACK * radius:
                break
            damping += (length / radius - 1) * length**2 / (parts @ (parts / stiffness))
        return -parts @ self.right, not damping

    def plan(self, flown: Flown, radius: float) -> tuple[np.ndarray, Plan]:
        """The step that meets the banded system, and the share of it that lies within the radius."""
        closing, residual = self.parts(flown)
        gap = self.model.length(closing)
        share = min(1.0, radius / gap) if gap else 1.0
        free, is_newton = self.along_basis(residual, radius / share)
        whole, left = closing + self.basis @ free, float(np.linalg.norm(residual + share * self._slopes @ free))
        merit, expected = math.hypot(gap, float(np.linalg.norm(residual))), math.hypot((1 - share) * gap, left)
        length = share * self.model.length(whole)
        return whole, Plan(share * whole, length, merit, expected, is_newton and share == 1)


class LinearModel:
    """`reduced` is for the touches that held in its last step. It serves any flight with the same nodes in use."""

    def __init__(self, system: Segments, jacobian: Jacobian, scales: np.ndarray) -> None:
        self.system, self.jacobian, self._scales, flown = system, jacobian, scales, jacobian.flown
        self._met = np.flatnonzero(jacobian.places >= 0)
        self.owners, self.places = flown.owners[self._met], jacobian.places[self._met]
        is_boundary = system.rows < FIRST_TOUCH_PSI
        self.rows, self.row_weights = system.rows[is_boundary], system.weights[is_boundary]

        # Which unknown each entry of a vector stands for; -1 for those that only pad a block.
        states = len(system.node_rows)
        slots = np.full(jacobian.blocks.shape[:2], -1)
        slots[0, :DEPARTURE_SLOTS] = range(DEPARTURE_SLOTS)
        slots[1:, :states] = system.first_node + states * flown.used[:, None] + np.arange(states)
        slots[self.owners, states + self.places] = FIRST_TOUCH + self._met
        column = np.full(len(flown.unknowns) + 1, -1)
        column[system.active] = range(len(system.active))
        columns = column[np.append(slots, FINAL_LONGITUDE)]
        self._entries = np.flatnonzero(columns >= 0)
        self._columns = columns[self._entries]
        self.weights = np.ones(len(columns))
        self.weights[self._entries] = (scales[system.active] / system.scales)[self._columns]
        clearances, multipliers = self.touch_values(flown)
        self.reduced = Reduced(self, clearances < -multipliers / MULTIPLIER_DIVISOR / TOUCH_WEIGHT)

    def serves(self, flown: Flown) -> bool:
        return np.array_equal(flown.used, self.jacobian.flown.used)

    def touch_values(self, flown: Flown) -> tuple[np.ndarray, np.ndarray]:
        """The clearances, and the scaled multipliers, of the touches that it knows."""
        slots = FIRST_TOUCH + self._met
        return flown.outputs[FIRST_TOUCH_PSI + self._met], flown.unknowns[slots] / self._scales[slots]

    def length(self, vector: np.ndarray) -> float:
        return float(np.linalg.norm(self.weights * vector))

    def _output_change(self, vector: np.ndarray) -> np.ndarray:
        by_first, by_last, by_final = self.jacobian.outputs
        size = by_first.shape[1]
        change = by_first @ vector[:size] + by_last @ vector[-1 - size : -1] + np.multiply.outer(by_final, vector[-1])
        return np.asarray(change)

    def boundary_change(self, vector: np.ndarray) -> np.ndarray:
        return np.asarray((self._output_change(vector)[self.rows].T * self.row_weights).T)

    def _touch_changes(self, vector: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        blocks = self.jacobian.blocks
        steps = vector[:-1].reshape(len(blocks), -1)[self.owners]
        clearances = np.einsum("tc,tc->t", blocks[self.owners, self.places], steps)
        return clearances, steps[np.arange(len(steps)), len(self.system.node_rows) + self.places]

    def outputs_after(self, flown: Flown, vector: np.ndarray) -> np.ndarray:
        outputs = flown.outputs.copy()
        outputs[:FIRST_TOUCH_PSI] += self._output_change(vector)
        outputs[FIRST_TOUCH_PSI + self._met] += self._touch_changes(vector)[0]
        return outputs

    def plan(self, flown: Flown, radius: float) -> Plan:
        """The step from a flight, with each touch holding or let go as that step demands."""
        values, seen = np.array(self.touch_values(flown)), set()
        for _ in range(_MOST_EXCHANGES):
            whole, plan = self.reduced.plan(flown, radius)
            clearances, multipliers = values + self._touch_changes(whole)
            holds = np.where(self.reduced.holds, multipliers < _ROUNDING, clearances < -_ROUNDING)
            seen.add(self.reduced.holds.tobytes())
            if holds.tobytes() in seen or len(seen) == _MOST_EXCHANGES:
                break
            self.reduced = Reduced(self, holds)
        return plan

    def as_step(self, vector: np.ndarray) -> np.ndarray:
        """In the system's scaled, active unknowns."""
        step = np.zeros(len(self.system.active))
        step[self._columns] = (self.weights * vector)[self._entries]
        return step

    def null_part(self, step: np.ndarray) -> np.ndarray:
        reduced = self.reduced
        parts = (step[self._columns] * self.weights[self._entries]) @ reduced.basis[self._entries]
        across = reduced.right[reduced.values > RANK_CUTOFF * reduced.values[0]]
        return self.as_step(reduced.basis @ (parts - (across @ parts) @ across))

    def step_against(self, here: Flown, other: Flown) -> np.ndarray:
        (step, residual), (other_step, other_residual) = self.reduced.parts(here), self.reduced.parts(other)
        free = self.reduced.along_basis(other_residual - residual, math.inf)[0]
        return self.as_step(other_step - step + self.reduced.basis @ free)
