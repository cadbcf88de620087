"""Natural-parameter continuation of extremals, as the homotopies in a width, a thrust or a duration use it."""

from __future__ import annotations

from collections.abc import Callable

from trajopt.bvp.iterate import Iterate, Shooting
from trajopt.numerics.continuation import StepControl
from trajopt.numerics.natural_parameter import TangentPredictor, natural_continuation
from trajopt.search.context import Context
from trajopt.search.corrector import patient


def follow_parameter(
    context: Context,
    start: Iterate,
    shooting_at: Callable[[float], Shooting],
    steps: StepControl,
    measure: Callable[[float], float] = float,
) -> tuple[Iterate, bool]:
    """From parameter 0, which `start` solves, towards 1: the last solution found, and whether it is at 1.

    The unknowns are taken to be linear in `measure` of the parameter.
    """
    options = context.options.smoothing

    def correct(predicted: Iterate, _last: Iterate) -> Iterate | None:
        found = predicted.shooting.improve(predicted, patient(context, predicted.formulation, options.correction))
        return found if found.is_converged else None

    predictor = TangentPredictor(shooting_at, options.unpredicted_residual, measure)
    last = natural_continuation(start, predictor, correct, steps).follow()
    return last.point, last.parameter == 1
