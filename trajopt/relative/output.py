"""The result folder of a formation."""

from __future__ import annotations

import csv
import json
import os
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from pathlib import Path

from trajopt.relative.analysis import Analysis, analyse, by_name
from trajopt.relative.formation import Formation
from trajopt.relative.ranges import Bounds, ComponentBounds
from trajopt.storage import staged_folder

_FORMAT = 1
_BOUNDS_COLUMNS = (
    "model",
    "quantity",
    "bound",
    "value",
    "chief_true_longitude_rad",
    "deputy_eccentric_longitude_rad",
    "t_s",
)


def save(
    formation: Formation, folder: str | os.PathLike[str], *, duration_s: float | None = None, paper: bool = False
) -> Bounds:
    """Write what `trajopt relative` writes.

    Parameters
    ----------
    formation
        The two craft.
    folder
        It is made if need be.
    duration_s
        The span of the history in s: by default one period, or ten revolutions of the slower craft.
    paper
        Whether the paper's approximate results go beside the exact ones.

    Returns
    -------
    Bounds
        The exact bounds.
    """
    analysis = analyse(formation, duration_s=duration_s, paper=paper)
    write_folder(analysis, folder)
    return analysis.bounds


def write_folder(analysis: Analysis, folder: str | os.PathLike[str]) -> None:
    """Write the summary, the tables and the figures, all or none."""
    from trajopt.relative.figures import components_figure, path_figure

    with staged_folder(folder) as stage:
        (stage / "summary.json").write_text(json.dumps(_summary(analysis), indent=2) + "\n", encoding="utf-8")
        _write_csv(stage / "bounds.csv", _BOUNDS_COLUMNS, _bounds_rows(analysis))
        columns = (values.tolist() for values in analysis.history.values())
        _write_csv(stage / "history.csv", analysis.history, zip(*columns, strict=True))
        path_figure(analysis).savefig(stage / "path.png")
        components_figure(analysis).savefig(stage / "components.png")


def _summary(analysis: Analysis) -> dict[str, object]:
    from importlib.metadata import version

    formation = analysis.formation
    return {
        "format": _FORMAT,
        "kind": "relative",
        "version": version("trajopt-indirect"),
        "name": formation.name,
        "motion": "quasi-periodic" if formation.resonance is None else "resonant",
        "period_s": formation.period_s,
        "bounds": _pairs(analysis.bounds),
        "paper_bounds": _pairs(analysis.paper_bounds) if analysis.paper_bounds else None,
        "holding_acceleration_km_s2": analysis.holding_km_s2,
        "warnings": analysis.warnings,
        "formation": asdict(formation),
    }


def _pairs(ranges: ComponentBounds) -> dict[str, tuple[float, float]]:
    return {name: (span.least, span.most) for name, span in by_name(ranges).items()}


def _bounds_rows(analysis: Analysis) -> Iterator[tuple[object, ...]]:
    for model, ranges in (("exact", analysis.bounds), ("paper", analysis.paper_bounds)):
        for name, span in by_name(ranges).items() if ranges else ():
            for bound, value, at in (("least", span.least, span.least_at), ("most", span.most, span.most_at)):
                yield model, name, bound, value, at.chief_true_longitude_rad, at.deputy_eccentric_longitude_rad, at.t_s


def _write_csv(path: Path, header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(rows)
