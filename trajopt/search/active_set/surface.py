"""Whether the surface bears on a flight: the penalty goes if it does not, and is set just stiff enough if it does."""

from __future__ import annotations

from trajopt.bvp.iterate import Iterate
from trajopt.search.active_set.ends import impose_transversality
from trajopt.search.context import Context
from trajopt.search.corrector import converge
from trajopt.search.homotopy.penalty import share_of_clearance, stiffen, trim


def clear_of_surface(context: Context, penalised: Iterate) -> Iterate:
    options = context.options.penalty
    stiff = stiffen(context, penalised, options.final_share)
    plain = converge(context, stiff.formulation.regularized(penalty_width=0.0), stiff.unknowns, options.removal)
    if plain and plain.objective < (1 + options.least_gain) * stiff.objective and plain.lowest > 1:
        return plain
    free = stiffen(context, impose_transversality(context, stiff), options.final_share)
    return trim(context, free if share_of_clearance(context, free) > 0 else stiff)
