"""The figures of an eclipse study."""

from __future__ import annotations

import io
from collections.abc import Mapping
from typing import Protocol

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from trajopt.results.figures import style

_DOTS_AN_INCH = 110
_MOST_LARGE_MARKERS = 200
# For the central body and then the other: the colour of its outer shadow, and that of its umbra.
_COLOURS = ((style.LINE, style.KIND_COLOURS["eclipse"]), (style.TOUCH, style.LAST))


class Eclipses(Protocol):
    """What a figure reads of an `EclipseStudy`."""

    @property
    def name(self) -> str: ...
    @property
    def bodies(self) -> tuple[str, ...]: ...
    @property
    def duration_s(self) -> float: ...
    @property
    def table(self) -> Mapping[str, np.ndarray]: ...
    @property
    def beta(self) -> Mapping[str, np.ndarray]: ...


def plot_eclipses(study: Eclipses, ax: Axes | None = None) -> Axes:
    """Draw the duration of each pass against its time, by body and kind. A truncated pass is drawn hollow.

    Parameters
    ----------
    study
        An `EclipseStudy`.
    ax
        The axes to draw on; by default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with durations in minutes.
    """
    ax = ax or style.new_axes()
    table, size_s = study.table, _time_axis(study, ax)
    for body, colours, marker in zip(study.bodies, _COLOURS, "oD", strict=False):
        for kind in ("penumbra", "cylinder", "umbra"):
            chosen, colour = (table["body"] == body) & (table["kind"] == kind), colours[kind == "umbra"]
            size = (5 if chosen.sum() < _MOST_LARGE_MARKERS else 2.5) * (0.6 if kind == "umbra" else 1.0)
            for truncated, label, fill in ((0, f"{body}: {kind}", colour), (1, None, "none")):
                if (rows := chosen & (table["truncated"] == truncated)).any():
                    middles = (table["entry_s"][rows] + table["exit_s"][rows]) / 2 / size_s
                    minutes = table["duration_s"][rows] / 60
                    ax.plot(middles, minutes, marker, color=colour, mfc=fill, ms=size, label=label)
    ax.set(ylim=(0, 1.08 * table["duration_s"].max(initial=0) / 60 or 1.0), ylabel="duration (min)")
    return ax


def plot_beta_angle(study: Eclipses, ax: Axes | None = None) -> Axes:
    """Draw the Sun's angle from the orbit's plane against time.

    Parameters
    ----------
    study
        An `EclipseStudy`.
    ax
        The axes to draw on; by default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with the angle in deg.
    """
    ax = ax or style.new_axes()
    size_s = _time_axis(study, ax)
    ax.plot(study.beta["t_s"] / size_s, study.beta["beta_deg"], color=style.LINE, linewidth=1.1)
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.set_ylabel("beta angle (deg)")
    return ax


def sheet_png(study: Eclipses) -> bytes:
    """The durations over the beta angle."""
    figure = Figure(figsize=(9.0, 5.6), layout="constrained")
    upper, lower = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    for ax in (plot_eclipses(study, upper), plot_beta_angle(study, lower)):
        ax.grid(color="#e6e6e6")
        ax.label_outer()
    figure.suptitle("\n".join([*style.name_lines(study.name), "Eclipses"]), parse_math=False, usetex=False)
    if upper.get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower center", ncols=4, frameon=False)
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=_DOTS_AN_INCH)
    return image.getvalue()


def _time_axis(study: Eclipses, ax: Axes) -> float:
    """Label it, and return the size of its unit in seconds."""
    unit, size_s = style.unit_for_span(study.duration_s)
    ax.set(xlim=(0, (study.duration_s or 1.0) / size_s), xlabel=f"time ({unit})")
    return size_s
