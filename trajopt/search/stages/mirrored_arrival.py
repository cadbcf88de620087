"""The stage that tries the mirror image of the best transfer, where no smoothed model could rank the two."""

from __future__ import annotations

from trajopt.search.corrector import working_tolerance
from trajopt.search.heuristics import Heuristic
from trajopt.search.history import Stop
from trajopt.search.homotopy.mirror import cheaper_through, mirror_images
from trajopt.search.refinement.exact import make_extremal
from trajopt.search.stages.outcomes import of_refining
from trajopt.search.state import Search


def mirror_arrival(search: Search) -> Stop | None:
    context, incumbents, before = search.context, search.incumbents, search.incumbents.cost
    if not (incumbents.has_transfer and before < search.mirrored_cost):
        return None
    best = incumbents.judged[0].iterate
    widths = best.regularization
    is_plain = not (widths.proximal or widths.windows or widths.cutoff or widths.penalty_width)
    images = mirror_images(context, best) if is_plain else []
    if not (images and context.applies(Heuristic.MIRRORED_ARRIVAL)):
        return None
    formulation = best.formulation.without_transversality(context.bvp).regularized(
        tolerance=working_tolerance(context), damping=context.options.touches.damping * context.bvp.has_zones
    )
    for found in cheaper_through(context, best, formulation, images):
        incumbents.enter(make_extremal(context, found, incumbents.unfinished.append))
    search.mirrored_cost = incumbents.cost * (1 - context.options.scan.least_fall)
    return of_refining(incumbents, before)
