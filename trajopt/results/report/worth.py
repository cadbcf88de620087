"""The report's section on what each input is worth."""

from __future__ import annotations

from trajopt.errors import InputError
from trajopt.results.analysis import numbers_of
from trajopt.results.calendar import DAY_S
from trajopt.results.report import markup
from trajopt.results.solution import Solution

_COSTS = {"time": ("time of flight", "s"), "minus final mass": ("final mass", "kg"), "impulse": ("delta-v", "km/s")}


def worth(solution: Solution) -> str:
    """The inputs, ranked by what a hundredth of each changes the cost by; then the dates. Empty if there are none."""
    try:
        slopes = solution.sensitivities
    except InputError:
        return ""
    (cost, unit), numbers = _COSTS[solution.costates_of], numbers_of(solution.problem, with_floor=True).by_key
    ranked = []
    for key, slope in slopes.items():
        if (number := numbers.get(key)) is None:
            continue
        is_date = number.value is None
        gain = slope * (DAY_S if number.value is None else abs(number.value) / 100)
        derivative = f"{slope:.6g} {unit}" + f" per {number.unit}" * bool(number.unit)
        ranked.append((is_date, -abs(gain), (key, f"{gain:z.4g}" + " a day" * is_date, derivative)))
    if not ranked:
        return ""
    note = f"The change in the {cost} as an input rises by 1%, to first order, with the other stated inputs held."
    table = markup.table(
        ("input", f"worth of 1% ({unit})", "derivative"), [row for *_, row in sorted(ranked)], numbers=[1, 2]
    )
    return table + markup.paragraph(note, "aside")
