"""Figures of the relative path, and of each quantity between its bounds."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font

from trajopt.relative.analysis import Analysis, by_name
from trajopt.relative.display import LABELS, motion_in_words, time_unit, unit_of

_AXES = ("x_km", "y_km", "z_km")
_EXACT, _BOUND, _PAPER = "tab:blue", "tab:red", "tab:orange"
_PAPER_STYLE: dict[str, Any] = {"marker": "o", "linestyle": "", "markersize": 4, "fillstyle": "none", "color": _PAPER}
_PAPER_MARKS = 32
_LONGEST_TITLE = 80


def path_figure(analysis: Analysis) -> Figure:
    """The deputy's path in the chief's rotating axes, in three dimensions, with its shadow on the floor."""
    figure = _titled(analysis, 7.5, 6.5)
    axes: Any = figure.add_subplot(projection="3d")
    unit, size = unit_of("x_km", analysis.bounds)
    x, y, z = (analysis.history[name] / size for name in _AXES)
    width = 1.5 if analysis.formation.resonance else 0.7
    axes.plot(x, y, z, color=_EXACT, linewidth=width, label="deputy")
    axes.plot(x[:1], y[:1], z[:1], "o", color=_EXACT, label="at t = 0")
    axes.plot([0], [0], [0], "k*", markersize=10, label="chief")
    if "first_order_x_km" in analysis.history:
        marks = _marks(analysis)
        axes.plot(
            *(analysis.history[f"first_order_{name}"][marks] / size for name in _AXES),
            label="first order",
            **_PAPER_STYLE,
        )
    floor, ceiling = axes.get_zlim()
    axes.plot(x, y, np.full_like(z, floor), color="0.75", linewidth=width / 2, zorder=0)
    axes.set_zlim(floor, ceiling)
    axes.set(**{f"{name[0]}label": f"{LABELS[name]} ({unit})" for name in _AXES})
    for axis in (axes.xaxis, axes.yaxis, axes.zaxis):
        axis.labelpad = 10
    axes.locator_params(nbins=5)
    axes.set_box_aspect(None, zoom=0.9)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    return figure


def components_figure(analysis: Analysis) -> Figure:
    """Each component, the distance and the elevation against time, between their bounds."""
    figure = _titled(analysis, 8, 9.5)
    panels = figure.subplots(len(LABELS), sharex=True)
    t_unit, t_size = time_unit(analysis.history["t_s"][-1])
    times = analysis.history["t_s"] / t_size
    approximate = by_name(analysis.paper_bounds) if analysis.paper_bounds else {}
    for axes, (name, span) in zip(panels, by_name(analysis.bounds).items(), strict=True):
        unit, size = unit_of(name, analysis.bounds)
        axes.plot(times, analysis.history[name] / size, color=_EXACT, linewidth=1, label="exact motion")
        axes.hlines(
            [span.least / size, span.most / size], 0, times[-1], _BOUND, "--", linewidth=1, label="exact bounds"
        )
        if name in approximate:
            levels = [approximate[name].least / size, approximate[name].most / size]
            axes.hlines(levels, 0, times[-1], _PAPER, ":", linewidth=1.5, label="paper's bounds")
        if (column := f"first_order_{name}") in analysis.history:
            marks = _marks(analysis)
            axes.plot(times[marks], analysis.history[column][marks] / size, label="first order", **_PAPER_STYLE)
        if span.most - span.least < (1e-9 if unit == "deg" else analysis.formation._contact_km):
            # A constant: left alone, the axis would magnify its rounding noise.
            level, margin = (
                span.most / size,
                1 if unit == "deg" else 0.05 * analysis.bounds.distance_km.most / size or 1,
            )
            axes.set_ylim(level - margin, level + margin)
        axes.set(ylabel=f"{LABELS[name]} ({unit})", xlim=(0, times[-1]))
        axes.ticklabel_format(axis="y", useOffset=False)
        axes.grid(alpha=0.3)
    panels[-1].set_xlabel(f"time ({t_unit})")
    figure.align_ylabels()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    return figure


def _marks(analysis: Analysis) -> slice:
    return slice(None, None, max(1, len(analysis.history["t_s"]) // _PAPER_MARKS))


def _titled(analysis: Analysis, width: float, height: float) -> Figure:
    figure = Figure(figsize=(width, height), dpi=110, layout="constrained")
    name = " ".join(analysis.formation.name.split())[:_LONGEST_TITLE]
    # A name that the font cannot draw would come out as boxes; it is still in the summary.
    glyphs = get_font(findfont(FontProperties())).get_charmap()
    lines = [name] if name and all(ord(character) in glyphs for character in name) else []
    figure.suptitle("\n".join([*lines, motion_in_words(analysis)]), parse_math=False, usetex=False)
    return figure
