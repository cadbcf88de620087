"""The homotopy in thrust for least fuel, on which each burn shrinks about its centre as the engine grows."""

from __future__ import annotations

import numpy as np

from trajopt.bvp.iterate import Iterate
from trajopt.bvp.problem import BoundaryValueProblem
from trajopt.numerics.continuation import Branch, Step
from trajopt.propagation.propagator import ProximalTerm
from trajopt.search.context import Context
from trajopt.search.refinement.proximal import release_switches, typical_burn
from trajopt.search.refinement.rounding import switches_of
from trajopt.symbolic.layout import ENERGY_SLOT


def _shrunk(switches: tuple[float, ...], factor: float) -> tuple[float, ...]:
    burns = np.reshape(switches, (-1, 2))
    centres = burns.mean(axis=1, keepdims=True)
    return tuple((centres + (burns - centres) / factor).ravel().tolist())


def strengthen(context: Context, start: Iterate) -> Iterate | None:
    """The context's transfer with held switches, from a weaker engine's with a sharp throttle."""
    options, strong = context.options.short_burns, context.bvp

    def step(last: Iterate, size: float) -> Step[Iterate]:
        thrust = last.bvp.model["thrust"]
        left = np.log(strong.model["thrust"] / thrust)
        factor = float(np.exp(min(size, left)))
        weak = strong.model.with_parameters(thrust=thrust * factor)
        bvp = strong if size >= left else BoundaryValueProblem(weak, strong.estimate, strong.meter)
        switches = _shrunk(switches_of(last), factor)
        unknowns = last.unknowns.copy()
        unknowns[ENERGY_SLOT] *= last.bvp.model["energy_scale"] / bvp.model["energy_scale"]
        held = last.formulation.regularized(proximal=ProximalTerm(switches, options.hold / typical_burn(switches)))
        found = context.about(bvp).shooting(held).solve(unknowns, context.options.proximal.correction)
        is_sound = found is not None and found.is_converged and found.has_stated_revolutions
        if found and is_sound and bvp is not strong:
            found = release_switches(context.about(bvp), found, options.descents)
        return Step(found if is_sound else None, min(size, left), is_last=is_sound and bvp is strong)

    last = Branch(release_switches(context.about(start.bvp), start, options.descents), step, options.steps).follow()
    return last if last.bvp is strong else None
