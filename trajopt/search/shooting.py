"""The equations of one formulation, and the way into the compiled code that shoots and solves them."""

from __future__ import annotations

import numpy as np

from trajopt.flight import kernels
from trajopt.flight.flyer import NO_CONTACTS, Contacts, Flyer, Touch, address_of, touch_rows
from trajopt.search.context import Context
from trajopt.search.formulation import Formulation, Hold
from trajopt.search.kernel import plan
from trajopt.search.kernel.library import routine
from trajopt.search.kernel.plan import (
    DEPARTURE_PHASE,
    DEPARTURE_SLOPE,
    FINAL_LONGITUDE,
    FIRST_TOUCH,
    FIRST_TOUCH_PSI,
    NORMALISATION,
)
from trajopt.search.shot import Shot
from trajopt.symbolic import layout
from trajopt.symbolic.layout import ENERGY_SLOT, MASS_SLOT, PHASE_SLOT, SLOW_SLOTS

# Iterates may pass a little under the surface on their way; an answer may not.
_SEARCH_FLOOR = 0.4
_FINEST_FOR_DIFFERENCES = 2e-9  # under this tolerance, a shot's Jacobian is exact


class Shooter:
    """The equations of one formulation. `active` lists the unknowns that it solves for."""

    def __init__(self, context: Context, formulation: Formulation, *, steps_per_radian: float = 300.0) -> None:
        self.context, self.formulation = context, formulation
        level, shapes = formulation.level, (context.model.departure.shape, context.model.arrival.shape)
        holds = [
            layout.ON_ZONE + zone if zone >= 0 else layout.PINNED if shape.phase is None else layout.PHASED
            for shape, zone in zip(shapes, (formulation.departure_zone, formulation.arrival_zone), strict=True)
        ]
        model = level.applied_to(context.model)
        model = model.with_parameters(departure_hold=holds[0], arrival_hold=holds[1])
        variant = level.variant(fuel=context.fuel)
        self.flyer = Flyer(
            model, variant, level.tolerance, floor=_SEARCH_FLOOR, nodes=level.nodes, steps_per_radian=steps_per_radian
        )
        self.departure = kernels.boundary(model.structure, variant, shapes[0], "initial")
        self.arrival = kernels.boundary(model.structure, variant, shapes[1], "target")
        self.costate_slots = np.array([*range(len(shapes[0].constraints)), ENERGY_SLOT, MASS_SLOT], np.int64)
        # Solving for less than the integration's own error would gain nothing.
        self.goal = level.tolerance * context.error_growth(averaged=variant.averaged)
        # Steps that change from flight to flight make the residual noisy, so some multiple of the goal must do.
        self.acceptable = 25 * self.goal if variant.averaged else min(25 * self.goal, max(2.5e-4, 3 * self.goal))
        # Rounding and curvature spoil a difference about equally at this distance.
        self.nudge = 3e-8 / context.estimate.delta_v**0.5 if level.tolerance > _FINEST_FOR_DIFFERENCES else 0.0
        # Short flights are cheap, and their valleys narrow, so they get more tries.
        self.stamina = 3 if context.estimate.span < 25 and not variant.averaged else 1
        self._choose_unknowns()
        self._choose_equations()
        self._write_plan()

    def _choose_unknowns(self) -> None:
        formulation, estimate = self.formulation, self.context.estimate
        flown = [*range(PHASE_SLOT), *([PHASE_SLOT] if formulation.departure != Hold.PINNED else [])]
        flown += range(FIRST_TOUCH, FIRST_TOUCH + len(formulation.touches))
        self._flown_count = len(flown)
        self.active = np.array([*flown, *([FINAL_LONGITUDE] if formulation.arrival != Hold.PINNED else [])], np.int64)
        self.rank = len(self.active) - (formulation.departure, formulation.arrival).count(Hold.LOOSE)
        turn = estimate.span if formulation.level.nodes else min(3.0, 0.5 + estimate.span)
        touch = self.context.model["energy_scale"] * estimate.duration / max(estimate.span, 1.0) * 30
        scales = {PHASE_SLOT: 3.0, FINAL_LONGITUDE: turn}
        self.scales = np.array(
            [touch if slot >= FIRST_TOUCH else scales.get(slot, 1.0) for slot in self.active.tolist()]
        )

    def _choose_equations(self) -> None:
        context, formulation = self.context, self.formulation
        estimate, duration = context.estimate, context.duration
        # Weighted so that a unit change in the costates moves each residual by about one.
        reach = 1 / min(1.0, 2 * estimate.delta_v)
        self.phase_weight = 1 / (1 + 0.5 * estimate.delta_v * estimate.span)
        rows = dict.fromkeys(range(len(context.model.arrival.shape.constraints)), reach)
        if len(rows) < SLOW_SLOTS:
            rows |= dict.fromkeys(range(layout.TRANSVERSALITY, layout.TRANSVERSALITY + SLOW_SLOTS), 1.0)
        rows[layout.ARRIVAL_MASS] = 1.0
        if not context.fuel:
            rows[NORMALISATION] = 1.0
        else:
            rows[layout.ARRIVAL_TIME if duration else layout.ARRIVAL_ENERGY] = reach if duration else 1.0
        for hold, slope, phase in (
            (formulation.departure, DEPARTURE_SLOPE, DEPARTURE_PHASE),
            (formulation.arrival, layout.ARRIVAL_SLOPE, layout.ARRIVAL_PHASE),
        ):
            if hold not in (Hold.PINNED, Hold.LOOSE):
                rows[slope if hold == Hold.FREE else phase] = self.phase_weight if hold == Hold.PHASED else 1.0
        rows |= dict.fromkeys(range(FIRST_TOUCH_PSI, FIRST_TOUCH_PSI + len(formulation.touches)), 3.0)
        if formulation.boundary_only:
            needed = (*range(SLOW_SLOTS), layout.ARRIVAL_TIME, layout.ARRIVAL_PHASE, DEPARTURE_PHASE)
            rows = {row: weight for row, weight in rows.items() if row in needed or row >= NORMALISATION}
        self.rows, self.weights = np.array(list(rows), np.int64), np.array(list(rows.values()))

    def _write_plan(self) -> None:
        context, touches = self.context, len(self.formulation.touches)
        self.places, self.width = plan.places(len(self.rows), len(self.active), touches), 1 + len(self.active)
        self._contacts, self._routine = self.contacts(np.zeros(FIRST_TOUCH + touches)), routine()
        ends = self.departure.address("tangents"), self.arrival.address("tangents")
        code = (kernels.driver_address(), self.flyer.library.address("rates_tangents"), *ends)
        arrays = map(address_of, (self.rows, self.weights, self.active, self.scales, self.costate_slots))
        counts = (len(self.rows), len(self.active), self._flown_count, self.rank, touches, len(self.costate_slots))
        longest_span = (
            2.5 * context.estimate.span_range[1] + 30
        )  # an iterate that has wandered further only wastes time
        fields = (*code, *arrays, *counts, context.fuel, *self.places, context.duration or 0.0, longest_span)
        self._plan = np.array([fields], plan.PLAN)
        self._plan_address = address_of(self._plan.view(np.uint8))

    def contacts(self, unknowns: np.ndarray) -> Contacts:
        formulation = self.formulation
        if not formulation.touches and formulation.departure_zone < 0 and formulation.arrival_zone < 0:
            return NO_CONTACTS
        touches = zip(formulation.touches, unknowns[FIRST_TOUCH:].tolist(), strict=True)
        found = tuple(Touch(zone, longitude, xi) for (zone, longitude), xi in touches)
        return Contacts(found, formulation.departure_zone, formulation.arrival_zone)

    def _run(self, task: int, numbers: np.ndarray, goal: float, radius: float, flights: int, patience: int) -> bool:
        work = np.empty(plan.TRIAL_STEP + self.width + 2 * len(numbers))
        touches = touch_rows(self._contacts) if self._contacts.touches else None
        job = self.flyer.job_with_tangents(self._contacts, touches, self.nudge)
        arguments = (self._plan_address, job, address_of(numbers), address_of(work), goal, radius, flights, patience)
        while True:
            self.context.crew.check_clock()
            answer = self._routine(task, *arguments)
            self.context.crew.count(work.item(plan.WORK))
            if answer != plan.PAUSED:
                return answer == plan.DONE
            task = plan.RESUME

    def shoot(self, unknowns: np.ndarray) -> Shot | None:
        """The shot from these unknowns, or None if its flight does not arrive."""
        return self.attempt(unknowns, flights=0)

    def attempt(
        self,
        unknowns: np.ndarray,
        *,
        flights: int = 30,
        radius: float = 0.5,
        patience: int = 10,
        goal: float | None = None,
    ) -> Shot | None:
        """The best shot reached from the unknowns, converged or not; None if even their own flight does not arrive."""
        numbers = np.empty(self.places[-1])
        numbers[plan.UNKNOWNS : self.places[0]] = unknowns
        arrived = self._run(plan.ATTEMPT, numbers, goal or self.goal, radius, flights, patience)
        return Shot(self, numbers) if arrived else None

    def improve(self, shot: Shot, goal: float, flights: int, radius: float, patience: int) -> Shot:
        """The best shot within a number of flights. It gives up when `patience` flights fail to halve the residual."""
        assert shot.shooter is self
        numbers = shot.numbers.copy()
        self._run(plan.IMPROVE, numbers, goal, radius, flights, patience)
        return Shot(self, numbers)

    def extrapolated(self, shot: Shot) -> Shot:
        """The shot after its Newton step, to first order and without a flight."""
        assert shot.shooter is self
        numbers = shot.numbers.copy()
        self._routine(plan.EXTRAPOLATE, self._plan_address, 0, address_of(numbers), 0, 0.0, 0.0, 0, 0)
        return Shot(self, numbers)

    def moved(self, unknowns: np.ndarray, step: np.ndarray) -> np.ndarray:
        """The unknowns after a step in the scaled, active ones."""
        moved, step = np.array(unknowns, float), np.array(step, float)
        assert (len(moved), len(step)) == (self.places[0] - plan.UNKNOWNS, len(self.active))
        self._routine(plan.MOVE, self._plan_address, 0, address_of(moved), address_of(step), 0.0, 0.0, 0, 0)
        return moved
