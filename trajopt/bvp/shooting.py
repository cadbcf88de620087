"""Single shooting: the way into the compiled code that solves a formulation's equations, and a view of its iterates."""

from __future__ import annotations

import numpy as np

from trajopt.bvp.equations import STEPS_A_RADIAN, ShootingEquations
from trajopt.bvp.formulation import Formulation
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel import plan
from trajopt.bvp.kernel.library import routine
from trajopt.bvp.kernel.plan import FIRST_POINT, FIRST_TOUCH, UNKNOWNS
from trajopt.bvp.problem import BoundaryValueProblem
from trajopt.numerics.layout import ERROR, RESIDUAL_NORM, STEP_LENGTH
from trajopt.numerics.system import Correction, DenseLinearization
from trajopt.propagation import kernels
from trajopt.propagation.propagator import address_of, touch_rows

_NO_CORRECTION = Correction(0, 0.0, 0)


class SingleIterate(DenseLinearization, Iterate):
    """A view of the numbers that the compiled code wrote."""

    def __init__(self, shooting: SingleShooting, numbers: np.ndarray) -> None:
        places = self._places = shooting.places
        self.numbers, self._rank = numbers, shooting.rank
        self.residual_norm, self.error = numbers.item(RESIDUAL_NORM), numbers.item(ERROR)
        outputs = numbers[places.unknowns_end : places.system : 1 + places.columns]
        Iterate.__init__(
            self, shooting, numbers[UNKNOWNS : places.unknowns_end], outputs, numbers[FIRST_POINT:UNKNOWNS]
        )

    def _table(self, first: int, stop: int) -> np.ndarray:
        return self.numbers[first:stop].reshape(-1, 1 + self._places.columns)

    @property
    def step_length(self) -> float:
        return float(self.numbers.item(STEP_LENGTH))

    @property
    def output_slopes(self) -> np.ndarray:
        return self._table(self._places.unknowns_end, self._places.system)[:, 1:]

    @property
    def residual(self) -> np.ndarray:
        return self._table(self._places.system, self._places.rotated)[:, 0]

    @property
    def jacobian(self) -> np.ndarray:
        return self._table(self._places.system, self._places.rotated)[:, 1:]

    def singular_directions(self, cutoff: float) -> tuple[np.ndarray, np.ndarray]:
        values = self.numbers[self._places.values : self._places.step]
        rank, listed = min(self._rank, len(values)), values.tolist()
        while rank and not listed[rank - 1] > cutoff * listed[0]:
            rank -= 1
        return values[:rank], self._table(self._places.rotated, self._places.values)[:rank, 1:]


class SingleShooting(ShootingEquations):
    """A system of equations for `trajopt.numerics`."""

    def __init__(
        self, bvp: BoundaryValueProblem, formulation: Formulation, *, steps_per_radian: float = STEPS_A_RADIAN
    ) -> None:
        super().__init__(bvp, formulation, steps_per_radian)
        self.rank, touches = len(self.active) - self.parameter_count, len(formulation.touches)
        self.places = plan.places(len(self.rows), len(self.active), touches)
        self._contacts, self._routine = self.contacts(np.zeros(FIRST_TOUCH + touches)), routine()
        ends = self.departure.address("tangents"), self.arrival.address("tangents")
        code = (kernels.driver_address(), self.propagator.library.address("rates_tangents"), *ends)
        arrays = map(address_of, (self.rows, self.weights, self.active, self.scales, bvp.costate_slots))
        counts = (self.tangents, touches, len(bvp.costate_slots), bvp.fuel, self.places.unknowns_end)
        fields = (*self.places, self.rank, *code, *arrays, *counts, bvp.duration or 0.0, self.longest_span, 0)
        self._plan = np.array([fields], plan.PLAN)
        self._plan_address = address_of(self._plan.view(np.uint8))

    def _run(self, task: int, numbers: np.ndarray, correction: Correction, goal: float | None) -> bool:
        meter, work = self.bvp.meter, np.empty(plan.SCRATCH + self.places.scratch_length)
        touches = touch_rows(self._contacts) if self._contacts.touches else None
        job = self.propagator.job_with_tangents(self._contacts, touches, self.nudge)
        addresses = (self._plan_address, job, address_of(numbers), address_of(work))
        limits = (goal or self.goal, correction.radius, correction.evaluations, correction.patience)
        while True:
            meter.check_clock()
            answer = self._routine(task, *addresses, *limits)
            meter.count(int(work.item(plan.FLIGHTS)), work.item(plan.WORK))
            if answer != plan.PAUSED:
                return answer == plan.DONE
            task = plan.RESUME

    def evaluate(self, unknowns: np.ndarray) -> SingleIterate | None:
        """The iterate at these unknowns, or None if its flight does not arrive."""
        return self.solve(unknowns, _NO_CORRECTION)

    def solve(self, unknowns: np.ndarray, correction: Correction, goal: float | None = None) -> SingleIterate | None:
        """The best iterate reached from the unknowns, converged or not; None if their own flight does not arrive."""
        numbers = np.empty(self.places.length)
        numbers[plan.UNKNOWNS : self.places.unknowns_end] = unknowns
        return SingleIterate(self, numbers) if self._run(plan.ATTEMPT, numbers, correction, goal) else None

    def improve(self, iterate: Iterate, correction: Correction, goal: float | None = None) -> SingleIterate:
        """The best iterate reached from one of this system's own."""
        assert iterate.shooting is self
        assert isinstance(iterate, SingleIterate)
        numbers = iterate.numbers.copy()
        self._run(plan.IMPROVE, numbers, correction, goal)
        return SingleIterate(self, numbers)

    def extrapolated(self, iterate: Iterate) -> SingleIterate:
        """The iterate after its Newton step, to first order and without a flight."""
        assert iterate.shooting is self
        assert isinstance(iterate, SingleIterate)
        numbers = iterate.numbers.copy()
        self._routine(plan.EXTRAPOLATE, self._plan_address, 0, address_of(numbers), 0, 0.0, 0.0, 0, 0)
        return SingleIterate(self, numbers)

    def moved(self, unknowns: np.ndarray, step: np.ndarray) -> np.ndarray:
        """The unknowns after a step in the scaled, active ones."""
        moved, step = np.array(unknowns, float), np.array(step, float)
        assert (len(moved), len(step)) == (self.places.unknowns_end - plan.UNKNOWNS, len(self.active))
        self._routine(plan.MOVE, self._plan_address, 0, address_of(moved), address_of(step), 0.0, 0.0, 0, 0)
        return moved
