"""Single shooting: the equations of one formulation, and the way into the compiled code that solves them."""

from __future__ import annotations

import numpy as np

from trajopt.bvp.conditions import imposed
from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel import plan
from trajopt.bvp.kernel.library import routine
from trajopt.bvp.kernel.plan import FIRST_TOUCH
from trajopt.bvp.problem import BoundaryValueProblem
from trajopt.bvp.variables import VARIABLES
from trajopt.numerics.system import Correction
from trajopt.propagation import kernels
from trajopt.propagation.propagator import NO_CONTACTS, Contacts, Touch, address_of, touch_rows
from trajopt.symbolic import layout

_FLOOR = 0.4  # radii: iterates may pass a little under the surface on their way, though an answer may not
_STEPS_A_RADIAN = 300.0
# An iterate whose span has wandered past this multiple of the longest expected, and this much more, only wastes time.
_SPAN_FACTOR, _SPAN_MARGIN = 2.5, 30
# Steps that change from flight to flight make the residual noisy, so a multiple of the goal must do. The usual
# multiple applies up to an error, and the least one beyond it.
_NOISE, _LEAST_NOISE, _NOISE_LIMIT = 25, 3, 2.5e-4
_FINEST_FOR_DIFFERENCES = 2e-9  # under this tolerance, the Jacobian is exact
_DIFFERENCE = 3e-8  # for a unit delta-v, rounding and curvature spoil a difference about equally at this distance
_NO_CORRECTION = Correction(0, 0.0, 0)


class SingleShooting:
    """A system of equations for `trajopt.numerics`.

    `active` lists the unknowns that it solves for. It aims for an error of `goal`, and `acceptable` is converged.
    A flight is lost once it needs more than `steps_per_radian`.
    """

    def __init__(
        self, bvp: BoundaryValueProblem, formulation: Formulation, *, steps_per_radian: float = _STEPS_A_RADIAN
    ) -> None:
        self.bvp, self.formulation = bvp, formulation
        regularization, shapes = formulation.regularization, (bvp.model.departure.shape, bvp.model.arrival.shape)
        holds = [
            layout.ON_ZONE + zone if zone >= 0 else layout.PINNED if shape.phase is None else layout.PHASED
            for shape, zone in zip(shapes, (formulation.departure_zone, formulation.arrival_zone), strict=True)
        ]
        model = regularization.applied_to(bvp.model).with_parameters(departure_hold=holds[0], arrival_hold=holds[1])
        variant, tolerance = regularization.variant(fuel=bvp.fuel), regularization.tolerance
        self.propagator = regularization.propagator(model, floor=_FLOOR, steps_per_radian=steps_per_radian)
        self.departure = kernels.boundary(model.structure, variant, shapes[0], "initial")
        self.arrival = kernels.boundary(model.structure, variant, shapes[1], "target")
        # Solving for less than the integration's own error would gain nothing.
        self.goal = tolerance * bvp.error_growth(averaged=variant.averaged)
        self.acceptable = _NOISE * self.goal
        if not variant.averaged:
            self.acceptable = min(self.acceptable, max(_NOISE_LIMIT, _LEAST_NOISE * self.goal))
        self.nudge = _DIFFERENCE / bvp.estimate.delta_v**0.5 if tolerance > _FINEST_FOR_DIFFERENCES else 0.0

        columns = [(slot, variable) for variable in VARIABLES for slot in variable.slots(formulation)]
        self.active = np.array([slot for slot, _ in columns], np.int64)
        self.scales = np.array([variable.scale(bvp, formulation) for _, variable in columns])
        self.rank = len(columns) - (formulation.departure, formulation.arrival).count(Longitude.PARAMETER)
        weights = {row: equations.weight for _, equations in imposed(bvp, formulation) for row in equations.rows}
        self.rows, self.weights = np.array(list(weights), np.int64), np.array(list(weights.values()))
        self._write_plan(tangents=sum(variable.needs_tangent for _, variable in columns))

    def _write_plan(self, tangents: int) -> None:
        bvp, touches = self.bvp, len(self.formulation.touches)
        self.places = plan.places(len(self.rows), len(self.active), touches)
        self._contacts, self._routine = self.contacts(np.zeros(FIRST_TOUCH + touches)), routine()
        ends = self.departure.address("tangents"), self.arrival.address("tangents")
        code = (kernels.driver_address(), self.propagator.library.address("rates_tangents"), *ends)
        arrays = map(address_of, (self.rows, self.weights, self.active, self.scales, bvp.costate_slots))
        counts = (tangents, touches, len(bvp.costate_slots), bvp.fuel, self.places.unknowns_end)
        longest_span = _SPAN_FACTOR * bvp.estimate.span_range[1] + _SPAN_MARGIN
        fields = (*self.places, self.rank, *code, *arrays, *counts, bvp.duration or 0.0, longest_span)
        self._plan = np.array([fields], plan.PLAN)
        self._plan_address = address_of(self._plan.view(np.uint8))

    def contacts(self, unknowns: np.ndarray) -> Contacts:
        formulation = self.formulation
        if not formulation.touches and formulation.departure_zone < 0 and formulation.arrival_zone < 0:
            return NO_CONTACTS
        touches = zip(formulation.touches, unknowns[FIRST_TOUCH:].tolist(), strict=True)
        found = tuple(Touch(zone, longitude, xi) for (zone, longitude), xi in touches)
        return Contacts(found, formulation.departure_zone, formulation.arrival_zone)

    def first_point(self, unknowns: np.ndarray) -> np.ndarray:
        """The state and costates at departure, without a flight."""
        return np.asarray(
            self.propagator.evaluate(self.departure.address("lanes"), unknowns[None], layout.POINT_ROWS)[0]
        )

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

    def evaluate(self, unknowns: np.ndarray) -> Iterate | None:
        """The iterate at these unknowns, or None if its flight does not arrive."""
        return self.solve(unknowns, _NO_CORRECTION)

    def solve(self, unknowns: np.ndarray, correction: Correction, goal: float | None = None) -> Iterate | None:
        """The best iterate reached from the unknowns, converged or not; None if their own flight does not arrive."""
        numbers = np.empty(self.places.length)
        numbers[plan.UNKNOWNS : self.places.unknowns_end] = unknowns
        return Iterate(self, numbers) if self._run(plan.ATTEMPT, numbers, correction, goal) else None

    def improve(self, iterate: Iterate, correction: Correction, goal: float | None = None) -> Iterate:
        """The best iterate reached from one of this system's own."""
        assert iterate.shooting is self
        numbers = iterate.numbers.copy()
        self._run(plan.IMPROVE, numbers, correction, goal)
        return Iterate(self, numbers)

    def extrapolated(self, iterate: Iterate) -> Iterate:
        """The iterate after its Newton step, to first order and without a flight."""
        assert iterate.shooting is self
        numbers = iterate.numbers.copy()
        self._routine(plan.EXTRAPOLATE, self._plan_address, 0, address_of(numbers), 0, 0.0, 0.0, 0, 0)
        return Iterate(self, numbers)

    def moved(self, unknowns: np.ndarray, step: np.ndarray) -> np.ndarray:
        """The unknowns after a step in the scaled, active ones."""
        moved, step = np.array(unknowns, float), np.array(step, float)
        assert (len(moved), len(step)) == (self.places.unknowns_end - plan.UNKNOWNS, len(self.active))
        self._routine(plan.MOVE, self._plan_address, 0, address_of(moved), address_of(step), 0.0, 0.0, 0, 0)
        return moved

    def step_between(self, before: np.ndarray, after: np.ndarray) -> np.ndarray:
        return np.asarray((after - before)[self.active] / self.scales)
