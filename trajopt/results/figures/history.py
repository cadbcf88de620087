"""Quantities against time, legible from a fraction of a revolution to thousands."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from trajopt.errors import InputError
from trajopt.problem.spelling import suggestion
from trajopt.results.arcs import Kind, shadow_touches, spells
from trajopt.results.figures import style
from trajopt.results.solution import Solution

Span = tuple[float, float]

_MOST_REVOLUTIONS_AS_LINE = 80  # more would merge into a blot, and take long to draw
_STEERING = ("alpha_deg", "beta_deg")
_WRAPPING = ("alpha_deg", "raan_deg", "argp_deg")


def plot_history(solution: Solution, column: str, ax: Axes | None = None, *, span_s: Span | None = None) -> Axes:
    """Draw a column of `solution.table` against time, with eclipses, waits and zones shaded.

    Over 80 revolutions, a band shows the range within each revolution and the shading shows eclipse seasons. Thrust
    angles are drawn only while the engine runs.

    Parameters
    ----------
    solution
        Any result.
    column
        Its name, such as "e" or "mass_kg".
    ax
        The axes to draw on; by default, those of a new figure.
    span_s
        The first and last time to show, in s from departure; by default the whole flight.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, whose labels give the units.
    """
    if column not in solution.table:
        raise InputError(f"this result has no column {column!r}; {suggestion(column, solution.table)}", "column")
    span_s = _checked(span_s or (0.0, solution.time_of_flight_s or 1.0))
    ax = ax or style.new_axes()
    (time_name, time_size), (label, size) = style.time_unit(solution), style.column_label(solution, column)
    rows = _rows_within(solution, span_s)
    times, values = solution.table["t_s"][rows] / time_size, solution.table[column][rows] / size
    if column in _STEERING:
        values = np.where(solution.table["throttle"][rows] > 0, values, np.nan)

    crowded = _is_crowded(solution, span_s)
    if crowded:
        with_range, with_mean = column != "throttle", column not in (*_STEERING, *_WRAPPING)
        _draw_revolutions(ax, times, values, _turns(solution)[rows], with_range=with_range, with_mean=with_mean)
        _shade(ax, _seasons(solution, "zone"), time_size, style.ZONE_SHADE, "zone season")
        _shade(ax, _seasons(solution, "eclipse"), time_size, style.SEASON_SHADE, "eclipse season")
    else:
        wraps = np.flatnonzero((np.abs(np.diff(values)) > 180) & (column in _WRAPPING)) + 1
        ax.plot(np.insert(times, wraps, np.nan), np.insert(values, wraps, np.nan), color=style.LINE, linewidth=1.1)
        _shade(ax, _overlapping(spells(solution.arcs, "eclipse"), span_s), time_size, style.SHADE, "eclipse")
        _shade(ax, _overlapping(spells(solution.arcs, "zone"), span_s), time_size, style.ZONE_SHADE, "zone")
        _shade(ax, _overlapping(spells(solution.arcs, "wait"), span_s), time_size, style.WAIT_SHADE, "wait")
        _shade(ax, _overlapping(spells(solution.arcs, "low power"), span_s), time_size, style.SHADE, "low power")
    for assist in solution.assists:
        ax.axvline(assist.t_s / time_size, color=style.GUIDE, linewidth=0.8, linestyle="--", label="assist")
    _widen_if_constant(ax, values)
    ax.set(xlim=np.divide(span_s, time_size), xlabel=f"time ({time_name})", ylabel=label)
    if column == "throttle":
        ax.set(ylim=(-0.08, 1.08), yticks=(0, 0.5, 1) if crowded else (0, 1))
    return ax


def plot_switching(solution: Solution, ax: Axes | None = None, *, span_s: Span | None = None) -> Axes:
    """Draw the switching function over the thrust arcs and eclipses.

    Parameters
    ----------
    solution
        A result that is not averaged.
    ax
        The axes to draw on; by default, those of a new figure.
    span_s
        The first and last time to show, in s from departure; by default the whole flight.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with the function in canonical units.
    """
    solution._require_exact("switching function")
    ax = plot_history(solution, "switching_function", ax, span_s=span_s)
    ax.axhline(0.0, color="black", linewidth=0.7)
    span_s = span_s or (0.0, solution.time_of_flight_s)
    if not _is_crowded(solution, span_s):
        burns = _overlapping(spells(solution.arcs, "thrust"), span_s)
        _shade(ax, burns, style.time_unit(solution)[1], style.BURN_SHADE, "thrust")
    return ax


def plot_eclipse_durations(solution: Solution, ax: Axes | None = None) -> Axes:
    """Draw each eclipse's duration at its middle time, and each grazing pass at zero.

    Parameters
    ----------
    solution
        A result that is not averaged.
    ax
        The axes to draw on; by default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with durations in minutes.
    """
    solution._require_exact("eclipse times")
    ax = ax or style.new_axes()
    time_name, time_size = style.time_unit(solution)
    starts, ends = np.reshape(spells(solution.arcs, "eclipse"), (-1, 2)).T
    size = 4 if len(starts) < 200 else 2
    ax.plot((starts + ends) / 2 / time_size, (ends - starts) / 60, "o", color=style.LINE, ms=size, label="eclipse")
    if touches := [arc.end_s / time_size for arc in shadow_touches(solution.arcs, solution.problem)]:
        colour = style.KIND_COLOURS["thrust"]
        ax.plot(touches, np.zeros(len(touches)), "^", color=colour, clip_on=False, label="grazing pass")
    ax.set(xlim=(0, (solution.time_of_flight_s or 1.0) / time_size), xlabel=f"time ({time_name})")
    ax.set(ylim=(0, 1.08 * np.max(ends - starts, initial=0) / 60 or 1.0), ylabel="eclipse duration (min)")
    return ax


def _checked(span_s: Span) -> Span:
    if not (len(span_s) == 2 and -math.inf < span_s[0] < span_s[1] < math.inf):
        raise InputError("must be a first time and a later one, in seconds", "span_s")
    return span_s


def _turns(solution: Solution) -> np.ndarray:
    longitude = solution.table["true_longitude_rad"]
    return np.asarray((longitude - longitude[0]) / math.tau)


def _rows_within(solution: Solution, span_s: Span) -> slice:
    """With one more row each side, so that the line reaches the edges."""
    first, last = np.searchsorted(solution.table["t_s"], span_s)
    return slice(max(first - 1, 0), last + 1)


def _is_crowded(solution: Solution, span_s: Span) -> bool:
    if solution.averaged:
        return False
    return bool(np.ptp(_turns(solution)[_rows_within(solution, span_s)]) > _MOST_REVOLUTIONS_AS_LINE)


def _draw_revolutions(
    ax: Axes, times: np.ndarray, values: np.ndarray, turns: np.ndarray, *, with_range: bool, with_mean: bool
) -> None:
    """The least, mean and most of each revolution. The last one takes in the fraction that is left over."""
    edges = np.arange(turns[0], turns[-1] - 1)
    firsts = np.searchsorted(turns, edges)
    edge_times = np.interp([*edges, edges[-1] + 1], turns, times)
    middles = (edge_times[1:] + edge_times[:-1]) / 2

    def to_ends(series: np.ndarray) -> np.ndarray:
        return np.concatenate([series[:1], series, series[-1:]])

    if with_range:
        least, most = (to_ends(extreme.reduceat(values, firsts)) for extreme in (np.fmin, np.fmax))
        across, edge = [times[0], *middles, times[-1]], style.BAND if with_mean else style.LINE
        ax.fill_between(
            across, least, most, facecolor=style.BAND, edgecolor=edge, lw=0.7, label="range in a revolution"
        )
    if with_mean:
        area = np.concatenate([[0.0], np.cumsum(np.diff(times) * (values[1:] + values[:-1]) / 2)])
        means = np.diff(np.interp(edge_times, times, area)) / np.diff(edge_times)
        ax.plot(middles, means, color=style.LINE, linewidth=1.1, label="mean of a revolution")


def _seasons(solution: Solution, kind: Kind) -> list[Span]:
    """Runs of arcs of a kind with no whole revolution clear between them."""
    seasons: list[Span] = []
    last_longitude = -math.inf
    for arc in solution.arcs:
        if arc.kind == kind:
            continues = arc.start_longitude_rad - last_longitude < 1.5 * math.tau
            seasons.append((seasons.pop()[0] if continues else arc.start_s, arc.end_s))
            last_longitude = arc.end_longitude_rad
    return seasons


def _overlapping(spans: list[Span], window: Span) -> list[Span]:
    return [(start, end) for start, end in spans if end > window[0] and start < window[1]]


def _shade(ax: Axes, spans: list[Span], time_size: float, colour: str, label: str) -> None:
    if spans:
        strips = [[(a, 0), (a, 1), (b, 1), (b, 0)] for a, b in np.divide(spans, time_size)]
        shading = PolyCollection(strips, facecolor=colour, linewidth=0, zorder=0, label=label)
        shading.set_transform(ax.get_xaxis_transform())
        ax.add_collection(shading, autolim=False)


def _widen_if_constant(ax: Axes, values: np.ndarray) -> None:
    """Left alone, the axis would magnify a constant's rounding noise."""
    finite = values[np.isfinite(values)]
    if len(finite) and np.ptp(finite) < 1e-9 * (level := np.abs(finite).max()) + 1e-12:
        margin = 0.05 * level if level > 1e-9 else 1.0
        ax.set_ylim(finite[0] - margin, finite[0] + margin)
