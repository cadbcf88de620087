"""What a search hands on."""

from __future__ import annotations

from dataclasses import dataclass

from trajopt.bvp.extremal import Extremal
from trajopt.search.history import StageRecord
from trajopt.symbolic.layout import MASS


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


def over_budget(best: Extremal) -> Findings | None:
    """The failure of a transfer that needs more propellant than there is."""
    craft = best.model.problem.spacecraft
    needed = craft.mass_kg * (1 - float(best.path.nodes[-1, MASS]))
    if craft.dry_mass_kg is None or needed <= (aboard := craft.mass_kg - craft.dry_mass_kg):
        return None
    remedy = "lower spacecraft.dry_mass" + (
        " or allow more time" if best.model.minimises_fuel else ', or minimize "fuel" over a longer time'
    )
    failure = f"the transfer needs {needed:.6g} kg of propellant, and the dry mass leaves {aboard:.6g} kg; {remedy}"
    return Findings(
        best=best.missing("propellant", (needed - aboard) / craft.mass_kg), failure=failure, propellant_needed_kg=needed
    )
