"""Judging a shot: which conditions it meets, by name, and so what it may be called."""

from __future__ import annotations

import math

import numpy as np

from trajopt.flight.job import Outcome
from trajopt.flight.trajectory import Trajectory
from trajopt.search.extremal import BOUNDARY_CONDITIONS, Extremal, Status, whole_flight
from trajopt.search.formulation import Hold, Level
from trajopt.search.kernel import plan
from trajopt.search.kernel.plan import FIRST_TOUCH
from trajopt.search.release import corner_shares, is_on_bound
from trajopt.search.shot import Shot
from trajopt.symbolic import layout
from trajopt.symbolic.layout import SLOW_SLOTS, TRANSVERSALITY


def _path_residuals(path: Trajectory, level: Level) -> dict[str, float]:
    """What a shot's own flight was allowed to ignore: the surface, and the zones at its contacts."""
    flyer, radius = path.flyer, path.flyer.model["radius"]
    found = {"surface": max(0.0, 1 - path.lowest_radius / radius) if path.outcome == Outcome.ARRIVED else 1.0}
    if flyer.model.structure.zone_count and level.obeys_exact_model:
        psi = flyer.observe(path.nodes[path.nodes[:, layout.THROTTLE] > 0])[:, layout.FIRST_ZONE :]
        found["thrust_in_zone"] = max(0.0, -float(psi.min(initial=0.0)))
    return found


def _end_residuals(shot: Shot) -> dict[str, float]:
    context, formulation, sizes = shot.shooter.context, shot.formulation, np.abs(shot.figures)
    model, bounded = context.model, is_on_bound(shot)
    found = {"initial_orbit": math.sqrt(sizes[plan.DEPARTURE_MISS]), "target_orbit": sizes[:SLOW_SLOTS].max()}
    if not (context.free_arrival or formulation.level.nodes):
        found["target_phase"] = sizes[layout.ARRIVAL_PHASE]
    if model.duration:
        found["duration"] = sizes[layout.ARRIVAL_TIME]
    elif context.fuel:
        found["final_hamiltonian"] = sizes[layout.ARRIVAL_ENERGY]
    else:
        found["hamiltonian_sign"] = float(not shot.is_minimising)
    if (revolutions := model.problem.objective.revolutions) is not None:
        found["revolutions"] = abs(math.floor(shot.span / math.tau) - revolutions)
    found["transversality"] = sizes[TRANSVERSALITY : TRANSVERSALITY + SLOW_SLOTS].max()
    found["mass_costate"] = sizes[layout.ARRIVAL_MASS]
    if context.free_departure and not formulation.level.nodes:
        on_edge = formulation.departure == Hold.EDGE
        found["departure_phase"] = sizes[plan.DEPARTURE_PHASE if on_edge else plan.DEPARTURE_SLOPE]
        if bounded and not on_edge:  # the whole span may still slide
            both = (shot.first_point[layout.LAM_L] - shot.last_point[layout.LAM_L]) / model["energy_scale"]
            found["departure_phase"] = abs(both) if context.free_arrival else 0.0
    if context.free_arrival and not bounded and not (formulation.level.nodes and revolutions is not None):
        found["arrival_phase"] = sizes[
            layout.ARRIVAL_PHASE if formulation.arrival == Hold.EDGE else layout.ARRIVAL_SLOPE
        ]
    for side, share in corner_shares(shot).items():
        found[f"{side}_corner"] = max(0.0, -share, share - 1)
    if formulation.touches:
        found["touch_distance"] = sizes[plan.FIRST_TOUCH_PSI :].max()
        found["touch_sign"] = max(0.0, shot.unknowns[FIRST_TOUCH:].max())
    if context.has_zones and not formulation.level.nodes:
        found["jump_damping"] = formulation.level.damping
    if formulation.level.guard_width:
        found["periapsis_guard"] = 1.0
    if formulation.level.cutoff is not None:
        found["switching_law"] = 1.0
    return {name: float(value) for name, value in found.items()}


def judge(shot: Shot) -> Extremal:
    """The verdict on a shot of the exact model, or of the averaged one within that model."""
    context, level = shot.shooter.context, shot.formulation.level
    contacts, model = shot.shooter.contacts(shot.unknowns), shot.shooter.flyer.model
    path = whole_flight(model, level, shot.first_point, contacts)
    residuals = _end_residuals(shot) | _path_residuals(path, level)
    tolerance = max(context.tolerance, 1e-6) if level.nodes else context.tolerance
    unmet = tuple(name for name, value in residuals.items() if not value <= tolerance)
    status: Status = "failed" if set(unmet) & set(BOUNDARY_CONDITIONS) else "feasible" if unmet else "optimal"
    scale = abs(shot.figures[layout.ARRIVAL_ENERGY]) * model["energy_scale"]
    extremal = Extremal(
        model=model,
        level=level,
        first_point=shot.first_point.copy(),
        contacts=contacts,
        cost_multiplier=1.0 if context.fuel else float(scale) or 1.0,
        status=status,
        cost=shot.cost,
        residuals=residuals,
        unmet=unmet,
    )
    vars(extremal)["path"] = path  # fill the cache: there is no need to fly it again
    return extremal
