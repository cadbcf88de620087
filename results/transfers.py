"""Rebuild results/README.md and results/figures/: every shipped transfer beside its reference value.

python results/transfers.py
"""

from __future__ import annotations

import io
import sys
import tomllib
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

import trajopt
from trajopt import plots
from trajopt.storage import write_atomically

ROOT = Path(__file__).resolve().parents[1]
UNIT_SIZES = {"s": 1.0, "h": 3600.0, "days": 86400.0, "kg": 1.0}
HEADING = ("Problem", "Status", "Revolutions", "Ours", "Reference", "Ours less reference", "Source of the reference")

INTRODUCTION = """\
# Results

Every shipped transfer, solved from no guess with seed 0 and no solver settings. A value in kg is the final mass, where
more is better. Any other is the time of flight, where less is better. A reference marked * was computed by a separate
prototype written for this project: it is a cross-check, and not an outside authority.

`python results/rebuild.py` rebuilds this folder. [studies/](studies/README.md) holds three sweeps, and
[relative/](relative/README.md) the relative-motion results."""


def main(folder: Path = ROOT / "results", names: Iterable[str] | None = None) -> None:
    """Solve the problems, all of them unless `names` is given, and write the page and its figures."""
    references = tomllib.loads((ROOT / "results" / "references.toml").read_text(encoding="utf-8"))
    rows, captions = [HEADING, ("---",) * len(HEADING)], []
    for name in names or references:
        print(f"solving {name}", file=sys.stderr, flush=True)
        try:
            solution = trajopt.solve(trajopt.load(ROOT / "problems" / f"{name}.toml"), seed=0)
        except trajopt.NoTransferError:
            solution = None
        rows.append(cells(name, solution, references[name]))
        if solution and name in FIGURES:
            draw, caption = FIGURES[name]
            image = io.BytesIO()
            draw(solution).savefig(image, format="png", metadata={"Software": None})
            write_atomically(folder / "figures" / f"{name}.png", image.getvalue())
            captions += [f"## {solution.problem.name}", caption, f"![{name}](figures/{name}.png)"]
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    write_atomically(folder / "README.md", "\n\n".join([INTRODUCTION, table, *captions]) + "\n")


def cells(name: str, solution: trajopt.Solution | None, reference: Mapping[str, Any]) -> tuple[str, ...]:
    def shown(value: float) -> str:
        return f"{value / UNIT_SIZES[reference['unit']]:.7g} {reference['unit']}"

    link, known = f"[{name}](../problems/{name}.toml)", reference.get("value")
    theirs = "" if known is None else shown(known) + ("" if reference["published"] else " *")
    if solution is None:
        return link, "failed", "", "", theirs, "", reference["source"]
    ours = getattr(solution, reference["figure"])
    difference = "" if known is None else f"{100 * (ours / known - 1):+z.4f}%"
    return link, solution.status, f"{solution.revolutions:.2f}", shown(ours), theirs, difference, reference["source"]


def paper_plots(solution: trajopt.Solution) -> Figure:
    """The four histories that Pontani plots, and beside each a zoom on one eclipse."""
    figure = Figure(figsize=(11, 9.6), dpi=90, layout="constrained")
    columns = ("p_km", "e", "lam_f", "lam_g")
    axes = figure.subplot_mosaic([[column, f"{column} zoom"] for column in columns], width_ratios=(2, 1))
    eclipses = [arc for arc in solution.arcs if arc.kind == "eclipse"]
    eclipse = eclipses[len(eclipses) * 3 // 4]
    zoom_s = (eclipse.start_s - eclipse.duration_s / 2, eclipse.end_s + eclipse.duration_s / 2)
    for name, ax in axes.items():
        column, _, zoom = name.partition(" ")
        plots.plot_history(solution, column, ax, span_s=zoom_s if zoom else None)
        if zoom:
            for edge in ax.get_xlim():
                axes[column].axvline(edge, color="black", linestyle="--", linewidth=0.7)
    return figure


def path_and_switching(solution: trajopt.Solution) -> Figure:
    figure = Figure(figsize=(11, 4.4), dpi=90, layout="constrained")
    path, switching = figure.subplots(1, 2)
    plots.plot_path(solution, path)
    plots.plot_switching(solution, switching)
    figure.legend(*path.get_legend_handles_labels(), loc="outside lower center", ncols=6, frameon=False)
    return figure


def elements_and_eclipses(solution: trajopt.Solution) -> Figure:
    figure = Figure(figsize=(11, 6), dpi=90, layout="constrained")
    *histories, eclipses = figure.subplots(2, 2).flat
    for column, ax in zip(("a_km", "e", "i_deg"), histories, strict=True):
        plots.plot_history(solution, column, ax)
    plots.plot_eclipse_durations(solution, eclipses)
    return figure


FIGURES: dict[str, tuple[Callable[[trajopt.Solution], Figure], str]] = {
    "eclipse-spiral": (
        paper_plots,
        (
            "The example of Pontani (2021), with what the paper plots: p, e, and the costates of f\n"
            "and g. Eclipses are shaded. On the right is the eclipse between the dashed lines: the elements stand\n"
            "still in it, and the costates jump at both its edges."
        ),
    ),
    "earth-dionysus": (
        path_and_switching,
        "The engine runs wherever the switching function is positive. The count of revolutions was not given.",
    ),
    "gto-geo": (
        elements_and_eclipses,
        "Eclipse seasons are shaded. A triangle is a pass that only touches the shadow.",
    ),
}


if __name__ == "__main__":
    main()
