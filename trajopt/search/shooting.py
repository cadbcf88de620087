"""The shooting function: from the reduced parameter set to the residuals, with their exact Jacobian."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from trajopt.flight import kernels
from trajopt.flight.flyer import NO_CONTACTS, Contacts, Flight, Flyer, Touch
from trajopt.flight.job import NO_LOG, Outcome
from trajopt.flight.trajectory import Trajectory
from trajopt.search.context import Context
from trajopt.search.formulation import FINAL_LONGITUDE, FIRST_TOUCH, Formulation, Hold, Side
from trajopt.symbolic import layout
from trajopt.symbolic.layout import ENERGY_SLOT, GIVEN, LANES, MASS_SLOT, PHASE_SLOT, SLOW_SLOTS, TANGENTS, L

# A shot's figures are the arrival kernel's rows, then these.
DEPARTURE_SLOPE, DEPARTURE_PHASE, DEPARTURE_SHARE, DEPARTURE_MISS = range(layout.ARRIVAL_ROWS, layout.ARRIVAL_ROWS + 4)
NORMALISATION = DEPARTURE_MISS + 1
FIRST_TOUCH_PSI = NORMALISATION + 1

# Iterates may pass a little under the surface on their way; an answer may not.
_SEARCH_FLOOR = 0.4
_ARRIVED = Outcome.ARRIVED


@dataclass(frozen=True)
class Shot:
    """One flight from given unknowns. `residual` and `jacobian` are weighted; `error` is the largest miss."""

    shooter: Shooter
    unknowns: np.ndarray
    first_point: np.ndarray
    figures: np.ndarray
    figure_slopes: np.ndarray
    residual: np.ndarray
    jacobian: np.ndarray
    flight: Flight

    @property
    def formulation(self) -> Formulation:
        return self.shooter.formulation

    @cached_property
    def size(self) -> float:
        return math.sqrt(self.residual @ self.residual)

    @cached_property
    def error(self) -> float:
        return float(max(map(abs, (self.residual / self.shooter.weights).tolist())))

    @cached_property
    def decomposition(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The Jacobian's singular value decomposition."""
        return np.linalg.svd(self.jacobian, full_matrices=False)

    @property
    def cost(self) -> float:
        return float(self.figures[layout.ARRIVAL_COST])

    @property
    def is_minimising(self) -> bool:
        """The sign that normalising hides: with the other, the costates belong to a longest transfer."""
        return self.shooter.context.fuel or self.figures[layout.ARRIVAL_ENERGY] > 0

    @property
    def span(self) -> float:
        return float(self.first_point[GIVEN] - self.first_point[L])

    def extrapolated(self, step: np.ndarray) -> Shot:
        """The shot after a short step, to first order and without a flight."""
        unknowns, first_point = self.shooter.moved(self.unknowns, step), self.first_point.copy()
        first_point[GIVEN] = unknowns[FINAL_LONGITUDE]
        first_point[L] += unknowns[PHASE_SLOT] - self.unknowns[PHASE_SLOT]
        figures, residual = self.figures + self.figure_slopes @ step, self.residual + self.jacobian @ step
        moved = replace(self, unknowns=unknowns, first_point=first_point, figures=figures, residual=residual)
        vars(moved)["decomposition"] = self.decomposition
        return moved

    def trajectory(self) -> Trajectory:
        return Trajectory(self.shooter.flyer, self.first_point, self.shooter.contacts(self.unknowns))

    @cached_property
    def lowest(self) -> float:
        """The least distance from the centre, in the body's radii."""
        return self.trajectory().lowest_radius() / self.shooter.context.model["radius"]

    def longitude(self, side: Side) -> float:
        return float(self.first_point[L if side == "departure" else GIVEN])

    def slope(self, side: Side) -> float:
        """A positive multiple of the cost's derivative by that end's longitude."""
        return float(self.figures[DEPARTURE_SLOPE] if side == "departure" else -self.figures[layout.ARRIVAL_SLOPE])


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
        self.costate_slots = np.array([*range(len(shapes[0].constraints)), ENERGY_SLOT, MASS_SLOT])
        # Solving for less than the integration's own error would gain nothing.
        self.goal = level.tolerance * context.error_growth(averaged=variant.averaged)
        # Short flights are cheap, and their valleys narrow, so they get more tries.
        self.stamina = 3 if context.estimate.span < 25 and not variant.averaged else 1
        self._choose_unknowns()
        self._choose_equations()

    def _choose_unknowns(self) -> None:
        formulation, estimate = self.formulation, self.context.estimate
        flown = [*range(PHASE_SLOT), *([PHASE_SLOT] if formulation.departure != Hold.PINNED else [])]
        self._first_touch_column = len(flown)
        flown += range(FIRST_TOUCH, FIRST_TOUCH + len(formulation.touches))
        self._moves_end = formulation.arrival != Hold.PINNED
        self.active = np.array([*flown, *([FINAL_LONGITUDE] if self._moves_end else [])])
        self.rank = len(self.active) - (formulation.departure, formulation.arrival).count(Hold.LOOSE)
        # A flight carries seven tangents, so more unknowns take more flights.
        self._seeds = []
        for first in range(0, len(flown), TANGENTS):
            batch = flown[first : first + TANGENTS]
            seeds = np.zeros((FIRST_TOUCH + len(formulation.touches), LANES))
            seeds[batch, range(1, 1 + len(batch))] = 1.0
            self._seeds.append((slice(first, first + len(batch)), seeds))
        turn = estimate.span if formulation.level.nodes else min(3.0, 0.5 + estimate.span)
        touch = self.context.model["energy_scale"] * estimate.duration / max(estimate.span, 1.0) * 30
        scales = {PHASE_SLOT: 3.0, FINAL_LONGITUDE: turn}
        self.scales = np.array([touch if slot >= FIRST_TOUCH else scales.get(slot, 1.0) for slot in self.active])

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
        self.rows, self.weights = np.array(list(rows)), np.array(list(rows.values()))

    def contacts(self, unknowns: np.ndarray) -> Contacts:
        formulation = self.formulation
        if not formulation.touches and formulation.departure_zone < 0 and formulation.arrival_zone < 0:
            return NO_CONTACTS
        touches = zip(formulation.touches, unknowns[FIRST_TOUCH:].tolist(), strict=True)
        found = tuple(Touch(zone, longitude, xi) for (zone, longitude), xi in touches)
        return Contacts(found, formulation.departure_zone, formulation.arrival_zone)

    def shoot(self, unknowns: np.ndarray, log_level: int = NO_LOG) -> Shot | None:
        """The shot from these unknowns, or None if its flight does not arrive."""
        self.context.crew.check_clock()
        flyer, contacts, arrival = self.flyer, self.contacts(unknowns), self.arrival.address("tangents")
        figures = np.zeros((FIRST_TOUCH_PSI + len(contacts.touches), 1 + len(self.active)))
        for columns, seeds in self._seeds:
            block = seeds.copy()
            block[:, 0] = unknowns
            start = flyer.call(self.departure.address("tangents"), block, layout.DEPARTURE_ROWS)
            start[GIVEN, 0] = unknowns[FINAL_LONGITUDE]
            if start[GIVEN, 0] - start[L, 0] > 2.5 * self.context.estimate.span_range[1] + 30:
                return None  # an iterate that has wandered this far only wastes time
            flight = flyer.fly(start, contacts, seeds[FIRST_TOUCH:, 1:] if contacts.touches else None, log_level)
            if flight.outcome is not _ARRIVED:
                return None
            found = flyer.call(arrival, flight.end, len(figures))
            found[DEPARTURE_SLOPE:NORMALISATION], found[FIRST_TOUCH_PSI:] = (
                start[layout.DEPARTURE_SLOPE :],
                flight.least_psi,
            )
            figures[:, 0] = found[:, 0]
            figures[:, 1 + columns.start : 1 + columns.stop] = found[:, 1 : 1 + columns.stop - columns.start]
        if self._moves_end:
            block = flight.end.copy()
            block[: layout.INTEGRATED, 1], block[layout.INTEGRATED :, 1] = flight.end_rates, 0.0
            figures[: layout.ARRIVAL_ROWS, -1] = flyer.call(arrival, block, layout.ARRIVAL_ROWS)[:, 1]
        if duration := self.context.duration:
            figures[layout.ARRIVAL_TIME] /= duration
            figures[layout.ARRIVAL_TIME, 0] -= 1
        elif not self.context.fuel:
            costates = unknowns[self.costate_slots]
            figures[NORMALISATION, 0], figures[NORMALISATION, 1 + self.costate_slots] = (
                (costates @ costates - 1) / 2,
                costates,
            )
        figures[:, 1:] *= self.scales
        weighted = figures[self.rows] * self.weights[:, None]
        for index, xi in enumerate(unknowns[FIRST_TOUCH:].tolist()):
            # Complementarity: a pass either touches with xi <= 0, or clears the zone with xi = 0.
            row, column = index - len(contacts.touches), self._first_touch_column + index
            if -xi / self.scales[column] < 10 * weighted[row, 0]:
                weighted[row] = 0.0
                weighted[row, [0, 1 + column]] = -xi / self.scales[column] / 10, -0.1
        if not math.isfinite(weighted.sum()):
            return None
        return Shot(
            self,
            unknowns,
            start[: layout.POINT_ROWS, 0],
            figures[:, 0],
            figures[:, 1:],
            weighted[:, 0],
            weighted[:, 1:],
            flight,
        )

    def moved(self, unknowns: np.ndarray, step: np.ndarray) -> np.ndarray:
        """The unknowns after a step in the scaled, active ones."""
        moved = unknowns.copy()
        moved[self.active] += step * self.scales
        if not self.context.fuel:  # costates scale freely, so the sphere costs nothing to keep
            costates = moved[self.costate_slots]
            length = math.sqrt(costates @ costates)
            moved[self.costate_slots] = costates / length
            moved[FIRST_TOUCH:] /= length
        return moved
