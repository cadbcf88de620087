"""What was read from orbit files and what was assumed, for the summary and for people."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from trajopt.problem.model import Problem
from trajopt.problem.orbit_forms import OrbitSource
from trajopt.problem.orbit_sources import sources_of


def sources_for_json(problem: Problem) -> list[dict[str, Any]]:
    return [asdict(source) | {"epoch": source.epoch_utc} for source in sources_of(problem)]


def state_in_words(source: OrbitSource) -> str:
    position = ", ".join(f"{x:.6f}" for x in source.position_km)
    velocity = ", ".join(f"{v:.9f}" for v in source.velocity_km_s)
    mass = "" if source.mass_kg is None else f" The file gives a mass of {source.mass_kg:.7g} kg."
    return f"In the problem's axes that is ({position}) km and ({velocity}) km/s.{mass}"


def assumptions(source: OrbitSource, problem: Problem) -> list[str]:
    """Those of the reading, and those of the use that the problem makes of it."""
    found = [*source.assumptions]
    if source.table != "initial" or source.epoch != problem.epoch:
        found.append("the orbit coasts from this state under the problem's forces, not along the file's own path")
    if source.table == "initial" and source.mass_kg == problem.spacecraft.mass_kg:
        found.append("the transfer starts with the file's mass")
    return found
