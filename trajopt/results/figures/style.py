"""The colours, units and labels that all figures share."""

from __future__ import annotations

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font

from trajopt.orbits.bodies import AU_KM
from trajopt.results.headlines import DAY_S
from trajopt.results.solution import Solution

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
LINE = "#0072B2"
KIND_COLOURS = {
    "thrust": "#D55E00",
    "coast": "#56B4E9",
    "eclipse": "#222222",
    "zone": "#CC79A7",
    "wait": "#E69F00",
    "low power": "#222222",
}
FIRST, LAST, BODY, ASSIST = "#009E73", "#7B3294", "#cfd8e0", "#0072B2"
PLANET_COLOURS = {
    "mercury": "#9a9a9a", "venus": "#c9b458", "earth": "#7f9fc4", "mars": "#c98f7d",
    "jupiter": "#b39b77", "saturn": "#b8b88a", "uranus": "#8fc1c1", "neptune": "#8a8fc9",
}  # fmt: skip
SHADE, SEASON_SHADE, BURN_SHADE, BAND, GUIDE = "#d9d9d9", "#eeeeee", "#fbe3d0", "#b3d5e8", "#888888"
ZONE_SHADE, WAIT_SHADE, TOUCH = "#f0d7e5", "#f0e442", "#D55E00"

_LONGEST_TITLE = 80
_LABELS = {
    "e": "eccentricity",
    "i_deg": "inclination (deg)",
    "raan_deg": "node (deg)",
    "argp_deg": "argument of periapsis (deg)",
    "mass_kg": "mass (kg)",
    "alpha_deg": "in-plane angle α (deg)",
    "beta_deg": "out-of-plane angle β (deg)",
    "true_longitude_rad": "true longitude (rad)",
    "switching_function": "switching function",
    "hamiltonian": "Hamiltonian",
    "thrust_n": "thrust (N)",
    "available_power_kw": "available (kW)",
    "power_kw": "drawn (kW)",
    "isp_s": "Isp (s)",
    "delta_v_km_s": "delta-v (km/s)",
    **{f"v{axis}_km_s": f"v{axis} (km/s)" for axis in "xyz"},
}


def time_unit(solution: Solution) -> tuple[str, float]:
    """The unit in which to show times, and its size in seconds."""
    return unit_for_span(solution.time_of_flight_s)


def unit_for_span(span_s: float) -> tuple[str, float]:
    return ("days", DAY_S) if span_s > 2 * DAY_S else ("hours", 3600.0) if span_s > 3600 else ("s", 1.0)


def length_unit(solution: Solution) -> tuple[str, float]:
    """The unit in which to show lengths, and its size in km."""
    return ("au", AU_KM) if solution.problem.body.name == "sun" else ("km", 1.0)


def column_label(solution: Solution, column: str) -> tuple[str, float]:
    """A column's axis label, and the size of the label's unit in the column's own."""
    if column.endswith("_km"):
        unit, size = length_unit(solution)
        return f"{column.removesuffix('_km')} ({unit})", size
    return f"λ({column[4:]})" if column.startswith("lam_") else _LABELS.get(column, column), 1.0


def path_width(solution: Solution) -> float:
    """In points: the more revolutions, the finer the line."""
    return max(0.6, 1.8 - 0.04 * solution.revolutions)


def title(solution: Solution, subject: str) -> str:
    """The problem's name over the subject, with a label if the result is not a real transfer."""
    labels = ["averaged estimate"] * solution.averaged + ["FAILED attempt"] * (solution.status == "failed")
    return "\n".join([*name_lines(solution.problem.name), " — ".join([subject, *labels])])


def name_lines(name: str) -> list[str]:
    """A problem's name as one line of a title, or as none."""
    name = " ".join(name.split())
    name = name if len(name) <= _LONGEST_TITLE else name[: _LONGEST_TITLE - 1] + "…"
    # A name that the font cannot draw would come out as boxes; it is still in the summary.
    glyphs = get_font(findfont(FontProperties())).get_charmap()
    return [name] if name and all(ord(character) in glyphs for character in name) else []


def new_axes() -> Axes:
    """Axes on a figure of their own, which pyplot knows nothing of."""
    return Figure(layout="constrained").add_subplot()
