"""What single and multiple shooting share: a formulation's model, kernels, unknowns and weighted conditions."""

from __future__ import annotations

import numpy as np

from trajopt.bvp.conditions import imposed
from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.kernel.plan import FIRST_TOUCH
from trajopt.bvp.problem import BoundaryValueProblem
from trajopt.bvp.variables import VARIABLES
from trajopt.propagation import kernels
from trajopt.propagation.propagator import NO_CONTACTS, Contacts, Touch
from trajopt.symbolic import layout

STEPS_A_RADIAN = 300.0
_FLOOR = 0.4  # radii: iterates may pass a little under the surface on their way, though an answer may not
_FLOOR_ON_MESH = 0.2  # lower, so that a flight which rests on that one can be cut into segments and lifted
_SPAN_OF_SEASONS = 8000.0  # past this an averaged flight's steps go to its precession and seasons, and grow with it
# An iterate whose span has wandered past this multiple of the longest expected, and this much more, only wastes time.
_SPAN_FACTOR, _SPAN_MARGIN = 2.5, 30
# Steps that change from flight to flight make the residual noisy, so a multiple of the goal must do. The usual
# multiple applies up to an error, and the least one beyond it.
_NOISE, _LEAST_NOISE, _NOISE_LIMIT = 25, 3, 2.5e-4
_FINEST_FOR_DIFFERENCES = 2e-9  # under this tolerance, the Jacobian is exact
_DIFFERENCE = 3e-8  # for a unit delta-v, rounding and curvature spoil a difference about equally at this distance


class ShootingEquations:
    """`active` lists the unknowns that are solved for. The aim is an error of `goal`, and `acceptable` is converged.

    A flight is lost once it needs more than `steps_per_radian`.
    """

    def __init__(
        self, bvp: BoundaryValueProblem, formulation: Formulation, steps_per_radian: float = STEPS_A_RADIAN
    ) -> None:
        self.bvp, self.formulation = bvp, formulation
        regularization, shapes = formulation.regularization, (bvp.model.departure.shape, bvp.model.arrival.shape)
        holds = [
            layout.ON_ZONE + zone if zone >= 0 else layout.PINNED if shape.phase is None else layout.PHASED
            for shape, zone in zip(shapes, (formulation.departure_zone, formulation.arrival_zone), strict=True)
        ]
        model = regularization.applied_to(bvp.model).meeting(formulation.zones)
        model = model.with_parameters(departure_hold=holds[0], arrival_hold=holds[1])
        variant, tolerance = regularization.variant(fuel=bvp.fuel), regularization.tolerance
        if variant.averaged:
            steps_per_radian *= max(1.0, bvp.estimate.span / _SPAN_OF_SEASONS)
        floor = _FLOOR_ON_MESH if formulation.mesh else _FLOOR
        self.propagator = regularization.propagator(model, floor=floor, steps_per_radian=steps_per_radian)
        self.departure = kernels.boundary(model.structure, variant, shapes[0], "initial")
        self.arrival = kernels.boundary(model.structure, variant, shapes[1], "target")
        # Solving for less than the integration's own error would gain nothing.
        self.goal = tolerance * bvp.error_growth(averaged=variant.averaged)
        self.acceptable = _NOISE * self.goal
        if not variant.averaged:
            self.acceptable = min(self.acceptable, max(_NOISE_LIMIT, _LEAST_NOISE * self.goal))
        self.nudge = _DIFFERENCE / bvp.estimate.delta_v**0.5 if tolerance > _FINEST_FOR_DIFFERENCES else 0.0
        self.longest_span = _SPAN_FACTOR * bvp.estimate.span_range[1] + _SPAN_MARGIN

        columns = [(slot, variable) for variable in VARIABLES for slot in variable.slots(formulation)]
        self.active = np.array([slot for slot, _ in columns], np.int64)
        self.scales = np.array([variable.scale(bvp, formulation) for _, variable in columns])
        self.tangents = sum(variable.needs_tangent for _, variable in columns)
        self.parameter_count = (formulation.departure, formulation.arrival).count(Longitude.PARAMETER)
        weights = {row: equations.weight for _, equations in imposed(bvp, formulation) for row in equations.rows}
        self.rows, self.weights = np.array(list(weights), np.int64), np.array(list(weights.values()))

    def contacts(self, unknowns: np.ndarray) -> Contacts:
        formulation = self.formulation
        if not formulation.touches and formulation.departure_zone < 0 and formulation.arrival_zone < 0:
            return NO_CONTACTS
        touches = zip(formulation.touches, unknowns[FIRST_TOUCH:].tolist(), strict=False)
        found = tuple(Touch(zone, longitude, xi) for (zone, longitude), xi in touches)
        return Contacts(found, formulation.departure_zone, formulation.arrival_zone)

    def first_point(self, unknowns: np.ndarray) -> np.ndarray:
        """The state and costates at departure, without a flight."""
        slots = unknowns[None, :FIRST_TOUCH]
        return np.asarray(self.propagator.evaluate(self.departure.address("lanes"), slots, layout.POINT_ROWS)[0])

    def step_between(self, before: np.ndarray, after: np.ndarray) -> np.ndarray:
        return np.asarray((after - before)[self.active] / self.scales)
