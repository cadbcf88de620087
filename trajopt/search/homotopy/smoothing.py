"""The smoothing homotopy: from one regularization to another, with each width changing geometrically."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from trajopt.bvp.iterate import Iterate, Shooting
from trajopt.bvp.regularization import Regularization
from trajopt.search.context import Context
from trajopt.search.homotopy.parameter import follow_parameter

_WIDTHS = ("throttle_width", "penalty_width", "zone_width")
_ANY_RATIO = 0.5  # where no width changes, the measure must still vary


def narrow_to(
    context: Context, start: Iterate, wanted: Regularization, least_step: float | None = None
) -> tuple[Iterate, bool]:
    """The solution at `wanted`, or the nearest to it that is reached; and which of the two it is."""
    pairs = {name: (getattr(start.regularization, name), getattr(wanted, name)) for name in _WIDTHS}
    ratios = {name: last / first for name, (first, last) in pairs.items() if first and last}
    leading = next((ratio for ratio in ratios.values() if ratio != 1), _ANY_RATIO)
    first_heights = start.regularization.penalty_heights

    def shooting_at(share: float) -> Shooting:
        widths: dict[str, Any] = {name: getattr(wanted, name) * ratio ** (share - 1) for name, ratio in ratios.items()}
        if first_heights and wanted.penalty_heights:  # some are zero, so they move evenly in the measure
            left = (leading**share - leading) / (1 - leading)
            pairs = zip(first_heights, wanted.penalty_heights, strict=True)
            widths["penalty_heights"] = tuple(last + left * (first - last) for first, last in pairs)
        return context.shooting(replace(start.formulation, regularization=replace(wanted, **widths)))

    steps = context.options.smoothing.steps
    if context.is_very_long(start.span) and not start.regularization.is_averaged:
        steps = replace(steps, least=context.options.smoothing.least_long_step)
    steps = replace(steps, least=least_step or steps.least)
    return follow_parameter(context, start, shooting_at, steps, lambda share: leading**share)
