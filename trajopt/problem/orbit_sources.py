"""What a problem took from orbit files: the sources themselves, the mass, and what to doubt of them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from datetime import timedelta

from trajopt.problem.orbit_forms import CartesianState, Orbit, OrbitSource
from trajopt.problem.parts import Statement

_SAME_MASS = 1e-4
_LONG_COAST = timedelta(hours=12)
_OBLATE_WITHIN_KM = 20_000.0


def sources_of(part: object) -> tuple[OrbitSource, ...]:
    """Of every orbit in a problem that came from a file."""
    if isinstance(part, CartesianState):
        return (part.source,) if part.source else ()
    if is_dataclass(part):
        part = tuple(getattr(part, field.name) for field in fields(part) if field.name != "custom")
    return tuple(source for item in part for source in sources_of(item)) if isinstance(part, tuple) else ()


def mass_in_file_kg(initial: Orbit) -> float | None:
    return initial.source.mass_kg if isinstance(initial, CartesianState) and initial.source else None


def file_warnings(part: object) -> Iterator[str]:
    return (f"{source.table}.file: {source.file}: {text}" for source in sources_of(part) for text in source.warnings)


def source_doubts(problem: Statement) -> Iterator[str]:
    """Each starts with its key."""
    yield from file_warnings(problem)
    for source in sources_of(problem):
        coast = abs(source.epoch - (problem.epoch or source.epoch))
        is_low = source.center == "earth" and math.hypot(*source.position_km) < _OBLATE_WITHIN_KM
        if is_low and coast > _LONG_COAST and not problem.forces.zonal:
            gap = f"{coast / timedelta(days=1):.3g} days from the problem's epoch"
            fix = "add zonal = [1.08263e-3] under [forces], or give a nearer state"
            yield f"{source.table}.file: its state is {gap}, and coasts with no J2, so it will drift far off; {fix}"
        if source.table == "initial" and "OPM" in source.format and problem.epoch and problem.epoch < source.epoch:
            fix = "to start at the file's date, leave this key out"
            yield f"epoch: is before {source.epoch_utc}, the date of initial.file, so the craft coasts back; {fix}"
    stated_kg, read_kg = problem.spacecraft.mass_kg, mass_in_file_kg(problem.initial)
    if read_kg is not None and not math.isclose(stated_kg, read_kg, rel_tol=_SAME_MASS):
        yield (
            f"spacecraft.mass: is {stated_kg:.7g} kg, which is used, but initial.file gives {read_kg:.7g} kg; "
            "to take the file's, leave this key out"
        )
