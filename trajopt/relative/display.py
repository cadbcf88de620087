"""Units that suit a formation, and its bounds as a table for people to read."""

from __future__ import annotations

import math

from trajopt.orbits.bodies import AU_KM
from trajopt.relative.analysis import Analysis, by_name
from trajopt.relative.ranges import Bounds, Range

LABELS = {
    "x_km": "radial x",
    "y_km": "along-track y",
    "z_km": "cross-track z",
    "distance_km": "distance",
    "elevation_deg": "elevation",
}

_TIME_UNITS = (("years", 365.25 * 86400), ("days", 86400.0), ("hours", 3600.0))


def unit_of(quantity: str, bounds: Bounds) -> tuple[str, float]:
    """The unit in which to show a quantity, and its size in the unit of the quantity's name."""
    if quantity == "elevation_deg":
        return "deg", 1.0
    reach = bounds.distance_km.most
    return ("au", AU_KM) if reach > 0.01 * AU_KM else ("km", 1.0) if reach > 1 else ("m", 1e-3)


def time_unit(span_s: float) -> tuple[str, float]:
    """The unit in which to show times up to `span_s`, and its size in seconds."""
    return next((unit for unit in _TIME_UNITS if span_s > 3 * unit[1]), ("minutes", 60.0))


def motion_in_words(analysis: Analysis) -> str:
    """The kind of motion, with its period."""
    resonance, period = analysis.formation.resonance, analysis.formation.period_s
    if resonance is None or period is None:
        return "Quasi-periodic motion"
    unit, size = time_unit(period)
    return f"{resonance[0]}:{resonance[1]} resonance, period {period / size:.6g} {unit}"


def table_lines(analysis: Analysis) -> list[str]:
    """The bounds and the holding thrust."""
    approximate = by_name(analysis.paper_bounds) if analysis.paper_bounds else {}
    heads = ["least", "most", *(["paper's least", "paper's most"] if approximate else [])]
    lines = [motion_in_words(analysis), "", " " * 24 + "".join(f"{head:>16}" for head in heads)]
    for name, exact in by_name(analysis.bounds).items():
        unit, size = unit_of(name, analysis.bounds)
        # Fixed decimals, to nine digits of the greatest distance, keep rounding noise out of sight.
        reach = max(analysis.bounds.distance_km.most / size, 1e-3)
        decimals = 6 if unit == "deg" else min(9, max(0, 8 - math.floor(math.log10(reach))))
        spans: list[Range] = [exact, *([approximate[name]] if name in approximate else [])]
        numbers = "".join(f"{value / size:z16.{decimals}f}" for span in spans for value in (span.least, span.most))
        lines.append(f"{f'{LABELS[name]} ({unit})':24}{numbers}")
    for craft, span_km_s2 in analysis.holding_km_s2.items():
        lines.append(f"{f'{craft} thrust (mm/s^2)':24}" + "".join(f"{1e6 * value:16.6g}" for value in span_km_s2))
    return lines
