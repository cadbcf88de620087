"""The files of a result folder, and writing them whole."""

from __future__ import annotations

import os

from trajopt.results.csv_files import arcs_text, table_text
from trajopt.results.stored import StoredSolution
from trajopt.results.summary import summary_text
from trajopt.storage import staged_folder

SUMMARY, TRAJECTORY, ARCS, MEAN_ELEMENTS = "summary.json", "trajectory.csv", "arcs.csv", "mean-elements.csv"
DATA_FILES = (SUMMARY, TRAJECTORY, ARCS, MEAN_ELEMENTS)
REPORT = "report.html"
FIGURES = (
    "path.png",
    "elements.png",
    "apses.png",
    "steering.png",
    "power.png",
    "costates.png",
    "switching.png",
    "eclipses.png",
    "swarm.png",
)


def write_folder(solution: StoredSolution, folder: str | os.PathLike[str]) -> None:
    files = {SUMMARY: summary_text(solution)}
    if solution.averaged:
        files[MEAN_ELEMENTS] = table_text(solution.table)
    else:
        files |= {TRAJECTORY: table_text(solution.table), ARCS: arcs_text(solution.arcs)}
    with staged_folder(folder, derived=(*DATA_FILES, REPORT, *FIGURES)) as staging:
        for name, text in files.items():
            (staging / name).write_bytes(text.encode())
