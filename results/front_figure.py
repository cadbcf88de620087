"""Rebuild the figure that opens the README.

python results/front_figure.py
"""

from __future__ import annotations

import io
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

import trajopt
from trajopt import plots
from trajopt.storage import write_atomically

ROOT = Path(__file__).resolve().parents[1]
_COLOURS = 48  # a palette keeps the file small


def main() -> None:
    solution = trajopt.solve(trajopt.load(ROOT / "problems" / "eclipse-spiral.toml"), seed=0)
    figure = Figure(figsize=(9.6, 4.2), dpi=90, layout="constrained")
    axes = figure.subplot_mosaic([["path", "a_km"], ["path", "e"]])
    plots.plot_history(solution, "a_km", axes["a_km"]).set(xlabel="", xticklabels=[])
    plots.plot_history(solution, "e", axes["e"])
    entries = plots.plot_path(solution, axes["path"]).get_legend_handles_labels()
    figure.legend(*entries, loc="outside lower center", ncols=len(entries[0]), frameon=False)
    drawn, small = io.BytesIO(), io.BytesIO()
    figure.savefig(drawn, format="png")
    Image.open(drawn).convert("RGB").quantize(_COLOURS, Image.Quantize.FASTOCTREE).save(small, "png", optimize=True)
    write_atomically(ROOT / "results" / "figures" / "front.png", small.getvalue())


if __name__ == "__main__":
    main()
