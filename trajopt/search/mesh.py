"""Where multiple shooting puts its nodes, and their first values: from a flight, or from an averaged one."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from trajopt.bvp.formulation import Formulation
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel.plan import FIRST_TOUCH
from trajopt.propagation.propagator import Propagator
from trajopt.propagation.trajectory import Trajectory
from trajopt.search.context import Context
from trajopt.symbolic.layout import CLOCK, FIRST_ZONE, GIVEN, LAM_L, LAM_T, SWITCHING, TIME, L

Touches = list[tuple[tuple[int, float], float]]


def _events(context: Context, propagator: Propagator, points: np.ndarray) -> np.ndarray:
    """Which of some close points lie next to a switch, an edge or a near pass, or in a restart's delay."""
    seen = propagator.observe(points)
    signs = seen[:, [SWITCHING, *range(FIRST_ZONE, seen.shape[1])]] > 0
    distances = np.hstack([seen[:, FIRST_ZONE:], propagator.clearances(points)])
    slopes = np.diff(distances, axis=0)
    is_pass = (slopes[:-1] < 0) & (slopes[1:] >= 0) & (np.abs(distances[1:-1]) < context.options.limits.near)
    is_event = is_pass.any(axis=1) | (signs[1:-1] != signs[2:]).any(axis=1)
    if delay := context.bvp.model["restart_delay"]:
        last_shadow = np.maximum.accumulate(np.where(signs[:, 1], -np.inf, points[:, TIME]))
        is_event |= (signs[:, 1] & (points[:, TIME] - last_shadow < delay))[1:-1]
    return 1 + np.flatnonzero(is_event)


def _clear_of_events(context: Context, propagator: Propagator, path: Trajectory) -> np.ndarray:
    """Clocks for the nodes. An event that passed a node would make the residual jump, so they keep away."""
    options, (first, last) = context.options.mesh, path.nodes[[0, -1], CLOCK]
    span = last - first
    longest = math.tau * np.clip(span / math.tau / options.most_segments, 1, options.most_turns)
    count = max(options.least_segments, round(span / longest))
    places = min(options.most_places, math.ceil(span / count / options.spacing))
    clocks = np.linspace(first, last, count * places + 1)
    points = np.column_stack([np.interp(clocks, path.nodes[:, CLOCK], column) for column in path.nodes.T])
    events = np.concatenate([[-math.inf], clocks[_events(context, propagator, points)], [math.inf]])
    following = np.searchsorted(events, clocks)
    room = np.minimum(events[following] - clocks, clocks - events[following - 1]).clip(max=options.room)
    offsets = np.arange(places) - places // 2
    choices = places * np.arange(1, count)[:, None] + offsets
    best = (room[choices] - options.evenness * np.abs(offsets) / places).argmax(axis=1)
    chosen = choices[np.arange(count - 1), best]
    return np.asarray(
        clocks[chosen[room[chosen] > options.least_room] if context.bvp.model["restart_delay"] else chosen]
    )


def meshed(
    context: Context, guide: Iterate, formulation: Formulation, unknowns: np.ndarray
) -> tuple[Formulation, np.ndarray]:
    """A formulation and its unknowns, with new nodes on the flight of `guide`, which may be of a smoother model."""
    path, formulation = guide.trajectory(), replace(formulation, mesh=())
    first, last = guide.first_point[[L, GIVEN]]
    if formulation.regularization.is_averaged:
        clocks = np.linspace(first, last, context.options.mesh.averaged_segments, endpoint=False)[1:]
    else:
        clocks = _clear_of_events(context, context.shooting(formulation).propagator, path)
    points = path.at_clocks(clocks)
    if guide.regularization.is_averaged and not formulation.regularization.is_averaged:
        points[:, LAM_T], points[:, LAM_L] = points[:, LAM_L], 0.0
    formulation = replace(formulation, mesh=tuple(clocks.tolist()))
    return formulation, context.multiple_shooting(formulation).unknowns_through(unknowns, points)


def on_mesh(context: Context, iterate: Iterate) -> Iterate:
    """The same flight, with new nodes."""
    formulation, unknowns = meshed(context, iterate, iterate.formulation, iterate.unknowns)
    return context.shooting(formulation).evaluate(unknowns) or iterate


def touches_of(iterate: Iterate) -> Touches:
    return list(zip(iterate.formulation.touches, iterate.multipliers.tolist(), strict=True))


def zone_touches(iterate: Iterate) -> Touches:
    return [touch for touch in touches_of(iterate) if touch[0][0] < iterate.bvp.model.structure.zone_count]


def with_touches(formulation: Formulation, iterate: Iterate, touches: Touches) -> tuple[Formulation, np.ndarray]:
    """An iterate's unknowns and nodes for a formulation with other touches, each a place and a multiplier."""
    touches = sorted(touches, key=lambda touch: touch[0][1])
    nodes = iterate.unknowns[FIRST_TOUCH + len(iterate.multipliers) :]
    unknowns = np.concatenate([iterate.unknowns[:FIRST_TOUCH], [xi for _, xi in touches], nodes])
    return replace(formulation, touches=tuple(place for place, _ in touches)), unknowns
