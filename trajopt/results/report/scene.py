"""The data and the controls of the page's 3-D view; `viewer.js` draws it."""

from __future__ import annotations

import json

import numpy as np

from trajopt.results.figures import style
from trajopt.results.figures.curves import curves_of
from trajopt.results.report import markup
from trajopt.results.solution import Solution

_STEPS = 20_000  # positions are whole numbers of this many steps from the centre to the farthest point
_VIEWS = {"oblique": "Oblique", "top": "From +z", "side": "From −y"}


def scene_html(solution: Solution) -> str:
    curves = curves_of(solution)
    lines = {kind: (style.KIND_COLOURS[kind], points) for kind, points in curves.by_kind.items()}
    lines |= {name: (style.PLANET_COLOURS[name.lower()], points) for name, points in curves.planets.items()}
    lines |= {"first orbit": (style.FIRST, curves.first_orbit), "last orbit": (style.LAST, curves.last_orbit)}
    colours = [style.FIRST, *[style.ASSIST] * (len(curves.stops) - 2), style.LAST]
    reach_km = float(np.nanmax(np.linalg.norm(np.vstack([points for _, points in lines.values()]), axis=1)))

    def steps(points: np.ndarray) -> list[list[int] | None]:
        rows = np.rint(np.atleast_2d(points) * (_STEPS / reach_km)).tolist()
        return [None if np.isnan(row[0]) else [int(value) for value in row] for row in rows]

    unit, size = style.length_unit(solution)
    axis_length = float(f"{0.8 * reach_km / size:.1g}")
    scene = {
        "reach": _STEPS,
        "body": {"radius": solution.problem.body.radius_km * _STEPS / reach_km, "colour": style.BODY},
        "axis": {"length": axis_length * size * _STEPS / reach_km, "label": f"{axis_length:g} {unit}"},
        "lineWidth": 1.3 * style.path_width(solution),
        "lines": [
            {"label": label, "colour": colour, "dashed": label not in curves.by_kind, "points": steps(points)}
            for label, (colour, points) in lines.items()
        ],
        "marks": [
            {"label": stop.label, "colour": colour, "point": steps(stop.position_km)[0]}
            for stop, colour in zip(curves.stops, colours, strict=True)
        ],
    }
    buttons = "".join(f'<button type="button" data-view="{view}">{label}</button>' for view, label in _VIEWS.items())
    buttons += '<button type="button" data-zoom="1.4">Zoom in</button>'
    buttons += '<button type="button" data-zoom="0.714">Zoom out</button>'
    thinning = f" Only {curves.caption}." if curves.caption else ""
    return (
        f'<div class="controls">{buttons}</div>'
        '<canvas id="scene" tabindex="0" role="img" aria-label="The path in three dimensions"></canvas>'
        + markup.paragraph(f"Drag, or use the arrow keys, to turn the path.{thinning}", "aside")
        + f'<script type="application/json" id="scene-data">{json.dumps(scene, separators=(",", ":"))}</script>'
    )
