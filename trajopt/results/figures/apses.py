"""The periapsis and the apoapsis against time, with the limits and their touches."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes

from trajopt.problem.spelling import parse_choice
from trajopt.results.columns import POSITION
from trajopt.results.figures import style
from trajopt.results.headlines import limit_in_words
from trajopt.results.limits import notable
from trajopt.results.solution import Solution

Apse = Literal["periapsis", "apoapsis"]

APSES: tuple[Apse, ...] = ("apoapsis", "periapsis")
_FARTHEST_APOAPSIS = 5.0  # times the flight's own greatest radius; on an escape it runs off to infinity
_FARTHEST_LIMIT = 3.0  # times the curve's height; a limit farther off would flatten the curve
_MOST_LARGE_MARKS = 40
_MOST_REVOLUTIONS_WITH_CRAFT = 20


def plot_apse(solution: Solution, apse: Apse, ax: Axes | None = None) -> Axes:
    """Draw an osculating apse against time, with its limit and the touches of that.

    A limit holds for the craft itself, so the osculating apse may pass it between two touches; a short flight with
    limits has the craft's own height too.

    Parameters
    ----------
    solution
        Any result.
    apse
        "periapsis", with the floor; or "apoapsis", with the ceiling.
    ax
        The axes to draw on; by default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with altitudes in km; about the Sun, distances in au.
    """
    apse, ax = parse_choice(apse, APSES, "apse"), ax or style.new_axes()
    (time_name, time_size), (unit, size) = style.time_unit(solution), style.length_unit(solution)
    about_the_sun = solution.problem.body.name == "sun"
    base_km = 0.0 if about_the_sun else solution.problem.body.radius_km
    heights = (_radii_km(solution, apse) - base_km) / size
    label = "mean apse" if solution.averaged else "osculating apse"
    ax.plot(solution.table["t_s"] / time_size, heights, color=style.LINE, linewidth=1.1, label=label)

    name, mark = ("floor", "^") if apse == "periapsis" else ("ceiling", "v")
    for other, limit in notable(solution.limits).items():
        times = _touch_times_s(solution, other) / time_size
        look: dict[str, Any] = {
            "ls": "",
            "ms": 7 if len(times) <= _MOST_LARGE_MARKS else 4,
            "clip_on": False,
            "zorder": 3,
        }
        if other == name and limit.radius_km is not None:
            level = (limit.radius_km - base_km) / size
            _draw_limit(ax, level, heights, f"{name}: {limit_in_words(solution, limit)}")
            if len(times):
                ax.plot(
                    times, np.full(len(times), level), marker=mark, color=style.TOUCH, label=f"{name} touch", **look
                )
        elif limit.radius_km is None and len(times):
            foot, on_axis = np.zeros(len(times)), ax.get_xaxis_transform()
            ax.plot(times, foot, marker="d", color=style.LAST, transform=on_axis, label="constraint touch", **look)
    if notable(solution.limits) and not solution.averaged and solution.revolutions <= _MOST_REVOLUTIONS_WITH_CRAFT:
        ax.set_ylim(ax.get_ylim())  # only the passes near this apse are wanted
        craft = (_distances_km(solution) - base_km) / size
        ax.plot(solution.table["t_s"] / time_size, craft, color=style.GUIDE, linewidth=0.6, zorder=1, label="craft")
    ax.set(xlim=(0, (solution.time_of_flight_s or 1.0) / time_size), xlabel=f"time ({time_name})")
    ax.set_ylabel(f"{apse} {'distance' if about_the_sun else 'altitude'} ({unit})")
    return ax


def _distances_km(solution: Solution) -> np.ndarray:
    return np.asarray(np.linalg.norm([solution.table[name] for name in POSITION], axis=0))


def _radii_km(solution: Solution, apse: Apse) -> np.ndarray:
    """NaN where there is no apoapsis to draw."""
    p_km, e = solution.table["p_km"], solution.table["e"]
    if apse == "periapsis":
        return np.asarray(p_km / (1 + e))
    reach_km = np.inf if solution.averaged else _distances_km(solution).max()
    is_near = 1 - e > p_km / (_FARTHEST_APOAPSIS * reach_km)
    return np.asarray(p_km / np.where(is_near, 1 - e, np.nan))


def _touch_times_s(solution: Solution, name: str) -> np.ndarray:
    limit = solution.limits[name]
    ends = [time for time in (limit.first_touch_s, limit.last_touch_s) if time is not None]
    return np.unique([*ends, *(arc.end_s for arc in solution.arcs if arc.limit == name)])


def _draw_limit(ax: Axes, level: float, heights: np.ndarray, label: str) -> None:
    """One that lies far from the curve is left off the axes, and only named in the legend."""
    view = ax.get_ylim()
    ax.axhline(level, color=style.KIND_COLOURS["eclipse"], linewidth=0.9, linestyle="--", label=label)
    if np.isfinite(heights).any() and level > _FARTHEST_LIMIT * np.nanmax(heights):
        ax.set_ylim(view)
