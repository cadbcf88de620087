"""When the direct road fails: other seeds, a transfer short of an extremal, and the reasons for giving up."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from trajopt.orbits.kepler import propagate_equinoctial
from trajopt.search.context import Context
from trajopt.search.continuation import walk
from trajopt.search.explore import Explorer
from trajopt.search.extremal import Extremal, Findings
from trajopt.search.finals import Finals
from trajopt.search.formulation import FINAL_LONGITUDE, FIRST_TOUCH, Formulation, Hold, Level
from trajopt.search.newton import attempt, converge
from trajopt.search.sharpen import held, polish
from trajopt.search.shooting import Shooter, Shot
from trajopt.search.verdict import judge
from trajopt.symbolic import layout
from trajopt.symbolic.layout import ENERGY_SLOT, TIME

_DAY_S = 86400.0


def best_attempt(context: Context, near: Shot | None) -> Extremal | None:
    """The exact flight from a shot's unknowns, cut short if it does not arrive."""
    if near is None:
        return None
    shooter, unknowns = Shooter(context, Formulation(Level(1e-11))), near.unknowns[:FIRST_TOUCH].copy()
    for halvings in range(12):
        unknowns[FINAL_LONGITUDE] = near.longitude("departure") + near.span / 2**halvings
        if shot := shooter.shoot(unknowns):
            return judge(shot)
    return None


def too_short(context: Context, explorer: Explorer, least_time: float) -> Findings:
    least_s, asked_s = least_time * context.model.units.time_s, context.model.problem.objective.duration_s or 0.0
    failure = (
        f"the duration of {asked_s / _DAY_S:.6g} days is below the minimum time found for this transfer, "
        f"{least_s / _DAY_S:.6g} days ({least_s:.6g} s); raise objective.duration or the thrust"
    )
    return Findings(best=best_attempt(context, explorer.nearest), failure=failure, minimum_time_s=least_s)


def seed_from_quickest(explorer: Explorer, quickest: Shot) -> None:
    """Large costates open the throttle fully, so the quickest transfer starts a walk to longer durations."""
    context, quick = explorer.context, quickest.shooter.context
    assert context.duration is not None
    wanted, formulation = context.duration, Formulation(explorer.coarse, arrival=Hold.LOOSE if context.free_arrival else Hold.PHASED)
    for size in (3.0, 8.0, 30.0):
        unknowns = quickest.unknowns[:FIRST_TOUCH].copy()
        unknowns[quickest.shooter.costate_slots] *= size
        unknowns[ENERGY_SLOT] *= quick.model["energy_scale"] / context.model["energy_scale"]
        first = min(wanted, quickest.cost * (1 + 0.3 / size))
        if shot := converge(context.lasting(first), formulation, unknowns, flights=80, radius=0.2 * size, patience=20):
            shot, share = walk(shot, lambda share, first=first: Shooter(context.lasting(first + share * (wanted - first)), formulation), 0.1, 0.002)  # type: ignore[misc]
            if share == 1 and (arrived := converge(context, formulation, shot.unknowns)):
                explorer.fan_out(arrived)
                return


def _any_transfer(soft: Shot) -> Shot | None:
    """An exact flight near a soft solution that meets the boundary conditions, whatever else it misses."""
    context = soft.shooter.context
    formulation = held(context, soft.formulation)
    if context.free_arrival:
        formulation = formulation.holding("arrival", Hold.LOOSE)
    for damping in (0.03, 0.1) if context.has_zones else (0.0,):
        exact = replace(formulation, level=Level(1e-11, damping=damping, guard_width=formulation.level.guard_width), boundary_only=True)
        shot = attempt(Shooter(context, exact), soft.unknowns, flights=100, radius=0.02, patience=20)
        if shot and shot.error < 1e-6:
            return polish(shot)
    return None


def nearby_transfers(finals: Finals) -> None:
    for soft in sorted(finals.soft, key=lambda shot: shot.cost)[:2]:
        if not finals.has_transfer or soft.cost < 0.995 * finals.judged[0][0].cost:
            finals.enter(_any_transfer(soft))


def quickest_then_coast(context: Context, quickest: Shot) -> Shot | None:
    """The transfer that is always there when the target's phase is free: fly the quickest one, then wait."""
    assert context.duration is not None
    quick, level, final = quickest.shooter.context, quickest.formulation.level, quickest.flight.end[:, 0]
    # With costates this large the price of fuel never closes the throttle.
    switching = quickest.shooter.flyer.observe(quickest.trajectory().nodes)[:, layout.SWITCHING]
    size = min(1e3, 3 / max(float(switching.min()), 1e-9))
    unknowns = quickest.unknowns.copy()
    unknowns[[*quickest.shooter.costate_slots, *range(FIRST_TOUCH, len(unknowns))]] *= size
    unknowns[ENERGY_SLOT] *= quick.model["energy_scale"] / context.model["energy_scale"]
    unknowns[FINAL_LONGITUDE] = propagate_equinoctial(final[: layout.L + 1], context.duration - quickest.cost, 1.0)[layout.L]
    for slack in (0.0, 0.02, 0.08) if context.model.structure.is_keplerian else (0.02, 0.08):
        cutoff = final[layout.L] + slack * quickest.span
        waiting = replace(level, tolerance=1e-11, cutoff=cutoff, guard_width=level.guard_width / size**0.25)
        formulation = replace(quickest.formulation.holding("arrival", Hold.LOOSE), level=waiting, boundary_only=True)
        if formulation.departure != Hold.EDGE:
            formulation = formulation.holding("departure", Hold.PINNED)
        shot = attempt(Shooter(context, formulation), unknowns, flights=100, radius=0.1 * size, patience=25)
        if shot and shot.error < 1e-6:
            return polish(shot)
    return None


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
    needed = craft.mass_kg * (1 - float(best.trajectory().nodes[-1, layout.MASS]))
    if craft.dry_mass_kg is None or needed <= (aboard := craft.mass_kg - craft.dry_mass_kg):
        return None
    remedy = "lower spacecraft.dry_mass" + (" or allow more time" if context.fuel else ', or minimize "fuel" over a longer time')
    failure = f"the transfer needs {needed:.6g} kg of propellant, and the dry mass leaves {aboard:.6g} kg; {remedy}"
    return Findings(best=best.failing("propellant", (needed - aboard) / craft.mass_kg), failure=failure, propellant_needed_kg=needed)


def conclude(explorer: Explorer, finals: Finals, *, out_of_time: bool) -> Findings:
    context, best, notes = explorer.context, finals.best, []
    limit = f"the time limit of {explorer.settings.time_limit_s:g} s was spent"
    if not (best and best.status == "optimal") and (share := max(map(_singular_share, finals.soft), default=0.0)) > 0.02:
        notes.append(f"a singular arc is suspected: the switching function stays at zero for {share:.0%} of the flight")
    if best and best.status != "failed":
        notes += [f"{limit}, so a better transfer may have been missed"] if out_of_time else []
        return _over_budget(context, best) or Findings(best=best, others=finals.others(), notes=tuple(notes))

    if best is None:
        nearest = min(finals.soft, key=lambda shot: shot.cost, default=explorer.nearest)
        best = best_attempt(context, nearest)
    if best and best.status != "failed":
        return Findings(best=best, notes=tuple(notes))
    if out_of_time:
        failure = f"{limit} before a transfer was found; raise solver.time_limit"
    elif best and best.unmet and "surface" in best.unmet and best.residuals["target_orbit"] < 1e-6:
        failure = "every transfer found passes under the surface"
    elif (burnt := -math.expm1(-context.estimate.delta_v * context.model["inverse_exhaust"])) > 0.995:
        failure = f"the target is out of reach: the engine would burn about {burnt:.2%} of the spacecraft's mass"
    else:
        failure = "no transfer reaches the target" + (f"; the nearest misses by {best.boundary_error:.2g}" if best else "")
    return Findings(best=best, failure="; ".join([failure, *notes]))
