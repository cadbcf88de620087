"""Rebuild results/relative/: our values beside those of Wang, Mengali, Quarta and Yuan.

python results/relative_motion.py
"""

from __future__ import annotations

import io
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from trajopt import relative
from trajopt.orbits.bodies import AU_KM
from trajopt.relative import Formation, Range
from trajopt.storage import write_atomically

ROOT = Path(__file__).resolve().parents[1]

# As printed in the paper. Table 2: least and most (au), then the chief's and the deputy's critical angle modulo pi.
TABLE_2 = {
    "x_km": ("-2.0160, 0.0165", "1.7767, 1.7767"),
    "y_km": ("-0.9998, 0.9998", "0.7691, 2.3399"),
    "z_km": ("0.01996, 0.02004", "any, 2.3399"),
}
# Table 3: least and most (au), then their times in radians of mean motion.
TABLE_3 = {
    "x_km": ("-0.0274, 0.0069", "3.4194, 0.2778"),
    "y_km": ("0.11, 0.1752", "1.5708, 4.7124"),
    "z_km": ("0.01996, 0.02004", "3.5616, 0.42"),
}
ELEVATION_AT_5_DEG = (-28, 34)


def main(folder: Path = ROOT / "results" / "relative") -> None:
    """Write the page of tables and its figures."""
    quasi_periodic = relative.load(ROOT / "problems" / "displaced-quasi-periodic.toml")
    stated = relative.load(ROOT / "problems" / "displaced-periodic.toml")
    rephased = replace(
        stated,
        chief=replace(stated.chief, true_longitude_rad=math.atan2(stated.chief.g, stated.chief.f)),
        deputy=replace(stated.deputy, true_longitude_rad=math.radians(110)),
    )
    sections = [
        "# Relative motion: our values beside the published ones",
        (
            'The paper is Wang, Mengali, Quarta and Yuan, "Analysis of Relative Motion in Non-Keplerian Orbits '
            'via Modified Equinoctial Elements".\n'
            "The chief is Earth; the deputy is held on a circle 0.02 au above the ecliptic. "
            "Each pair is least, most.\n`python results/relative_motion.py` rebuilds this folder."
        ),
        *table_2(quasi_periodic),
        *table_3(stated, rephased),
        *inclination_study(stated, rephased),
    ]
    write_atomically(folder / "README.md", "\n\n".join(sections) + "\n")
    for name, figure in {"inclination": inclination_figure(stated, rephased), "paths": paths_figure(rephased)}.items():
        image = io.BytesIO()
        figure.savefig(image, format="png", metadata={"Software": None})
        write_atomically(folder / f"{name}.png", image.getvalue())


def table_2(formation: Formation) -> list[str]:
    exact, paper = relative.bounds(formation), relative.paper_bounds(formation)
    rows = []
    for name, (values, angles) in TABLE_2.items():
        at = getattr(paper, name).most_at
        chief = "any" if name == "z_km" else f"{at.chief_true_longitude_rad % math.pi:.4f}"
        ours = f"{chief}, {at.deputy_eccentric_longitude_rad % math.pi:.4f}"
        rows.append([name[0], values, in_au(getattr(paper, name)), in_au(getattr(exact, name)), angles, ours])
    heads = ["", "Published, au", "Paper's method, au", "Exact, au", "Published L_C, K_D mod pi, rad", "Ours"]
    return [
        "## Table 2: quasi-periodic motion, n_D = sqrt(2) n_C",
        markdown(heads, rows),
        f"Beyond the paper: distance {in_au(exact.distance_km)} au; elevation {in_deg(exact.elevation_deg)} deg.",
    ]


def table_3(stated: Formation, rephased: Formation) -> list[str]:
    parts = [
        "## Table 3: 1:1 motion",
        (
            "**Table 3 does not follow from the starting longitudes in the paper's Table 1.**\n"
            "It follows from the chief at perihelion and the deputy at 110 deg.\n"
            "The paper does not state these two; they are inferred from the table.\n"
            "The gap that remains in the least x is within the rounding of Table 1's p."
        ),
    ]
    for title, formation in (("Inferred", rephased), ("Stated", stated)):
        exact, paper = relative.bounds(formation), relative.paper_bounds(formation)
        rows = []
        for name, (values, times) in TABLE_3.items():
            span = getattr(paper, name)
            ours = ", ".join(
                f"{at.t_s * formation.chief.mean_motion_rad_s:.4f}" for at in (span.least_at, span.most_at)
            )
            rows.append([name[0], values, in_au(span), in_au(getattr(exact, name)), times, ours])
        chief, deputy = (math.degrees(orbit.true_longitude_rad) for orbit in (formation.chief, formation.deputy))
        parts += [
            f"### {title} longitudes: chief {chief:.4f} deg, deputy {deputy:.4f} deg",
            markdown(
                ["", "Published, au", "First order, au", "Exact, au", "Published n t, rad", "First-order n t"], rows
            ),
            f"Beyond the paper: distance {in_au(exact.distance_km)} au; elevation {in_deg(exact.elevation_deg)} deg.",
        ]
    return parts


def inclination_study(stated: Formation, rephased: Formation) -> list[str]:
    rows = []
    for inclination in (0, 2, 4, 5, 6, 8, 10, 12):
        found, as_stated = (relative.bounds(inclined(formation, inclination)) for formation in (rephased, stated))
        rows.append([str(inclination), in_au(found.z_km), in_deg(found.elevation_deg), in_deg(as_stated.elevation_deg)])
    by_node = {
        title: [relative.bounds(inclined(formation, 5, node)).elevation_deg for node in range(360)]
        for title, formation in (("stated", stated), ("inferred", rephased))
    }
    fitting = {
        title: [
            str(node) for node, span in enumerate(spans) if (round(span.least), round(span.most)) == ELEVATION_AT_5_DEG
        ]
        for title, spans in by_node.items()
    }
    return [
        "## Cross-track distance and elevation against the deputy's inclination",
        (
            "These are the subjects of the paper's Figures 7 to 9, in 1:1 motion. It does not give the deputy's node; "
            "here it is 0."
        ),
        markdown(
            ["Inclination, deg", "z, au", "Elevation, inferred longitudes, deg", "Elevation, stated longitudes, deg"],
            rows,
        ),
        "![Bounds against inclination](inclination.png)",
        (
            f"At 5 deg the paper reports elevations from {ELEVATION_AT_5_DEG[0]} to {ELEVATION_AT_5_DEG[1]} deg. "
            "Trying every whole degree of node:"
        ),
        markdown(
            ["Longitudes", "Nodes that round to that range, deg", "Highest least and lowest most elevation, deg"],
            [
                [
                    title,
                    ", ".join(fitting[title]) or "none",
                    f"{max(s.least for s in spans):.2f}, {min(s.most for s in spans):.2f}",
                ]
                for title, spans in by_node.items()
            ],
        ),
        "![Relative paths](paths.png)",
    ]


def inclination_figure(stated: Formation, rephased: Formation) -> Figure:
    figure = Figure(figsize=(10, 4.2), dpi=100, layout="constrained")
    height, elevation = figure.subplots(1, 2)
    inclinations = np.linspace(0, 12, 121)
    for label, formation, style in (("inferred longitudes", rephased, "C0-"), ("stated longitudes", stated, "C1--")):
        found = [relative.bounds(inclined(formation, inclination)) for inclination in inclinations]
        height.plot(inclinations, [(b.z_km.least / AU_KM, b.z_km.most / AU_KM) for b in found], style)
        lines = elevation.plot(inclinations, [(b.elevation_deg.least, b.elevation_deg.most) for b in found], style)
        lines[0].set_label(label)
    elevation.plot([5, 5], ELEVATION_AT_5_DEG, "ko", label="published")
    for axes, label in ((height, "cross-track z (au)"), (elevation, "elevation (deg)")):
        axes.set(xlabel="deputy's inclination (deg)", ylabel=f"least and most {label}", xlim=(0, 12))
        axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def paths_figure(rephased: Formation) -> Figure:
    figure = Figure(figsize=(11, 7), dpi=90, layout="constrained")
    times = np.linspace(0, rephased.chief.period_s, 241)
    for index, inclination in enumerate(range(2, 13, 2), start=1):
        formation = inclined(rephased, inclination)
        axes: Any = figure.add_subplot(2, 3, index, projection="3d")
        axes.plot(*formation.position_km(times).T / AU_KM, label="exact")
        approximate = relative.first_order_position_km(formation, times[::8])
        axes.plot(*approximate.T / AU_KM, "o", markersize=4, fillstyle="none", label="first order")
        axes.set(title=f"inclination {inclination} deg", xlabel="x (au)", ylabel="y (au)", zlabel="z (au)")
        for axis in (axes.xaxis, axes.yaxis, axes.zaxis):
            axis.labelpad = 9
        axes.locator_params(nbins=3)
        axes.tick_params(labelsize=8)
        axes.set_box_aspect(None, zoom=0.85)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    return figure


def inclined(formation: Formation, inclination_deg: float, node_deg: float = 0) -> Formation:
    tilt, node = math.tan(math.radians(inclination_deg) / 2), math.radians(node_deg)
    return replace(formation, deputy=replace(formation.deputy, h=tilt * math.cos(node), k=tilt * math.sin(node)))


def in_au(span: Range) -> str:
    return f"{span.least / AU_KM:.6f}, {span.most / AU_KM:.6f}"


def in_deg(span: Range) -> str:
    return f"{span.least:.2f}, {span.most:.2f}"


def markdown(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (heads, ["---"] * len(heads), *rows))


if __name__ == "__main__":
    main()
