"""The standard figures of a result, each laid out as one sheet.

Margins are set by hand, in inches: Matplotlib's own layout would draw each figure twice.
"""

from __future__ import annotations

import io
import math
import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from trajopt.results.arcs import shadow_touches
from trajopt.results.figures import style
from trajopt.results.figures.apses import APSES, plot_apse
from trajopt.results.figures.blanks import blank_figure
from trajopt.results.figures.convergence import plot_convergence
from trajopt.results.figures.curves import curves_of
from trajopt.results.figures.history import Span, plot_eclipse_durations, plot_history, plot_switching
from trajopt.results.figures.path import Plane, plot_path
from trajopt.results.limits import notable
from trajopt.results.solution import Solution
from trajopt.storage import check_writable_folder, write_files

_WIDTH, _TOP, _BOTTOM, _LEFT, _RIGHT = 10.0, 0.95, 0.95, 1.05, 0.25
_DOTS_AN_INCH = 110
_LEAST_REVOLUTIONS_FOR_DETAIL = 8
_DETAIL_REVOLUTIONS = 2.5
_MOST_IN_A_ROW = 9  # of a legend


def save_figures(solution: Solution, folder: str | os.PathLike[str]) -> list[Path]:
    """Write the standard figures as PNG files.

    Parameters
    ----------
    solution
        Any result.
    folder
        It is made if need be.

    Returns
    -------
    list[pathlib.Path]
        The files written.
    """
    check_writable_folder(folder, "folder")
    files = {Path(folder, name): image for name, image in images_of(solution, for_report=False)}
    write_files(files)
    return list(files)


def images_of(solution: Solution, *, for_report: bool = True) -> Iterator[tuple[str, bytes]]:
    """The file name and PNG data of each figure that the result has. Only a report has the apses with no limit."""
    sheets: dict[str, Callable[[Solution], Figure]] = {"elements.png": _elements, "costates.png": _costates}
    if for_report or notable(solution.limits):
        sheets["apses.png"] = _apses
    if not solution.averaged:
        sheets |= {"path.png": _path, "steering.png": _steering, "switching.png": _switching}
    if "power_kw" in solution.table:
        sheets["power.png"] = _power
    if solution.eclipses or shadow_touches(solution.arcs, solution.problem):
        sheets["eclipses.png"] = _eclipses
    if solution.swarm_merits:
        sheets["swarm.png"] = _swarm
    for name, draw in sheets.items():
        image = io.BytesIO()
        figure = draw(solution)
        figure.savefig(image, format="png", dpi=_DOTS_AN_INCH, pil_kwargs={"compress_level": 2})
        yield name, image.getvalue()


def _path(solution: Solution) -> Figure:
    extent = {axis: np.ptp(solution.table[f"{axis}_km"]) for axis in "xyz"}
    planes: list[Plane] = ["xy"]
    if extent["z"] > 0.05 * max(extent.values()):
        planes.append("xz" if extent["x"] >= extent["y"] else "yz")
    caption = curves_of(solution).caption
    figure, panels = _sheet(solution, f"Path ({caption})" if caption else "Path", 1, 4.1 if planes[1:] else 6.5, planes)
    for ax, plane in zip(panels[0], planes, strict=True):
        plot_path(solution, ax, plane=plane)
    return _finished(figure)


def _elements(solution: Solution) -> Figure:
    size = "a_km" if solution.table["e"].max() < 0.98 else "p_km"  # a passes through infinity on an escape
    subject = "Mean elements" if solution.averaged else "Osculating elements"
    tilt = ["i_deg"] if np.ptp(solution.table["i_deg"]) > 1e-9 else []
    return _histories(solution, f"{subject} and mass", [size, "e", *tilt, "mass_kg"], 1.6, detail=None)


def _apses(solution: Solution) -> Figure:
    figure, panels = _sheet(solution, "Apoapsis and periapsis", len(APSES), 2.3, [None])
    for ax, apse in zip(panels[:, 0], APSES, strict=True):
        plot_apse(solution, apse, ax)
        _tidy(ax, is_detail=False, is_last=apse == APSES[-1], with_ticks=True)
    return _finished(figure)


def _steering(solution: Solution) -> Figure:
    angles = ["alpha_deg"] if solution.problem.objective.planar else ["alpha_deg", "beta_deg"]
    return _histories(solution, "Thrust angles", angles, 2.3, _detail(solution))


def _power(solution: Solution) -> Figure:
    columns = ["available_power_kw", "power_kw", "thrust_n", "isp_s"]
    return _histories(solution, "The thruster's power, thrust and specific impulse", columns, 1.6, detail=None)


def _costates(solution: Solution) -> Figure:
    idle = ("lam_h", "lam_k") if solution.problem.objective.planar else ()
    names = [name for name in solution.table if name.startswith("lam_") and name not in idle]
    subject = f"Costates: the gradient of {solution.costates_of}, in canonical units"
    return _histories(solution, subject, names, 1.2, _detail(solution))


def _switching(solution: Solution) -> Figure:
    subject = "Switching function over the throttle"
    return _histories(solution, subject, ["switching_function", "throttle"], 2.1, _detail(solution), heights=(3, 1))


def _eclipses(solution: Solution) -> Figure:
    figure, panels = _sheet(solution, "Eclipse durations", 1, 2.8, [None])
    plot_eclipse_durations(solution, panels[0, 0]).grid(color="#e6e6e6")
    return _finished(figure)


def _swarm(solution: Solution) -> Figure:
    figure, panels = _sheet(solution, "Convergence of the swarm", 1, 2.8, [None])
    plot_convergence(solution, panels[0, 0]).grid(color="#e6e6e6")
    return _finished(figure)


def _detail(solution: Solution) -> Span | None:
    """A few revolutions of a long flight, about its middle eclipse or zone pass if it has any."""
    if solution.averaged or solution.revolutions < _LEAST_REVOLUTIONS_FOR_DETAIL:
        return None
    times, longitudes = solution.table["t_s"], solution.table["true_longitude_rad"]
    middle, half = float(np.interp(times[-1] / 2, times, longitudes)), math.pi * _DETAIL_REVOLUTIONS
    eclipses = [arc.start_longitude_rad for arc in solution.arcs if arc.kind in ("eclipse", "zone")]
    centre = eclipses[len(eclipses) // 2] if eclipses else middle
    start, end = np.interp([centre - half, centre + half], longitudes, times)
    return (start, end) if start < end else None


def _histories(
    solution: Solution,
    subject: str,
    columns: Sequence[str],
    row_height: float,
    detail: Span | None,
    heights: Sequence[float] | None = None,
) -> Figure:
    """A row for each column: the whole flight, and beside it any detail."""
    spans = [None, detail] if detail else [None]
    widths = (2, 1)[: len(spans)]
    figure, panels = _sheet(solution, subject, len(columns), row_height, spans, widths=widths, heights=heights)
    for row, column in zip(panels, columns, strict=True):
        for ax, span in zip(row, spans, strict=True):
            if column == "switching_function":
                plot_switching(solution, ax, span_s=span)
            else:
                plot_history(solution, column, ax, span_s=span)
            _tidy(ax, is_detail=span is not None, is_last=column == columns[-1], with_ticks=column != "throttle")
        if detail:
            row[0].axvline(
                np.mean(detail) / style.time_unit(solution)[1], color="black", lw=0.7, ls=":", label="detail"
            )
    if detail:
        panels[0, 1].set_title("detail", fontsize="medium", y=1.0)
    return _finished(figure)


def _tidy(ax: Axes, *, is_detail: bool, is_last: bool, with_ticks: bool) -> None:
    ax.locator_params(axis="x", nbins=4 if is_detail else 8)
    if with_ticks:
        ax.locator_params(axis="y", nbins=4 if ax.bbox.height < 1.2 * ax.figure.dpi else 6)
        ax.ticklabel_format(axis="y", useOffset=False, scilimits=(-4, 6))
    if is_detail:
        ax.set_ylabel("")
    if not is_last:
        ax.set(xlabel="", xticks=[])
    # A fixed place lines the labels up, and spares measuring every tick label.
    ax.yaxis.set_label_coords(-0.8 / (ax.get_position().width * _WIDTH), 0.5)


def _sheet(
    solution: Solution,
    subject: str,
    rows: int,
    row_height: float,
    columns: Sequence[object],
    *,
    widths: Sequence[float] | None = None,
    heights: Sequence[float] | None = None,
) -> tuple[Figure, np.ndarray]:
    height = _TOP + rows * row_height + _BOTTOM
    figure = blank_figure(rows * len(columns))
    figure.set_size_inches(_WIDTH, height)
    figure.set_layout_engine("none")  # whatever the user's settings ask for
    margins = {
        "left": _LEFT / _WIDTH,
        "right": 1 - _RIGHT / _WIDTH,
        "bottom": _BOTTOM / height,
        "top": 1 - _TOP / height,
    }
    grid = figure.add_gridspec(
        rows, len(columns), hspace=0.18, wspace=0.26, width_ratios=widths, height_ratios=heights, **margins
    )
    figure.suptitle(style.title(solution, subject), y=1 - 0.15 / height, parse_math=False, usetex=False)
    for place, ax in enumerate(figure.axes):
        ax.set_subplotspec(grid[place])
        ax.set_title("", y=1.0)  # a stated place spares measuring the whole panel to find one
    return figure, np.array(figure.axes).reshape(rows, -1)


def _finished(figure: Figure) -> Figure:
    """With one legend for all panels."""
    entries: dict[str, Artist] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if entries:
        figure.legend(
            list(entries.values()),
            list(entries),
            loc="lower center",
            ncols=len(entries) if len(entries) <= _MOST_IN_A_ROW else math.ceil(len(entries) / 2),
            frameon=False,
            columnspacing=1.2,
        )
    return figure
