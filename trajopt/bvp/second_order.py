"""Whether an extremal is a local minimum: its conjugate points, and the cost's curvature along its free ends."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from trajopt.bvp.end_constraints import STATES, EndConstraints
from trajopt.bvp.extremal import Extremal
from trajopt.bvp.transitions import AT_FIXED_LONGITUDE, ROWS, Transitions, UndecidedError, symplectic_gradient
from trajopt.numerics.jacobi_fields import JacobiFields, final_curvatures, initial_fields, split
from trajopt.propagation.propagator import Runner, alone
from trajopt.propagation.trajectory import Trajectory
from trajopt.symbolic import layout
from trajopt.symbolic.layout import CLOCK, DELTA_V, THROTTLE, TIME, L

Verdict = Literal["minimum", "not a minimum", "undecided"]

# Of the constraints at the start, and of the touches. A fault that the first shows must be the same with the second.
_RELAXATIONS = ((1e-9, 1e-6), (1e-11, 1e-8))
_AGREEMENT = 0.1
FLAT = 1e-5  # a curvature under this share of the cost of a radian is none
_RIGID = 1e6  # and one over this is the penalty's, in a direction that no control reaches
_LEAST_PRIMER = 1e-6  # a share of its greatest


@dataclass(frozen=True, kw_only=True)
class SecondOrder:
    """What the second variation says of a transfer.

    Attributes
    ----------
    verdict
        "minimum", "not a minimum" or "undecided".
    reason
        The evidence, or why there is no verdict.
    conjugate_time_s
        The first conjugate time, in s from departure; None if there is none before arrival.
    least_curvature
        The cost's least curvature along the free directions of the ends, over the cost of a radian of flight; None
        where none was measured.
    """

    verdict: Verdict
    reason: str
    conjugate_time_s: float | None = None
    least_curvature: float | None = None
    _descent: tuple[float, ...] = field(default=(), repr=False, compare=False)  # a change of the first point's ROWS


NO_EXTREMAL = SecondOrder(verdict="undecided", reason="it is not an exact extremal")


class End(NamedTuple):
    """The gradients of an end's constraints, and their Hessians times their multipliers."""

    gradients: np.ndarray
    hessian: np.ndarray

    def scaled(self, transitions: Transitions) -> End:
        sizes = transitions.sizes[: len(STATES)]
        return End(self.gradients * sizes, self.hessian * np.outer(sizes, sizes) / transitions.cost_size)


class Variation(NamedTuple):
    """The first conjugate time, or else the least curvature at the end; and the field that shows it."""

    conjugate_time: float | None
    curvature: float
    field: np.ndarray


def fixed_but(*free: int) -> End:
    return End(np.delete(np.eye(len(STATES)), free, axis=0), np.zeros((len(STATES),) * 2))


def _variation(
    path: Trajectory, transitions: Transitions, ends: tuple[End, End], relaxations: tuple[float, float]
) -> Variation:
    (start, end), flows = (end.scaled(transitions) for end in ends), transitions.flow(transitions.nodes[[0, -1]])
    first = initial_fields(*start, relaxations[0])
    first = first @ split(symplectic_gradient(flows[:1]) @ first)[1]
    slid = transitions.at_fixed_longitude(first[None], flows[:1])[0]
    fields = JacobiFields.carried(slid, transitions.matrices(relaxations[1]))

    def at_departure(field: np.ndarray) -> np.ndarray:
        return np.asarray(first @ np.linalg.lstsq(slid, field)[0] * transitions.sizes)

    if (segment := fields.first_conjugate_segment()) is not None:
        share, found = fields.conjugate_point(segment, partial(transitions.matrix_within, segment, relaxations[1]))
        clock = transitions.clock_within(segment, share) + transitions.clock_shift
        return Variation(float(path.at_clocks(np.array([clock]))[0, TIME]), -np.inf, at_departure(found))
    if len(end.gradients) == len(STATES):
        return Variation(None, np.inf, np.zeros(len(ROWS)))
    last = np.column_stack([transitions.whole(fields.bases[-1], flows[1:])[0], flows[1]])
    curvatures, mixes = final_curvatures(last, *end)
    found = (
        fields.at_start(len(fields.factors), mixes[:-1, 0]) if curvatures[0] < 0 else np.zeros(len(AT_FIXED_LONGITUDE))
    )
    return Variation(None, float(curvatures[0] * transitions.cost_size), at_departure(found))


def cost_of_a_radian(extremal: Extremal) -> float:
    """In the costates' own scale."""
    first, last = extremal.path.nodes[[0, -1]]
    cost = last[DELTA_V] if extremal.model.minimises_fuel else last[TIME] * extremal.cost_multiplier
    return float(cost / max(1.0, last[CLOCK] - first[CLOCK]))


def along(
    extremal: Extremal, ends: tuple[End, End], first: int = 0, last: int | None = None, run: Runner = alone
) -> SecondOrder:
    """The verdict on the part of the flight between two rows of its log."""
    path, unit = extremal.path, cost_of_a_radian(extremal)
    transitions = Transitions(path, extremal.contacts, first, last, run)
    rough = _variation(path, transitions, ends, _RELAXATIONS[0])
    fine = rough if rough.curvature > FLAT * unit else _variation(path, transitions, ends, _RELAXATIONS[1])
    curvature = fine.curvature / unit if abs(fine.curvature) < _RIGID * unit else None
    if fine.curvature > FLAT * unit:
        reason = "no conjugate point, and the cost curves upward along every free direction of the ends"
        return SecondOrder(verdict="minimum", reason=reason, least_curvature=curvature)
    descent, begun, ended = tuple(fine.field.tolist()), *transitions.nodes[[0, -1], TIME]
    if (time := fine.conjugate_time) is not None:
        if rough.conjugate_time is None or not abs(rough.conjugate_time - time) < _AGREEMENT * min(
            time - begun, ended - time
        ):
            raise UndecidedError("a conjugate point lies so near an end that rounding could have put it there")
        reason, time_s = "the flight goes on past a conjugate point", time * extremal.model.units.time_s
        return SecondOrder(verdict="not a minimum", reason=reason, conjugate_time_s=time_s, _descent=descent)
    if fine.curvature < -FLAT * unit and abs(rough.curvature / fine.curvature - 1) < _AGREEMENT:
        reason = "the cost curves downward along a free direction of the ends"
        return SecondOrder(verdict="not a minimum", reason=reason, least_curvature=curvature, _descent=descent)
    reason = "the cost is flat along a free direction of the ends, as a symmetry or a spare coast makes it"
    return SecondOrder(verdict="undecided", reason=reason, least_curvature=curvature)


def without_test(extremal: Extremal) -> SecondOrder | None:
    """Where the Jacobi fields are not needed, or do not apply."""
    path = extremal.path
    if extremal.status != "optimal" or extremal.regularization.is_smoothed:
        return NO_EXTREMAL
    if not len(burning := path.nodes[path.nodes[:, THROTTLE] > 0]):
        return SecondOrder(verdict="minimum", reason="the engine never runs, and nothing costs less")
    primer = np.linalg.norm(
        path.propagator.observe(burning)[:, layout.PRIMER_RADIAL : layout.PRIMER_NORMAL + 1], axis=1
    )
    if primer.min() < _LEAST_PRIMER * primer.max():
        return SecondOrder(
            verdict="undecided", reason="the primer vanishes in a burn, so the thrust has no direction there"
        )
    return None


def second_order(extremal: Extremal, run: Runner = alone) -> SecondOrder:
    """Of a transfer that is not a mission. It is kept with the extremal, for both the search and the result ask."""
    known = vars(extremal)
    if "second_order" not in known:
        known["second_order"] = _tested(extremal, run)
    found: SecondOrder = known["second_order"]
    return found


def _tested(extremal: Extremal, run: Runner) -> SecondOrder:
    if plain := without_test(extremal):
        return plain
    constraints = [EndConstraints(extremal, side) for side in ("departure", "arrival")]
    first, last = (End(end.gradients, end.hessian) for end in constraints)
    if extremal.model.problem.objective.revolutions is not None and any(end.is_free for end in constraints):
        turns = np.ptp(extremal.path.nodes[:, L]) / np.pi / 2
        if abs(turns - round(turns)) < FLAT:
            return SecondOrder(verdict="undecided", reason="the flight rests on the bound of its count of revolutions")
    try:
        return along(extremal, (first, last), run=run)
    except (UndecidedError, np.linalg.LinAlgError) as error:
        return SecondOrder(verdict="undecided", reason=str(error))
