"""An orbit that only coasts: a problem with no engine and no target."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from trajopt.errors import InputError
from trajopt.problem import checks, reading
from trajopt.problem.dates import parse_epoch
from trajopt.problem.file import apply_overrides, read_toml
from trajopt.problem.layout import LAYOUT, TABLES, TOP_KEYS
from trajopt.problem.model import SHADOWS, Problem, Spacecraft
from trajopt.problem.orbit_checks import free_elements
from trajopt.problem.orbit_file import OrbitFiles, beside_problem
from trajopt.problem.orbit_sources import mass_in_file_kg
from trajopt.problem.orbit_table import read_end
from trajopt.problem.parts import settle
from trajopt.problem.spelling import parse_choice
from trajopt.problem.table import Table
from trajopt.problem.units import Dimension

_KEPT = ("name", "epoch", "body", "initial", "forces", "drag", "sun", "custom")


@dataclass(frozen=True, kw_only=True)
class Coast(Problem):
    """Of its spacecraft only the mass counts, and that only for drag."""

    def __post_init__(self) -> None:
        checks.check_parts(self)
        if self.body.name == "sun":
            raise InputError(
                "there are no eclipses about the Sun; give an orbit about a planet or the Moon", "body.name"
            )
        settle(self, **checks.settled_fields(self))
        if free := free_elements(self.initial):
            raise InputError(
                "is free, and an orbit that coasts needs its whole state; give it a value", f"initial.{free[0]}"
            )
        checks.check_coast(self)


def coast_of(problem: Problem) -> Coast:
    """The problem's initial orbit, left to itself."""
    kept = {name: getattr(problem, name) for name in _KEPT}
    return Coast(**kept, spacecraft=_idle_craft(problem.spacecraft.mass_kg), shadow=problem.shadow or "penumbra")


def load_coast(path: str | os.PathLike[str], overrides: Iterable[str] = ()) -> Coast:
    """From a problem file. What only a transfer needs may be there, and is not read."""
    table, changes = read_toml(path), [overrides] if isinstance(overrides, str) else list(overrides)
    files, changes = beside_problem(path, changes)
    return _from_table(apply_overrides(table, changes) if changes else table, files)


def _from_table(table: Mapping[str, Any], files: OrbitFiles) -> Coast:
    reading.check_kind_of_file(table)
    top = Table(table, TOP_KEYS, layout=LAYOUT)
    parts = {name: top.table(name, keys) for name, keys in TABLES.items()}
    for name in ("body", "initial"):
        top.table(name, TABLES[name], required=True)
    body, shadow = reading.read_body(parts["body"]), parts["shadow"]
    model = shadow.choice("model", (*SHADOWS, "none")) if "model" in shadow else "none"
    epoch = parse_epoch(top["epoch"], "epoch") if "epoch" in top else None
    initial = read_end(parts["initial"], body, complete=True, files=files.dated(epoch))
    mass_kg = mass_in_file_kg(initial)
    if "drag" in top and "mass" in parts["spacecraft"]:
        mass_kg = parts["spacecraft"].quantity("mass", Dimension.MASS)
    elif "drag" in top and mass_kg is None:
        raise InputError("is missing, and the drag needs it; add it under [spacecraft]", "spacecraft.mass")
    return Coast(
        name=top.text("name") if "name" in top else "",
        epoch=epoch,
        body=body,
        spacecraft=_idle_craft(1.0 if mass_kg is None else mass_kg),
        initial=initial,
        forces=reading.read_forces(parts["forces"]),
        drag=reading.read_drag(parts["drag"]) if "drag" in top else None,
        shadow="penumbra" if model == "none" else parse_choice(model, SHADOWS, "shadow.model"),
        sun=reading.read_sun(parts["sun"]) if "sun" in top else None,
    )


def _idle_craft(mass_kg: float) -> Spacecraft:
    """The equations want an engine, though a coast never runs it."""
    return Spacecraft(mass_kg=mass_kg, thrust_n=1.0, exhaust_velocity_km_s=float("inf"))
