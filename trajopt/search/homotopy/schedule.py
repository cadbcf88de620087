"""The schedule of smoothed models that leads towards the exact one, and the moves between them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from trajopt.bvp.formulation import Formulation, Longitude
from trajopt.bvp.iterate import Iterate
from trajopt.bvp.kernel.plan import FINAL_LONGITUDE, FIRST_TOUCH
from trajopt.bvp.regularization import Regularization
from trajopt.search.context import Context
from trajopt.search.corrector import converge, error_scale, roughness, settle
from trajopt.search.heuristics import Heuristic
from trajopt.search.homotopy.penalty import is_unstable, stiffen
from trajopt.search.homotopy.smoothing import narrow_to
from trajopt.search.homotopy.swing import unexplained_share
from trajopt.search.homotopy.target import on_side_of
from trajopt.search.mesh import meshed, on_mesh
from trajopt.symbolic.layout import F, G


class Schedule:
    """Swarms fly the `coarse` models, and scans the `fine` one: `smooth`, but with sharp zones on long flights.

    With `penalty_heights`, they all have the exterior penalty.
    """

    def __init__(self, context: Context, penalty_heights: tuple[float, ...] = ()) -> None:
        self.context, self.penalised = context, bool(penalty_heights)
        bvp, options, penalty = context.bvp, context.options.smoothing, context.options.penalty
        zones, width = bvp.has_zones, options.throttle_width * math.sqrt(bvp.estimate.duty) * bvp.fuel
        growth = bvp.error_growth() / max(1.0, context.options.corrector.rough_tolerance_factor * roughness(context))
        growth /= error_scale(context)
        self.coarse = Regularization(
            options.error / growth,
            width,
            options.zone_width * zones,
            penalty_width=self.penalised * penalty.width,
            penalty_heights=penalty_heights,
        )
        self.smooth = self.fine = replace(
            self.coarse,
            tolerance=(options.scan_error if zones or bvp.fuel else options.error) / growth,
            throttle_width=width / options.scan_throttle_divisor,
            zone_width=options.scan_zone_width * zones,
        )
        if zones and context.span > context.options.spans.many_passes and context.applies(Heuristic.SHARP_ZONES):
            self.fine = replace(self.smooth, zone_width=0.0, damping=context.options.touches.damping)

        def averaged(regularization: Regularization, tolerance: float, nodes: int) -> Formulation:
            arrival = Longitude.FREE if bvp.revolutions is None else Longitude.FIXED
            return Formulation(
                replace(regularization, tolerance=tolerance * error_scale(context), nodes=nodes), arrival=arrival
            )

        self.coarse_averaged = averaged(
            self.coarse, options.averaged_tolerance, options.nodes_with_zones if zones else options.nodes
        )
        self.averaged = averaged(
            self.smooth, options.scan_error, options.scan_nodes_with_zones if zones else options.scan_nodes
        )

    def osculating(self, averaged: Iterate, lead: float = 0.0) -> Iterator[Iterate]:
        """Solutions near an averaged one, each in the finest model that converges.

        Their last longitudes lie about the averaged one, plus `lead`.
        """
        options = self.context.options.averaged
        width = averaged.regularization.throttle_width  # its family may not exist at a wider throttle, or a narrower
        fine, smooth = (replace(model, throttle_width=width) for model in (self.fine, self.smooth))
        between = replace(smooth, throttle_width=options.throttle_factor * smooth.throttle_width)
        left_out = unexplained_share(averaged, *options.allowance)
        models = dict.fromkeys((fine, smooth, between, self.coarse))
        narrow = [model for model in models if model.throttle_width == smooth.throttle_width]
        # A wider throttle comes last, for its solution may be of another family.
        for group, shift in product((narrow, [model for model in models if model not in narrow]), options.shifts):
            unknowns = averaged.unknowns[:FIRST_TOUCH].copy()
            unknowns[FINAL_LONGITUDE] += lead + shift
            for regularization in group:
                found = self._solve(regularization.with_penalty_of(averaged.regularization), unknowns, averaged)
                # A smoother throttle costs more.
                allowance = left_out + regularization.throttle_width - smooth.throttle_width
                if found and found.objective < averaged.objective * (1 + allowance):
                    yield on_side_of(self.context, averaged, found)
                    break

    @staticmethod
    def _no_wider(model: Regularization, iterate: Iterate) -> Regularization:
        """A family that was found at a narrower throttle may not exist at the model's."""
        return replace(model, throttle_width=min(model.throttle_width, iterate.regularization.throttle_width))

    def stiffened(self, averaged: Iterate) -> Iterate:
        """An averaged solution under a penalty so stiff that it is nearly the limits themselves."""
        context, options = self.context, self.context.options.penalty
        finer = averaged.formulation.regularized(nodes=options.averaged_nodes)
        eccentricity = max(math.hypot(point[F], point[G]) for point in (averaged.first_point, averaged.last_point))
        resolved = options.resolved_depth * eccentricity / context.bvp.change_of_orbit
        start = converge(context, finer, averaged.unknowns) or averaged
        return stiffen(context, start, max(options.averaged_depth, resolved))

    def _solve(self, regularization: Regularization, unknowns: np.ndarray, averaged: Iterate) -> Iterate | None:
        context, options = self.context, self.context.options.averaged
        formulation = Formulation(regularization, arrival=Longitude.PARAMETER)
        if averaged.formulation.mesh:
            formulation, unknowns = meshed(context, averaged, formulation, unknowns)
        grazing = regularization.damping and averaged.span > context.options.spans.very_many
        if grazing and context.applies(Heuristic.ROUGH_LONG_SCAN):  # a scan asks no more of its start than of its steps
            first = context.shooting(formulation).evaluate(unknowns)
            return first and settle(context, first, options.osculating.radius, options.long_flights)
        found = converge(context, formulation, unknowns, options.osculating)
        may_segment = averaged.span > context.options.spans.direct and not (regularization.damping or formulation.mesh)
        if not found and may_segment and context.applies(Heuristic.NODES_FROM_AVERAGED):
            on_nodes = converge(context, *meshed(context, averaged, formulation, unknowns), options.osculating)
            found = on_nodes and converge(context, formulation, on_nodes.unknowns[:FIRST_TOUCH], options.osculating)
        return found

    def refined(self, iterate: Iterate, *, sharp_zones: bool = True) -> Iterate:
        """The solution in the fine model, or as near to that as it can be carried."""
        context, smooth = self.context, self._no_wider(self.smooth, iterate).with_penalty_of(iterate.regularization)
        if iterate.regularization == smooth and context.is_very_long(iterate.span):
            sharp_zones = False  # `osculating` has tried them, at a great cost
        fine = self._no_wider(self.fine, iterate).with_penalty_of(smooth) if sharp_zones else smooth
        if smooth.penalty_width and not iterate.formulation.mesh and is_unstable(context, iterate):
            iterate = on_mesh(context, iterate)
        if iterate.regularization.zone_width >= smooth.zone_width and iterate.regularization != smooth:
            iterate = narrow_to(context, iterate, smooth)[0]
        if iterate.regularization != fine and iterate.regularization.throttle_width == fine.throttle_width:
            iterate = converge(context, replace(iterate.formulation, regularization=fine), iterate.unknowns) or iterate
        if smooth.penalty_width and not iterate.formulation.mesh:
            return stiffen(context, iterate, context.options.penalty.scan_depth, may_mesh=False)
        return iterate
