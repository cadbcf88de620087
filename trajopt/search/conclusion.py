"""The last word of a search: the transfer with its notes, or the reason for failing and the nearest attempt."""

from __future__ import annotations

import math

import numpy as np

from trajopt.search.context import Context
from trajopt.search.explore import Explorer
from trajopt.search.extremal import Extremal, Findings
from trajopt.search.finals import Finals
from trajopt.search.formulation import Formulation, Level
from trajopt.search.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.search.seeding import SearchBox
from trajopt.search.shooting import Shooter
from trajopt.search.shot import Shot
from trajopt.search.verdict import judge
from trajopt.symbolic import layout
from trajopt.symbolic.layout import TIME

_DAY_S = 86400.0


def _best_attempt(explorer: Explorer, near: Shot | None) -> Extremal | None:
    """The exact flight from a shot's unknowns, or the best of a few random ones, cut short until it arrives."""
    context = explorer.context
    if near is None:
        box = SearchBox(context, Formulation(explorer.ladder.coarse), context.estimate.span_range)
        positions = explorer.rng.random((16, box.dimensions))
        unknowns = box.unknowns(positions[[box.costs(positions).argmin()]])[0]
    else:
        unknowns = near.unknowns[:FIRST_TOUCH].copy()
    shooter = Shooter(context, Formulation(Level(1e-11)))
    first = shooter.flyer.evaluate(shooter.departure.address("lanes"), unknowns[None], layout.POINT_ROWS)[0, layout.L]
    for _ in range(12):
        if shot := shooter.shoot(unknowns):
            return judge(shot)
        unknowns[FINAL_LONGITUDE] = (unknowns[FINAL_LONGITUDE] + first) / 2
    return None


def too_short(explorer: Explorer, least_time: float) -> Findings:
    context = explorer.context
    least_s, asked_s = least_time * context.model.units.time_s, context.model.problem.objective.duration_s or 0.0
    failure = (
        f"the duration of {asked_s / _DAY_S:.6g} days is below the minimum time found for this transfer, "
        f"{least_s / _DAY_S:.6g} days ({least_s:.6g} s); raise objective.duration or the thrust"
    )
    return Findings(best=_best_attempt(explorer, explorer.starter.nearest), failure=failure, minimum_time_s=least_s)


def _singular_share(soft: Shot) -> float:
    """The share of a nearly sharp solution's time for which its throttle stays part open."""
    width = soft.formulation.level.throttle_width
    if not 0 < width < 1e-3:
        return 0.0
    path = soft.trajectory()
    undecided = np.abs(path.flyer.observe(path.nodes)[:-1, layout.SWITCHING]) < 3 * width
    return float(np.diff(path.nodes[:, TIME])[undecided].sum() / path.duration)


def _over_budget(context: Context, best: Extremal) -> Findings | None:
    craft = context.model.problem.spacecraft
    needed = craft.mass_kg * (1 - float(best.path.nodes[-1, layout.MASS]))
    if craft.dry_mass_kg is None or needed <= (aboard := craft.mass_kg - craft.dry_mass_kg):
        return None
    remedy = "lower spacecraft.dry_mass" + (
        " or allow more time" if context.fuel else ', or minimize "fuel" over a longer time'
    )
    failure = f"the transfer needs {needed:.6g} kg of propellant, and the dry mass leaves {aboard:.6g} kg; {remedy}"
    return Findings(
        best=best.failing("propellant", (needed - aboard) / craft.mass_kg), failure=failure, propellant_needed_kg=needed
    )


def conclude(explorer: Explorer, finals: Finals, *, out_of_time: bool) -> Findings:
    context, best, notes = explorer.context, finals.best, []
    allowed = f"the time limit of {explorer.starter.settings.time_limit_s:g} s"
    limit = f"{allowed} was spent"
    if (
        not (best and best.status == "optimal")
        and (share := max(map(_singular_share, finals.soft), default=0.0)) > 0.02
    ):
        notes.append(f"a singular arc is suspected: the switching function stays at zero for {share:.0%} of the flight")
    if best and best.status != "failed":
        notes += [f"{limit}, so a better transfer may have been missed"] if out_of_time else []
        if context.crew.hurried and not out_of_time:
            notes.append(
                f"the search was cut short to keep within {allowed}, so a better transfer may have been missed"
            )
        if (gain := 1 - min((shot.cost for shot in finals.soft), default=best.cost) / best.cost) > 0.01:
            notes.append(f"a smoothed transfer that costs {gain:.0%} less was found, but it could not be made exact")
        return _over_budget(context, best) or Findings(best=best, others=finals.others(), notes=tuple(notes))

    if best is None:
        nearest = min(finals.soft or explorer.sunk, key=lambda shot: shot.cost, default=explorer.starter.nearest)
        best = _best_attempt(explorer, nearest)
    if best and best.status != "failed":
        return Findings(best=best, notes=tuple(notes))
    if out_of_time:
        failure = f"{limit} before a transfer was found; raise solver.time_limit"
    elif best and "surface" in best.unmet and best.residuals["target_orbit"] < 1e-6:
        failure = "every transfer found passes under the surface"
    elif (burnt := -math.expm1(-context.estimate.delta_v * context.model["inverse_exhaust"])) > 0.995:
        failure = f"the target is out of reach: the engine would burn about {burnt:.2%} of the spacecraft's mass"
    else:
        failure = "no transfer reaches the target" + (
            f"; the nearest misses by {best.boundary_error:.2g}" if best else ""
        )
    return Findings(best=best, failure="; ".join([failure, *notes]))
