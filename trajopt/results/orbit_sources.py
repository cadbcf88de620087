"""What was read from orbit files and what was assumed, for the summary and for people."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from trajopt.problem.model import Problem
from trajopt.problem.orbit_forms import OrbitSource
from trajopt.problem.orbit_sources import sources_of


def sources_for_json(problem: Problem) -> list[dict[str, Any]]:
    return [asdict(source) | {"epoch": source.epoch_utc} for source in sources_of(problem)]


def source_facts(source: OrbitSource, problem: Problem) -> list[tuple[str, str]]:
    """Labels and values."""
    facts = [
        (f"[{source.table}]", source.in_words()),
        ("position", ", ".join(f"{x:.6f}" for x in source.position_km) + " km"),
        ("velocity", ", ".join(f"{v:.9f}" for v in source.velocity_km_s) + " km/s"),
    ]
    if source.mass_kg is not None:
        is_used = source.table == "initial" and source.mass_kg == problem.spacecraft.mass_kg
        facts.append(("mass", f"{source.mass_kg:.7g} kg" + ", which is not used" * (not is_used)))
    assumed = [*source.assumptions]
    if source.table != "initial" or source.epoch != problem.epoch:
        assumed.append("the orbit coasts from this state under the problem's forces, not along the file's own path")
    return facts + [("assumed", assumption) for assumption in assumed]
