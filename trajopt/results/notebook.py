"""A solution as a notebook shows it: its main figures as a table, and an overview plot."""

from __future__ import annotations

import io

from matplotlib.figure import Figure

from trajopt.results.figures.history import plot_history, plot_switching
from trajopt.results.figures.path import plot_path
from trajopt.results.headlines import headlines, status_in_words
from trajopt.results.report import markup
from trajopt.results.solution import Solution

_DOTS_AN_INCH = 90
_MOST_ECCENTRICITY_FOR_A = 0.98  # a passes through infinity on an escape


def solution_html(solution: Solution) -> str:
    lines = (solution.problem.name, status_in_words(solution), solution.failure, *solution.warnings)
    image = io.BytesIO()
    overview(solution).savefig(image, format="png", dpi=_DOTS_AN_INCH)
    return "\n".join(
        [
            *(markup.paragraph(line) for line in lines if line),
            markup.table(("quantity", "value"), headlines(solution)),
            markup.image(image.getvalue(), "The path and its histories"),
        ]
    )


def overview(solution: Solution) -> Figure:
    """The path beside three histories. An averaged estimate has only the histories."""
    figure = Figure(figsize=(10, 4.6), layout="constrained")
    size = "a_km" if solution.table["e"].max() < _MOST_ECCENTRICITY_FOR_A else "p_km"
    has_switches = solution.problem.objective.minimize == "fuel" and not solution.averaged
    columns = (size, "e", "switching_function" if has_switches else "mass_kg")
    panels = figure.subplot_mosaic([[column] if solution.averaged else ["path", column] for column in columns])
    for column in columns:
        ax = panels[column]
        if column == "switching_function":
            plot_switching(solution, ax)
        else:
            plot_history(solution, column, ax)
        if column != columns[-1]:
            ax.set(xlabel="", xticklabels=[])
    if not solution.averaged:
        handles = plot_path(solution, panels["path"]).get_legend_handles_labels()
        figure.legend(*handles, loc="outside lower center", ncols=len(handles[0]), frameon=False)
    return figure
