"""The tables of a problem file that only a mission has."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from trajopt.errors import InputError
from trajopt.problem.dates import parse_epoch
from trajopt.problem.layout import ASSIST_KEYS, ASSIST_ORBIT_KEYS, CURVES, LAYOUT
from trajopt.problem.mission_parts import Arrival, Assist, Launch, Power, Thruster
from trajopt.problem.numerals import parse_number
from trajopt.problem.orbit_file import OrbitFiles
from trajopt.problem.orbit_table import read_end
from trajopt.problem.parts import Body
from trajopt.problem.table import Table
from trajopt.problem.units import Dimension


def read_launch(table: Table) -> Launch:
    return Launch(
        c3_km2_s2=table.quantity("c3", Dimension.SPECIFIC_ENERGY) if "c3" in table else None,
        v_infinity_km_s=table.quantity("v_infinity", Dimension.SPEED) if "v_infinity" in table else None,
        latest=parse_epoch(table["latest"], table.key("latest")) if "latest" in table else None,
    )


def read_arrival(table: Table) -> Arrival:
    is_free = table.says("v_infinity", "free")
    return Arrival(v_infinity_km_s=math.inf if is_free else table.quantity("v_infinity", Dimension.SPEED))


def read_power(table: Table) -> Power:
    return Power(**_powers_kw(table, "at_1_au", *table.given("housekeeping")))


def read_thruster(table: Table) -> Thruster:
    curves: dict[str, Any] = {
        name: tuple(parse_number(value, table.key(name)) for value in table.items(name))
        for name in table.given(*CURVES)
    }
    powers: dict[str, Any] = _powers_kw(table, *table.given("min_power", "max_power"))
    return Thruster(**curves, **powers, name=table.text("name") if "name" in table else None)


def read_assists(top: Table, body: Body, files: OrbitFiles) -> tuple[Assist, ...]:
    """Each [[assist]], in order. A lone [assist] counts as one."""
    tables, assists = top.items("assist") if "assist" in top else [], []
    for number, entries in enumerate(tables, 1):
        with numbered(number, len(tables)):
            table = Table(entries, ASSIST_KEYS, "assist", LAYOUT)
            orbit = table.table("orbit", ASSIST_ORBIT_KEYS)
            assists.append(
                Assist(
                    planet=table.text("planet"),
                    min_altitude_km=table.quantity("min_altitude", Dimension.LENGTH),
                    orbit=read_end(orbit, body, complete=True, files=files) if "orbit" in table else None,
                )
            )
    return tuple(assists)


@contextmanager
def numbered(number: int, count: int) -> Iterator[None]:
    """Make an error say which of several assists it is about, as `--set` names it."""
    try:
        yield
    except InputError as error:
        if count == 1 or not error.key or not error.key.startswith("assist"):
            raise
        raise InputError(error.reason, error.key.replace("assist", f"assist.{number}", 1)) from None


def _powers_kw(table: Table, *names: str) -> dict[str, float]:
    return {f"{name}_kw": table.quantity(name, Dimension.ELECTRIC_POWER) for name in names}
