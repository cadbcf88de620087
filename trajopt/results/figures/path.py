"""The path of a transfer, flat or in three dimensions."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from matplotlib.patheffects import withStroke

from trajopt.problem.spelling import parse_choice
from trajopt.results.columns import DIRECTION, POSITION
from trajopt.results.figures import style
from trajopt.results.figures.curves import curves_of
from trajopt.results.solution import Solution

Plane = Literal["xy", "xz", "yz"]

_PLANES: tuple[Plane, ...] = ("xy", "xz", "yz")
_MOST_REVOLUTIONS_WITH_ARROWS = 4
_ARROWS_A_REVOLUTION = 32


def plot_path(solution: Solution, ax: Axes | None = None, *, plane: Plane = "xy") -> Axes:
    """Draw the path, coloured by the kind of arc, with the first and last orbits.

    Of a long spiral only some 60 evenly spaced revolutions are drawn. A short flight gets arrows along the thrust.
    A mission is drawn among the planets' orbits, with the date of each stop.

    Parameters
    ----------
    solution
        A result that is not averaged.
    ax
        The axes to draw on; by default, those of a new figure. On 3-D axes the path is drawn in space.
    plane
        That of the inertial axes on which flat axes project it: "xy", "xz" or "yz".

    Returns
    -------
    matplotlib.axes.Axes
        The axes, in km; about the Sun, in au.
    """
    curves, (unit, size) = curves_of(solution), style.length_unit(solution)
    axes: Any = ax or style.new_axes()
    names = "xyz" if axes.name == "3d" else parse_choice(plane, _PLANES, "plane")
    shown = ["xyz".index(name) for name in names]

    def draw(points: np.ndarray, **look: Any) -> None:
        axes.plot(*(np.atleast_2d(points)[:, shown].T / size), **look)

    for name, points in curves.planets.items():
        draw(points, color=style.PLANET_COLOURS[name.lower()], linewidth=0.9, label=name)
    width = style.path_width(solution)
    for kind, points in curves.by_kind.items():
        draw(points, color=style.KIND_COLOURS[kind], linewidth=width, label=kind)
    draw(curves.first_orbit, color=style.FIRST, linewidth=1, linestyle="--", label="first orbit")
    draw(curves.last_orbit, color=style.LAST, linewidth=1, linestyle="--", label="last orbit")
    places, mark = np.array([stop.position_km for stop in curves.stops]), {"ls": "", "mec": "white", "ms": 8}
    draw(places[0], color=style.FIRST, marker="o", label="start", **mark)
    if len(places) > 2:
        draw(places[1:-1], color=style.ASSIST, marker="D", label="assist", **mark)
    draw(places[-1], color=style.LAST, marker="s", label="end", **mark)
    for stop in curves.stops if curves.planets and names.startswith("xy") else ():  # edge on, they would overlap
        side, halo = "right" if stop.position_km[0] > 0 else "left", [withStroke(linewidth=2.5, foreground="white")]
        axes.text(*stop.position_km[shown] / size, f"  {stop.label}  ", size="small", ha=side, path_effects=halo)
    draw(np.zeros(3), color=style.GUIDE, marker="+", linestyle="")
    axes.set(**{f"{axis}label": f"{name} ({unit})" for axis, name in zip("xyz", names, strict=False)})
    if axes.name == "3d":
        axes.locator_params(nbins=4)
        for axis in (axes.xaxis, axes.yaxis, axes.zaxis):
            axis.labelpad = 12
    else:
        axes.add_patch(Circle((0, 0), solution.problem.body.radius_km / size, color=style.BODY, linewidth=0, zorder=0))
        if solution.revolutions < _MOST_REVOLUTIONS_WITH_ARROWS:
            _draw_arrows(axes, solution, shown, size)
    axes.set_aspect("equal", adjustable="datalim")
    return axes  # type: ignore[no-any-return]


def _draw_arrows(ax: Axes, solution: Solution, shown: list[int], size: float) -> None:
    table = solution.table
    longitude, count = table["true_longitude_rad"], max(24, round(_ARROWS_A_REVOLUTION * solution.revolutions))
    rows = np.searchsorted(longitude, np.linspace(longitude[0], longitude[-1], count)).clip(max=len(longitude) - 1)
    rows = rows[table["throttle"][rows] > 0]
    if len(rows):
        reach = max(np.abs(table[name]).max() for name in POSITION) / size
        tails = [table[POSITION[axis]][rows] / size for axis in shown]
        arrows = [0.12 * reach * table[DIRECTION[axis]][rows] for axis in shown]
        colour = style.KIND_COLOURS["thrust"]
        ax.quiver(*tails, *arrows, color=colour, alpha=0.6, width=0.003, angles="xy", scale_units="xy", scale=1)
        ax.update_datalim(np.transpose(tails) + np.transpose(arrows))
        ax.autoscale_view()
