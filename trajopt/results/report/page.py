"""Putting the report together."""

from __future__ import annotations

import os
from base64 import b64encode
from collections.abc import Mapping
from hashlib import sha256
from importlib.resources import files

from trajopt.problem.missions import is_mission
from trajopt.results.export.output import write_file
from trajopt.results.figures.sheets import images_of
from trajopt.results.limits import notable
from trajopt.results.report import markup, sections
from trajopt.results.report.scene import scene_html
from trajopt.results.report.worth import worth
from trajopt.results.solution import Solution
from trajopt.storage import check_writable_file

_FIGURE_SECTIONS = {
    "Elements": "elements.png",
    "Apses": "apses.png",
    "Steering": "steering.png",
    "Power": "power.png",
    "Eclipses": "eclipses.png",
    "Switching function": "switching.png",
    "Costates": "costates.png",
    "Convergence": "swarm.png",
}


def write_report(solution: Solution, path: str | os.PathLike[str]) -> None:
    """Write one HTML page, which works offline: inputs, main figures, checks, a 3-D path to turn, plots and arcs.

    Parameters
    ----------
    solution
        Any result, even an estimate or a failed attempt.
    path
        The file, which is replaced in one step.
    """
    check_writable_file(path, "path")
    write_file(path, report_html(solution, dict(images_of(solution))))


def report_html(solution: Solution, images: Mapping[str, bytes]) -> str:
    parts = _sections(solution, images)
    anchors = {heading: heading.lower().replace(" ", "-") for heading in parts}
    links = "".join(f'<a href="#{anchor}">{heading}</a>' for heading, anchor in anchors.items())
    body = "\n".join(f'<section id="{anchors[name]}"><h2>{name}</h2>{html}</section>' for name, html in parts.items())
    name, script = markup.text(solution.problem.name or "Low-thrust transfer"), _resource("viewer.js")
    # The browser itself then refuses the network, and any script but this one.
    digest = b64encode(sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    units = solution.units
    footer = (
        f"Found by trajopt {solution.version}. Canonical units: {units.length_km:.10g} km, {units.time_s:.10g} s and "
        f"{units.mass_kg:.10g} kg."
    )
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{name}</title>
<style>{_resource("page.css")}</style>
</head>
<body>
<h1>{name}</h1>
{sections.overview(solution)}
<nav>{links}</nav>
{body}
<footer>{markup.text(footer)}</footer>
<script>{script}</script>
</body>
</html>
"""


def _sections(solution: Solution, images: Mapping[str, bytes]) -> dict[str, str]:
    parts = {}
    if not solution.averaged:
        parts["Path"] = f"{scene_html(solution)}<noscript>{markup.image(images['path.png'], 'The path')}</noscript>"
    if is_mission(solution.problem) and solution.status != "failed":
        parts["Events"] = sections.events(solution)
    parts["Inputs"] = sections.inputs(solution)
    if orbit_files := sections.orbit_files(solution):
        parts["Orbit files"] = orbit_files
    parts["Checks"] = sections.residuals(solution) + sections.verification(solution)
    parts |= {name: markup.image(images[file], name) for name, file in _FIGURE_SECTIONS.items() if file in images}
    if notable(solution.limits):
        parts["Limits"] = sections.limits(solution)
    if ranking := worth(solution):
        parts["Sensitivities"] = ranking
    if solution.arcs:
        parts["Arcs"] = sections.arcs(solution)
    if solution.others:
        parts["Other extremals"] = sections.others(solution)
    if solution.history:
        parts["Search"] = sections.history(solution)
    return parts


def _resource(name: str) -> str:
    return files("trajopt.results.report").joinpath(name).read_text(encoding="utf-8")
