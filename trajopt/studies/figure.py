"""A sweep's figure: curves over one key, or maps over two."""

from __future__ import annotations

import io
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.ticker import MaxNLocator

from trajopt.problem.missions import reference_engine
from trajopt.results.figures import style
from trajopt.results.headlines import DAY_S
from trajopt.studies.case import Case
from trajopt.studies.plan import Plan
from trajopt.studies.porkchop import draw_porkchop, is_porkchop
from trajopt.studies.ranges import Range

_LONGEST_TITLE = 80
_FAILED = style.KIND_COLOURS["thrust"]
_LABELS = {
    "final_mass_kg": "final mass (kg)",
    "propellant_kg": "propellant (kg)",
    "delta_v_km_s": "delta-v (km/s)",
    "thrust_arcs": "thrust arcs",
    "departure_s": "departure after the epoch (s)",
    "launch_speed_km_s": "launch speed (km/s)",
    "arrival_speed_km_s": "arrival speed (km/s)",
    "lowest_altitude_km": "lowest altitude (km)",
    "highest_altitude_km": "highest altitude (km)",
}


def cost_of(plan: Plan) -> str:
    problem = plan.sample
    if problem.objective.minimize == "time":
        return "time_of_flight_s"
    return "propellant_kg" if np.isfinite(reference_engine(problem).exhaust_velocity_km_s) else "delta_v_km_s"


def sheet_png(plan: Plan, cases: Sequence[Case]) -> bytes:
    """The cost, and beside it the count that most often explains its kinks. A porkchop plot stands alone."""
    figure = Figure(figsize=(9, 6.5) if is_porkchop(plan) else (11, 4.4), dpi=100, layout="constrained")
    names = [cost_of(plan), *([] if is_porkchop(plan) else ["eclipses" if plan.sample.shadow else "revolutions"])]
    for name, ax in zip(names, figure.subplots(1, len(names), squeeze=False)[0], strict=True):
        draw(plan, cases, name, ax)
    name = " ".join(plan.sample.name.split())
    glyphs = get_font(findfont(FontProperties())).get_charmap()
    if all(ord(character) in glyphs for character in name):  # the others would come out as boxes
        figure.suptitle(name if len(name) <= _LONGEST_TITLE else name[: _LONGEST_TITLE - 1] + "…", parse_math=False)
    image = io.BytesIO()
    figure.savefig(image, format="png", metadata={"Software": None})
    return image.getvalue()


def draw(plan: Plan, cases: Sequence[Case], name: str, ax: Axes | None) -> Axes:
    ax = ax or style.new_axes()
    values, label = np.array([getattr(case, name) for case in cases], dtype=float), _LABELS.get(name, name)
    if name == "time_of_flight_s":
        longest = np.fmax.reduce(values)
        unit, size = ("days", DAY_S) if longest > 2 * DAY_S else ("hours", 3600.0) if longest > 3600 else ("s", 1.0)
        values, label = values / size, f"time of flight ({unit})"
    status = np.array([case.status for case in cases])
    if is_porkchop(plan):
        _porkchop(ax, plan, values, status, label)
        return ax
    places = [_along(axis, varied) for axis, varied in zip((ax.xaxis, ax.yaxis), plan.ranges, strict=False)]
    if len(places) == 1:
        _curve(ax, places[0], values, status)
        ax.set_ylabel(label)
        if name in ("eclipses", "thrust_arcs"):
            ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    else:
        _map(ax, places, values, status, label)
    if (status != "optimal").any():
        ax.legend(fontsize="small")
    return ax


def _porkchop(ax: Axes, plan: Plan, values: np.ndarray, status: np.ndarray, label: str) -> None:
    """With the date across, in whichever order the keys were given."""
    axes = [ax.xaxis if varied.key == "epoch" else ax.yaxis for varied in plan.ranges]
    grids = np.meshgrid(*map(_along, axes, plan.ranges), indexing="ij")
    x, y = grids if axes[0] is ax.xaxis else grids[::-1]
    ax.set_xlabel("date of departure (UTC)")
    draw_porkchop(ax, x, y, values.reshape(x.shape), status.reshape(x.shape), label)


def _along(axis: Axis, varied: Range) -> np.ndarray:
    """Label an axis for a key, and return where its values lie on it."""
    axis.set_label_text(varied.label, parse_math=False)
    if not isinstance(varied.values[0], datetime):
        return np.array(varied.values)
    untyped: Any = dates
    locator = untyped.AutoDateLocator(tz="UTC")
    axis.set_major_locator(locator)
    axis.set_major_formatter(untyped.ConciseDateFormatter(locator, tz="UTC"))
    return np.asarray(untyped.date2num(varied.values))


def _curve(ax: Axes, x: np.ndarray, values: np.ndarray, status: np.ndarray) -> None:
    ax.plot(x, values, "o-", color=style.LINE, markersize=5 if len(x) < 100 else 2, linewidth=1.1)
    if (feasible := status == "feasible").any():
        ax.plot(x[feasible], values[feasible], "o", color=style.LINE, markerfacecolor="white", label="feasible only")
    if (failed := status == "failed").any():
        floor = ax.get_xaxis_transform()  # they have no value, so they sit on the axis
        ax.plot(x[failed], np.full(failed.sum(), 0.03), "x", color=_FAILED, transform=floor, label="failed")
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.grid(alpha=0.3)


def _map(ax: Axes, places: Sequence[np.ndarray], values: np.ndarray, status: np.ndarray, label: str) -> None:
    x, y = np.meshgrid(*places, indexing="ij")
    mesh = ax.pcolormesh(x, y, np.ma.array(values, mask=np.isnan(values)).reshape(x.shape), shading="nearest")
    ax.figure.colorbar(mesh, ax=ax, label=label)
    for kind, marker, colour, text in (("feasible", "o", "black", "feasible only"), ("failed", "x", _FAILED, "failed")):
        if (marked := status == kind).any():
            ax.plot(x.ravel()[marked], y.ravel()[marked], marker, color=colour, markerfacecolor="white", label=text)
