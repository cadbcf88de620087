"""The soft models that the search climbs through, and the steps between them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from trajopt.search.context import Context
from trajopt.search.continuation import walk_to_level
from trajopt.search.formulation import DAMPING, GUARD_HEIGHT, VERY_LONG, Formulation, Hold, Level
from trajopt.search.guard import lift
from trajopt.search.kernel.plan import FINAL_LONGITUDE
from trajopt.search.newton import converge, settle
from trajopt.search.shooting import Shooter
from trajopt.search.shot import Shot

# Sharp zones fly several times faster than soft ones, and with this many passes no single one upsets Newton's method.
_LEAST_SPAN_FOR_SHARP_ZONES = 32 * math.tau


class Ladder:
    """Swarms fly the `coarse` levels, and scans the `fine` one, which is `soft` but for sharp zones on long flights."""

    def __init__(self, context: Context, *, guarded: bool = False) -> None:
        self.context, self.guarded, zones = context, guarded, context.has_zones
        # The soft throttle never falls under a quarter of its width squared, which must be small beside the duty.
        width = 0.6 * math.sqrt(context.estimate.duty) if context.fuel else 0.0
        guard, growth = guarded * 1.5 * GUARD_HEIGHT * context.model["radius"], context.error_growth()
        growth /= max(1.0, 20 * context.leeway)
        self.coarse = Level(1e-5 / growth, width, 0.15 * zones, guard_width=guard)
        tolerance = 3e-6 / growth if zones or context.fuel else self.coarse.tolerance
        self.soft = self.fine = Level(tolerance, width / 6, 0.06 * zones, guard_width=guard)
        if zones and context.estimate.span > _LEAST_SPAN_FOR_SHARP_ZONES:
            self.fine = replace(self.soft, zone_width=0.0, damping=DAMPING)
        counted = context.model.problem.objective.revolutions is not None
        arrival = Hold.PINNED if counted else Hold.FREE
        self.coarse_averaged = Formulation(
            replace(self.coarse, tolerance=3e-5, nodes=48 if zones else 32), arrival=arrival
        )
        self.averaged = Formulation(replace(self.soft, tolerance=3e-6, nodes=112 if zones else 64), arrival=arrival)

    def osculating(self, averaged: Shot, lead: float = 0.0) -> Iterator[Shot]:
        """Solutions near an averaged one, each on the finest level that converges.

        Their last longitudes lie about the averaged one, plus `lead`.
        """
        if self.guarded and (lifted := lift(averaged, 0.5)) is not averaged:
            yield from self._near(lifted, lead)
        # A stiff guard magnifies what averaging leaves out, so a gentler one is the second chance.
        yield from self._near(averaged, lead)

    def _near(self, averaged: Shot, lead: float) -> Iterator[Shot]:
        between = replace(self.soft, throttle_width=2.5 * self.soft.throttle_width)
        for shift in (0.0, 2.0, -2.0, 6.0):
            unknowns = averaged.unknowns.copy()
            unknowns[FINAL_LONGITUDE] += lead + shift
            for level in dict.fromkeys((self.fine, self.soft, between, self.coarse)):
                guarded = level.guarded_like(averaged.formulation.level)
                formulation = Formulation(guarded, arrival=Hold.LOOSE)
                if level.damping and averaged.span > VERY_LONG:  # a scan asks no more of its start than of its steps
                    first = Shooter(self.context, formulation).shoot(unknowns)
                    found = first and settle(first, 0.2, 25)
                else:
                    found = converge(self.context, formulation, unknowns, flights=40, radius=0.2, patience=10)
                # Much dearer than the averaged solution, it belongs to another family; a softer throttle costs more.
                allowance = 0.05 + 20 / averaged.span + level.throttle_width - self.soft.throttle_width
                if found and found.cost < averaged.cost * (1 + allowance):
                    yield found
                    break

    def refined(self, shot: Shot, *, sharp_zones: bool = True) -> Shot:
        """The solution at the fine level, or as near to that as it can be carried."""
        soft = self.soft.guarded_like(shot.formulation.level)
        fine = self.fine.guarded_like(soft) if sharp_zones else soft
        if shot.formulation.level.zone_width >= soft.zone_width and shot.formulation.level != soft:
            shot = walk_to_level(shot, soft)[0]
        if shot.formulation.level != fine and shot.formulation.level.throttle_width == fine.throttle_width:
            shot = converge(self.context, replace(shot.formulation, level=fine), shot.unknowns, radius=0.1) or shot
        return lift(shot, -1.5) if soft.guard_width else shot
