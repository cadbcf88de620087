"""The report's sections of words and numbers."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import numpy as np

from trajopt.bvp.conditions import in_words
from trajopt.errors import InputError
from trajopt.problem.file import problem_to_table
from trajopt.problem.orbit_sources import sources_of
from trajopt.problem.table import canonical_key
from trajopt.results.calendar import DAY_S, dates
from trajopt.results.events import events_of
from trajopt.results.figures.style import time_unit
from trajopt.results.headlines import (
    OTHERS_HEADING,
    date_in_words,
    headlines,
    limit_in_words,
    other_extremals,
    status_in_words,
)
from trajopt.results.inputs import as_written
from trajopt.results.limits import notable
from trajopt.results.orbit_sources import assumptions, state_in_words
from trajopt.results.report import markup
from trajopt.results.solution import Solution
from trajopt.results.verification.run import verify
from trajopt.search.history import cost_in_words

_MOST_ARCS = 10_000  # which keeps the page to a few megabytes
_DEFAULTS = ("epoch", "body.", "objective.", "sun.", "solver.")  # which a file may leave unsaid


def overview(solution: Solution) -> str:
    parts = [markup.paragraph(status_in_words(solution), solution.status)]
    parts += [markup.paragraph(solution.failure, "failed")] if solution.failure else []
    parts += [markup.paragraph(warning, "warning") for warning in solution.warnings]
    return "".join(parts) + markup.facts(headlines(solution), "headlines")


def events(solution: Solution) -> str:
    found, epoch = events_of(solution)[:_MOST_ARCS], solution.problem.epoch
    times_s = np.array([event.t_s for event in found])
    days = dates(epoch, solution.departure_s + times_s, "UTC") if epoch and solution.arrival_utc else [""] * len(found)
    masses_kg = np.interp(times_s, solution.table["t_s"], solution.table["mass_kg"])
    rows = [
        (event.what, date_in_words(date), f"{event.t_s / DAY_S:.3f}", f"{mass_kg:.3f}", event.detail)
        for event, date, mass_kg in zip(found, days, masses_kg, strict=True)
    ]
    return markup.table(("event", "date", "day", "mass (kg)", "details"), rows, numbers=[2, 3])


def inputs(solution: Solution) -> str:
    """As the file wrote them, with the defaults that it relied on; or else as they are stored."""
    problem = solution.problem
    shown = {key: _readable(value) for key, value in _flattened(problem_to_table(problem))}
    if written := as_written(problem):
        own = {key: _verbatim(value) for key, value in _flattened(written)}
        shown = own | {key: value for key, value in shown.items() if key.startswith(_DEFAULTS) and key not in own}
    shown |= {"solver.seed": str(solution.seed), "solver.method": solution.method}
    shown |= {f"custom.{key}": text for key, text in (problem.custom.describe() if problem.custom else {}).items()}
    return markup.facts(_by_table({key: shown[key] for key in shown if key not in ("format", "name")}), "inputs")


def orbit_files(solution: Solution) -> str:
    parts = []
    for source in sources_of(solution.problem):
        parts += [
            markup.paragraph(f"[{source.table}] is {source.in_words()}."),
            markup.paragraph(state_in_words(source)),
        ]
        parts += [markup.paragraph(f"Assumed: {text}.", "aside") for text in assumptions(source, solution.problem)]
    return "".join(parts)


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


def _flattened(table: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{canonical_key(key)}.")
        elif isinstance(value, list) and value and isinstance(value[0], Mapping):  # the assists
            yield from _flattened({f"{key}.{number}": item for number, item in enumerate(value, 1)}, prefix)
        else:
            yield prefix + canonical_key(key), value


def _by_table(entries: Mapping[str, str]) -> list[tuple[str, str]]:
    """With each table's keys together."""
    tables = [key.rpartition(".")[0] for key in entries]
    return sorted(entries.items(), key=lambda entry: tables.index(entry[0].rpartition(".")[0]))


def _verbatim(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_verbatim, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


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
    elif unit == "rad/s":
        size, unit = math.degrees(size) * 86400, "deg/day"
    elif unit == "s" and size >= 86400:
        size, unit = size / 86400, "day"
    return str(value) if isinstance(value, int) else f"{size:.12g} {unit}".strip()
