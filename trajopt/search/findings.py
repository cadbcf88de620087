"""What a search hands on."""

from __future__ import annotations

from dataclasses import dataclass

from trajopt.bvp.extremal import Extremal
from trajopt.search.history import StageRecord


@dataclass(frozen=True, kw_only=True)
class Findings:
    """`failure` says why there is no transfer, and `best` is then the nearest attempt, if any flew at all."""

    best: Extremal | None
    others: tuple[Extremal, ...] = ()
    failure: str | None = None
    notes: tuple[str, ...] = ()
    history: tuple[StageRecord, ...] = ()
    swarm_merits: tuple[float, ...] = ()  # the pure swarm's best in each generation
    minimum_time_s: float | None = None
    propellant_needed_kg: float | None = None
