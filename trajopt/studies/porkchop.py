"""A porkchop plot: the cost of a transfer about the Sun by its date of departure and its duration."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from trajopt.studies.plan import Plan

_NO_TRANSFER = "#d9d9d9"
_LEVELS = 10


def is_porkchop(plan: Plan) -> bool:
    keys = {varied.key for varied in plan.ranges}
    has_axes = keys in ({"epoch", "objective.duration"}, {"epoch", "objective.max_duration"})
    return has_axes and plan.sample.body.name == "sun"


def draw_porkchop(ax: Axes, x: np.ndarray, y: np.ndarray, values: np.ndarray, status: np.ndarray, label: str) -> None:
    """Each argument but the label has the shape of the grid. A case with no transfer has NaN for its value."""
    found, handles = np.ma.masked_invalid(values), []
    if (failed := status == "failed").any():
        gaps = np.ma.array(np.zeros(x.shape), mask=~failed)
        ax.pcolormesh(x, y, gaps, shading="nearest", cmap=ListedColormap([_NO_TRANSFER]))
        handles.append(Patch(facecolor=_NO_TRANSFER, edgecolor="black", linewidth=0.5, label="no transfer"))
    if found.count():
        ax.figure.colorbar(ax.pcolormesh(x, y, found, shading="nearest"), ax=ax, label=label)
        if found.max() > found.min():
            contours = ax.contour(x, y, found, levels=_LEVELS, colors="white", linewidths=0.7)
            ax.clabel(contours, fontsize="x-small", fmt="%g")
    marks = []
    if (feasible := status == "feasible").any():
        marks = ax.plot(x[feasible], y[feasible], "o", color="black", mfc="white", ms=3, label="feasible only")
    if handles or marks:
        ax.legend(
            handles=[*handles, *marks],
            fontsize="small",
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=2,
            frameon=False,
        )
