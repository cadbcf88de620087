"""The stage for targets at, past or near escape: from a bound orbit, by homotopies in the energy and in the target.

The last radian of such a flight takes a large part of its time, and a little more never ends. So hardly any particle
of a swarm stops near the target, and the averaged model, which could say where to look, does not hold there.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from trajopt.bvp.estimate import estimate
from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.problem import BoundaryValueProblem
from trajopt.bvp.regularization import Regularization
from trajopt.search.candidate import Candidate, by_objective
from trajopt.search.context import Context
from trajopt.search.explorer import Explorer
from trajopt.search.heuristics import Heuristic
from trajopt.search.history import Stop
from trajopt.search.homotopy.count import in_fewer_turns
from trajopt.search.homotopy.target import to_target, unknowns_for, with_constraints
from trajopt.search.initial.swarm import OUT_OF_PLANE
from trajopt.search.stages.outcomes import of_exploring
from trajopt.search.state import Search


def _stated(context: Context) -> dict[str, float]:
    end = context.bvp.model.arrival
    return dict(zip(end.shape.constraints, end.wanted, strict=False))


def _target_c3(context: Context) -> float:
    """Where the size is free, the parabola's: there the gradients of the energy and of e are parallel."""
    return context.bvp.estimate.c3[1] if _stated(context).keys() & {"a", "p", "c3"} else 0.0


def _in_target_plane(context: Context, **size: float) -> Context:
    """The problem of reaching an orbit of this size and any shape."""
    wanted = size | {kind: value for kind, value in _stated(context).items() if kind in OUT_OF_PLANE}
    model = with_constraints(context.bvp.model, wanted)
    return context.about(BoundaryValueProblem(model, replace(estimate(model), closed=True), context.budget))


def _carried(context: Context, bound: Context, candidate: Candidate, regularization: Regularization) -> Iterate | None:
    formulation = Formulation(regularization, arrival=Longitude.PARAMETER)
    unbound = _in_target_plane(context, c3=_target_c3(context))
    escaped = to_target(unbound, formulation, unknowns_for(unbound.bvp, bound.bvp, candidate))
    # The bound orbit had the whole duration, and so it spent more turns than an escape has time for.
    if escaped and context.bvp.duration and context.applies(Heuristic.ESCAPE_IN_FEWER_TURNS):
        escaped = in_fewer_turns(unbound, escaped)
    return escaped and to_target(context, formulation, unknowns_for(context.bvp, unbound.bvp, escaped))


def _to_carry(context: Context, candidates: list[Candidate]) -> Iterator[Candidate]:
    options = context.options.escape
    yield from (best := candidates[: options.carried])
    others = [item for item in candidates if abs(item.span - best[0].span) > options.other_span]
    if others and not any(item is others[0] for item in best) and context.applies(Heuristic.ESCAPE_A_TURN_APART):
        yield others[0]


def from_bound_orbit(search: Search) -> Stop | None:
    context, explorer, options = search.context, search.explorer, search.context.options.escape
    bvp, first_c3 = context.bvp, context.bvp.estimate.c3[0]
    is_needed = explorer.has_nothing if bvp.estimate.closed else search.round == 1 or not explorer.archive.candidates
    if (
        not is_needed
        or (context.has_short_burns and context.span < context.options.spans.many)  # their own stage shrinks them
        or bvp.model.arrival.shape.moving
        or bvp.model.arrival.shape.drifting
        or "equation" in _stated(context)
        or bvp.revolutions is not None
    ):
        return None
    bound_c3 = -math.sqrt(bvp.model["thrust"] / options.strength)
    if bvp.estimate.closed and not first_c3 < bound_c3 < bvp.estimate.c3[1]:
        return None
    if not first_c3 < (bound_c3 := max(bound_c3, options.least_rise * first_c3)) < _target_c3(context):
        return None

    before, bound = explorer.archive.least_objective, Explorer(_in_target_plane(context, a=-1 / bound_c3))
    bound.explore(search.effort)
    smoother = explorer.schedule.smooth, explorer.schedule.coarse  # a family of the widest edges may not narrow
    for candidate in _to_carry(context, sorted(bound.archive.candidates, key=by_objective)):
        models = dict.fromkeys((candidate.formulation.regularization, *smoother))
        if found := next(filter(None, (_carried(context, bound.context, candidate, model) for model in models)), None):
            explorer.adopt(found)
    explorer.try_other_arrivals()
    return of_exploring(explorer, before) if explorer.archive.candidates else Stop.HOMOTOPY_STALLED
