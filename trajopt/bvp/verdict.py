"""Judging an iterate: which conditions it meets, by name, and so what it may be called."""

from __future__ import annotations

import numpy as np

from trajopt.bvp.conditions import CONDITIONS, FEASIBILITY
from trajopt.bvp.extremal import Extremal, Status, whole_flight
from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.iterate import Iterate
from trajopt.propagation.trajectory import Trajectory
from trajopt.symbolic import layout

_AVERAGED_TOLERANCE = 1e-6  # the quadrature is no finer


def _of_an_extremal(iterate: Iterate) -> Formulation:
    """The formulation that the iterate must solve to be an extremal, whichever it was found with."""
    bvp, formulation, averaged = iterate.bvp, iterate.formulation, iterate.regularization.is_averaged
    if not bvp.free_arrival:  # the averaged model knows no phases
        return formulation.with_end("arrival", Longitude.FIXED if averaged else Longitude.PHASE)
    if iterate.is_on_revolution_bound or (averaged and bvp.revolutions is not None):
        return formulation.with_end("arrival", Longitude.FIXED)
    return formulation if formulation.arrival == Longitude.CORNER else formulation.with_end("arrival", Longitude.FREE)


def _residuals(iterate: Iterate, path: Trajectory) -> dict[str, float]:
    formulation, found = _of_an_extremal(iterate), {}
    for condition in CONDITIONS:
        if condition.residual:
            found[condition.name] = condition.residual(iterate, path)
        elif equations := condition.equations(iterate.bvp, formulation):
            found[condition.name] = np.abs(iterate.outputs[list(equations.rows)]).max(initial=0.0)
    return {name: float(residual) for name, residual in found.items() if residual is not None}


def judge(iterate: Iterate) -> Extremal:
    """The verdict on an iterate of the exact model, or of the averaged one within that model."""
    bvp, regularization = iterate.bvp, iterate.regularization
    contacts, model = iterate.shooting.contacts(iterate.unknowns), iterate.shooting.propagator.model
    bvp.meter.count(1)
    path = whole_flight(model, regularization, iterate.first_point, contacts, iterate.restarts)
    residuals = _residuals(iterate, path)
    tolerance = max(bvp.tolerance, _AVERAGED_TOLERANCE) if regularization.is_averaged else bvp.tolerance
    unmet = tuple(name for name, value in residuals.items() if not value <= tolerance)
    status: Status = "failed" if set(unmet) & set(FEASIBILITY) else "feasible" if unmet else "optimal"
    scale = abs(iterate.outputs[layout.ARRIVAL_ENERGY]) * model["energy_scale"]
    extremal = Extremal(
        model=model,
        regularization=regularization,
        first_point=iterate.first_point.copy(),
        contacts=contacts,
        restarts=iterate.restarts,
        end_multipliers={side: xi for side, xi in iterate.corner_shares.items() if iterate.ends_on_limit(side)},
        cost_multiplier=1.0 if bvp.fuel else float(scale) or 1.0,
        status=status,
        cost=iterate.objective,
        residuals=residuals,
        unmet=unmet,
    )
    vars(extremal)["path"] = path  # fill the cache: there is no need to fly it again
    return extremal
