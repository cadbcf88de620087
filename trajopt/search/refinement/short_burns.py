"""The homotopy in thrust for least fuel, on which each burn shrinks about its centre as the engine grows."""

from __future__ import annotations

import numpy as np

from trajopt.bvp.iterate import Iterate
from trajopt.bvp.problem import BoundaryValueProblem
from trajopt.numerics.continuation import Branch, Step
from trajopt.search.context import Context
from trajopt.search.homotopy.target import unknowns_for
from trajopt.search.refinement.proximal import approach_law, hold_switches
from trajopt.search.refinement.rounding import switches_of


def _shrunk(switches: tuple[float, ...], factor: float) -> tuple[float, ...]:
    burns = np.reshape(switches, (-1, 2))
    centres = burns.mean(axis=1, keepdims=True)
    return tuple((centres + (burns - centres) / factor).ravel().tolist())


def strengthen(context: Context, start: Iterate) -> Iterate | None:
    """The context's transfer with held switches, from a weaker engine's with a sharp throttle."""
    options, strong, correction = context.options.short_burns, context.bvp, context.options.proximal.correction

    def step(last: Iterate, size: float) -> Step[Iterate]:
        thrust = last.bvp.model["thrust"]
        left = np.log(strong.model["thrust"] / thrust)
        factor = float(np.exp(min(size, left)))
        weak = strong.model.with_parameters(thrust=thrust * factor)
        bvp = strong if size >= left else BoundaryValueProblem(weak, strong.estimate, strong.meter)
        switches = _shrunk(switches_of(last), factor)
        unknowns = unknowns_for(bvp, last.bvp, last)
        found = hold_switches(context.about(bvp), last.formulation, switches, unknowns, options.holds, correction)
        if found and bvp is not strong:
            found = approach_law(context.about(bvp), found, options.violation, options.descents)
        return Step(found, min(size, left), is_last=found is not None and bvp is strong)

    last = Branch(
        approach_law(context.about(start.bvp), start, options.violation, options.descents), step, options.steps
    ).follow()
    return last if last.bvp is strong else None
