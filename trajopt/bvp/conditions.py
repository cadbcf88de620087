"""The one list of the conditions on a transfer. Shooting, the swarm's merit, the verdict and the report all read it.

The boundary kernels give each constraint's miss, and the transversality that SymPy derives from it, as outputs.
A condition says which outputs must vanish in a formulation, and with what weight.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel import plan
from trajopt.bvp.limits import least_clearances
from trajopt.bvp.problem import BoundaryValueProblem, Side
from trajopt.bvp.switching import burns_of, miss_at_switches, switching_violation
from trajopt.propagation.job import Outcome
from trajopt.propagation.trajectory import Trajectory
from trajopt.symbolic import layout
from trajopt.symbolic.layout import SLOW_SLOTS, TRANSVERSALITY

_LEAST_P_OVER_R = 1e-6  # r is p over a sum of terms near 1, so it keeps ten digits
TOUCH_WEIGHT = 3.0
_PHASE_DRIFT = 0.5  # the change in phase over a radian of flight, for a unit of delta-v


class Equations(NamedTuple):
    """Outputs that must vanish, weighted so that a unit change in the costates moves each by about one."""

    rows: Sequence[int]
    weight: float = 1.0
    is_transversality: bool = False  # a formulation that asks only for a transfer leaves these out


@dataclass(frozen=True)
class Condition:
    """One named condition.

    Attributes
    ----------
    name, failure
        What `unmet` calls it, and what it means in plain words when it does not hold.
    is_feasibility
        A flight that misses it is no transfer. The others are conditions of optimality.
    equations
        What shooting solves for it in a formulation, or None.
    residual
        How far an iterate and its trajectory are from it, or None where it does not apply. Left out, it is the
        largest of the outputs that its equations name.
    merit
        Its terms in a swarm's merit, from the outputs of many flights. Left out, they are the weighted outputs.
    """

    name: str
    failure: str
    is_feasibility: bool = False
    equations: Callable[[BoundaryValueProblem, Formulation], Equations | None] = lambda *_: None
    residual: Callable[[Iterate, Trajectory], float | None] | None = None
    merit: Callable[[np.ndarray, Equations], np.ndarray] | None = None


def _element_weight(bvp: BoundaryValueProblem) -> float:
    return 1 / bvp.change_of_orbit


def _target_orbit(bvp: BoundaryValueProblem, _: Formulation) -> Equations:
    return Equations(range(len(bvp.model.arrival.shape.constraints)), _element_weight(bvp))


def _target_phase(bvp: BoundaryValueProblem, formulation: Formulation) -> Equations | None:
    weight = 1 / (1 + _PHASE_DRIFT * bvp.estimate.delta_v * bvp.estimate.span)
    return Equations([layout.ARRIVAL_PHASE], weight) if formulation.arrival == Longitude.PHASE else None


def _transversality(bvp: BoundaryValueProblem, _: Formulation) -> Equations:
    has_free_element = len(bvp.model.arrival.shape.constraints) < SLOW_SLOTS
    return Equations(range(TRANSVERSALITY, TRANSVERSALITY + SLOW_SLOTS * has_free_element), is_transversality=True)


def _final_hamiltonian(bvp: BoundaryValueProblem, _: Formulation) -> Equations | None:
    return Equations([layout.ARRIVAL_ENERGY], is_transversality=True) if bvp.fuel and not bvp.duration else None


def _free_longitude(longitude: Longitude, slope: int, edge: int) -> Equations | None:
    if longitude == Longitude.CORNER:
        return Equations([edge])
    return Equations([slope], is_transversality=True) if longitude == Longitude.FREE else None


def _departure_phase(iterate: Iterate, _: Trajectory) -> float | None:
    bvp = iterate.bvp
    if not bvp.free_departure or iterate.regularization.is_averaged:
        return None
    if iterate.formulation.departure == Longitude.CORNER:
        return abs(float(iterate.outputs[plan.DEPARTURE_PHASE]))
    if not iterate.is_on_revolution_bound:
        return abs(float(iterate.outputs[plan.DEPARTURE_SLOPE]))
    sliding = (iterate.first_point - iterate.last_point).item(layout.LAM_L)  # of the whole span, along its bound
    return abs(sliding) / bvp.model["energy_scale"] if bvp.free_arrival else 0.0


def _corner(side: Side) -> Callable[[Iterate, Trajectory], float | None]:
    return lambda iterate, _: iterate.corner_excesses.get(side)


def _touches(_: BoundaryValueProblem, formulation: Formulation) -> Equations | None:
    rows = range(plan.FIRST_TOUCH_PSI, plan.FIRST_TOUCH_PSI + len(formulation.touches))
    return Equations(rows, TOUCH_WEIGHT) if rows else None


def _touch_sign(iterate: Iterate, _: Trajectory) -> float | None:
    return iterate.multipliers.max(initial=0.0) if iterate.formulation.touches else None


def _revolutions(iterate: Iterate, _: Trajectory) -> float | None:
    stated = iterate.bvp.revolutions
    return None if stated is None else abs(math.floor(iterate.span / math.tau) - stated)


def _damping(iterate: Iterate, _: Trajectory) -> float | None:
    regularization = iterate.regularization
    return regularization.damping if iterate.bvp.has_zones and not regularization.is_averaged else None


def _switching_law(iterate: Iterate, path: Trajectory) -> float | None:
    if iterate.regularization.cutoff is not None:
        return 1.0
    if windows := iterate.regularization.windows:  # no burn can be born short, so only the switches are asked
        return None if windows.burns else miss_at_switches(path)
    return switching_violation(path).size if iterate.regularization.proximal else None


def _short_of_min_burn(iterate: Iterate, path: Trajectory) -> float | None:
    least = iterate.bvp.min_burn
    if not least or iterate.regularization.is_smoothed:
        return None
    return max([0.0, *(1 - burn.duration / least for burn in burns_of(path))])


def _held_burns(iterate: Iterate, _: Trajectory) -> float | None:
    windows = iterate.regularization.windows
    return 1.0 if windows and windows.burns else None


def _depth_under_surface(iterate: Iterate, path: Trajectory) -> float:
    return max(0.0, 1 - path.lowest_radius / iterate.bvp.model["radius"]) if path.outcome == Outcome.ARRIVED else 1.0


def _past_limits(_: Iterate, path: Trajectory) -> float:
    return max(0.0, -float(least_clearances(path).min()))


def _penalty(limits: slice) -> Callable[[Iterate, Trajectory], float | None]:
    """Whether the penalty acts on any of some limits."""

    def residual(iterate: Iterate, path: Trajectory) -> float | None:
        heights = iterate.regularization.penalty_heights
        acts = iterate.regularization.penalty_width and np.any((least_clearances(path) < heights)[limits])
        return 1.0 if acts else None

    return residual


def _rectilinear(_: Iterate, path: Trajectory) -> float | None:
    """An eccentricity of 1 is also met by falling straight down, where the elements no longer give the position."""
    if path.propagator.variant.averaged:
        return None
    f, g, longitude = path.nodes[:, [layout.F, layout.G, layout.L]].T
    return float(not np.min(1 + f * np.cos(longitude) + g * np.sin(longitude)) > _LEAST_P_OVER_R)


def _thrust_in_zone(iterate: Iterate, path: Trajectory) -> float | None:
    """Shooting ignores a zone at a touch or a corner."""
    if not iterate.bvp.has_zones or iterate.regularization.is_smoothed:
        return None
    psi = path.propagator.observe(path.nodes[path.nodes[:, layout.THROTTLE] > 0])[:, layout.FIRST_ZONE :]
    return max(0.0, -float(psi.min(initial=0.0)))


# In the order of the Jacobian's rows, which the compiled code needs to end with the touches.
CONDITIONS = (
    Condition(
        "initial_orbit",
        "the flight does not start on the initial orbit",
        is_feasibility=True,
        residual=lambda iterate, _: math.sqrt(abs(iterate.outputs[plan.DEPARTURE_MISS])),
    ),
    Condition("target_orbit", "the flight does not end on the target orbit", True, _target_orbit),
    Condition(
        "transversality",
        "the final costates are not orthogonal to the free elements, so other final values may cost less",
        equations=_transversality,
    ),
    Condition(
        "mass_costate",
        "the mass costate misses its final value",
        equations=lambda *_: Equations([layout.ARRIVAL_MASS], is_transversality=True),
    ),
    Condition(  # least-time costates scale freely, so they are kept on the unit sphere and H needs only its sign
        "hamiltonian_sign",
        "the Hamiltonian on arrival has the sign of a slowest transfer, not of a quickest",
        equations=lambda bvp, _: None if bvp.fuel else Equations([plan.NORMALISATION]),
        residual=lambda iterate, _: None if iterate.bvp.fuel else float(not iterate.is_minimising),
        merit=lambda outputs, _: np.minimum(outputs[:, [layout.ARRIVAL_ENERGY]], 0.0),
    ),
    Condition(
        "duration",
        "the flight does not last the duration asked for",
        is_feasibility=True,
        equations=lambda bvp, _: Equations([layout.ARRIVAL_TIME], _element_weight(bvp)) if bvp.duration else None,
        merit=lambda outputs, equations: equations.weight * np.log1p(outputs[:, equations.rows]),
    ),
    Condition(
        "final_hamiltonian",
        "the Hamiltonian does not meet its condition on arrival, so another duration may cost less",
        equations=_final_hamiltonian,
    ),
    Condition(
        "departure_phase",
        "the cost is not stationary in the point of departure, so another one may cost less",
        equations=lambda _, form: _free_longitude(form.departure, plan.DEPARTURE_SLOPE, plan.DEPARTURE_PHASE),
        residual=_departure_phase,
    ),
    Condition("target_phase", "the flight ends at the wrong place on the target orbit", True, _target_phase),
    Condition(
        "arrival_phase",
        "the cost is not stationary in the point of arrival, so another one may cost less",
        equations=lambda _, form: _free_longitude(form.arrival, layout.ARRIVAL_SLOPE, layout.ARRIVAL_PHASE),
    ),
    Condition(
        "departure_corner",
        "the flight starts on a shadow's edge or a limit, but starting off it would cost less",
        residual=_corner("departure"),
    ),
    Condition(
        "arrival_corner",
        "the flight ends on a shadow's edge or a limit, but ending off it would cost less",
        residual=_corner("arrival"),
    ),
    Condition("touch_distance", "a pass that should just graze the shadow or a limit misses it", equations=_touches),
    Condition(
        "touch_sign",
        "a pass is held on the shadow's edge or a limit, but moving clear of it would cost less",
        residual=_touch_sign,
    ),
    Condition("revolutions", "the flight does not make the revolutions asked for", True, residual=_revolutions),
    Condition(
        "jump_damping",
        "the costate jumps of grazing eclipses are damped, so the steering is not quite the best",
        residual=_damping,
    ),
    Condition(
        "periapsis_guard",
        "a penalty keeps the periapsis above the floor, so the steering is not quite the best",
        residual=_penalty(slice(layout.CEILING)),
    ),
    Condition(
        "path_penalty",
        "the path rides a limit, and a penalty keeps it within that, so the steering is not quite the best",
        residual=_penalty(slice(layout.CEILING, None)),
    ),
    Condition(
        "switching_law",
        "the engine starts or stops at set points, not quite where the switching function says",
        residual=_switching_law,
    ),
    Condition(
        "held_burns",
        "a burn is held at its least length, about where a shorter one would be, so it may cost a little more",
        residual=_held_burns,
    ),
    Condition("min_burn", "a burn is shorter than spacecraft.min_burn", True, residual=_short_of_min_burn),
    Condition("surface", "the flight passes under the surface", True, residual=_depth_under_surface),
    Condition("limits", "the flight breaks a limit on its path", True, residual=_past_limits),
    Condition("continuity", "the flight's segments do not join", True, residual=lambda iterate, _: iterate.defect),
    Condition("angular_momentum", "the flight loses all its angular momentum", True, residual=_rectilinear),
    Condition("thrust_in_zone", "the engine runs in the shadow or in a no-thrust zone", True, residual=_thrust_in_zone),
    # Of a mission. `trajopt.symbolic.junctions` derives their equations.
    Condition("departure_date", "the cost is not stationary in the date of departure, so another one may cost less"),
    Condition("flight_time", "the cost is not stationary in the time of flight, so another one may cost less"),
    Condition("launch", "the launcher's velocity is not along the primer, so another one may cost less"),
    Condition("arrival_speed", "the velocity on arrival is not against the primer, so another one may cost less"),
    Condition("assist", "the cost is not stationary in an assist's date, speed or turn, so another may cost less"),
    Condition("assist_miss", "the flight misses the planet of an assist", True),
    # These are judged on the answer alone.
    Condition("propellant", "the flight needs more propellant than the dry mass leaves", True),
    Condition("replay", "the independent replay does not bear the flight out", True),
    Condition("replayed_optimality", "the independent replay does not bear out every condition of optimality"),
)
FEASIBILITY = tuple(condition.name for condition in CONDITIONS if condition.is_feasibility)


def imposed(bvp: BoundaryValueProblem, formulation: Formulation) -> list[tuple[Condition, Equations]]:
    """The conditions that shooting solves in a formulation, with their equations."""
    found = [(condition, condition.equations(bvp, formulation)) for condition in CONDITIONS]
    return [
        (condition, equations)
        for condition, equations in found
        if equations and not (formulation.constraints_only and equations.is_transversality)
    ]


def in_words(name: str) -> str:
    """The meaning of an unmet condition. A name from a later version is given as it is."""
    meanings = (condition.failure for condition in CONDITIONS if condition.name == name)
    return next(meanings, f"the condition {name} does not hold")
