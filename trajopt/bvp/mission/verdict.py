"""Judging a solution of a mission's exact equations."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from trajopt.bvp.conditions import FEASIBILITY
from trajopt.bvp.extremal import Extremal, Status, whole_flight
from trajopt.bvp.itinerary import Encounter, Itinerary
from trajopt.bvp.limits import least_clearances
from trajopt.bvp.mission.kernel.plan import COSTATES
from trajopt.bvp.mission.problem import Mission, Variable
from trajopt.bvp.mission.shooting import Legs, MissionShooting
from trajopt.bvp.regularization import Regularization
from trajopt.bvp.switching import switching_violation
from trajopt.propagation.ends import HALF_TURN_ABOUT_X
from trajopt.propagation.job import Outcome
from trajopt.propagation.propagator import NO_CONTACTS, point_at
from trajopt.symbolic import layout
from trajopt.symbolic.layout import GIVEN, LAM_MASS, LAM_P, MASS, TIME, L

_BY_KIND = {"date": "departure_date", "duration": "flight_time"}


def _condition(mission: Mission, variable: Variable) -> str:
    """The one that makes the cost stationary in a variable."""
    if variable.junction is None:
        return _BY_KIND[variable.kind]
    if 0 < variable.junction < mission.legs:
        return "assist"
    if variable.slot >= layout.FIRST_EXCESS_SLOT:
        return "arrival_speed" if variable.junction else "launch"
    if variable.slot == layout.FIRST_CHART_SLOT + L:
        return "arrival_phase" if variable.junction else "departure_phase"
    return "transversality"


def _wrong_signs(mission: Mission, legs: Legs) -> list[tuple[str, float]]:
    """What the cost would gain by leaving each bound that holds."""
    outputs, found = legs.junctions, []
    if mission.window:
        edge = math.sin(legs.inputs[0, layout.DATE_SLOT])
        found.append(("departure_date", edge * outputs[:, layout.BY_DATE].sum()))
    if mission.duration_kind == layout.BOUNDED_DURATION:
        found.append(("flight_time", outputs[:, layout.BY_DURATION].sum()))
    for junction, output, name in zip(
        mission.junctions, outputs, ["launch", *["assist"] * (mission.legs - 1), "arrival_speed"], strict=True
    ):
        model = junction.propagator.model
        found.append(
            (name, output[layout.BY_EXCESS] * model["excess"] - output[layout.BY_RADIUS] * model["least_radius"])
        )
    return [(name, gain) for name, gain in found if gain > 0]


def _residuals(shooting: MissionShooting, legs: Legs) -> dict[str, float]:
    mission, defects = shooting.mission, np.abs(legs.defects)
    by_leg = defects[: COSTATES * mission.legs].reshape(-1, COSTATES)
    slopes = np.abs(legs.slopes)
    found = [("target_orbit", by_leg[-1, :L].max()), ("mass_costate", by_leg[:, -1].max())]
    found.append(("duration" if mission.duration_kind == layout.FIXED_DURATION else "target_phase", by_leg[-1, L]))
    found += [("assist_miss", miss) for miss in (*by_leg[:-1, :-1].flat, *defects[by_leg.size :])]
    found += [(_condition(mission, variable), slope) for variable, slope in zip(mission.variables, slopes, strict=True)]
    found += _wrong_signs(mission, legs)
    return {name: float(max(size for other, size in found if other == name)) for name, _ in found}


def _itinerary(mission: Mission, legs: Legs, turns: np.ndarray, unknowns: np.ndarray) -> Itinerary:
    model, outputs, starts = mission.model, legs.junctions, legs.starts
    units = model.units
    cost_unit = model["inverse_exhaust"] * units.mass_kg or units.speed_km_s
    if not mission.fuel:
        cost_unit = units.time_s / mission.time_price

    def velocity(output: np.ndarray, first: int) -> Any:
        axes = HALF_TURN_ABOUT_X[:3] if model.turned else 1.0
        return tuple((output[first : first + 3] * axes * units.speed_km_s).tolist())

    assists = []
    for output, start, past in zip(outputs[1:-1], starts[1:].copy(), np.cumsum(turns), strict=False):
        start[[L, GIVEN]] += math.tau * past
        assists.append(
            Encounter(
                float(start[TIME] * units.time_s),
                velocity(output, layout.EXCESS_BEFORE),
                velocity(output, layout.EXCESS_AFTER),
                max(0.0, float(output[layout.BY_RADIUS] * cost_unit / units.length_km)),
                (*start[: L + 1].tolist(), *start[LAM_P : LAM_MASS + 1].tolist(), float(start[GIVEN])),
            )
        )
    launch_price, arrival_price = (
        min(0.0, float(outputs[end, layout.BY_EXCESS] * cost_unit / units.speed_km_s))
        if mission.junctions[end].propagator.model["excess"]
        else 0.0
        for end in (0, -1)
    )
    return Itinerary(
        departure_s=float(outputs[0, layout.JUNCTION_DATE] * units.time_s),
        launch_excess_km_s=velocity(outputs[0], layout.EXCESS_AFTER),
        arrival_excess_km_s=velocity(outputs[-1], layout.EXCESS_BEFORE),
        launch_price=launch_price,
        arrival_price=arrival_price,
        assists=tuple(assists),
        unknowns=tuple(unknowns.tolist()),
    )


def judge(shooting: MissionShooting, unknowns: np.ndarray) -> Extremal:
    """Its cost for least fuel is the delta-v that would spend its propellant at the thruster's greatest power."""
    mission, legs = shooting.mission, shooting.fly(unknowns)
    regularization = Regularization(proximal=shooting.proximal[0])
    model, start = mission.model, legs.starts[0]
    itinerary = _itinerary(mission, legs, shooting.turns, unknowns)
    first_point = point_at(start[: L + 1], start[LAM_P : LAM_MASS + 1], start[GIVEN])
    path = whole_flight(model, regularization, first_point, NO_CONTACTS, None, itinerary)
    residuals = _residuals(shooting, legs)
    residuals["limits"] = max(0.0, -float(least_clearances(path).min())) if path.outcome == Outcome.ARRIVED else 1.0
    if regularization.proximal:
        residuals["switching_law"] = switching_violation(path).size
    unmet = tuple(name for name, value in residuals.items() if not value <= model.problem.solver.tolerance)
    status: Status = "failed" if set(unmet) & set(FEASIBILITY) else "feasible" if unmet else "optimal"
    end, flow = path.nodes[-1], model["inverse_exhaust"]
    spent = -math.log(end[MASS]) / flow if flow else end[layout.DELTA_V]
    extremal = Extremal(
        model=model,
        regularization=regularization,
        first_point=first_point,
        contacts=NO_CONTACTS,
        mission=itinerary,
        cost_multiplier=mission.time_price or 1.0,
        status=status,
        cost=float(spent if mission.fuel else end[TIME]),
        residuals=residuals,
        unmet=unmet,
    )
    vars(extremal)["path"] = path  # fill the cache: there is no need to fly it again
    return extremal
