"""The last word of a search: the transfer with its notes, or the reason for failing and the nearest attempt."""

from __future__ import annotations

import math

import numpy as np

from trajopt.bvp.extremal import Extremal
from trajopt.bvp.formulation import Formulation
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.bvp.regularization import Regularization
from trajopt.bvp.shooting import SingleShooting
from trajopt.bvp.verdict import judge
from trajopt.problem.radius_limits import radius_limits
from trajopt.search.candidate import by_objective, least_objective
from trajopt.search.context import Context
from trajopt.search.explorer import Explorer
from trajopt.search.findings import Findings, over_budget
from trajopt.search.history import Stop
from trajopt.search.initial.swarm import SearchBox
from trajopt.search.state import Search
from trajopt.symbolic import layout

_DAY_S = 86400.0


def diagnose(search: Search, stop: Stop) -> Findings:
    context, explorer, incumbents = search.context, search.explorer, search.incumbents
    if stop == Stop.DURATION_TOO_SHORT and search.minimum_time:
        return _too_short(explorer, search.minimum_time.incumbents.cost)
    best, notes = incumbents.best, _notes(search, stop)
    if best is None:
        solved = incumbents.smoothed or explorer.past_limits
        best = _best_attempt(explorer, min(solved, key=by_objective, default=explorer.multistart.nearest))
    if best and best.status != "failed":
        return over_budget(best) or Findings(best=best, others=incumbents.others(), notes=tuple(notes))
    setback = context.history.furthest_setback()
    gave_up = [f'the stage "{setback.name}" gave up: {setback.reason}'] if setback else []
    return Findings(best=best, failure="; ".join([_cause(search, best, stop), *gave_up, *notes]))


def _time_limit(context: Context) -> str:
    return f"the time limit of {context.budget.time_limit_s:g} s was spent"


def _broken_limit(iterate: Iterate) -> str:
    model, limit = iterate.bvp.model, int(iterate.clearances.argmin())
    if limit >= layout.FIRST_USER_LIMIT:
        return f"breaks custom.path_constraints[{limit - layout.FIRST_USER_LIMIT}]; loosen that"
    path, km, surface_km = iterate.trajectory(), model.units.length_km, model.problem.body.radius_km
    if limit == layout.CEILING:
        return f"rises to a radius of {path.highest_radius * km:.6g} km; raise the ceiling under [limits]"
    if (altitude_km := path.lowest_radius * km - surface_km) < 0 and radius_limits(model.problem).is_default_floor:
        return "passes under the surface"
    return f"comes down to an altitude of {altitude_km:.6g} km; lower the floor under [limits]"


def _cause(search: Search, nearest: Extremal | None, stop: Stop) -> str:
    context, bvp, options = search.context, search.context.bvp, search.context.options
    if stop == Stop.TIME_LIMIT:
        return f"{_time_limit(context)} before a transfer was found; raise solver.time_limit"
    if solved := [item for item in search.past_limits if item.error < options.refinement.lost_error]:
        return f"no transfer was found within the limits: the best without them {_broken_limit(solved[0])}"
    if (burnt := -math.expm1(-bvp.estimate.delta_v * bvp.model["inverse_exhaust"])) > options.diagnosis.burnt_share:
        return f"the target is out of reach: the engine would burn about {burnt:.2%} of the spacecraft's mass"
    return "no transfer reaches the target" + (
        f"; the nearest misses by {nearest.boundary_error:.2g}" if nearest else ""
    )


def _notes(search: Search, stop: Stop) -> list[str]:
    context, incumbents, options, notes = search.context, search.incumbents, search.context.options.diagnosis, []
    doubted = () if incumbents.has_extremal else incumbents.smoothed
    if (share := max((_singular_share(context, item) for item in doubted), default=0.0)) > options.singular_share:
        notes.append(f"a singular arc is suspected: the switching function stays at zero for {share:.0%} of the flight")
    if not incumbents.has_transfer:
        return notes
    if stop == Stop.TIME_LIMIT:
        notes.append(f"{_time_limit(context)}, so a better transfer may have been missed, and another run may differ")
    if (smoothed := least_objective(incumbents.smoothed)) < (1 - options.notable_gain) * incumbents.cost:
        gain = 1 - smoothed / incumbents.cost
        notes.append(f"a smoothed transfer that costs {gain:.0%} less was found, but it could not be made exact")
    elif excess := max(explorer.excess_over_estimate(incumbents.cost) for explorer in search.explorers):
        notes.append(f"this transfer costs {excess:.1%} more than the averaged optimum, so a better one may exist")
    return notes


def _best_attempt(explorer: Explorer, near: Iterate | None) -> Extremal | None:
    """The exact flight from an iterate's unknowns, or the best of a few random ones, cut short until it arrives."""
    context, options = explorer.context, explorer.context.options.diagnosis
    if near is None:
        box = SearchBox(context, Formulation(explorer.schedule.coarse), context.bvp.estimate.span_range)
        positions = context.rng.random((options.samples, box.dimensions))
        unknowns = box.unknowns(positions[[box.merits(positions).argmin()]])[0]
    else:
        unknowns = near.unknowns[:FIRST_TOUCH].copy()
    shooting = SingleShooting(context.bvp, Formulation(Regularization(context.options.restoration.tolerance)))
    first = shooting.first_point(unknowns)[layout.L]
    for _ in range(options.halvings):
        if iterate := shooting.evaluate(unknowns):
            return judge(iterate)
        unknowns[FINAL_LONGITUDE] = (unknowns[FINAL_LONGITUDE] + first) / 2
    return None


def _too_short(explorer: Explorer, least_time: float) -> Findings:
    model = explorer.context.bvp.model
    least_s, asked_s = least_time * model.units.time_s, model.problem.objective.duration_s or 0.0
    failure = (
        f"the duration of {asked_s / _DAY_S:.6g} days is below the minimum time found for this transfer, "
        f"{least_s / _DAY_S:.6g} days ({least_s:.6g} s); raise objective.duration or the thrust"
    ) + ", or loosen the limits" * bool(explorer.past_limits)
    return Findings(best=_best_attempt(explorer, explorer.multistart.nearest), failure=failure, minimum_time_s=least_s)


def _singular_share(context: Context, smoothed: Iterate) -> float:
    """The share of a nearly exact solution's time for which its throttle stays part open."""
    options, width = context.options.diagnosis, smoothed.regularization.throttle_width
    if not 0 < width < options.singular_width:
        return 0.0
    path = smoothed.trajectory()
    undecided = np.abs(path.propagator.observe(path.nodes)[:-1, layout.SWITCHING]) < options.singular_widths * width
    return float(np.diff(path.nodes[:, layout.TIME])[undecided].sum() / path.duration)
