"""What a minimum-fuel search can draw from the minimum-time transfer: a seed, and a transfer of last resort."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from trajopt.orbits.kepler import propagate_equinoctial
from trajopt.search.context import Context
from trajopt.search.continuation import walk, walk_to_level
from trajopt.search.explore import Explorer
from trajopt.search.formulation import Formulation, Hold
from trajopt.search.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.search.newton import converge
from trajopt.search.sharpen import polish
from trajopt.search.shooting import Shooter
from trajopt.search.shot import Shot
from trajopt.symbolic.layout import ENERGY_SLOT, SWITCHING, THRUST, L


def _scaled(context: Context, quickest: Shot, size: float) -> np.ndarray:
    """The quickest transfer's unknowns for the fuel problem. The larger the costates, the less fuel's price matters."""
    unknowns = quickest.unknowns.copy()
    unknowns[[*quickest.shooter.costate_slots, *range(FIRST_TOUCH, len(unknowns))]] *= size
    unknowns[ENERGY_SLOT] *= quickest.shooter.context.model["energy_scale"] / context.model["energy_scale"]
    return unknowns


def seed_from_quickest(explorer: Explorer, quickest: Shot) -> None:
    """Walk from just over the minimum time, where the throttle is nearly always open, to the duration asked for."""
    context, ladder, averaged = explorer.context, explorer.ladder, quickest.formulation.level.nodes > 0
    assert context.duration is not None
    wanted, formulation = context.duration, ladder.coarse_averaged
    if not averaged:
        formulation = Formulation(ladder.coarse, arrival=Hold.LOOSE if context.free_arrival else Hold.PHASED)
    for size in (3.0, 8.0, 30.0):
        first, unknowns = min(wanted, quickest.cost * (1 + 0.3 / size)), _scaled(context, quickest, size)[:FIRST_TOUCH]
        shot = converge(context.lasting(first), formulation, unknowns, flights=80, radius=0.2 * size, patience=20)
        if shot is None:
            continue

        def shooter_at(share: float, first: float = first) -> Shooter:
            return Shooter(context.lasting(first + share * (wanted - first)), formulation)

        # A family that ends before the full duration may still lie near one that lasts it.
        if arrived := converge(context, formulation, walk(shot, shooter_at, 0.1, 0.003)[0].unknowns, flights=60):
            explorer.adopt(walk_to_level(arrived, ladder.averaged.level)[0] if averaged else arrived)
        return


def quickest_then_coast(context: Context, quickest: Shot) -> Shot | None:
    """The transfer that is always there when the target's phase is free: fly the quickest one, then wait."""
    assert context.duration is not None
    level, final = quickest.formulation.level, quickest.last_point[: L + 1]
    seen = quickest.shooter.flyer.observe(quickest.trajectory().nodes)
    size = min(1e3, 3 / max(float(seen[:, SWITCHING].min()), 1e-9))
    unknowns = _scaled(context, quickest, size)
    unknowns[ENERGY_SLOT] -= seen[0, THRUST] / context.model["energy_scale"]  # H now holds the price of the fuel
    ahead = quickest.longitude("arrival") - final[L]  # the clock's lead over L
    unknowns[FINAL_LONGITUDE] = propagate_equinoctial(final, context.duration - quickest.cost, 1.0)[L] + ahead
    # The guard's cost, a fourth power of the depth, must grow with the costates.
    growth = size * quickest.shooter.context.model["energy_scale"] / context.model["energy_scale"]
    guard_width = level.guard_width / growth**0.25
    # Under perturbations the orbit drifts during the wait, and the burn needs time in hand to allow for that.
    for slack in (0.0, 0.02, 0.08) if context.model.is_keplerian else (0.02, 0.08):
        cutoff = float(final[L] + slack * quickest.span)
        waiting = replace(level, tolerance=1e-11, cutoff=cutoff, guard_width=guard_width)
        formulation = replace(quickest.formulation.holding("arrival", Hold.LOOSE), level=waiting, boundary_only=True)
        if formulation.departure != Hold.EDGE:
            formulation = formulation.holding("departure", Hold.PINNED)
        shot = Shooter(context, formulation).attempt(unknowns, flights=100, radius=0.1 * size, patience=25)
        if shot and shot.error < 1e-6:
            return polish(shot)
    return None
