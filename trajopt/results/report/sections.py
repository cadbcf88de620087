"""The report's sections of words and numbers."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

from trajopt.bvp.conditions import in_words
from trajopt.errors import InputError
from trajopt.problem.file import problem_to_table
from trajopt.results.figures.style import time_unit
from trajopt.results.headlines import OTHERS_HEADING, headlines, limit_in_words, other_extremals, status_in_words
from trajopt.results.limits import notable
from trajopt.results.report import markup
from trajopt.results.solution import Solution
from trajopt.results.verification.run import verify
from trajopt.search.history import cost_in_words

_MOST_ARCS = 10_000  # which keeps the page to a few megabytes


def overview(solution: Solution) -> str:
    parts = [markup.paragraph(status_in_words(solution), solution.status)]
    parts += [markup.paragraph(solution.failure, "failed")] if solution.failure else []
    parts += [markup.paragraph(warning, "warning") for warning in solution.warnings]
    return "".join(parts) + markup.facts(headlines(solution), "headlines")


def inputs(solution: Solution) -> str:
    table = {key: value for key, value in problem_to_table(solution.problem).items() if key not in ("format", "name")}
    table["solver"] |= {"seed": solution.seed, "method": solution.method}
    if solution.problem.custom:
        table["custom"] = solution.problem.custom.describe()
    return markup.facts(_flattened(table), "inputs")


def residuals(solution: Solution) -> str:
    rows = [
        (name, f"{size:.1e}", f"NOT MET: {in_words(name)}" if name in solution.unmet else "met")
        for name, size in solution.residuals.items()
    ]
    return markup.table(("condition", "residual", "outcome"), rows, numbers=[1])


def verification(solution: Solution) -> str:
    try:
        found = verify(solution)
    except InputError as error:
        return markup.paragraph(f"Not flown again: {error}.", "aside")
    outcome = "is all that its status says" if found.passed else "FAILS the checks marked below"
    lead = markup.paragraph(f"Flown again by separate Cartesian code, it {outcome}.", "" if found.passed else "failed")
    rows = [(check.name, f"{check.value:.1e}", f"{check.limit:.1e}", check.verdict) for check in found.checks]
    return lead + markup.table(("check", "value", "limit", "verdict"), rows, numbers=[1, 2])


def others(solution: Solution) -> str:
    return markup.table(OTHERS_HEADING, other_extremals(solution), numbers=range(4))


def history(solution: Solution) -> str:
    def shown(cost: float | None) -> str:
        return "" if cost is None else cost_in_words(cost, fuel=solution.problem.objective.minimize == "fuel")

    heading = ("round", "stage", "flights", "best transfer", "best smoothed candidate", "why it stopped")
    rows = [
        (stage.round, stage.name, stage.flights, shown(stage.best_cost), shown(stage.smoothed_cost), stage.reason)
        for stage in solution.history
    ]
    return markup.table(heading, rows, numbers=[0, 2, 3, 4])


def limits(solution: Solution) -> str:
    unit, size = time_unit(solution)
    custom = solution.problem.custom.describe() if solution.problem.custom else {}
    heading = ("limit", "lies at", "closest approach", "touches", f"first ({unit})", f"last ({unit})", "price")
    rows = [
        (
            *(name, limit_in_words(solution, limit) or custom.get(name, "")),
            f"{limit.clearance:.4g}" if limit.radius_km is None else f"{limit.clearance:z.3f} km",
            "" if limit.touches is None else limit.touches,
            *("" if t_s is None else f"{t_s / size:.4f}" for t_s in (limit.first_touch_s, limit.last_touch_s)),
            "" if limit.price is None else f"{limit.price:.5g} {limit.price_unit}",
        )
        for name, limit in notable(solution.limits).items()
    ]
    note = "The price is the rise of the cost as the limit is tightened. Only an optimal transfer has one."
    return markup.table(heading, rows, numbers=range(2, len(heading))) + markup.paragraph(note, "aside")


def arcs(solution: Solution) -> str:
    unit, size = time_unit(solution)
    heading = (
        *("arc", "kind", "ended by", f"start ({unit})", f"duration ({unit})", "turn (deg)"),
        *("delta-v (m/s)", "propellant (kg)", "jump ξ"),
    )
    rows = [
        (
            *(arc.index, arc.kind, f"{arc.limit} touch" if arc.limit else arc.ended_by),
            *(f"{arc.start_s / size:.6f}", f"{arc.duration_s / size:.6f}"),
            f"{math.degrees(arc.end_longitude_rad - arc.start_longitude_rad):.2f}",
            *(f"{1e3 * arc.delta_v_km_s:z.3f}", f"{arc.propellant_kg:z.5f}", f"{arc.xi:.5g}" if arc.xi else ""),
        )
        for arc in solution.arcs[:_MOST_ARCS]
    ]
    cut = f"These are the first {len(rows)} of {len(solution.arcs)} arcs; arcs.csv has them all."
    note = markup.paragraph(cut, "aside") if len(rows) < len(solution.arcs) else ""
    return markup.table(heading, rows, numbers=[0, *range(3, len(heading))]) + note


def _flattened(table: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, str(value) if prefix == "custom." else _readable(value)


def _readable(value: object) -> str:
    """A stored value, with angles in degrees, long times in days, and no rounding noise."""
    if isinstance(value, list):
        return ", ".join(map(_readable, value))
    if isinstance(value, bool):
        return str(value).lower()
    number, _, unit = str(value).partition(" ")
    try:
        size = float(number)
    except ValueError:
        return str(value)
    if unit == "rad":
        size, unit = math.degrees(size), "deg"
    elif unit == "s" and size >= 86400:
        size, unit = size / 86400, "day"
    return str(value) if isinstance(value, int) else f"{size:.12g} {unit}".strip()
