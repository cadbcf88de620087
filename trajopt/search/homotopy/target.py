"""The homotopy in the target: its constraints stay, and their values move."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from trajopt.bvp.formulation import Formulation
from trajopt.bvp.iterate import Iterate, Shooting
from trajopt.bvp.kernel.plan import FIRST_TOUCH
from trajopt.bvp.problem import BoundaryValueProblem
from trajopt.propagation.model import Model
from trajopt.search.candidate import Candidate, by_objective
from trajopt.search.context import Context
from trajopt.search.corrector import converge
from trajopt.search.heuristics import Heuristic
from trajopt.search.homotopy.parameter import follow_parameter
from trajopt.symbolic.layout import ENERGY_SLOT, SLOW_SLOTS, TIME, F, G, H, K
from trajopt.symbolic.structure import EndShape


def unknowns_for(bvp: BoundaryValueProblem, other: BoundaryValueProblem, solution: Iterate | Candidate) -> np.ndarray:
    """The unknowns of a solution of `other`, in the scales of `bvp`."""
    unknowns = solution.unknowns[:FIRST_TOUCH].copy()
    unknowns[ENERGY_SLOT] *= other.model["energy_scale"] / bvp.model["energy_scale"]
    return unknowns


def with_constraints(model: Model, wanted: dict[str, float]) -> Model:
    """The model with another target, which is at rest and has no phase."""
    values = (*wanted.values(), *[0.0] * (SLOW_SLOTS + 1 - len(wanted)))
    return model.with_target(
        replace(model.arrival, shape=EndShape(constraints=tuple(wanted), phase=None), wanted=values)
    )


def _reached(iterate: Iterate) -> np.ndarray:
    """The values of the target's constraints that the flight ends on."""
    end = iterate.bvp.model.arrival
    values = []
    for kind, wanted, miss in zip(end.shape.constraints, end.wanted, iterate.outputs, strict=False):
        ratios = {"p": np.exp(miss), "periapsis": 1 + miss, **dict.fromkeys(("a", "apoapsis"), 1 / (1 + miss))}
        values.append(wanted * ratios[kind] if kind in ratios else wanted + miss)
    return np.array(values)


def to_target(context: Context, formulation: Formulation, unknowns: np.ndarray) -> Iterate | None:
    """The context's solution, from an extremal that ends elsewhere, or sooner, with about the right transversality."""
    bvp, options = context.bvp, context.options.escape
    if (first := context.shooting(formulation).evaluate(unknowns)) is None:
        return None
    reached, lasted = _reached(first), first.last_point.item(TIME)
    wanted = np.array(bvp.model.arrival.wanted[: len(reached)])

    def context_at(share: float) -> Context:
        values = reached + share * (wanted - reached)
        end = replace(bvp.model.arrival, wanted=(*values.tolist(), *bvp.model.arrival.wanted[len(values) :]))
        moved = BoundaryValueProblem(bvp.model.with_target(end), bvp.estimate, bvp.meter)
        return context.about(moved.lasting(lasted + share * (bvp.duration - lasted)) if bvp.duration else moved)

    def shooting_at(share: float) -> Shooting:
        return context_at(share).shooting(formulation)

    start = converge(context_at(0.0), formulation, unknowns)
    last = follow_parameter(context, start, shooting_at, options.steps)[0] if start else first
    return converge(context, formulation, last.unknowns, options.arrival)


def free_bearings(bvp: BoundaryValueProblem) -> list[list[int]]:
    """The rows of each pair of elements whose length the target states."""
    return [rows for kind, rows in (("e", [F, G]), ("i", [H, K])) if kind in bvp.model.arrival.shape.constraints]


def pinned_to(context: Context, elements: np.ndarray) -> Context:
    """The problem of reaching the very orbit that has these equinoctial elements."""
    bvp = context.bvp
    model = with_constraints(bvp.model, dict(zip("pfghk", elements.tolist(), strict=False)))
    return context.about(BoundaryValueProblem(model, bvp.estimate, bvp.meter))


def is_flipped(guide: Iterate, found: Iterate) -> bool:
    """Whether a free apse or node of the target points the other way."""
    bvp, last = found.bvp, guide.last_point
    return bvp.free_arrival and any(last[rows] @ found.last_point[rows] < 0 for rows in free_bearings(bvp))


def on_side_of(context: Context, guide: Iterate, found: Iterate) -> Iterate:
    """The solution whose free apse and node point as those of `guide` do, if `found` has them the other way.

    It is first solved to the very orbit that `guide`, a solution of a smoother model, ends on.
    """
    if not (is_flipped(guide, found) and context.applies(Heuristic.PINNED_ARRIVAL)):
        return found
    correction = context.options.averaged.osculating
    held = converge(pinned_to(context, guide.last_point), found.formulation, found.unknowns, correction)
    released = held and converge(context, found.formulation, held.unknowns, correction)
    return min(found, released or found, key=by_objective)
